"""What `lengthwise fit` prints of a log of repairs."""

from collections.abc import Callable

from lengthwise.errors import printable
from lengthwise.results.base import Estimate
from lengthwise.results.repairs import Repairs

_TRENDS = {
    "faster": "failures are coming faster",
    "slower": "failures are coming slower",
    "steady": "none is clear",
}


def repair_lines(found: Repairs, shown: Callable[[Estimate], str]) -> list[str]:
    """`shown` words an estimate with its interval."""
    trend, law, forecast = found.trend, found.power_law, found.forecast
    lines = [
        *found.assumed,
        "",
        f"Trend: {_TRENDS[trend.verdict]} (p = {trend.p:.2g})." if trend else found.omitted["trend"],
        *["New systems can show that and then settle: their own gaps do not confirm it."]
        * bool(trend and trend.may_be_start_up),
        f"Mean time between failures: {shown(found.mtbf)} now, {shown(found.mtbf_overall)} overall.",
    ]
    if law:
        fit = "passes" if found.leads == "power-law" else "fails"
        parameters = f"shape {shown(law.widened_shape)}, scale {shown(law.scale)}"
        lines.append(f"Power law: {parameters}. It {fit} the test of fit (p = {law.fit.p:.2g}).")
    if forecast:
        count = Estimate(estimate=forecast.expected, lower=forecast.lower, upper=forecast.upper)
        lines.append(f"Repairs in the next {forecast.horizon:g}: {shown(count)}.")
    if spread := found.heterogeneity:
        differ = "differ" if spread.differ else "show no clear difference"
        lines.append(f"The systems {differ} (p = {spread.p_irregular:.2g}).")
    for label, group in (found.groups or {}).items():
        if label != found.reference:
            lines.append(f"Rate of {label} over that of {found.reference}: {shown(group.ratio)}.")
    lines += [found.omitted.get("gaps", "With no trend, the gaps between repairs are lives:")]
    return list(map(printable, lines))

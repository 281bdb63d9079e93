"""The exponent c of the weight t^c, fitted freely: a generalised gamma, read as a weighted parent."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from lengthwise.checks.goodness import Test
from lengthwise.checks.length_bias import check_parent
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.mle.search import solve
from lengthwise.models import FAMILIES
from lengthwise.sample import Sample, Times
from lengthwise.simulation.study import study_of

# c = sinh(v) / sd(log t). At the ends of this grid the law is as good as at its limits.
GRID = np.linspace(-5.0, 5.0, 11)


@dataclass(frozen=True)
class Exponent:
    c: Interval
    tests: dict[str, Test]
    """Of c = "0", "1" and "2", referred to chi-square with one degree of freedom."""
    reason: str | None


def exponent_test(x: Times, parent: str = "weibull", *, confidence: float = 0.95) -> Exponent:
    """c with its profile interval, and the nested likelihood-ratio tests."""
    check_parent(parent)
    study = study_of(Sample.of(x), 0).with_likeliest_rounding(FAMILIES[parent], FAMILIES["generalized-gamma"])
    data, sign = study.batch.compressed(), FAMILIES[parent].sign
    free, lognormal = solve(FAMILIES["generalized-gamma"], data), solve(FAMILIES["lognormal"], data)
    unit = float(np.exp(lognormal.theta[1]))

    def profile(c: float) -> float:
        with suppress(NoEstimateError):
            return solve(FAMILIES[parent].weighted(c) if c else FAMILIES[parent], data).loglik
        return np.nan

    sigma, q = np.exp(free.theta[1]), np.sinh(free.theta[2])
    known = {float(v): profile(np.sinh(v) / unit) for v in GRID}
    nested = {c: profile(c) for c in (0, 1, 2)}
    known |= {float(np.arcsinh(c * unit)): value for c, value in nested.items()}
    estimate, reason = np.nan, None
    if free.status == "ok" and q * sign > 0:
        estimate = float((1 / q - q) / sigma)
        known[float(np.arcsinh(estimate * unit))] = free.loglik
    else:
        limit = "the lognormal" if q * sign <= 0 else "a power law"
        reason = f"The likelihood has no peak in c: it rises towards {limit}, which no finite c reaches."
    points = sorted((v, value) for v, value in known.items() if np.isfinite(value))
    top = max(lognormal.loglik, free.loglik if q * sign > 0 else -np.inf, *(value for _, value in points))
    cutoff = special.ndtri(0.5 + confidence / 2)

    def excess(value: float) -> float:
        return float(np.sqrt(2 * max(top - value, 0.0)) - cutoff)

    def crossing(inside: tuple[float, float], outside: tuple[float, float]) -> float:
        (a, below), (b, above) = ((v, excess(value)) for v, value in (inside, outside))
        for _ in range(25):  # regula falsi, Illinois variant
            v = a - below * (b - a) / (above - below)
            here = excess(profile(np.sinh(v) / unit))
            if not abs(here) > 1e-3:
                break
            if here * above < 0:
                a, below = b, above
            else:
                below /= 2
            b, above = v, here
        return float(np.sinh(v) / unit)

    within = [i for i, (_, value) in enumerate(points) if excess(value) < 0]
    lower = upper = np.nan
    if within:
        first, last = within[0], within[-1]
        lower = crossing(points[first], points[first - 1]) if first else -np.inf
        upper = crossing(points[last], points[last + 1]) if last + 1 < len(points) else np.inf
    statistics = {c: 2 * max(top - value, 0.0) for c, value in nested.items() if np.isfinite(value)}
    tests = {str(c): Test(s, float(special.chdtrc(1, s))) for c, s in statistics.items()}
    return Exponent(Interval(estimate, lower, upper), tests, reason)

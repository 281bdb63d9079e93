"""Page one: the answer."""

from lengthwise.report import bias_findings, cells, findings
from lengthwise.report.document import Block, Callout, Card, Cards, Cell, Facts, Paragraph
from lengthwise.report.numbers import given, level, probability
from lengthwise.report.sections import Drawn, wide
from lengthwise.report.standing import (
    cautions,
    headline_life,
    label,
    leading,
    of_sample,
    population_life,
    sample_life,
)
from lengthwise.results import Results
from lengthwise.results.base import Estimate
from lengthwise.results.models import Fitted

_MEANINGS = {"B10": "B10 life: 10% end by", "Median": "Median life: half end by", "Mean": "Mean life"}
_POPULATION = {"B10": "Population B10: 10% end by", "Median": "Population median", "Mean": "Population mean"}


def _card(
    results: Results, title: str, cell: Cell, e: Estimate, unit: str, beside: dict[str, Estimate]
) -> Card:
    lines = [f"{level(results.confidence)} interval: {cell.detail}"] if cell.detail else []
    if e.extrapolated and e.estimate is not None:
        lines.append("† Extrapolation: far outside the data")
    for name, other in beside.items():
        if other.estimate is not None:
            lines.append(f"{name}: {cells.estimate(other).text}")
    return Card(title, cell.text, "" if e.estimate is None else unit, lines)


def _naive(results: Results, model: str | None) -> tuple[dict[str, Estimate], str]:
    """The lives that ignore a declared bias, by the same model if it fits the sample, and their source."""
    standing = of_sample(results, results.significance)
    if model and (model not in standing.aic or standing.rejected(model)):
        model = standing.usable
    life = sample_life(results, model)
    if life is None or not results.population:
        return {}, ""
    source = f"the {label(model)} fit to" if model else f"the {findings.curve_name(results)} curve of"
    return cells.lives(life), f"The figures that ignore the bias are from {source} the times as recorded."


def _reliability_cards(results: Results, fit: Fitted) -> list[Card]:
    """At the first, middle and last of the reported ages that the data reach."""
    reached = sorted((r for r in fit.reliability if not r.extrapolated), key=lambda r: r.time)
    chosen = reached if len(reached) <= 3 else [reached[0], reached[len(reached) // 2], reached[-1]]
    titles = [f"Reliability at {cells.with_unit(given(r.time), results)}" for r in chosen]
    return [
        _card(results, title, cells.estimate(r, probability), r, "", {})
        for title, r in zip(titles, chosen, strict=True)
    ]


def _figures(results: Results) -> list[Block]:
    standing, life = leading(results, results.significance), headline_life(results, results.significance)
    if life is None or not results.data.events:
        return []
    model, lives = standing.usable, cells.lives(life)
    naive, naive_source = _naive(results, model)
    basis = f"From the {label(model)} model" if model else "From the data alone, with no model"
    notes = [basis + ", for all groups pooled" * (len(results.groups or ()) > 1) + "."]
    missing = {name: cells.no_life(name, model is not None) for name in lives}
    cards = (
        _reliability_cards(results, standing.fits[model]) if model and findings.beyond_reach(results) else []
    )
    if cards:
        words = (f"{name} {cells.in_words(e, missing[name], results.unit)}" for name, e in lives.items())
        notes.append(f"Its lives are extrapolations (†), and not to be planned on: {'; '.join(words)}.")
    else:
        titles, unit = _POPULATION if results.population else _MEANINGS, results.unit or ""
        free = population_life(results, None) if model else None
        others = {"With no model": cells.lives(free) if free else {}, "Ignoring the bias": naive}
        notes.append(naive_source)
        for name, e in lives.items():
            beside = {kind: found[name] for kind, found in others.items() if found}
            cards.append(
                _card(results, titles[name], cells.estimate(e, missing=missing[name]), e, unit, beside)
            )
            if e.note:
                notes.append(e.note if name.lower() in e.note.lower() else f"{name}: {e.note}")
    return [Cards(cards), Paragraph(" ".join(filter(None, notes)), small=True)]


def survival_caption(results: Results) -> str:
    model = of_sample(results, results.significance).usable
    band, curve = f"{level(results.confidence)} pointwise band", findings.curve_name(results)
    scope = " in the sample, not corrected for its bias" if results.population else ""
    text = f"The share that outlasts each age{scope}. Steps: the data ({curve} curve)"
    if model:
        text += f". Line: the {label(model)} model, with its {band}."
    else:
        text += f", with their {band}."
        text += f" Line: the rejected {label(results.best)} model." if results.best else ""
    if results.data.interval_censored or results.data.left_censored:
        text += " A fall within an interval is drawn at its end."
    return text + " Ticks mark censored times." * bool(results.data.right_censored)


def _plot(results: Results, drawn: Drawn) -> list[Block]:
    if "population" not in drawn:
        return wide(drawn, "survival", survival_caption(results))
    model = leading(results, results.significance).usable
    band = f"{level(results.confidence)} pointwise band"
    caption = "The share that outlasts each age, in the sample and in the population behind it."
    if model:
        caption += f" Steps assume no model; the line is the {label(model)} model, with its {band}."
    return wide(drawn, "population", caption)


def summary(results: Results, drawn: Drawn) -> list[Block]:
    sampling = (
        f"{findings.design(results)} {findings.likelihood(results)}".strip() if results.population else ""
    )
    facts = {
        "Data": f"{findings.sample(results.data, results)} {results.data.reading}".strip(),
        "Sampling": sampling,
        "Groups": findings.groups(results),
        "Parameters": findings.parameters(results),
        "Risk with age": findings.risk(results),
        "Length bias": bias_findings.summary(results),
    }
    warnings = list(cautions(results, results.significance).values())
    return [
        findings.verdict(results),
        *_figures(results),
        *([Callout("Before you rely on these figures", warnings, "warning")] if warnings else []),
        *_plot(results, drawn),
        Facts([(name, text) for name, text in facts.items() if text]),
    ]

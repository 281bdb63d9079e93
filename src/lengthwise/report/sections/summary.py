"""Page one: the answer."""

from lengthwise.report import bias_findings, cells, findings
from lengthwise.report.document import Block, Callout, Card, Cards, Facts, Paragraph
from lengthwise.report.numbers import level
from lengthwise.report.sections import Drawn, wide
from lengthwise.report.standing import cautions, headline_life, label, leading, of_sample, sample_life
from lengthwise.results import Results
from lengthwise.results.base import Estimate

_MEANINGS = {"B10": "B10 life: 10% end by", "Median": "Median life: half end by", "Mean": "Mean life"}
_POPULATION = {"B10": "Population B10: 10% end by", "Median": "Population median", "Mean": "Population mean"}


def _card(results: Results, name: str, e: Estimate, parametric: bool, naive: Estimate | None) -> Card:
    lines = []
    if limits := cells.interval(e):
        lines.append(f"{level(results.confidence)} interval: {limits}")
    if e.extrapolated and e.estimate is not None:
        lines.append("† Extrapolation: far outside the data")
    if naive and naive.estimate is not None:
        lines.append(f"Ignoring the bias: {cells.estimate(naive).text}")
    title = (_POPULATION if results.population else _MEANINGS)[name]
    unit = "" if e.estimate is None else results.unit or ""
    return Card(title, cells.estimate(e, missing=cells.no_life(name, parametric)).text, unit, lines)


def _figures(results: Results) -> list[Block]:
    life, model = headline_life(results, results.significance), leading(results, results.significance).usable
    if life is None or not results.data.events:
        return []
    lives, naive = cells.lives(life), {}
    basis = [f"From the {label(model)} model" if model else "From the data alone, with no model"]
    if results.groups and len(results.groups) > 1:
        basis.append("for all groups pooled")
    notes = [", ".join(basis) + "."]
    if results.population:
        plain = of_sample(results, results.significance).usable if model else None
        if uncorrected := sample_life(results, plain):
            naive = cells.lives(uncorrected)
            source = f"the {label(plain)} fit to" if plain else f"the {findings.curve_name(results)} curve of"
            notes.append(f"The figures that ignore the bias are from {source} the times as recorded.")
    notes += cells.remarks((name, e.note) for name, e in lives.items())
    cards = [_card(results, name, e, model is not None, naive.get(name)) for name, e in lives.items()]
    return [Cards(cards), Paragraph(" ".join(notes), small=True)]


def survival_caption(results: Results) -> str:
    model = of_sample(results, results.significance).usable
    band, curve = f"{level(results.confidence)} pointwise band", findings.curve_name(results)
    text = f"The share that outlasts each age. Steps: the data ({curve} curve)"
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
    sampling = f"{findings.design(results)} {findings.likelihood(results)}" if results.population else ""
    facts = {
        "Data": f"{findings.sample(results.data, results)} {results.data.reading}".strip(),
        "Sampling": sampling,
        "Groups": findings.groups(results),
        "Risk with age": findings.risk(results),
        "Length bias": bias_findings.summary(results),
    }
    warnings = cautions(results, results.significance)
    return [
        findings.verdict(results),
        *_figures(results),
        *([Callout("Before you rely on these figures", warnings, "warning")] if warnings else []),
        *_plot(results, drawn),
        Facts([(name, text) for name, text in facts.items() if text]),
    ]

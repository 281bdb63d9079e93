"""The comparison of the models, their plots, and the lives that they give."""

from collections.abc import Sequence

from lengthwise.report import cells, findings
from lengthwise.report.document import Block, Cell, Paragraph, Table
from lengthwise.report.numbers import capital, level, observed_share, probability, sentence
from lengthwise.report.sections import Drawn, left_out, panels, wide
from lengthwise.report.sections.summary import survival_caption
from lengthwise.report.standing import Standing, label, of_sample
from lengthwise.results import Results
from lengthwise.results.base import Reliability
from lengthwise.results.models import AS_GOOD, Fitted

UNCORRECTED = "These describe the times as recorded, with their bias, and not the population."


def reasons(standing: Standing[Fitted]) -> list[str]:
    return cells.remarks((label(name), standing.fits[name].reason) for name in standing.ranked)


def model_cell(standing: Standing[Fitted], name: str) -> Cell:
    """A model's name, with a warning where its figures should not be used."""
    return cells.model(name, standing.best, "rejected" if standing.rejected(name) else "")


def _ranking(results: Results) -> Table:
    standing = of_sample(results, results.significance)
    lowest, rows = min(standing.aic.values(), default=0.0), []
    for name in standing.ranked:
        fit = results.models[name]
        delta = None if fit.aic is None else fit.aic - lowest
        scores = map(cells.score, (delta, fit.aic, fit.loglik, fit.aicc, fit.bic))
        rows.append([cells.model(name, standing.best), cells.judgement_cell(standing, name), *scores])
    notes = reasons(standing)
    if any(results.models[name].aicc is None for name in standing.aic):
        notes.append("AICc is undefined where the sample is too small for the number of parameters.")
    header = ["Model", "Standing", "ΔAIC", "AIC", "Log-likelihood", "AICc", "BIC"]
    return Table(
        "model-comparison", "The models, ranked by AIC: lower is better.", header, rows, notes, (0, 1)
    )


def goodness_of_fit(standing: Standing[Fitted], name: str, subject: str = "model") -> list[Block]:
    tested = {model: gof for model in standing.aic if (gof := standing.fits[model].gof)}
    if not tested:
        return []
    rows = [
        [
            cells.model(model, standing.best),
            *(cell for test in (gof.ad, gof.cvm, gof.ks) for cell in cells.test_cells(test, standing.level)),
            cells.whole(gof.replicates),
        ]
        for model, gof in tested.items()
    ]
    shared = [n for n in next(iter(tested.values())).notes if all(n in gof.notes for gof in tested.values())]
    own = ((label(model), note) for model, gof in tested.items() for note in gof.notes if note not in shared)
    notes = [
        "AD: Anderson–Darling. CvM: Cramér–von Mises. KS: Kolmogorov–Smirnov. A p-value is the share of "
        "samples simulated from the fitted model that fit it as badly as the data do; the replicates limit "
        f"how small it can be. Those below {level(standing.level)} are in bold.",
        *map(sentence, shared),
        *cells.remarks(own),
    ]
    header = ["Model", "AD", "AD p", "CvM", "CvM p", "KS", "KS p", "Replicates"]
    return [
        Table(name, f"Does each {subject} fit? A small p-value says that it does not.", header, rows, notes)
    ]


def comparison(results: Results) -> list[Block]:
    text = (
        "AIC weighs how closely a model follows the data against how many parameters it spends. The best "
        "model has the lowest AIC among the regular fits that the Anderson–Darling test does not reject at "
        f"the {level(results.significance)} level, and one within {AS_GOOD:g} of it does as well. Passing a "
        "test does not prove a model: with few events, little is rejected."
    )
    standing = of_sample(results, results.significance)
    return [
        *([Paragraph(UNCORRECTED)] if results.population else []),
        *([Paragraph(text)] if standing.aic else []),
        _ranking(results),
        *goodness_of_fit(standing, "goodness-of-fit"),
        *left_out(results, "models"),
    ]


def plots(results: Results, drawn: Drawn) -> list[Block]:
    captions = {
        "density": "The histogram of the times, under the fitted densities.",
        "probability-paper": "Weibull probability paper. Weibull data follow a straight line; a model fits "
        "where its curve follows the points.",
        "quantiles": "Observed against fitted quantiles (Q–Q). A model fits where its points lie along the "
        "diagonal.",
        "hazard": "The hazard: a survivor’s risk at each age. Where the curves part, the data say little.",
    }
    blocks = wide(drawn, "survival", survival_caption(results)) if "population" in drawn else []
    blocks += panels(drawn, captions)
    return [Paragraph(UNCORRECTED), *blocks] if blocks and results.population else blocks


def reliability_table(
    results: Results, standing: Standing[Fitted], free: Sequence[Reliability], name: str, subject: str
) -> list[Block]:
    """A row for each time, and a column for each leading model and for the estimate with none."""
    titles = {capital(label(m)) + " (rejected)" * standing.rejected(m): m for m in standing.drawn}
    columns = [(title, standing.fits[model].reliability) for title, model in titles.items()]
    columns.insert(len(columns) if standing.usable else 0, ("No model", list(free)))
    at = {title: {r.time: r for r in column} for title, column in columns if column}
    shows = [probability if title in titles else observed_share for title in at]
    rows = [
        [cells.time(t), *map(cells.estimate, (column.get(t) for column in at.values()), shows)]
        for t in sorted({t for column in at.values() for t in column})
    ]
    notes = cells.estimate_notes((title, r) for title, column in at.items() for r in column.values())
    caption = f"{subject}, with {level(results.confidence)} intervals."
    return [Table(name, caption, [cells.heading("Age", results), *at], rows, notes, ())] if rows else []


def life_caption(subject: str, results: Results) -> str:
    return f"{cells.heading(subject, results)}, with {level(results.confidence)} intervals."


def lives(results: Results) -> list[Block]:
    standing, free = of_sample(results, results.significance), results.nonparametric
    sources = {label(name): results.models[name].life for name in standing.aic}
    rows = [[model_cell(standing, name), *cells.life_cells(sources[label(name)])] for name in standing.aic]
    if free:
        title = f"No model ({findings.curve_name(results)})"
        sources[title] = free.life
        row = [Cell(title, strong=not standing.usable), *cells.life_cells(free.life, parametric=False)]
        rows.insert(len(rows) if standing.usable else 0, row)
    if not rows:
        return []
    text = (
        "B10 is the age by which a tenth of lives have ended, and reliability the chance of outlasting an "
        "age. Each interval takes its model as true, so the differences between models that fit are a "
        "further uncertainty."
    )
    header, notes = ["Model", *cells.LIVES.values()], cells.life_notes(sources.items())
    return [
        Paragraph(f"{text} {UNCORRECTED}" if results.population else text),
        Table("lives", life_caption("Lives", results), header, rows, notes),
        *reliability_table(results, standing, free.reliability if free else [], "reliability", "Reliability"),
    ]

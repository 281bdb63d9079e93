"""The comparison of the models, their plots, and the lives that they give."""

from collections.abc import Sequence

from lengthwise.models import FAMILIES
from lengthwise.report.document import Block, Cell, DataTable, Paragraph
from lengthwise.report.extensions import evidence_table
from lengthwise.report.ranking import Ranking, headline, label, of_sample
from lengthwise.report.sections import Drawn, left_out, panels, wide, with_intervals
from lengthwise.report.sections.headline import headline_table
from lengthwise.report.words import captions, cells, findings
from lengthwise.report.words.digits import chance, counted_share
from lengthwise.report.words.numbers import capital, level, sentence
from lengthwise.results import Results
from lengthwise.results.base import Reliability
from lengthwise.results.models import AS_GOOD, Fitted, fits_as_well


def reasons(ranking: Ranking[Fitted]) -> list[str]:
    return cells.remarks((label(name), ranking.fits[name].reason) for name in ranking.ranked)


def model_cell(ranking: Ranking[Fitted], name: str) -> Cell:
    """A model's name, with a warning where its figures should not be used."""
    return cells.model(name, ranking.best, "rejected" if ranking.rejected(name) else "")


def _set_aside(results: Results, ranking: Ranking[Fitted]) -> list[str]:
    """The weighted laws that fit as well as the best, and that page one leaves out all the same."""
    answer = headline(results)
    if results.population or answer.model is None or answer.model != ranking.best or answer.at:
        return []
    return [
        name
        for name, aic in ranking.aic.items()
        if FAMILIES[name].bias and name not in answer.models and not ranking.rejected(name)
        if fits_as_well(aic, ranking.aic[answer.model])
        if (life := results.models[name].life) and life.median.extrapolated
    ]


def _ranking(results: Results) -> DataTable:
    ranking = of_sample(results, results.significance)
    lowest, rows = min(ranking.aic.values(), default=0.0), []
    aside = _set_aside(results, ranking)
    for name in ranking.ranked:
        fit = results.models[name]
        delta = None if fit.aic is None else fit.aic - lowest
        scores = map(cells.score, (delta, fit.aic, fit.loglik, fit.aicc, fit.bic))
        standing = Cell("set aside", tone="muted") if name in aside else cells.judgement_cell(ranking, name)
        rows.append([cells.model(name, ranking.best), standing, *scores])
    why = "It follows the data only by putting most lives far beyond them, so page one leaves it out."
    notes = reasons(ranking) + cells.remarks((label(name), why) for name in aside)
    if any(results.models[name].aicc is None for name in ranking.aic):
        notes.append("AICc is undefined where the sample is too small for the number of parameters.")
    header = ["Model", "Standing", "ΔAIC", "AIC", "Log-likelihood", "AICc", "BIC"]
    return DataTable(
        "model-comparison", "The models, ranked by AIC: lower is better.", header, rows, notes, (0, 1)
    )


def goodness_of_fit(ranking: Ranking[Fitted], name: str, subject: str = "model") -> list[Block]:
    tested = {model: gof for model in ranking.aic if (gof := ranking.fits[model].gof)}
    if not tested:
        return []
    rows = [
        [
            cells.model(model, ranking.best),
            *(cell for test in (gof.ad, gof.cvm, gof.ks) for cell in cells.test_cells(test, ranking.level)),
            cells.whole(gof.replicates),
        ]
        for model, gof in tested.items()
    ]
    shared = [n for n in next(iter(tested.values())).notes if all(n in gof.notes for gof in tested.values())]
    own = ((label(model), note) for model, gof in tested.items() for note in gof.notes if note not in shared)
    notes = [
        "AD: Anderson–Darling. CvM: Cramér–von Mises. KS: Kolmogorov–Smirnov. A p-value is the share of "
        "samples simulated from the fitted model that fit it as badly as the data do; the replicates limit "
        f"how small it can be. Those below {level(ranking.level)} are in bold.",
        *map(sentence, shared),
        *cells.remarks(own),
    ]
    header = ["Model", "AD", "AD p", "CvM", "CvM p", "KS", "KS p", "Replicates"]
    return [
        DataTable(
            name, f"Does each {subject} fit? A small p-value says that it does not.", header, rows, notes
        )
    ]


def _passed_over(ranking: Ranking[Fitted], best: str) -> bool:
    return any(aic < ranking.aic[best] and not ranking.rejected(name) for name, aic in ranking.aic.items())


def comparison(results: Results) -> list[Block]:
    text = (
        "AIC weighs how closely a model follows the data against how many parameters it spends. The best "
        "model has the lowest AIC among the regular fits that the Anderson–Darling test does not reject at "
        f"the {level(results.significance)} level, and one within {AS_GOOD:g} of it does as well. Passing a "
        "test does not prove a model: with few events, little is rejected."
    )
    ranking = of_sample(results, results.significance)
    if ranking.usable and _passed_over(ranking, ranking.usable):
        text += (
            " Here a lower AIC is passed over. That happens to a fit at a limit, to one with too many "
            "parameters for its events, and to the longer lives where models part only beyond the data."
        )
    if ranking.best is None:
        text = "The data are too few to choose a model. These fits are for reference, not to be relied on."
    return [
        *([Paragraph(findings.uncorrected(results))] if results.population else []),
        *([Paragraph(text)] if ranking.aic else []),
        _ranking(results),
        *goodness_of_fit(ranking, "goodness-of-fit"),
        *evidence_table(results),
        *left_out(results, "models"),
    ]


def plots(results: Results, drawn: Drawn) -> list[Block]:
    small = {
        "density": "The histogram of the times, under the fitted densities.",
        "quantiles": "Observed against fitted quantiles (Q–Q). A model fits where its points lie along the "
        "diagonal.",
        "hazard": "The hazard: a survivor’s risk at each age. Where the curves part, the data say little.",
    }
    blocks = wide(drawn, "probability-paper", captions.probability_paper(results))
    blocks += wide(drawn, "survival", captions.survival(results))
    blocks += panels(drawn, small)
    return [Paragraph(findings.uncorrected(results)), *blocks] if blocks and results.population else blocks


def reliability_table(
    results: Results, ranking: Ranking[Fitted], free: Sequence[Reliability], name: str, subject: str
) -> list[Block]:
    """A row for each time, and a column for each leading model and for the estimate with none."""
    titles = {capital(label(m)) + " (rejected)" * ranking.rejected(m): m for m in ranking.drawn}
    columns = [(title, ranking.fits[model].reliability) for title, model in titles.items()]
    columns.insert(len(columns) if ranking.usable else 0, ("No model", list(free)))
    at = {title: {r.time: r for r in column} for title, column in columns if column}
    shows = [chance if title in titles else counted_share for title in at]
    rows = [
        [cells.time(t), *map(cells.estimate, (column.get(t) for column in at.values()), shows)]
        for t in sorted({t for column in at.values() for t in column})
    ]
    notes = cells.estimate_notes((title, r) for title, column in at.items() for r in column.values())
    caption = with_intervals(subject, results)
    return [DataTable(name, caption, [cells.heading("Age", results), *at], rows, notes, ())] if rows else []


def lives(results: Results) -> list[Block]:
    ranking, free = of_sample(results, results.significance), results.nonparametric
    sources = {label(name): results.models[name].life for name in ranking.aic}
    rows = [[model_cell(ranking, name), *cells.life_cells(sources[label(name)])] for name in ranking.aic]
    if free:
        title = f"No model ({findings.curve_name(results)})"
        sources[title] = free.life
        row = [Cell(title, strong=not ranking.usable), *cells.life_cells(free.life, parametric=False)]
        rows.insert(len(rows) if ranking.usable else 0, row)
    if not rows:
        return []
    text = (
        "B10 is the age by which a tenth of lives have ended, and reliability the chance of outlasting an "
        "age."
    )
    header, notes = ["Model", *cells.LIVES.values()], cells.life_notes(sources.items())
    return [
        Paragraph(f"{text} {findings.uncorrected(results)}" if results.population else text),
        *([] if results.population else headline_table(results)),
        DataTable(
            "lives",
            with_intervals(cells.heading("Lives by each model", results), results),
            header,
            rows,
            notes,
        ),
        *reliability_table(
            results, ranking, free.reliability if free else [], "reliability", "Reliability by each model"
        ),
    ]

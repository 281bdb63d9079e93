"""Groups: their lives side by side, the tests between them, and each one's fits."""

import re

from lengthwise.report import cells, findings
from lengthwise.report.document import Block, Cell, Paragraph, Table
from lengthwise.report.numbers import MISSING, sentence
from lengthwise.report.sections import Drawn, left_out, wide
from lengthwise.report.sections.details import PARAMETERS
from lengthwise.report.sections.models import life_caption
from lengthwise.report.standing import (
    cautions,
    headline_life,
    label,
    leading,
    of_sample,
    population_life,
    sample_life,
)
from lengthwise.results import Group, Results

# Cautions that a mark in the table stands for, since with many groups their sentences would fill a page.
_MARKS = {
    "small-sample": "Few: too few events to tell the models apart.",
    "model-choice": "Choice matters: models that fit as well give very different lives.",
}


def _in_order(results: Results) -> dict[str, Group]:
    """Line 2 before Line 10."""

    def key(item: tuple[str, Group]) -> list[str]:
        return [part.zfill(30) if i % 2 else part for i, part in enumerate(re.split("([0-9]+)", item[0]))]

    return dict(sorted((results.groups or {}).items(), key=key))


def _basis(group: Group, level: float, choice_matters: bool) -> Cell:
    standing = leading(group, level)
    if standing.usable is None:
        return Cell("No model", detail="the leaders are rejected" if standing.best else "none fitted")
    word, _ = cells.judgement(standing, standing.usable)
    marks = [word] * (word != "best") + ["choice matters"] * choice_matters
    return cells.model(standing.usable, detail="; ".join(marks))


def _lives(results: Results) -> Table:
    level, groups = results.significance, _in_order(results)
    lives = {f"group {name}": headline_life(group, level) for name, group in groups.items()}
    rows, remarks, marked = [], list[tuple[str, str | None]](), set[str]()
    for name, group in groups.items():
        standing, warnings = leading(group, level), cautions(group, level)
        events = Cell(f"{group.data.events:,}", group.data.events, "few" * ("small-sample" in warnings))
        basis = _basis(group, level, "model-choice" in warnings)
        figures = cells.life_cells(lives[f"group {name}"], standing.usable is not None)
        rows.append([Cell(name, strong=True), basis, cells.whole(group.data.n), events, *figures])
        marked |= set(warnings)
        unmarked = [text for kind, text in warnings.items() if kind not in (*_MARKS, "extrapolation")]
        reasons = [] if standing.best else [fit.reason for fit in standing.fits.values()][:1]
        remarks += [(f"group {name}", text) for text in (*reasons, *unmarked)]
    notes = [text for kind, text in _MARKS.items() if kind in marked]
    notes += cells.life_notes(lives.items()) + cells.remarks(remarks)
    subject = "Each group’s lives by its own best model" + _corrected(results)
    header = ["Group", "Model", "Lifetimes", "Events", *cells.LIVES.values()]
    return Table("group-lives", life_caption(subject, results), header, rows, notes, (0, 1))


def _corrected(results: Results) -> str:
    return ", corrected for the sampling" if results.population else ""


def _common_lives(results: Results) -> list[Block]:
    """Under one family, so that a difference between groups is not one between models."""
    model = results.comparison.model if results.comparison else None
    if model is None:
        return []
    life_of = population_life if results.population else sample_life
    lives, rows = {}, []
    for name, group in _in_order(results).items():
        standing = leading(group, results.significance)
        lives[f"group {name}"] = life = life_of(group, model)
        word = "rejected" if standing.rejected(model) else "" if life else "no fit"
        shape = cells.estimate(standing.fits[model].parameters.get("shape"))
        rows.append([Cell(name, detail=word, strong=True), shape, *cells.life_cells(life)])
    subject = f"Each group’s lives by the {label(model)} model, which suits them best together"
    caption, header = life_caption(subject + _corrected(results), results), ["Group", "Shape"]
    notes = cells.life_notes(lives.items())
    return [Table("group-lives-common-model", caption, [*header, *cells.LIVES.values()], rows, notes)]


def _tests(results: Results) -> list[Block]:
    comparison = results.comparison
    if comparison is None:
        return []
    ratio = f"Likelihood ratio ({label(comparison.model)})" if comparison.model else "Likelihood ratio"
    rows: list[list[Cell]] = [
        [Cell(name), cells.whole(test.degrees_of_freedom), *cells.test_cells(test, results.significance)]
        for name, test in (("Log-rank", comparison.log_rank), (ratio, comparison.likelihood_ratio))
        if test
    ]
    notes = list(map(sentence, comparison.notes))
    if not rows:
        return [Paragraph(note) for note in notes]
    advice = (
        "The log-rank test assumes no model, but can miss curves that cross. The likelihood ratio sees a "
        "difference in any parameter, provided that its model fits."
    )
    header = ["Test", "Degrees of freedom", "Statistic", "p"]
    return [Table("group-tests", "Do all groups share one law?", header, rows, [advice, *notes])]


def groups(results: Results, drawn: Drawn) -> list[Block]:
    if not results.groups:
        return left_out(results, "groups")
    model = results.comparison.model if results.comparison else None
    caption = "The share of each group that outlasts each age" + ", as recorded" * bool(results.population)
    if "groups-many" in drawn:
        figure = wide(drawn, "groups-many", f"{caption}. Each step curve is a group; the extremes are named.")
    else:
        lines = f" Lines: the {label(model)} model, fitted to each group." if model else ""
        figure = wide(drawn, "groups", f"{caption}. Steps: the data.{lines}")
    return [
        Paragraph(findings.groups(results)),
        *figure,
        *_tests(results),
        *_common_lives(results),
        _lives(results),
        *left_out(results, "groups"),
    ]


def group_fits(results: Results) -> list[Block]:
    rows = []
    for name, group in _in_order(results).items():
        standing = of_sample(group, results.significance)
        for model in standing.aic:
            fit = group.models[model]
            third = next((fit.parameters[p] for p in PARAMETERS[2:] if p in fit.parameters), None)
            word, _ = cells.judgement(standing, model)
            rows.append(
                [
                    Cell(name),
                    cells.model(model, standing.best, word if fit.gof or fit.status != "ok" else ""),
                    cells.score(fit.aic),
                    cells.p_cell(standing.p(model), standing.level),
                    *(cells.estimate(fit.parameters.get(p)) for p in PARAMETERS[:2]),
                    cells.estimate(third, missing="∞") if third else Cell(MISSING),
                ]
            )
    header = ["Group", "Model", "AIC", "AD p", "Shape", "Scale", "Alpha or q"]
    caption = life_caption("Every model that could be fitted to each group’s recorded times", results)
    note = "Within a group, models are tested in order of AIC until one passes, and three at most."
    return [Table("group-fits", caption, header, rows, [note], (0, 1), grouped=True)] if rows else []

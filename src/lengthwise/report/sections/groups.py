"""Groups: their lives side by side, the tests between them, and each one's fits."""

from lengthwise.report import cells, findings
from lengthwise.report.document import Block, Cell, Paragraph, Table
from lengthwise.report.numbers import MISSING, sentence
from lengthwise.report.sections import Drawn, left_out, wide
from lengthwise.report.sections.details import PARAMETERS
from lengthwise.report.sections.models import life_caption
from lengthwise.report.standing import cautions, headline_life, label, leading, of_sample
from lengthwise.results import Group, Results


def _basis(group: Group, level: float) -> Cell:
    standing = leading(group, level)
    if standing.usable:
        word, _ = cells.judgement(standing, standing.usable)
        return cells.model(standing.usable, detail="" if word == "best" else word)
    return Cell("No model", detail="the leaders are rejected" if standing.best else "none fitted")


def _lives(results: Results, groups: dict[str, Group]) -> Table:
    level = results.significance
    lives = {name: headline_life(group, level) for name, group in groups.items()}
    rows = [
        [
            Cell(name, strong=True),
            _basis(group, level),
            cells.whole(group.data.n),
            cells.whole(group.data.events),
            *cells.life_cells(lives[name], leading(group, level).usable is not None),
        ]
        for name, group in groups.items()
    ]
    unfitted = [
        (f"group {name}", next((fit.reason for fit in leading(group, level).fits.values()), None))
        for name, group in groups.items()
        if leading(group, level).best is None
    ]
    warnings = [(f"group {name}", text) for name, group in groups.items() for text in cautions(group, level)]
    notes = cells.life_notes((f"group {name}", life) for name, life in lives.items())
    subject = "Each group’s lives" + ", corrected for the sampling" * bool(results.population)
    header = ["Group", "Model", "Lifetimes", "Events", *cells.LIVES.values()]
    notes += cells.remarks(unfitted + warnings)
    return Table("group-lives", life_caption(subject, results), header, rows, notes, (0, 1))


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
        _lives(results, results.groups),
        *_tests(results),
        *left_out(results, "groups"),
    ]


def group_fits(results: Results) -> list[Block]:
    rows = []
    for name, group in (results.groups or {}).items():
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
    return [Table("group-fits", caption, header, rows, [note], (0, 1))] if rows else []

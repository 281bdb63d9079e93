"""The population behind a sample whose bias is declared."""

from lengthwise.report import cells, findings
from lengthwise.report.document import Block, Cell, Paragraph, Table
from lengthwise.report.numbers import sentence
from lengthwise.report.sections.details import parameter_table
from lengthwise.report.sections.models import (
    goodness_of_fit,
    life_caption,
    reasons,
    reliability_table,
)
from lengthwise.report.standing import (
    NONPARAMETRIC,
    label,
    of_population,
    of_sample,
    population_life,
    sample_life,
)
from lengthwise.results import Results


def _lives(results: Results) -> Table:
    standing = of_population(results, results.significance)
    sources = {label(name): population_life(results, name) for name in standing.ranked}
    rows: list[list[Cell]] = [
        [
            cells.model(name, standing.best),
            cells.judgement_cell(standing, name),
            cells.score(standing.fits[name].aic),
            *cells.life_cells(sources[label(name)]),
        ]
        for name in standing.ranked
    ]
    others = [("No model", "corrected", population_life(results, None), False)]
    if naive := of_sample(results, results.significance).usable:
        others.append((f"Sample, {label(naive)}", "not corrected", sample_life(results, naive), True))
    others.append(("Sample, no model", "not corrected", sample_life(results, None), False))
    for title, state, life, parametric in others:
        if life:
            sources[title] = life
            rows.append([Cell(title), Cell(state), cells.score(None), *cells.life_cells(life, parametric)])
    free = (results.population or {}).get(NONPARAMETRIC)
    notes = reasons(standing) + ([f"No model: {sentence(free.reason)}"] if free and free.reason else [])
    return Table(
        "population-lives",
        life_caption("The population’s lives beside the sample’s", results),
        ["Model", "Standing", "AIC", *cells.LIVES.values()],
        rows,
        notes + cells.life_notes(sources.items()),
        (0, 1),
    )


def population(results: Results) -> list[Block]:
    if not results.population:
        return []
    standing = of_population(results, results.significance)
    free = results.population[NONPARAMETRIC].reliability
    advice = (
        "Short lives are rare in such a sample, so the correction leans on the few that were caught: B10 is "
        "the least certain figure. Prefer a model that fits; the estimate with no model is a check on it, "
        "and is sensitive to the shortest times."
    )
    return [
        Paragraph(f"{findings.design(results)} {findings.likelihood(results)}"),
        Paragraph(advice),
        _lives(results),
        *reliability_table(results, standing, free, "population-reliability", "The population’s reliability"),
        *parameter_table(results, standing, "population-parameters", "The population’s parameters"),
        *goodness_of_fit(standing, "population-goodness-of-fit", "model, once biased like the sample,"),
    ]

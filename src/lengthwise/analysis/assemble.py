"""Joining the stages into results.json and the figures' numbers."""

from typing import TypeVar

from lengthwise.analysis.cautions import cautions, with_entry_ages
from lengthwise.analysis.regression.assemble import with_regression
from lengthwise.results import Analysis, Counts, Results
from lengthwise.results.bayes import BayesStage
from lengthwise.results.plots import Plots
from lengthwise.results.stages import BiasStage, FitStage, GoodnessStage, Selected

Part = TypeVar("Part", bound=Analysis)


def _with_selection(part: Part, selected: Selected, data: Counts) -> Part:
    population = part.population and {
        name: each.model_copy(update={"gof": selected.population.get(name)})
        for name, each in part.population.items()
    }
    models = {
        name: each.model_copy(
            update={"gof": selected.models.get(name), "evidence": selected.evidence.get(name)}
        )
        for name, each in part.models.items()
    }
    part = part.model_copy(
        update={
            "models": models,
            "population": population,
            "best": selected.best,
            "best_population": selected.best_population,
            "headline": selected.headline,
            **dict(selected.decisions),
        }
    )
    found = cautions(part, data)
    return part.model_copy(update={"cautions": [*found, *part.cautions]})


def assemble(
    header: Results, fits: FitStage, goodness: GoodnessStage, bias: BiasStage, bayes: BayesStage
) -> tuple[Results, Plots]:
    """`header` holds what no statistic depends on: the file, the title, the provenance."""
    of_rows = with_entry_ages(fits.overall.cautions, goodness.stationarity, header.significance)
    overall = _with_selection(
        fits.overall.model_copy(update={"cautions": of_rows}), goodness.overall, header.data
    )
    models = {
        name: each.model_copy(
            update={
                "bayes": bayes.models.get(name),
                "bayes_gamma_prior": bayes.gamma_prior if name == "weighted-weibull" else None,
            }
        )
        for name, each in overall.models.items()
    }
    groups = {
        label: _with_selection(group, goodness.groups[label], group.data)
        for label, group in fits.groups.items()
    }
    results = header.model_copy(
        update=dict(overall)
        | {
            "models": models,
            "length_bias": {
                parent: test.with_verdict(
                    parent, goodness.overall.models | bias.goodness, header.significance
                )
                for parent, test in bias.length_bias.items()
            },
            "exponent": bias.exponent,
            "known_parent": bias.known_parent,
            "known_shape_bayes": bayes.known_shape,
            "groups": groups or None,
            "comparison": fits.comparison,
            "modes": goodness.modes,
            "stationarity": goodness.stationarity,
            "sensitivity": goodness.sensitivity,
            "decisions_at": goodness.decisions_at,
            "omitted": fits.omitted | goodness.omitted | bias.omitted | bayes.omitted,
        }
    )
    results = with_regression(results, goodness.regression, of_rows)
    drawn = {
        "regression": goodness.regression_plots,
        "band": goodness.band,
        "population_band": goodness.population_band,
        "condition_bands": goodness.condition_bands,
        "entry_ages": goodness.entry_ages,
        "nulls": bias.nulls,
        "traces": bayes.traces,
    }
    return results, fits.plots.model_copy(update=drawn)

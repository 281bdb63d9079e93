"""The figures of a report, as SVG."""

from pathlib import Path

from lengthwise.report.figures import (
    decisions,
    diagnostics,
    entry_ages,
    lookup,
    modes,
    probability_paper,
    regression,
    simulations,
    survival,
)
from lengthwise.report.onsets import as_led
from lengthwise.report.words.regression import pooled
from lengthwise.results import Results
from lengthwise.results.plots import Plots

_FIGURES = (
    survival.survival,
    survival.population,
    survival.groups,
    survival.estimators,
    diagnostics.density,
    probability_paper.probability_paper,
    diagnostics.quantiles,
    diagnostics.hazard,
    entry_ages.entry_ages,
    simulations.nulls,
    simulations.traces,
    modes.combined,
    modes.incidence,
    decisions.forecast,
    decisions.replacement,
    lookup.lookup,  # last, since it measures the figures
)


def draw(results: Results, plots: Plots, folder: Path) -> None:
    """Write folder/NAME.svg for each figure that these results allow. The report shows all that it finds."""
    folder.mkdir(parents=True, exist_ok=True)
    results = as_led(results)
    regression.figures(results, plots, folder)
    for figure in _FIGURES:
        figure(pooled(results), plots, folder)

"""Each group's curve, and for sizes its histogram."""

from pathlib import Path

import numpy as np

from lengthwise.report.figures.at_risk import numbers_at_risk
from lengthwise.report.figures.parts import (
    SHARE,
    Ages,
    array,
    law,
    share_axis,
    steps,
)
from lengthwise.report.figures.style import WIDE, canvas, legend, pen
from lengthwise.report.palette import NAMED_GROUPS, series_pen
from lengthwise.report.ranking import (
    headline,
    of_headline,
)
from lengthwise.report.words import hazards
from lengthwise.report.words.cells import heading
from lengthwise.report.words.findings import groups_in_order
from lengthwise.report.words.vocabulary import subject_of
from lengthwise.results import Group, Results
from lengthwise.results.plots import Band, Plots
from lengthwise.sample import Array


def _height(curve: Band, ages: Ages) -> float:
    """How high a curve runs across the figure."""
    return float(np.nanmean(array([1.0, *curve.estimate])[np.searchsorted(curve.time, ages.grid, "right")]))


def _model(results: Results, group: Group, ages: Ages) -> tuple[Array, Array] | None:
    """The ages and heights of the curve behind a group's figures."""
    if group.modes and group.modes.leads and (band := group.modes.band):
        return array(band.time), array(band.estimate)
    if (model := headline(group).model) is None:
        return None
    seen = ages.grid[ages.grid <= 1.05 * (group.data.longest or 0)]
    return seen, law(model, of_headline(group, results.significance).fits[model]).sf(seen)


def groups(results: Results, plots: Plots, folder: Path) -> None:
    if not (plots.groups and results.groups):
        return
    ages, many = Ages.of(results, plots), len(plots.groups) > NAMED_GROUPS
    named = list(groups_in_order(results))
    if many:
        ordered = sorted(named, key=lambda name: _height(plots.groups[name], ages))
        ordered = [name for name in ordered if results.groups[name].data.events] or ordered
        named = [name for name in named if name in (*ordered[:2], *ordered[-2:])]
    path = folder / ("groups-many.svg" if many else "groups.svg")
    with canvas(path, heading("Age", results), SHARE, WIDE) as axes:
        ages.set(axes)
        for name, group in groups_in_order(results).items():
            curve = plots.groups[name]
            if name not in named:
                steps(axes, curve, ages, color="#b4bcc5", linewidth=0.6)
                continue
            # The true labels go to the legend directly, since matplotlib hides one that starts with "_".
            style = pen(series_pen(named.index(name))) | {"label": "group", "linewidth": 1.5, "zorder": 4}
            thin = {"color": style["color"], "linewidth": 0.8}
            model = None if many else _model(results, group, ages)
            # Readers of survival studies judge by the data's own curve, and engineers by the model's.
            if model and hazards.expected(results):
                axes.plot(*model, **thin, alpha=0.6)
            elif model:
                axes.plot(*model, **style)
                style = thin
            steps(axes, curve, ages, **style)
            if not many and (ticks := plots.at_risk and plots.at_risk.censored.get(name)):
                heights = array([1.0, *curve.estimate])[np.searchsorted(curve.time, ticks, "right")]
                axes.plot(ticks, heights, "|", color=thin["color"], markersize=4.5, markeredgewidth=0.5)
        share_axis(axes, list(plots.groups.values()))
        colours = [(name, series_pen(place).colour) for place, name in enumerate(named)]
        numbers_at_risk(axes, plots.at_risk, ages, colours)
        legend(axes, named)


def histograms(results: Results, plots: Plots, folder: Path) -> None:
    if subject_of(results) != "sizes" or not 1 < len(plots.group_histograms) <= NAMED_GROUPS:
        return
    named = list(groups_in_order(results))
    with canvas(folder / "group-histograms.svg", heading("Lifetime", results), "Density", WIDE) as axes:
        for place, name in enumerate(named):
            found, style = plots.group_histograms[name], series_pen(place)
            axes.stairs(found.density, found.edges, fill=True, color=style.colour, alpha=0.18, linewidth=0)
            axes.stairs(found.density, found.edges, label="group", linewidth=1.2, **pen(style))
        legend(axes, named)


FIGURES = (groups, histograms)

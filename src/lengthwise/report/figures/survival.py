"""Reliability against age: of the sample, the population, the groups and the rival estimators."""

from pathlib import Path

import numpy as np

from lengthwise.report.figures.parts import Ages, array, band, law, model_line, share_axis, step_band, steps
from lengthwise.report.figures.style import WIDE, canvas, legend, pen
from lengthwise.report.palette import GREY, INK, NAMED_GROUPS, PENS, Pen, series_pen
from lengthwise.report.ranking import (
    bayes_model,
    headline,
    label,
    neutral_label,
    of_headline,
    of_population,
    of_sample,
)
from lengthwise.report.words.cells import heading
from lengthwise.report.words.findings import curve_name, given_entry, groups_in_order
from lengthwise.report.words.numbers import capital
from lengthwise.results import Results
from lengthwise.results.plots import Band, Plots

SHARE = "Share surviving"


def survival(results: Results, plots: Plots, folder: Path) -> None:
    if plots.steps is None:
        return
    ranking, ages = of_sample(results, results.significance), Ages.of(results, plots)
    with canvas(folder / "survival.svg", heading("Age", results), SHARE, WIDE) as axes:
        ages.set(axes)
        steps(axes, plots.steps, ages, color=INK, label="Data", zorder=5)
        if plots.censored:
            heights = array([1.0, *plots.steps.estimate])[
                np.searchsorted(plots.steps.time, plots.censored, "right")
            ]
            axes.plot(plots.censored, heights, "|", color=INK, markersize=5, markeredgewidth=0.6)
        if best := ranking.best:
            line = model_line(ranking, best) | ({"linestyle": "-"} if ranking.usable else {"linewidth": 1.1})
            line["label"] = capital(neutral_label(best)) + " (rejected)" * (not ranking.usable)
            axes.plot(ages.grid, law(best, results.models[best]).sf(ages.grid), **line)
        if ranking.usable and plots.band:
            band(axes, plots.band, PENS[ranking.usable].colour)
        else:
            step_band(axes, plots.steps, ages)
        share_axis(axes, [plots.steps], (ranking.usable and plots.band) or plots.steps)
        legend(axes)


def population(results: Results, plots: Plots, folder: Path) -> None:
    ranking, ages = of_population(results, results.significance), Ages.of(results, plots)
    if not (results.population and plots.steps and (ranking.usable or plots.population_steps)):
        return
    with canvas(folder / "population.svg", heading("Age", results), SHARE, WIDE) as axes:
        ages.set(axes)
        plain = "Given the entry ages" if given_entry(results) else "Sample, as recorded"
        steps(axes, plots.steps, ages, label=plain, **pen(Pen(GREY, (3, 1))))
        if plots.population_steps:
            steps(axes, plots.population_steps, ages, color=INK, label="Population, no model", zorder=5)
        if best := ranking.usable:
            line = model_line(ranking, best) | {"label": f"Population, {label(best)}", "linestyle": "-"}
            axes.plot(ages.grid, law(best, ranking.fits[best]).sf(ages.grid), **line)
            if plots.population_band:
                band(axes, plots.population_band, PENS[best].colour)
        elif plots.population_steps:
            step_band(axes, plots.population_steps, ages)
        share_axis(
            axes, [plots.steps, plots.population_steps], plots.population_band or plots.population_steps
        )
        legend(axes)


def _height(curve: Band, ages: Ages) -> float:
    """How high a curve runs across the figure."""
    return float(np.nanmean(array([1.0, *curve.estimate])[np.searchsorted(curve.time, ages.grid, "right")]))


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
            if not many and (model := headline(group).model):
                fit = of_headline(group, results.significance).fits[model]
                seen = ages.grid[ages.grid <= 1.05 * (group.data.longest or 0)]
                axes.plot(seen, law(model, fit).sf(seen), **style)
                style = {"color": style["color"], "linewidth": 0.8}
            steps(axes, curve, ages, **style)
        share_axis(axes, list(plots.groups.values()))
        legend(axes, named)


def estimators(results: Results, plots: Plots, folder: Path) -> None:
    other = bayes_model(results, results.significance)
    if plots.steps is None or not (plots.smooth or other):
        return
    ranking, ages = of_sample(results, results.significance), Ages.of(results, plots)
    with canvas(folder / "estimators.svg", heading("Age", results), SHARE, WIDE) as axes:
        ages.set(axes)
        steps(axes, plots.steps, ages, color=GREY, label=capital(curve_name(results)))
        for (name, curve), dashes in zip(plots.smooth.items(), ((), (2, 2)), strict=False):
            style = pen(Pen(INK, dashes)) | {"linewidth": 1.3 if dashes else 0.7}
            axes.plot(curve.time, array(curve.estimate), label=capital(name), **style)
        for name in dict.fromkeys(filter(None, (ranking.best, other))):
            line = model_line(ranking, name) | {"label": f"{capital(label(name))}, ML"}
            axes.plot(ages.grid, law(name, results.models[name]).sf(ages.grid), **line)
        if other and (bayes := results.models[other].bayes):
            times, means = [p.time for p in bayes.reliability], array([p.mean for p in bayes.reliability])
            text = f"{capital(label(other))}, Bayes"
            axes.plot(
                times, means, "o", color=PENS[other].colour, mec=INK, mew=0.6, ms=4.5, zorder=6, label=text
            )
        share_axis(axes, [plots.steps])
        legend(axes)

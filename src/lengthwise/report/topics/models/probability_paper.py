"""The Weibull probability plot: log(-log R) against log age, on which a Weibull is a straight line."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from lengthwise.models.weibull import WEIBULL
from lengthwise.report.figures.parts import Ages, array, law, model_line
from lengthwise.report.figures.style import PAGE, canvas, legend
from lengthwise.report.palette import GREY, INK
from lengthwise.report.ranking import of_sample
from lengthwise.report.words import cells
from lengthwise.report.words.characters import one_line
from lengthwise.report.words.numbers import level
from lengthwise.results import Results
from lengthwise.results.plots import Plots
from lengthwise.sample import Array

_SCALE = 0.632
"""The share ended at an age equal to the Weibull's scale."""
# The shares that Weibull paper labels. Where two would collide, the earlier is kept.
_LABELLED = (
    *(_SCALE, *(10.0**-k for k in range(1, 13)), 0.9, 0.99, 0.5, 0.999),
    *(m * 10.0**-k for m in (5, 2, 3) for k in range(1, 10)),
    *(0.8, 0.4, 0.95, 0.99999),
)
_RULED = (*(m * 10.0**-k for k in range(1, 10) for m in range(1, 10)), 0.95, 0.99, 0.999)
_MOST_RULED_DECADES = 7


def _height(share_ended: ArrayLike) -> Array:
    return np.log(-np.log1p(-np.asarray(share_ended, dtype=float)))


def _rule(axes: Axes, ages: Ages, low: float, high: float) -> None:
    """The paper's grid, between two heights."""
    ticks: dict[float, float] = {}
    for share, height in zip(_LABELLED, _height(_LABELLED), strict=True):
        if low <= height <= high and all(abs(height - h) > (high - low) / 27 for h in ticks):
            ticks[height] = share
    axes.set_yticks(sorted(ticks), [level(ticks[height]) for height in sorted(ticks)])
    decades = range(math.floor(math.log10(ages.low)), math.ceil(math.log10(ages.high)))
    ruled = [m * 10.0**k for k in decades for m in range(1, 10) if len(decades) <= _MOST_RULED_DECADES]
    fine: dict[str, Any] = {"color": "#eef0f3", "linewidth": 0.4, "zorder": 0}  # as ticks, they would be slow
    axes.hlines([h for h in _height(_RULED) if low <= h <= high], ages.low, ages.high, **fine)
    axes.vlines([age for age in ruled if ages.low <= age <= ages.high], low, high, **fine)
    axes.grid(color="#d5dae0")
    axes.axhline(float(_height(_SCALE)), color=GREY, linewidth=0.6, linestyle=(0, (4, 3)))
    axes.set_ylim(low, high)


def _weibull_bounds(axes: Axes, results: Results, plots: Plots) -> None:
    """The band, and the shape and scale in the corner that the points leave empty."""
    if band := plots.weibull_band:
        lower, upper = (np.log(-np.log(array(limit))).clip(-50, 50) for limit in (band.upper, band.lower))
        text = f"Weibull, {level(results.confidence)} bounds"
        axes.fill_between(band.time, lower, upper, color=WEIBULL.pen.colour, alpha=0.15, lw=0, label=text)
    shape, scale = (results.models[WEIBULL.name].parameters[name] for name in WEIBULL.names)
    unit = results.unit and one_line(results.unit, 24)
    text = f"Shape β = {cells.in_words(shape)}\nScale η = {cells.in_words(scale, unit)}"
    box = {"facecolor": "white", "edgecolor": "#d5dae0", "linewidth": 0.6, "pad": 4}
    axes.text(0.98, 0.05, text, transform=axes.transAxes, ha="right", ma="left", bbox=box, zorder=6)


def probability_paper(results: Results, plots: Plots, folder: Path) -> None:
    ranking = of_sample(results, results.significance)
    if not (plots.points and plots.points.time and ranking.best):
        return
    ages = Ages.around(min(plots.points.time), results.data.longest or max(plots.points.time))
    heights = _height(plots.points.probability)
    with canvas(folder / "probability-paper.svg", cells.heading("Age", results), "Share ended", PAGE) as axes:
        ages.set(axes)
        size = 3.6 if len(heights) < 80 else 2.4
        axes.plot(plots.points.time, heights, "o", color=INK, ms=size, mew=0, zorder=5, label="Data")
        if ranking.best != WEIBULL.name:
            curve = np.log(-law(ranking.best, results.models[ranking.best]).logsf(ages.grid)).clip(-50, 50)
            axes.plot(ages.grid, curve, **model_line(ranking, ranking.best) | {"linewidth": 1.1})
        if WEIBULL.name in ranking.aic:
            line = np.log(-law(WEIBULL.name, results.models[WEIBULL.name]).logsf(ages.grid)).clip(-50, 50)
            axes.plot(ages.grid, line, **model_line(ranking, WEIBULL.name) | {"linewidth": 1.6})
            _weibull_bounds(axes, results, plots)
        _rule(axes, ages, heights.min() - 0.8, heights.max() + 0.8)
        legend(axes)

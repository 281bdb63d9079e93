"""The rival estimators of reliability, and the Markov chains."""

from pathlib import Path

from lengthwise.report.figures.parts import (
    SHARE,
    Ages,
    array,
    law,
    model_line,
    share_axis,
    steps,
)
from lengthwise.report.figures.style import PANEL, WIDE, canvas, legend, pen
from lengthwise.report.palette import GREY, INK, PENS, Pen, series_pen
from lengthwise.report.ranking import (
    bayes_model,
    label,
    of_sample,
)
from lengthwise.report.topics.estimators.bayes import trace_name
from lengthwise.report.words.cells import heading
from lengthwise.report.words.findings import curve_name
from lengthwise.report.words.numbers import capital
from lengthwise.results import Results
from lengthwise.results.plots import Plots

_STRIP = (PANEL[0], 1.35)


def traces(results: Results, plots: Plots, folder: Path) -> None:
    axes = None
    for prior, parameters in plots.traces.items():
        for parameter, trace in parameters.items():
            for kind, chains in (("trace", trace.draws), ("running-mean", trace.running_mean)):
                path = folder / f"{trace_name(kind, prior, parameter)}.svg"
                with canvas(path, "Iteration", capital(parameter), _STRIP, reuse=axes) as axes:
                    for place, chain in enumerate(chains):
                        width = 0.5 if kind == "trace" else 1.0
                        axes.plot(trace.iteration, chain, color=series_pen(place).colour, linewidth=width)
                    axes.set_xlim(0, max(trace.iteration))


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


FIGURES = (estimators, traces)

"""Plots of simulated draws: the length-bias statistic, and the Markov chains."""

from pathlib import Path

from lengthwise.models import FAMILIES
from lengthwise.report.figures.style import PANEL, canvas, legend, pen
from lengthwise.report.palette import INK, series_pen
from lengthwise.report.ranking import label
from lengthwise.report.sections.bayes import trace_name
from lengthwise.report.words.numbers import capital, number
from lengthwise.results import Results
from lengthwise.results.plots import Plots

_STRIP = (PANEL[0], 1.35)


def nulls(results: Results, plots: Plots, folder: Path) -> None:
    for parent, null in plots.nulls.items():
        with canvas(
            folder / f"null-{parent}.svg", "Length-bias statistic", "Density", (PANEL[0], 2.0)
        ) as axes:
            for name, histogram in (
                (parent, null.unbiased),
                (FAMILIES[parent].weighted(1).name, null.biased),
            ):
                style, bars = pen(name), (histogram.density, histogram.edges)
                axes.stairs(*bars, fill=True, color=style["color"], alpha=0.18, linewidth=0)
                axes.stairs(*bars, linewidth=1.1, label=f"If {label(name)}", **style)
            if (observed := results.length_bias[parent].statistic) is not None:
                axes.axvline(observed, color=INK, linewidth=1.3, label=f"Observed: {number(observed)}")
            legend(axes)


def traces(results: Results, plots: Plots, folder: Path) -> None:
    for prior, parameters in plots.traces.items():
        for parameter, trace in parameters.items():
            for kind, chains in (("trace", trace.draws), ("running-mean", trace.running_mean)):
                path = folder / f"{trace_name(kind, prior, parameter)}.svg"
                with canvas(path, "Iteration", capital(parameter), _STRIP) as axes:
                    for place, chain in enumerate(chains):
                        width = 0.5 if kind == "trace" else 1.0
                        axes.plot(trace.iteration, chain, color=series_pen(place).colour, linewidth=width)
                    axes.set_xlim(0, max(trace.iteration))

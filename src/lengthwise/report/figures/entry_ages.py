"""The ages at entry, against the density that steady onsets imply."""

from pathlib import Path

from lengthwise.report.figures.parts import array
from lengthwise.report.figures.style import WIDE, canvas, legend, pen
from lengthwise.report.palette import series_pen
from lengthwise.report.words.cells import heading
from lengthwise.results import Results
from lengthwise.results.plots import Plots


def entry_ages(results: Results, plots: Plots, folder: Path) -> None:
    if (found := plots.entry_ages) is None:
        return
    edges, heights = array(found.histogram.edges), array(found.histogram.density)
    with canvas(folder / "entry-ages.svg", heading("Age at entry", results), "Density", WIDE) as axes:
        axes.stairs(heights, edges, fill=True, facecolor="#d9dee4", edgecolor="#aab3bd", label="Data")
        for place, (name, density) in enumerate((("Steady", found.steady), ("Drifting", found.drifting))):
            if density:
                axes.plot(found.age, array(density), label=f"{name} onsets", **pen(series_pen(place)))
        axes.set_xlim(0, found.age[-1])
        axes.set_ylim(0, 1.4 * heights.max())
        legend(axes)

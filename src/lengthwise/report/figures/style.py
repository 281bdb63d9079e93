"""The one plot style, and SVG files that are the same bytes everywhere.

    with canvas(folder / "hazard.svg", "Age", "Hazard") as axes:
        axes.plot(t, h, label="Weibull", **pen("weibull"))
        legend(axes)

Margins are set by counting characters, since matplotlib's layout engines draw each figure twice.
"""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, FixedLocator, MaxNLocator, NullLocator

from lengthwise.report.figures.wording import worded
from lengthwise.report.palette import GREY, INK, PENS, Pen
from lengthwise.report.words.characters import one_line, visible
from lengthwise.report.words.numbers import number, power_of_ten
from lengthwise.report.words.vocabulary import MARK

PANEL = (3.26, 2.45)
"""Inches: half of the PDF's width, and about the width of a phone. A legend adds to the height."""
WIDE = (4.6, 2.45)
PAGE = (6.7, 3.9)
"""The PDF's whole width."""

_FONT = 8.0
_CHARACTER = 0.62 * _FONT / 72  # a generous mean width, in inches
_ROOM: WeakKeyDictionary[Axes, tuple[float, float]] = WeakKeyDictionary()
_DEFAULTS: dict[Any, Any] = {
    key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"
}
_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": _FONT,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": _FONT,
    "grid.color": "#e6e9ed",
    "grid.linewidth": 0.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": _FONT - 0.5,
    "svg.fonttype": "none",  # text stays text: searchable, and in any script that the reader's browser has
    "svg.hashsalt": "lengthwise",
}


def pen(model: str | Pen) -> dict[str, Any]:
    """The keywords that draw a line in a model's colour and dash."""
    colour, dashes = PENS[model] if isinstance(model, str) else model
    return {"color": colour, "linestyle": (0, dashes) if dashes else "-"}


def _figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def legend(axes: Axes, labels: list[str] | None = None) -> None:
    """Above the plot, where it can hide nothing. `labels` replace those of the labelled artists."""
    handles, found = axes.get_legend_handles_labels()
    figure = _figure_of(axes)
    width, height = figure.get_size_inches()
    labels = [one_line(worded(label), int((width - 0.6) / _CHARACTER) + 6) for label in labels or found]

    def needs(columns: int) -> float:
        parts = np.array_split([len(label) for label in labels], columns)
        return sum(0.86 * _CHARACTER * part.max() + 0.45 for part in parts)

    if labels:
        columns = max(n for n in range(1, len(labels) + 1) if n == 1 or needs(n) <= width)
        rows = math.ceil(len(labels) / columns)
        figure.set_size_inches(width, height + 0.15 * rows + 0.03)
        spacing = {"handlelength": 2.6, "handletextpad": 0.5, "columnspacing": 1.1, "labelspacing": 0.35}
        columns = math.ceil(len(labels) / rows)
        figure.legend(handles, labels, loc="upper center", ncols=columns, borderaxespad=0, **spacing)


def make_room(axes: Axes, characters: float, inches: float) -> None:
    """For text that the caller writes to the left of the plot, and below its axis."""
    figure = _figure_of(axes)
    figure.set_figheight(figure.get_figheight() + inches)
    _ROOM[axes] = characters * _CHARACTER, inches


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    ticks: list[float] = []
    sparser = (((1,), step) for step in range(1, last - first + 1))
    for multiples, step in (((1, 2, 5), 1), ((1, 3), 1), *sparser):
        ticks = [float(f"{m}e{e}") for e in range(first, last + 1) if e % step == 0 for m in multiples]
        ticks = [tick for tick in ticks if low <= tick <= high]
        if len(ticks) <= most + 1:
            break
    return ticks


def tick_labels(ticks: list[float]) -> list[str]:
    """The fewest digits that tell the truth about every tick."""
    gap = min((b - a for a, b in pairwise(ticks)), default=0.0)
    ticks = [0.0 if abs(tick) < 1e-9 * gap else tick for tick in ticks]
    labels = [number(tick, 12, trim=True) for tick in ticks]
    if all(tick > 0 and f"{tick:e}".startswith("1.000000") for tick in ticks) and "×" in "".join(labels):
        return [power_of_ten(round(math.log10(tick))) for tick in ticks]
    return labels


def _fix_ticks(axis: Axis, inches: float, upright: bool) -> int:
    """Choose ticks that fit, unless the caller has. Returns the length of the longest label."""
    if not isinstance(axis.get_minor_locator(), FixedLocator):
        axis.set_minor_locator(NullLocator())
    if not isinstance(axis.get_major_locator(), FixedLocator):
        low, high = sorted(axis.get_view_interval())
        for most in range(12 if inches > 5 else 6, 1, -1):
            ticks = _log_ticks(low, high, most) if axis.get_scale() == "log" else []
            if len(ticks) < 2:
                values = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
                ticks = [float(tick) for tick in values if low <= tick <= high + 1e-9 * (high - low)]
            labels = tick_labels(ticks)
            if upright or (max(map(len, labels), default=0) + 1.5) * len(labels) * _CHARACTER < inches:
                break
        axis.set_ticks(ticks, labels)
    return max(map(len, axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))), default=0)


def _lay_out(figure: Figure, axes: Axes, x_label: str, y_label: str, plot_height: float) -> None:
    width, height = figure.get_size_inches()
    beside, below = _ROOM.get(axes, (0.0, 0.0))
    labels = 0.27 + _CHARACTER * _fix_ticks(axes.yaxis, plot_height, upright=True)
    left = max(labels, beside)
    right = 0.05 + _CHARACTER * _fix_ticks(axes.xaxis, width - left - 0.15, upright=False) / 2
    bottom, top = 0.38, 0.24 if axes.get_title() else 0.08
    inner = width - left - right, plot_height - bottom - top
    axes.set_position((left / width, (bottom + below) / height, inner[0] / width, inner[1] / height))
    axes.set_xlabel(one_line(x_label, int(inner[0] / _CHARACTER * 1.15)))
    axes.set_ylabel(one_line(y_label, int(inner[1] / _CHARACTER * 1.3)))
    axes.xaxis.set_label_coords(0.5, -0.23 / inner[1])
    axes.yaxis.set_label_coords(-(labels - 0.15) / inner[0], 0.5)


def _new_axes(size: tuple[float, float]) -> Axes:
    axes = Figure(size, dpi=72).add_axes((0, 0, 1, 1))
    axes.set_title("", y=1.0)  # a fixed place spares a pass over every label
    return axes


def _without_lines(axes: Axes) -> Axes:
    for line in axes.lines:
        line.remove()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(AutoLocator())
    axes.relim()
    axes.set_autoscale_on(True)
    return axes


@contextmanager
def canvas(
    path: Path, x_label: str, y_label: str, size: tuple[float, float] = PANEL, reuse: Axes | None = None
) -> Iterator[Axes]:
    """One set of axes, saved to `path` on leaving. A user's matplotlibrc has no effect inside.

    Making axes takes longer than drawing on them, so a series of plain line plots can `reuse` the last.
    """
    with matplotlib.rc_context(), warnings.catch_warnings(), np.errstate(all="ignore"):
        matplotlib.rcParams.update(_DEFAULTS | _STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing|.*does not support")
        yield (axes := _without_lines(reuse) if reuse else _new_axes(size))
        figure = _figure_of(axes)
        for text in (*axes.texts, axes.title):
            text.set_text(visible(worded(text.get_text())))
        _lay_out(figure, axes, worded(x_label), worded(y_label), size[1])
        out = io.StringIO()
        FigureCanvasSVG(figure).print_svg(out, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    # Verdana has nearly DejaVu's widths. Named in the style, it would make the layout depend on the machine.
    svg = re.sub(r"(<text [^>]*'DejaVu Sans')", r"\1, Verdana, sans-serif", out.getvalue().replace(MARK, ""))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(svg[svg.index("<svg") :].encode())

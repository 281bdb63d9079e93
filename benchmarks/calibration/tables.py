"""A table of the calibration: what is simulated, how often, and what each figure should be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lengthwise.sample import Array

Cell = tuple[Any, ...]


class Column(NamedTuple):
    """A percentage: the mean over the samples, of which any that are NaN do not count."""

    title: str
    low: float = 0.0
    high: float = 100.0
    """The range in which it should lie."""
    ratio: bool = False
    """In place of a percentage, the median over the samples."""

    def figure(self, values: Array) -> float:
        values = values[~np.isnan(values)]
        if not len(values):
            return np.nan
        return round(float(np.median(values)), 2) if self.ratio else round(100 * float(values.mean()), 1)

    def missed(self, figure: float) -> bool:
        return figure < self.low or figure > self.high

    def text(self, figure: float) -> str:
        text = "" if np.isnan(figure) else f"{figure:.{1 + self.ratio}f}"
        return f"**{text}**" if self.missed(figure) else text


@dataclass(frozen=True)
class Table:
    name: str
    """On the command line."""
    title: str
    about: str
    """What the figures are, and what they should be."""
    keys: Sequence[str]
    """The headings of a cell's parts."""
    cells: Sequence[Cell]
    columns: Sequence[Column]
    samples: int
    """In every cell."""
    measure: Callable[[Cell, int], Array]
    """From a cell and a number of samples to (samples x columns). It seeds itself from the cell."""


def markdown(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)

"""What workbooks and JSON share: cells that have a type, and several tables in one file."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np

from lengthwise.ingest import limits
from lengthwise.ingest.refusal import Refusal, listed, quoted, too_large
from lengthwise.ingest.table import TEXT, Grid, Integers, strings


def typed_grid(rows: Sequence[Sequence[Any]], numbers: Integers, headed: bool = False) -> Grid:
    widths = np.array([len(row) for row in rows], np.intp)
    width = int(widths.max(initial=1))
    if len(rows) > limits.MAX_ROWS or len(rows) * width > limits.MAX_CELLS:
        raise too_large("the table", limits.MAX_ROWS, f"rows and {limits.MAX_CELLS:,} cells")
    table, typed = np.zeros((len(rows), width), TEXT), np.zeros((len(rows), width), bool)
    for start in range(0, len(rows), 500):
        batch = rows[start : start + 500]
        table[start : start + 500] = strings([[_text(cell) for cell in row] for row in batch], width)
        typed[start : start + 500] = [
            [type(cell) in (int, float) for cell in row] + [False] * (width - len(row)) for row in batch
        ]
    return Grid(table, numbers, widths, typed, headed=headed)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else str(cell).encode(errors="replace").decode()


def choose_table(named: str | None, every: list[str], plausible: list[str], noun: str) -> str:
    """The sheet that the sidecar names, or else the only one with data."""
    if named is not None:
        alike = [name for name in every if name.strip().casefold() == named.strip().casefold()]
        if named in every or alike:
            return named if named in every else alike[0]
        if named.isdecimal() and 1 <= int(named) <= len(every):
            return every[int(named) - 1]
        cause = f"there is no {noun} {quoted(named)}, only {listed(map(quoted, every))}"
    elif len(plausible) == 1:
        return plausible[0]
    elif not plausible:
        raise Refusal("the file holds no table. Put the lifetimes in one column, under a header")
    else:
        cause = f"several {noun}s hold data: {listed(map(quoted, plausible))}"
    raise Refusal(cause, *(({"sheet": name}, "to read that one") for name in plausible[:6]))

"""Cells that have a type, as in workbooks, JSON and data frames, to a grid of text."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.ingest import limits
from lengthwise.ingest.refusal import Option, Refusal, listed, quoted, too_large
from lengthwise.ingest.table import TEXT, Grid, Integers, Strings, strings

if TYPE_CHECKING:
    import pandas as pd

_ISO_DURATION = re.compile(r"PT(\d{1,9})H(\d\d)M(\d\d(?:\.\d+)?)S")


def check_size(rows: int, columns: int) -> None:
    if rows > limits.MAX_ROWS or rows * columns > limits.MAX_CELLS:
        raise too_large("the table", limits.MAX_ROWS, f"rows and {limits.MAX_CELLS:,} cells")


def typed_grid(rows: Sequence[Sequence[Any]], numbers: Integers, headed: bool = False) -> Grid:
    widths = np.array([len(row) for row in rows], np.intp)
    width = int(widths.max(initial=1))
    check_size(len(rows), width)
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
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    text = "" if cell is None else str(cell).encode(errors="replace").decode()
    # An .ods duration of a day or more arrives as PT25H30M00S.
    duration = text.startswith("PT") and _ISO_DURATION.fullmatch(text)
    return ":".join(duration.groups()) if duration else text


def frame_grid(frame: pd.DataFrame, labels: Mapping[Any, Mapping[Any, str]] | None = None) -> Grid:
    """A data frame's columns, after any named index. `labels` has each column's labels by their codes."""
    columns = [(name, frame.index.get_level_values(name)) for name in frame.index.names if name is not None]
    columns = [pair for pair in columns if pair[0] not in frame.columns] + list(frame.items())
    check_size(len(frame), len(columns))
    shape = len(frame) + 1, max(len(columns), 1)
    table, typed, codes = np.zeros(shape, TEXT), np.zeros(shape, bool), {}
    for index, (name, values) in enumerate(columns):
        table[0, index] = " ".join(map(_text, name if isinstance(name, tuple) else [name])).strip()
        table[1:, index], typed[1:, index] = _column_text(values)
        if named := {
            _text(code): _text(label).strip() for code, label in (labels or {}).get(name, {}).items()
        }:
            table[1:, index] = [named.get(cell) or cell for cell in table[1:, index].tolist()]
            typed[1:, index] &= ~values.isin(list((labels or {})[name])).to_numpy()
            codes[index + 1] = named
    return Grid(table, np.arange(shape[0]), np.full(shape[0], shape[1]), typed, headed=True, labels=codes)


def _column_text(values: pd.Series | pd.Index) -> tuple[Strings, Any]:
    """The cells, and which of them are numbers."""
    present, kind = ~np.asarray(values.isna()), values.dtype.kind
    text: Strings = np.zeros(len(values), TEXT)
    if kind in "iuf":
        numbers = np.asarray(values[present], getattr(values.dtype, "numpy_dtype", None))
        whole = kind == "f" and bool(((numbers == numbers.round()) & (np.abs(numbers) < 1e15)).all())
        text[present] = (numbers.astype(np.int64) if whole else numbers).astype(TEXT)
        if kind == "f" and not whole:
            text = np.where(np.strings.endswith(text, ".0"), np.strings.replace(text, ".0", ""), text)
        return text, present
    given = values[present].tolist()
    if kind == "m":  # In days, like the difference between two dates.
        text[present] = [f"{span.total_seconds() / 86_400!r} days" for span in given]
        return text, False
    text[present] = [_text(cell).strip() for cell in given]
    present[present] = [isinstance(cell, int | float) and not isinstance(cell, bool) for cell in given]
    return text, present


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
    raise Refusal(cause, *(Option({"sheet": name}, f"the data are in {quoted(name)}") for name in plausible))

"""Numbers pasted from a paper, where every cell is a lifetime and the columns mean nothing."""

import re

import numpy as np

from lengthwise.ingest import cells
from lengthwise.ingest.table import TEXT, Column, Table

_PROSE = re.compile(r"^(?:and\b|c\(|[(\[{])\s*|(?<=[\d+*])(?:[.;]|[)\]}]\.?)$")


def _bare(cell: str) -> str:
    return _PROSE.sub("", cell)


def is_list(table: Table) -> bool:
    """One row; or several that are sorted or ragged as no table of different quantities would be."""
    body = table.body
    if any(table.header) or body.cells.shape[1] < 2:
        return False
    rows = [[_bare(cell) for cell in row] for row in body.cells[:200, :200].tolist()]
    present = [cells.filled(row) for row in rows]
    flat = [cell for row in present for cell in row]
    if max(map(len, present)) < 2 or sum(map(cells.is_number, flat)) < 0.8 * len(flat):
        return False
    running_on = all(
        row[size - 1] == "" for row, size in zip(rows[:-1], body.widths, strict=False) if size <= 200
    )
    ends = body.cells[-1, body.widths[-1] - 1] != ""
    if len(rows) == 1 or (body.separator == "comma" and running_on and ends and body.widths.max() <= 200):
        return True
    columns = [column for column in map(cells.filled, zip(*rows, strict=True)) if column]
    if len(columns) < 3 or not all(map(cells.mostly_values, columns)):
        return False
    if _is_sorted(flat) or _is_sorted([cell for column in columns for cell in column]):
        return len(columns) > 3 or len(present[-1]) < len(columns) or not cells.counts_rows(columns[0])
    if any(cells.counts_rows(column) or set(column) <= {"0", "1", "2"} for column in columns):
        return False
    sizes = [len(row) for row in present]
    # Cells run out at the end of a list; in a table they go missing anywhere, mostly one at a time.
    packed = all(cells.filled(row[: len(kept)]) == kept for row, kept in zip(rows, present, strict=True))
    runs_out = packed and sizes[-1] < sizes[0] and sizes == sorted(sizes, reverse=True)
    wrapped = packed and len(set(body.widths[:200].tolist())) > 1
    dashed = any(cell[:1] in ("-", "–", "—") and cell in cells.MISSING for row in rows for cell in row)
    middles = [np.median(values) for column in columns if (values := _values(column))]
    alike = len(columns) > 5 or max(middles) <= 10 * min(middles)
    return bool(alike and (runs_out or wrapped or (dashed and len(columns) > 3)))


def _values(numbers: list[str]) -> list[float]:
    return [value for value in map(cells.roughly, numbers) if value >= 0]


def _is_sorted(numbers: list[str]) -> bool:
    values = _values(numbers)
    return values == sorted(values)


def gathered(table: Table) -> Column:
    """Every filled cell, row by row."""
    body = table.body
    down, across = np.nonzero(body.cells != "")
    text = body.cells[down, across].tolist()
    bare = [cell if cell[0].isdigit() and cell[-1].isdigit() else _bare(cell) for cell in text]
    kept = np.array([bool(cell) for cell in bare])
    down, across = down[kept], across[kept]
    return Column("", 0, np.array(bare, TEXT)[kept], body.typed[down, across], body.rows[down], across + 1)

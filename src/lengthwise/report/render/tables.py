"""A table as CSV: numbers in full, and text that no spreadsheet will run."""

import csv
import io
from collections.abc import Mapping

from lengthwise.report.document import Cell, DataTable, Value
from lengthwise.report.words.characters import visible
from lengthwise.report.words.numbers import MISSING
from lengthwise.spreadsheet import inert


def _field(value: Value) -> str:
    if value is None or value == MISSING:
        return ""
    if not isinstance(value, str):
        return str(value) if isinstance(value, int) else repr(float(value))
    return visible(inert(value))


def _extra(cell: Cell) -> Mapping[str, Value]:
    return cell.extra or ({"note": cell.detail} if cell.detail else {})


def render(table: DataTable) -> bytes:
    columns: list[list[Value]] = []
    for j, header in enumerate(table.header):
        cells = [row[j] for row in table.cells]
        columns.append([header, *(c.text if c.value is None else c.value for c in cells)])
        for key in dict.fromkeys(key for c in cells for key in _extra(c)):
            columns.append([f"{header} {key}", *(_extra(c).get(key) for c in cells)])
    out = io.StringIO()
    csv.writer(out).writerows(map(_field, row) for row in zip(*columns, strict=True))
    # Excel needs the byte-order mark to read anything beyond ASCII.
    return out.getvalue().encode("ascii" if out.getvalue().isascii() else "utf-8-sig")

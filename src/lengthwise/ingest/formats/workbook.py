"""One sheet of an Excel or OpenDocument workbook to a grid."""

import io
import re
import zipfile
import zlib

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lengthwise.ingest import cells, headers, limits
from lengthwise.ingest.formats.typed_cells import choose_table, typed_grid
from lengthwise.ingest.refusal import Refusal, listed, quoted, too_large
from lengthwise.ingest.table import Grid

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^>]*)?)/?>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")
_DAMAGED = (
    "the workbook cannot be opened; it may be damaged or need a password. Save it again as .xlsx or CSV"
)


def read_workbook(data: bytes, sheet: str | None, notes: list[str]) -> Grid:
    try:
        if data.startswith(b"PK"):
            _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        every = [entry.name for entry in sheets]
        visible = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible] or every
        if sheet is None and len(visible) > 1:
            visible = [name for name in visible if _holds_data(book.get_sheet_by_name(name))] or visible[:1]
        name = choose_table(sheet, every, visible, "sheet")
        chosen = book.get_sheet_by_name(name)
        rows = chosen.to_python(skip_empty_area=False)
        ranges = chosen.merged_cell_ranges or []
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        raise Refusal(_DAMAGED) from None
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # How a fault in the Rust reader arrives.
            raise Refusal(_DAMAGED) from None
        raise
    if len(every) > 1:
        others = listed(quoted(other) for other in every if other != name)
        notes.append(f"Sheet {quoted(name)} was read, and not {others}.")
    # A label merged down several rows belongs to each of them.
    merged = [
        ((top, left), bottom) for (top, left), (bottom, _) in ranges if top < bottom and top < len(rows)
    ]
    for (top, left), bottom in merged:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    if merged:
        notes.append("A cell merged over several rows was read in each of them.")
    return typed_grid(rows, np.arange(1, len(rows) + 1))


def _holds_data(sheet: CalamineSheet) -> bool:
    """Two values in a line, or one and a header: more than a page of notes has."""
    rows = [[str(cell).strip() for cell in row[:100]] for row in sheet.to_python(nrows=200)]
    lines = [*rows, *zip(*rows, strict=True)]
    counts = [sum(map(cells.is_value, line)) for line in lines]
    return any(
        n > 1 or (n and any(map(headers.is_known, line))) for n, line in zip(counts, lines, strict=True)
    )


def _check_size(data: bytes) -> None:
    """The reader fills a rectangle up to the last cell, so a tiny file can ask for any amount of memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.MAX_BYTES:
            raise too_large("the unpacked workbook", limits.MAX_BYTES // 10**6, "MB")
        for member in members:
            with archive.open(member) as stream:
                content = stream.read(member.file_size)
            area = _ods_area(content) if member.filename == "content.xml" else _xlsx_area(content)
            if area > limits.MAX_SHEET_CELLS:
                raise too_large("a sheet, from A1 to its last filled cell,", limits.MAX_SHEET_CELLS, "cells")


def _xlsx_area(xml: bytes) -> int:
    height, letters = 0, set()
    for cell in _XLSX_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    widths = (sum((code - 64) * 26**place for place, code in enumerate(name[::-1])) for name in letters)
    return height * max(widths, default=0)


def _ods_area(xml: bytes) -> int:
    """Of all sheets together, which this format loads at once."""
    area = row = column = height = width = 0
    for tag in _ODS_TAG.finditer(xml):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(tag[2])) else 1
        if tag[1] == b"table":
            area, row, height, width = area + height * width, 0, 0, 0
        elif tag[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in tag[2]:
                height, width = row, max(width, column)
    return area + height * width

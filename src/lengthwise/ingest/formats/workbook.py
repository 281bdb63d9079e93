"""One sheet of an Excel or OpenDocument workbook to a grid."""

import io
from collections import defaultdict
from typing import Any

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lengthwise.ingest import cells, headers
from lengthwise.ingest.formats.frames import choose_table, typed_grid
from lengthwise.ingest.formats.workbook_xml import Merge, prepared
from lengthwise.ingest.refusal import Refusal, listed, quoted
from lengthwise.ingest.table import Grid

_DAMAGED = (
    "the workbook cannot be opened; it may be damaged or need a password. Save it again as .xlsx or CSV"
)


def read_workbook(data: bytes, sheet: str | None, notes: list[str]) -> Grid:
    try:
        zipped = data.startswith(b"PK")
        data, ods_merges = prepared(data) if zipped else (data, [])
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        every = [entry.name for entry in sheets]
        visible = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible] or every
        if sheet is None and len(visible) > 1:
            visible = [name for name in visible if _holds_data(book.get_sheet_by_name(name))] or visible[:1]
        name = choose_table(sheet, every, visible, "sheet")
        chosen = book.get_sheet_by_name(name)
        rows = chosen.to_python(skip_empty_area=False)
        merges = ods_merges[every.index(name)] if ods_merges else chosen.merged_cell_ranges or []
        if not zipped:
            _show_xls_errors(data, name, rows)
    except (Refusal, KeyboardInterrupt):
        raise
    except BaseException:  # A fault in the Rust reader arrives as a PanicException, which is no Exception.
        raise Refusal(_DAMAGED) from None
    if len(every) > 1:
        others = listed(quoted(other) for other in every if other != name)
        notes.append(f"Sheet {quoted(name)} was read, and not {others}.")
    if _fill_merged(rows, merges):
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


def _fill_merged(rows: list[list[Any]], merges: list[Merge]) -> bool:
    """Give a merged cell to each record that it spans, and say whether any needed it.

    Several rows are several records only if some column has a cell of its own in each of them.
    Otherwise they are one record, drawn tall.
    """
    spans = defaultdict(list)
    for (top, left), (bottom, _) in merges:
        if top < min(bottom, len(rows) - 1) and left < len(rows[top]):
            spans[top, bottom].append(left)
    filled = []
    for (top, bottom), columns in spans.items():
        own = [row for row in rows[top + 1 : bottom + 1] if any(cell != "" for cell in row)]
        beside = [place for place, cell in enumerate(rows[top]) if cell != "" and place not in columns]
        records = [row for row in own if any(row[place] != "" for place in beside)]
        filled += [(row, left, rows[top][left]) for row in records for left in columns]
    for row, left, cell in filled:
        row[left] = cell
    return bool(filled)


def _show_xls_errors(data: bytes, name: str, rows: list[list[Any]]) -> None:
    """Put #REF! and its like in their cells, which python-calamine leaves empty."""
    if not any("" in row for row in rows):
        return
    import xlrd

    try:
        sheet = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO()).sheet_by_name(
            name
        )
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError):  # It is stricter about files that old programs wrote.
        return
    for down, row in enumerate(rows[: sheet.nrows]):
        for across, kind in enumerate(sheet.row_types(down)[: len(row)]):
            if kind == xlrd.XL_CELL_ERROR:
                row[across] = xlrd.error_text_from_code[sheet.cell_value(down, across)]

"""Where the table lies in a grid: what stands above it, and which row is its header."""

import re
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from lengthwise.ingest import cells, headers, limits
from lengthwise.ingest.formats.non_data import below_settings, declared_missing
from lengthwise.ingest.lists import is_list
from lengthwise.ingest.non_data_rows import trim
from lengthwise.ingest.refusal import Option, Refusal, counted, quoted, rows_named, too_large
from lengthwise.ingest.short_rows import with_tabs_restored
from lengthwise.ingest.table import Grid, Table
from lengthwise.settings.reading import ReadingSettings

_TOP = 300
"""Rows searched for the header."""
_ROW_NAMES = Option({"row_names": True}, "the first cell of each row is its name")
Row = list[str]


def find_table(grid: Grid, settings: ReadingSettings, notes: list[str]) -> Table:
    if settings.missing:
        missing = declared_missing(grid, settings.missing)
        grid = replace(grid, cells=np.where(missing, "NA", grid.cells), typed=grid.typed & ~missing)
    used = (grid.cells != "").any(axis=1)
    used[:1] |= grid.headed
    if not used.any():
        raise Refusal("the file is empty. Put the lifetimes in one column, under a header")
    if blank := int((~used[np.argmax(used) : len(used) - np.argmax(used[::-1])]).sum()):
        notes.append(f"Skipped {counted(blank, 'blank row')}.")
    grid = _upright(grid.take(used), settings.transposed, notes)
    grid, doubts = below_settings(grid, notes)
    top: list[Row] = grid.cells[:_TOP, : limits.MAX_COLUMNS].tolist()
    named = {name.casefold() for name in settings.columns.named.values()}
    at, start = (0, 1) if grid.headed else _find_header(top, named - {"all", "none"}, grid)
    if (
        at is not None
        and grid.separator == "space"
        and not grid.headed
        and _is_phrase(top[at], grid.take(slice(start, None)))
    ):
        at = None
    above = start if at is None else at
    titles = tuple(" ".join(filter(None, row)) for row in top[:above])
    if titles:
        notes.append(f"Skipped {rows_named(grid.rows[:above].tolist())} above the data: {quoted(titles[0])}.")
    header = [""] * grid.cells.shape[1]
    if at is not None:
        header[: len(top[at])] = [" ".join(name.split()) if "\n" in name else name for name in top[at]]
        header = [
            name if name.strip("\ufffd ") else "" for name in header
        ]  # In a code page that is not known.
        for index, unit in enumerate(top[at + 1] if start == at + 2 and not _is_rule(top[at + 1]) else []):
            if unit not in cells.MISSING and unit != header[index]:
                header[index] = f"{header[index]} ({unit.strip('()[]')})"
    body, totals = trim(grid.take(slice(start, None)), [] if at is None else top[at], notes)
    if not len(body):
        raise Refusal("the file holds no times. Put the lifetimes in one column, under a header")
    if at is not None:
        body = with_tabs_restored(body, int(grid.widths[at]), notes)
        header = _aligned(header, int(grid.widths[at]), body, settings, notes)
    return Table(header, body, titles, totals, doubts)


def _upright(grid: Grid, transposed: bool | None, notes: list[str]) -> Grid:
    """Turn a table whose headers run down its first column."""
    if not (_lies_on_its_side(grid) if transposed is None else transposed):
        return grid
    if len(grid) > limits.MAX_COLUMNS:
        raise too_large("the table, once turned,", limits.MAX_COLUMNS, "columns")
    notes.append("The table lies on its side, so its rows were read as columns and its columns as rows.")
    if transposed:
        grid = grid.take(slice(int(np.argmax((grid.cells != "").sum(axis=1) > 1)), None))  # Below any title.
    height = grid.cells.shape[1]
    turned = Grid(
        grid.cells.T, np.arange(1, height + 1), np.full(height, len(grid)), grid.typed.T, headed=True
    )
    return turned.take((turned.cells != "").any(axis=1))


def _lies_on_its_side(grid: Grid) -> bool:
    if grid.headed or len(grid) > 10 or grid.cells.shape[1] <= max(len(grid), 3):
        return False
    rows = grid.cells[:, :50].tolist()
    timed = any(headers.is_known(row[0]) and all(map(cells.is_value, row[1:4])) for row in rows)
    return timed and all(cells.is_text(row[0]) and row[2] for row in rows)


def _find_header(top: list[Row], named: set[str], grid: Grid) -> tuple[int | None, int]:
    """The header's index, if there is a header, and the index at which the data start."""

    def known(row: Row) -> int:
        return sum(
            headers.is_known(cell) or (cell.casefold() in named and cells.is_text(cell)) for cell in row
        )

    valued = [any(map(cells.is_value, row)) and not _is_comment(row) for row in top]
    if not any(valued):
        valued = [any(map(cells.is_value, row)) for row in top]
    if not any(valued):
        return 0, 1
    data = [row for row, has in zip(top, valued, strict=True) if has][-50:]
    numeric = [cells.mostly_values(column) for column in zip(*data, strict=True)]
    width = max(len(cells.filled(row)) for row in data[-5:])

    def is_data(index: int) -> bool:
        row = top[index]
        if not valued[index]:  # A first row whose time is missing or mistyped is still a row of data.
            others = (cell for cell in row if cell not in cells.MISSING)
            return (
                any(row)
                and not _is_comment(row)
                and not any(map(cells.is_text, others))
                and not _is_rule(row)
            )
        if sum(map(cells.is_number, cells.filled(row)[-2:])) == 2 and not known(row):
            return True
        position, first = next((position, cell) for position, cell in enumerate(row) if cell)
        words = re.findall(r"[^\W\d]{2,}", " ".join(filter(cells.is_text, row)))
        misplaced = cells.is_text(first) and (numeric[position] or first.endswith(":"))
        return not (misplaced and (len(words) > 1 or known(row) or first.endswith(":") or not all(numeric)))

    start = next((index for index in range(len(top)) if is_data(index)), len(top))
    # Settings such as "Load, 40" may stand above a header that is unmistakable.
    if not any(known(row) for row, has in zip(top[:start], valued, strict=False) if not has):
        for index in range(start, min(len(top) - 1, 40)):
            first = next(filter(None, top[index]))
            if not valued[index] and known(top[index]):
                start = next((i for i in range(index + 1, len(top)) if is_data(i)), len(top))
                break
            if cells.is_number(first) and (index > start or width == 1 or len(cells.filled(top[index])) > 1):
                break
    candidates = [i for i in range(start) if not _is_comment(top[i]) and not _is_rule(top[i])]
    candidates = [i for i in candidates if not any(valued[i + 1 : start])]
    # A header may hold a number, such as a year; so may a title, among words that mean nothing here.
    candidates = [
        i
        for i in candidates
        if not valued[i]
        or _ends_in_series(top[i])
        or all(headers.meanings(c) or c.casefold() in named for c in filter(cells.is_text, top[i]))
    ]
    # A mistyped first row must not hide a header that is unmistakable.
    candidates = candidates or [
        i for i in range(start) if known(top[i]) > 1 and not (valued[i] or _is_comment(top[i]))
    ]
    if not candidates:
        numbered = start == 0 and len(top) > 1 and _is_numbered_header(top, named)
        strayed = start < 2 and len(words := _words_over_numbers(top)) + any(map(headers.is_known, words)) > 2
        return (0, 1) if numbered or strayed else (None, start)
    # Rows of labels whose numbers are all missing may open the data.
    candidates = [i for i in candidates if any(map(cells.is_text, compress(top[i], numeric)))] or candidates
    # A row of one word, such as each column's type, names no column.
    sizes = {i: len(names) * (len(set(names)) > 1) for i in candidates for names in [cells.filled(top[i])]}
    at = max(candidates[-4:], key=lambda i: (known(top[i]), min(max(sizes[i], 1), width), i))
    row, below = top[at], top[start:]
    if not known(row) and _is_no_header(row, below, numeric, grid.separator == "space"):
        repeats = any(cell and cell in column for cell, *column in zip(row, *below, strict=True))
        return None, at if repeats and len(cells.filled(row)) > 1 else start
    if len(cells.filled(row)) == 1 and _heads_a_grid(row, below, named, grid.quoted_first):
        return None, start
    units = top[at + 1] if at + 1 < start else []
    if any(headers.is_unit(cell) or re.match(r"[(\[]\D", cell) for cell in cells.filled(units)):
        return at, at + 2
    # Rows between the header and the first sound row are data, so that their faults get reported.
    return at, next((i for i in range(at + 1, start) if len(cells.filled(top[i])) >= min(width, 2)), start)


def _ends_in_series(row: Row) -> bool:
    """As the header of a wide table does, with its days or years."""
    values = [cell for cell in row if cells.is_value(cell)]
    numbers = [cells.roughly(cell) for cell in values if cells.is_number(cell)]
    return len(values) > 2 and len(set(values)) == len(values) and numbers == sorted(numbers)


def _is_phrase(row: Row, body: Grid) -> bool:
    """Split at its spaces, the title "Lives of bearings" looks like three headers."""
    if sum(map(headers.is_known, row)) > 1 or len(cells.filled(row)) < 2:
        return False
    linked = bool({"of", "the", "for", "in", "and"}.intersection(row))
    return linked or (len(body) > 1 and is_list(Table([], body)))


def _is_comment(row: Row) -> bool:
    first = next(filter(None, row), "")
    heads_numbers = first == "#" and any(map(headers.is_known, row)) and len(cells.filled(row)) < 20
    return bool(cells.COMMENT.match(first)) and not heads_numbers


def _is_rule(row: Row) -> bool:
    return bool(re.fullmatch(r"[-=_:+|*~ ]{3,}", "".join(row)))


def _is_numbered_header(top: list[Row], named: set[str]) -> bool:
    """A header of numbers: the 0, 1, 2 that pandas gives unnamed columns, or names in the sidecar."""
    first = top[0]
    if first[0] == "" and first[1:] == list(map(str, range(len(first) - 1))) and top[1][0] != "":
        return True
    # Words stand over columns of numbers, and the numbers among them count the columns.
    words = _words_over_numbers(top)
    numbers = [int(cell) for cell in first if cell.isdecimal() and len(cell) < 10]
    counting = all(b == a + 1 for a, b in pairwise(numbers)) and len(numbers) == sum(
        map(cells.is_value, first)
    )
    if counting and words and (len(words) > 1 or len(numbers) > 2 or any(map(headers.is_known, words))):
        return True
    return any(cell in named and not (cell.isdecimal() and int(cell) <= len(first)) for cell in first)


def _words_over_numbers(top: list[Row]) -> set[str]:
    """Several of these make the first row a header, whatever stray numbers stand in it."""
    columns = ((cell, cells.filled(below)) for cell, *below in zip(*top, strict=True) if cells.is_text(cell))
    return {cell for cell, below in columns if len(below) > 2 and all(map(cells.is_number, below))}


def _is_no_header(row: Row, below: list[Row], numeric: list[bool], spaced: bool) -> bool:
    """A title that was split at its spaces, or a row of data that repeats words found further down."""
    # In a column of numbers or of recurring labels, a header is the odd one out.
    repeats = odd = 0
    for is_numeric, (cell, *column) in zip(numeric, zip(row, *below, strict=True), strict=True):
        repeats += bool(cell) and cell in column
        odd += (
            cells.is_text(cell) and cell not in column and (is_numeric or 2 * len(set(column)) <= len(column))
        )
    if repeats:
        return odd <= repeats and not any(other == row for other in below)
    width = max((len(cells.filled(other)) for other in below[:20]), default=0)
    return (
        spaced
        and len(cells.filled(row)) > width + 2
        and not any(map(headers.meanings, row[:1]))
        and sum(numeric) > 1
    )


def _heads_a_grid(row: Row, below: list[Row], named: set[str], row_names: bool) -> bool:
    """A lone cell above several full columns of numbers, or above a column of words, is a title."""
    name = cells.filled(row)[0]
    columns = [list(column) for column in zip(*below, strict=True)]
    full = [c for c in columns if cells.mostly_values(c) and 2 * len(cells.filled(c)) >= len(below)]
    if name.casefold() in named or not full:
        return False
    if len(full) <= 2 and (row_names or row.index(name) == 1 or cells.counts_rows(columns[0])):
        return False
    if not cells.mostly_values(columns[row.index(name)]):
        return not headers.is_known(name)
    worded = any(cells.filled(column) and not cells.mostly_values(column) for column in columns)
    return len(full) > 1 and not (worded and headers.is_known(name))


def _aligned(header: Row, width: int, body: Grid, settings: ReadingSettings, notes: list[str]) -> Row:
    """Refuse rows whose cells cannot be matched to the header, after allowing for R's row names."""
    if body.separator is None:
        return header
    one_more = (body.widths == width + 1).all() and (body.cells[:, width] != "").any()
    if one_more and (
        _has_row_names(header, body, settings) if settings.row_names is None else settings.row_names
    ):
        notes.append("The first column has no header and was taken for row names.")
        return ["", *header[:-1]]
    if body.separator not in ("comma", "space"):
        return header
    # A remark may spill over; but a number split in two, or an empty cell, shifts all that follows it.
    last = body.cells[:, width - 1]
    uneven = (body.cells[:, width:] != "").any(axis=1)
    if body.separator == "space":
        uneven |= body.widths < width
    remarks = not cells.mostly_values(last[:1000].tolist())
    for index in np.flatnonzero(uneven):
        size = int(body.widths[index])
        if remarks and size >= width - 1 and not cells.is_number(last[index]):
            continue
        if body.separator == "space":
            remedy = "Write NA in empty cells, and put quotes around text that holds a space"
        else:
            remedy = "Put quotes around cells that hold a comma, or give every column a header"
        raise Refusal(
            f"row {body.rows[index]} has {counted(size, 'cell')}, but the header has {width}. {remedy}",
            *[_ROW_NAMES] * bool(one_more),
        )
    return header


def _has_row_names(header: Row, body: Grid, settings: ReadingSettings) -> bool:
    """Where each row has one cell more than the header: whether the first is the one with no header."""
    columns = body.cells[:1000].T.tolist()
    first = columns[0]
    if len(set(first)) < len(first):
        return False
    if body.quoted_first or all(map(cells.is_text, first)) or cells.counts_rows(first):
        return True
    if not all(map(str.isdecimal, first)):
        return False

    def fit(shift: int) -> int:
        """How many headers of times and statuses stand over cells of their kind."""
        total = 0
        for name, column in zip(header, columns[shift:], strict=False):
            meanings, few = headers.meanings(name), len(set(column)) <= 2
            total += "time" in meanings and cells.mostly_values(column) and not few
            total += bool(meanings & {"event", "censored", "status"}) and few
        return total

    cause = f"row {body.rows[0]} has {body.widths[0]} cells, but the header has {body.widths[0] - 1}"
    if body.separator == "comma" and not any("." in cell for column in columns for cell in column):
        if fit(1) > fit(0) and all(map(str.isdecimal, columns[1])):
            raise Refusal(f"{cause}. If a decimal comma split a number, save with semicolons", _ROW_NAMES)
        return fit(1) > fit(0)
    if fit(0) == fit(1) and not settings.columns.named:
        raise Refusal(cause, _ROW_NAMES, Option({"row_names": False}, "the last column has no header", 1))
    return fit(1) >= fit(0)

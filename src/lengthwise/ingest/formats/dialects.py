"""Regular delimited text: a header and rows of one width, with every quotation mark in its place.

A file that parses like this is read like this. Only other text is left to separators.py. The detectors
of `csv` and CleverCSV cannot make that distinction: they also split a column of decimal commas.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from lengthwise.ingest import cells
from lengthwise.ingest.formats.separators import CHARACTERS, split

DELIMITERS = CHARACTERS | {"space": " "}
_TITLE_ROWS = 10


class Dialect(NamedTuple):
    separator: str
    quote: str = '"'
    escape: str | None = None
    regular: bool = False
    headed: bool = False
    """The quotes show that the first row is the header: it is all quoted, above unquoted numbers."""

    def rows(self, lines: Iterable[str], width: int = 0, strict: bool = False) -> Iterator[list[str]]:
        if not self.regular:
            return split(lines, self.separator, width)
        return csv.reader(
            lines,
            delimiter=DELIMITERS[self.separator],
            quotechar=self.quote,
            escapechar=self.escape,
            skipinitialspace=self.separator != "space",
            strict=strict,
        )


class _Found(NamedTuple):
    dialect: Dialect
    values: int
    """In the last rows."""
    unclosed: int
    """Cells that open with a single quote and do not end with one."""


def regular_dialect(text: str, separator: str | None) -> Dialect | None:
    """The dialect under which the first rows are regular. Of several, the one that finds most values."""
    lines = list(islice(io.StringIO(text[:500_000]), 300))
    whole = sum(map(len, lines)) == len(text)
    lines = [
        line for line in (lines if whole else lines[:-1]) if line.strip() and not cells.COMMENT.match(line)
    ]
    if len(lines) < 2:
        return None
    quotings: list[tuple[str, str | None]] = [('"', None)]
    if "\\" in text:  # R's write.table puts a backslash before a quotation mark within a cell.
        quotings.insert(0 if re.search(r'\\"[^,;|\t\n]', text) else 1, ('"', "\\"))
    if any("'" in line for line in lines):
        quotings.insert(0 if lines[0].startswith("'") else len(quotings), ("'", None))
    found: list[_Found] = []
    for name in DELIMITERS if separator is None else DELIMITERS.keys() & {separator}:
        if DELIMITERS[name] in lines[-1] or not whole or '"' in lines[-1]:
            dialects = (Dialect(name, quote, escape, regular=True) for quote, escape in quotings)
            # Under the wrong quotation mark, rows that are all cut alike look regular too.
            regular = filter(None, (_tried(each, lines, whole) for each in dialects))
            found += sorted(regular, key=lambda each: each.unclosed)[:1]
    if not found:
        return None
    best = max(found, key=lambda each: each.values).dialect
    return best._replace(headed=best.headed and text.startswith(lines[0]))


def _tried(dialect: Dialect, lines: list[str], whole: bool) -> _Found | None:
    """None unless the lines are regular."""
    rows: list[list[str]] = []
    try:
        rows.extend(dialect.rows(lines, strict=True))
    except csv.Error as error:
        if whole or "end of data" not in str(error):  # The sample may end within a quoted cell.
            return None
    width = len(rows[-1]) if rows else 0
    start = max((index + 1 for index, row in enumerate(rows) if len(row) != width), default=0)
    if width < 2 or start > min(_TITLE_ROWS, len(rows) - 2):
        return None
    top, body = rows[start], rows[start + 1 :][-20:]
    values = sum(cells.is_value(cell.strip()) for row in body for cell in row[:200])
    unclosed = sum(cell[:1] == "'" != cell[-1:] for row in rows for cell in row[:200])
    names = cells.filled(cell.strip() for cell in top)
    header = len(names) > 1 and not any(map(cells.is_value, names))
    mark, quote = DELIMITERS[dialect.separator], dialect.quote
    if mark == "," and re.search(r"\d,\d", lines[start]):
        header = False  # A row of data, cut at its decimal comma, has no values either.
    opens = re.compile(rf"(?:^|{re.escape(mark)}){quote}")
    quoted = sum(bool(opens.search(line)) for line in lines[start:])
    if not values or not (header or quoted >= len(rows) - start):
        return None
    # Under "Time, hours" the line 17,88 is one number, and so is 1 234 under "Time (h)".
    if (mark == " " or ", " in lines[start]) and all(cells.is_number(line.strip()) for line in lines[-2:]):
        return None
    if mark == " " and header and not all(top[1:]):
        return None
    if mark == " " and not (quoted or dialect.escape or any("" in row for row in rows[start:])):
        return _Found(Dialect("space"), values, unclosed)

    def all_quoted(index: int) -> bool:
        return len(opens.findall(lines[index])) >= len(rows[index])

    row_names = start == 1 and len(rows[0]) == width - 1 and lines[1].startswith(quote)
    headed = (start == 0 or row_names) and all_quoted(0) and not all_quoted(1)
    return _Found(dialect._replace(headed=headed and any(map(cells.is_value, rows[1]))), values, unclosed)

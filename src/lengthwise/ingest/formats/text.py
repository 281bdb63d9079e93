"""Delimited text to a grid."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from lengthwise.ingest import cells, headers, limits
from lengthwise.ingest.formats.dialects import DELIMITERS, Dialect, regular_dialect
from lengthwise.ingest.formats.separators import CHARACTERS, find_separator, split, usual_width
from lengthwise.ingest.refusal import Refusal, quoted, too_large
from lengthwise.ingest.table import TEXT, Grid, Integers, Strings, strings
from lengthwise.settings.reading import ReadingSettings

_DECLARED = re.compile(r'"?sep=([,;|\t])"?[,;|\t ]*(?=\n)', re.IGNORECASE)
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")++)"[,;\t]*$', re.MULTILINE)


def read_text(text: str, settings: ReadingSettings, notes: list[str]) -> Grid:
    if re.match(r"\s*(<\?xml|<!doctype|<html|<table|\{\\rtf)", text, re.IGNORECASE):
        raise Refusal("this is a web page or a document, not a table. Open it and save it as CSV or .xlsx")
    height = text.count("\n") + 1
    if height > limits.MAX_ROWS + 1:
        raise too_large("the file", limits.MAX_ROWS, "rows")
    if lead := _lead_in(text):
        notes.append(f"Skipped the words before the list: {quoted(lead)}.")
        text = "\n" * lead.count("\n") + text[len(lead) :]
    try:
        text = _unwrapped(text, settings.separator, notes)
        first = list(islice((line[:5000] for line in _lines(text) if line.strip()), 300))
        given: str | None = settings.separator
        if declared := _DECLARED.match(text):
            given = given or next(name for name, mark in CHARACTERS.items() if mark == declared[1])
            text = text[declared.end() :]
        dialect = regular_dialect(text, given) or Dialect(given or find_separator(first, settings))
        separator = dialect.separator
        if text.count(CHARACTERS.get(separator, "\n")) > limits.MAX_CELLS:
            raise too_large("the file", limits.MAX_CELLS, "cells")
        width = usual_width(first) if separator == "space" else 0
        table, widths = _gather(_batches(_uncommented(text, separator), dialect, width), height)
    except csv.Error:
        raise Refusal(
            "a cell is too long to be data. Look for a quotation mark that is never closed"
        ) from None
    if separator != "none" and (
        separator != "comma" or not first or not headers.is_known(first[0].split(",")[0])
    ):
        notes.append(f"Cells are separated by {separator}s.")
    return Grid(
        table,
        rows=np.arange(1, len(table) + 1),
        widths=widths,
        typed=np.broadcast_to(False, table.shape),
        separator=separator,
        quoted_first=all(
            line.startswith(dialect.quote)
            for line in first[dialect.headed :][: 2 if dialect.headed else None]
        ),
        headed=dialect.headed,
    )


def _unwrapped(text: str, separator: str | None, notes: list[str]) -> str:
    """A spreadsheet that took each line for one cell saves it in quotes, or only those that held a quote."""
    top = [line for line in text[:100_000].split("\n")[:50] if line.strip()]
    wrapped = [match[1] for line in top if (match := _WRAPPED.fullmatch(line))]
    if not wrapped or not (len(wrapped) == len(top) or all('""' in line for line in wrapped)):
        return text
    bare = _WRAPPED.sub(lambda match: match[1].replace('""', '"'), text)
    dialect = regular_dialect(bare, separator)
    if not dialect or dialect.separator == "space":
        return text
    if len({len(row) for row in islice(dialect.rows(_lines(bare)), len(top)) if row}) > 1:
        return text
    notes.append("Whole lines stood in quotation marks, which were removed.")
    return bare


def _lead_in(text: str) -> str:
    """The sentence that introduces a pasted paragraph: "The data are as follows: 12, 15, ..."."""
    lead, colon, rest = text[:100_000].rpartition(":")
    listing = re.match(r" *\d[\d.+*]*[,;] *\d[\d.+*]*[,;]", rest) and not re.search(
        r"[^\W\d]", rest.replace("and", "")
    )
    return lead + colon if listing and len(lead) < 2000 and not lead[-1:].isdigit() else ""


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, about a megabyte at a time, so that no copy of the whole text is ever split."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        if end - start > limits.MAX_LINE + 1_000_000:
            raise too_large("a line", limits.MAX_LINE, "characters")
        yield text[start:end]
        start = end


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, _blocks(text)))


def _uncommented(text: str, separator: str) -> str:
    """The text, with a header freed from the comment sign that NumPy and gnuplot put before it."""
    top, size = [], 0
    for line in _lines(text):
        size += len(line)
        comment = cells.COMMENT.match(line)
        top.append(line.replace('"', "'") if comment and line.count('"') % 2 else line)
        if line.strip() and not comment:
            break
    if len(top) > 1 and (bare := re.match(r"[#%/]+ *(\w.*)", top[-2])):
        header, below = (next(split([line], separator), []) for line in (bare[1], top[-1]))
        valued = any(cells.is_value(cell.strip()) for cell in below)
        if valued and len(header) == len(below) and any(map(headers.is_known, header)):
            top[-2] = bare[1] + "\n"
    return text if len(top) < 2 else "".join(top) + text[size:]


def _batches(text: str, dialect: Dialect, width: int) -> Iterator[tuple[Strings, list[int] | int]]:
    """Some rows at a time, with the number of cells that each had."""
    separator = dialect.separator
    plain = dialect.quote not in text and separator != "space" and not dialect.escape
    done = 0
    for block in _blocks(text) if plain else [text]:
        if plain and (even := _even(block, CHARACTERS.get(separator, "\0"))) is not None:
            yield even, even.shape[1]
            continue
        rows = dialect.rows(_lines(block), width)
        # Small batches die young, before the garbage collector has to walk them.
        while batch := list(islice(rows, 500)):
            sizes = list(map(len, batch))
            if max(sizes) * len(batch) > limits.MAX_CELLS:
                raise too_large("the file", limits.MAX_CELLS, "cells")
            if not plain and "\n" in "".join(chain.from_iterable(batch)):
                _check_quotes(batch, done, separator)
            yield strings(batch, max(*sizes, 1)), sizes
            done += len(batch)


def _even(block: str, mark: str) -> Strings | None:
    """Unquoted lines of equal width, split at one go: twice as fast as row by row."""
    block = block.removesuffix("\n") + "\n"
    flat = block.replace("\n", f"{mark}\n{mark}").split(mark)[:-1]
    height, width = block.count("\n"), flat.index("\n")
    if len(flat) != height * (width + 1) or flat[width :: width + 1].count("\n") != height:
        return None
    del flat[width :: width + 1]
    return strings([flat], len(flat)).reshape(height, width)


def _gather(batches: Iterator[tuple[Strings, list[int] | int]], height: int) -> tuple[Strings, Integers]:
    table, widths = np.zeros((height, 1), TEXT), np.zeros(height, np.intp)
    done = 0
    for batch, sizes in batches:
        rows, width = batch.shape
        if width > table.shape[1]:
            if width * height > limits.MAX_CELLS:
                raise too_large("the file", limits.MAX_CELLS, "cells")
            wider = np.zeros((height, width), TEXT)
            wider[:done, : table.shape[1]] = table[:done]
            table = wider
        table[done : done + rows, :width] = batch
        widths[done : done + rows] = sizes
        done += rows
    return table[:done], widths[:done]


def _check_quotes(batch: list[list[str]], done: int, separator: str) -> None:
    """A quoted cell may span lines, but one that holds whole rows of data comes from a stray quote."""
    for number, row in enumerate(batch, done + 1):
        for position, cell in enumerate(row, 1):
            for line in cell.split("\n")[1:]:
                inside = [piece.strip() for piece in line.split(DELIMITERS[separator])]
                if len(inside) >= len(row) and any(map(cells.is_value, inside)):
                    raise Refusal(
                        f"row {number}, column {position}: a quotation mark opens here and swallows the rows "
                        "below. Close it or remove it"
                    )

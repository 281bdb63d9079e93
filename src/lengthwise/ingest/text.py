"""Delimited text to a grid."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from lengthwise.ingest import cells, formats, names
from lengthwise.ingest.refusal import Refusal, quoted, too_large
from lengthwise.ingest.separators import CHARACTERS, COMMENT, find_separator, split, usual_width
from lengthwise.ingest.table import TEXT, Grid, strings
from lengthwise.settings.reading import ReadingSettings

_DECLARED = re.compile(r'"?sep=([,;|\t])"?[,;|\t ]*(?=\n)', re.IGNORECASE)
_BLOCK = 1 << 20


def read_text(text: str, settings: ReadingSettings, notes: list[str]) -> Grid:
    if re.match(r"\s*(<\?xml|<!doctype|<html|<table|\{\\rtf)", text, re.IGNORECASE):
        raise Refusal("this is a web page or a document, not a table. Open it and save it as CSV or .xlsx")
    height = text.count("\n") + 1
    if height > formats.MAX_ROWS + 1:
        raise too_large("the file", formats.MAX_ROWS, "rows")
    if lead := _lead_in(text):
        notes.append(f"Skipped the words before the list: {quoted(lead)}.")
        text = "\n" * lead.count("\n") + text[len(lead) :]
    try:
        first = list(islice((line[:5000] for line in _lines(text) if line.strip()), 300))
        if declared := _DECLARED.match(text):
            separator: str = settings.separator or next(k for k, v in CHARACTERS.items() if v == declared[1])
            text = text[declared.end() :]
        else:
            separator = find_separator(first, settings)
        if text.count(CHARACTERS.get(separator, "\n")) > formats.MAX_CELLS:
            raise too_large("the file", formats.MAX_CELLS, "cells")
        width = usual_width(first) if separator == "space" else 0
        table, widths = _gather(
            split(_uncommented(text, separator), separator, width), height, text, separator
        )
    except csv.Error:
        raise Refusal(
            "a cell is too long to be data. Look for a quotation mark that is never closed"
        ) from None
    if separator != "none" and (
        separator != "comma" or not first or not names.is_known(first[0].split(",")[0])
    ):
        notes.append(f"Cells are separated by {separator}s.")
    return Grid(
        table,
        rows=np.arange(1, len(table) + 1),
        widths=widths,
        typed=np.broadcast_to(False, table.shape),
        separator=separator,
        quoted_first=all(line.startswith('"') for line in first),
    )


def _lead_in(text: str) -> str:
    """The sentence that introduces a pasted paragraph: "The data are as follows: 12, 15, ..."."""
    lead, colon, rest = text[:100_000].rpartition(":")
    listing = re.match(r" *\d[\d.+*]*[,;] *\d[\d.+*]*[,;]", rest) and not re.search(
        r"[^\W\d]", rest.replace("and", "")
    )
    return lead + colon if listing and len(lead) < 2000 and not lead[-1:].isdigit() else ""


def _lines(text: str) -> Iterator[str]:
    """A block at a time, because StringIO holds four bytes a character."""

    def blocks() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            if end - start > 20 * _BLOCK:
                raise too_large("a line", 20_000_000, "characters")
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(blocks())


def _uncommented(text: str, separator: str) -> Iterator[str]:
    """The lines, with a header freed from the comment sign that NumPy and gnuplot put before it."""
    lines = _lines(text)
    top = []
    for line in lines:
        comment = COMMENT.match(line)
        top.append(line.replace('"', "'") if comment and line.count('"') % 2 else line)
        if line.strip() and not comment:
            break
    if len(top) > 1 and (bare := re.match(r"[#%/]+ *(\w.*)", top[-2])):
        header, below = (next(split([line], separator), []) for line in (bare[1], top[-1]))
        valued = any(cells.is_value(cell.strip()) for cell in below)
        if valued and len(header) == len(below) and any(map(names.is_known, header)):
            top[-2] = bare[1] + "\n"
    return chain(top, lines)


def _gather(
    rows: Iterator[list[str]], height: int, text: str, separator: str
) -> tuple[np.ndarray, np.ndarray]:
    table, widths = np.zeros((height, 1), TEXT), np.zeros(height, np.intp)
    done, quotes = 0, '"' in text
    # Small batches die young, before the garbage collector has to walk them.
    while batch := list(islice(rows, 500)):
        sizes = list(map(len, batch))
        if (width := max(*sizes, 1)) > table.shape[1]:
            if width * height > formats.MAX_CELLS:
                raise too_large("the file", formats.MAX_CELLS, "cells")
            wider = np.zeros((height, width), TEXT)
            wider[:done, : table.shape[1]] = table[:done]
            table = wider
        if quotes and "\n" in "".join(chain.from_iterable(batch)):
            _check_quotes(batch, done, separator)
        table[done : done + len(batch), :width] = strings(batch, width)
        widths[done : done + len(batch)] = sizes
        done += len(batch)
    return table[:done], widths[:done]


def _check_quotes(batch: list[list[str]], done: int, separator: str) -> None:
    """A quoted cell may span lines, but one that holds whole rows of data comes from a stray quote."""
    for number, row in enumerate(batch, done + 1):
        for position, cell in enumerate(row, 1):
            for line in cell.split("\n")[1:]:
                inside = [piece.strip() for piece in line.split(CHARACTERS[separator])]
                if len(inside) >= len(row) and any(map(cells.is_value, inside)):
                    raise Refusal(
                        f"row {number}, column {position}: a quotation mark opens here and swallows the rows "
                        "below. Close it or remove it"
                    )

"""A column of text to numbers, whichever way they are written."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from lengthwise.ingest import cells, headers
from lengthwise.ingest.columns import status
from lengthwise.ingest.columns.status import EVENT, RUNNING
from lengthwise.ingest.refusal import Option, Refusal, quoted
from lengthwise.ingest.table import Column, Table
from lengthwise.sample import Array, Mask

_ANNOTATED = re.compile(r"([^\d<>≤≥+−-]*?)(\d(?:[\d.,]*\d)?)([^\d<>≤≥+]*)")
_LINKS = ("at", "after", "on", "for", "to", "still")
_SHORTEST_WORD = 3
"""A letter or two beside a number may be a typo, or a multiple such as k."""


@dataclass(frozen=True)
class Numbers:
    values: Array
    """NaN where the cell is empty."""
    above: Mask
    """Marked as exceeded: 120+, 120* or >120."""
    below: Mask
    """Marked as not reached: <5."""
    unit: str | None = None
    """Written in the cells."""


def read_numbers(
    column: Column, table: Table, decimal: str | None, notes: list[str], annotated: str | None = None
) -> Numbers:
    if (key := ("numbers", decimal, annotated)) not in column.cache:
        own: list[str] = []
        quick = None if decimal else _with_points(column)
        column.cache[key] = (
            quick or _read(column, decimal or _decimal_mark(column, table, own), annotated),
            own,
        )
    numbers, own = column.cache[key]
    notes += own
    return numbers


def _with_points(column: Column) -> Numbers | None:
    """Bare numbers, of which some prove a decimal point. This spares a large file two searches."""
    if column.typed.any() or "point" not in map(_evidence, column.sample):
        return None
    values, unmarked = _plain(column, "point"), np.zeros(len(column.cells), bool)
    return None if values is None else Numbers(values, unmarked, unmarked)


def _read(column: Column, decimal: str, annotated: str | None) -> Numbers:
    unmarked = np.zeros(len(column.cells), bool)
    values = _plain(column, decimal)
    if values is not None:
        return Numbers(values, unmarked, unmarked)

    values = np.full(len(column.cells), np.nan)
    above, below = unmarked, unmarked.copy()
    units: dict[str, int] = {}
    seen: dict[str, tuple[float, str, str]] = {}
    for index, (cell, typed) in enumerate(zip(column.cells.tolist(), column.typed.tolist(), strict=True)):
        if typed:
            values[index] = float(cell)
        elif cell not in cells.MISSING:
            parsed = seen.get(cell) or _parse(cell, decimal) or _annotated(cell, decimal, annotated)
            if parsed is None:
                fault = f"{column.place(index)}: {quoted(cell)} {_fault(cell, decimal)}"
                raise Refusal(fault, *_meanings(cell, column, decimal))
            if len(seen) < 100_000:
                seen[cell] = parsed
            values[index], mark, unit = parsed
            if mark:
                (below if mark in "<=≤" else above)[index] = True
            if unit:
                units.setdefault(unit, index)
    ended = next((c for c in seen if _annotated(c, decimal, None)), None)
    if ended and not annotated and not above.any() and any(_parse(cell, decimal) for cell in seen):
        raise Refusal(
            f"{column.place(column.find(ended))}: {quoted(ended)} is an event, so the bare times may be "
            "units still running. If they are, add a status column",
            Option({"annotated": "event"}, "every time is an event"),
        )
    return Numbers(values, above, below, _one_unit(column, units))


def _plain(column: Column, decimal: str) -> Array | None:
    """The whole column at once, if it holds nothing but bare numbers and empty cells."""
    text = column.cells
    if decimal == "comma":
        if _holds(column, ".").any():
            return None
        text = np.strings.replace(text, ",", ".")
    if _holds(column, "_").any():  # Python reads 1_0 as ten.
        return None
    try:
        return np.asarray(text.astype(np.float64))
    except ValueError:
        pass
    try:
        return np.array([np.nan if cell in cells.MISSING else float(cell) for cell in text.tolist()])
    except ValueError:
        return None


def _holds(column: Column, mark: str) -> Mask:
    return (np.strings.find(column.cells, mark) >= 0) & ~column.typed


def _parse(cell: str, decimal: str) -> tuple[float, str, str] | None:
    """The value, its censoring mark and its unit."""
    cell = cells.narrowed(cell)
    if clock := cells.CLOCK.fullmatch(cell):
        hours = abs(float(clock[1])) + int(clock[2]) / 60 + float(clock[3]) / 3600
        return -hours if cell[0] == "-" else hours, "", "hours"
    if cells.INFINITE.fullmatch(cell):
        return -np.inf if cell[0] == "-" else np.inf, "", ""
    match = cells.DRESSED.fullmatch(cell) if cells.is_number(cell) else None
    if not match or not cells.DIGITS[decimal].fullmatch(match["digits"]):
        return None
    digits = (
        match["digits"].replace("." if decimal == "comma" else ",", "").replace(",", ".").replace("−", "-")
    )
    return float(re.sub(r"[\s'’]", "", digits)), match["bound"] or match["mark"] or "", match["unit"] or ""


def _annotated(cell: str, decimal: str, otherwise: str | None) -> tuple[float, str, str] | None:
    """As `_parse`, for one number with words beside it that say how the life ended: ALIVE (625 days)."""
    if not (match := _ANNOTATED.fullmatch(cell[:80])) or not (parsed := _parse(match[2], decimal)):
        return None
    words = headers.words(re.sub(r"[\W_]+", " ", f"{match[1]} {match[3]}"))
    unit = next(filter(headers.is_unit, words), "")
    phrase = " ".join(word for word in words if word not in (unit, *_LINKS))
    if len(phrase) < _SHORTEST_WORD:
        return None
    sense = status.worded([phrase]).get(phrase, {"running": RUNNING, "event": EVENT}.get(otherwise or ""))
    return (parsed[0], "+" * (sense == RUNNING), unit) if sense in (RUNNING, EVENT) else None


def _says_running(cell: str) -> bool:
    return RUNNING in status.worded([status.key_of(cell)]).values() or status.suggests_running(cell)


def _meanings(cell: str, column: Column, decimal: str) -> list[Option]:
    """What a cell that is no number may mean. A unit still running is never offered as a missing value."""
    if _annotated(cell, decimal, "running"):
        return [
            Option({"annotated": "running"}, f"a time like {quoted(cell)} is a unit still running"),
            Option({"annotated": "event"}, f"a time like {quoted(cell)} is an event", 1),
        ]
    wordy = column.numeric and len(cell) < 60 and not re.search(r"\d|^#", cell) and not _says_running(cell)
    return [_no_value(cell)] * wordy


def _no_value(cell: str) -> Option:
    meaning = f"{quoted(cell)} means that there is no value, and not that the unit was still running"
    return Option({"missing": [cell]}, meaning, 1)


def as_a_code(negative: Array) -> list[Option]:
    """One negative number that recurs, or one such as -999, may stand for a time that is not known."""
    codes = np.unique(negative).tolist()
    coded = len(codes) == 1 and (len(negative) > 1 or re.fullmatch(r"-9+(\.0+)?", codes[0]))
    return [_no_value(codes[0])] if coded else []


def _fault(cell: str, decimal: str) -> str:
    if cells.is_number(cell):
        return f"does not fit the decimal {decimal} that the file is read with. Write all numbers one way"
    if cells.is_date(cell):
        return "is a date, not a number. Correct it; a spreadsheet may have converted it"
    if re.fullmatch(r"[\d.,]+ ?[-–] ?[\d.,]+", cell):
        return "is not a number. If it is a range, give its ends in two columns headed lower and upper"
    if _says_running(cell):
        return "is not a number. Give the age that the unit had reached, with a plus after it, as in 120+"
    return "is not a number. Correct it"


def _one_unit(column: Column, units: dict[str, int]) -> str | None:
    first = headers.unit_of(column.name) or next(iter(units), None)
    for unit, index in units.items():
        if first and not headers.same_unit(unit, first):
            cell = quoted(column.cells[index])
            raise Refusal(f"{column.place(index)}: {cell} is not in {first}. Give all times in one unit")
    return first


def _evidence(cell: str) -> str | None:
    """The decimal mark, if the cell is a number under only one of the two."""
    if match := cells.DRESSED.fullmatch(cell[:60]):
        fits = [mark for mark, pattern in cells.DIGITS.items() if pattern.fullmatch(match["digits"])]
        if len(fits) == 1:
            return fits[0]
    return None


def _decimal_mark(column: Column, table: Table, notes: list[str]) -> str:
    """From the column itself, else from the others. Only numbers like 1,234 and 1.234 leave it open."""
    commas = _holds(column, ",")
    marked = np.flatnonzero(commas | _holds(column, "."))
    some = column.cells[marked[:: len(marked) // 1000 + 1]].tolist()
    some = [cell for cell in some if cells.is_number(cell) and ":" not in cell]
    if not some:
        return "point"
    example = next((cell for cell in some if "," in cell), some[0])
    own = list(filter(None, map(_evidence, some)))
    beside = (c.cells[:1000][~c.typed[:1000]].tolist() for c in table.columns[:100] if c.numeric)
    mark = max(("point", "comma"), key=own.count) if own else _first_evidence(chain.from_iterable(beside))
    if mark is None and (commas.any() or _dots_may_group(column, table.body.separator)):
        mark = _first_evidence(dict.fromkeys(column.cells[marked].tolist()))
        if mark is None:
            grouping, fraction = ("point", "comma") if "," in example else ("comma", "point")
            whole, part = (
                cells.roughly(text.lstrip("-+<>=")) for text in (re.sub("[.,]", "", example), example)
            )
            raise Refusal(
                f"{column.place(column.find(example))}: {quoted(example)} may be {whole:g} or {part:g}",
                Option({"decimal": grouping}, f"{quoted(example)} is {whole:g}"),
                Option({"decimal": fraction}, f"{quoted(example)} is {part:g}"),
            )
    mark = mark or "point"
    if (mark == "comma" or commas.any() or not own) and (parsed := _parse(example, mark)):
        notes.append(f"The decimal mark is a {mark}: {quoted(example)} was read as {parsed[0]:.15g}.")
    return mark


def _first_evidence(texts: Iterable[str]) -> str | None:
    return next(filter(None, map(_evidence, texts)), None)


def _dots_may_group(column: Column, separator: str | None) -> bool:
    """Three decimals throughout are ordinary, unless the file looks continental or has 850 by 1.200."""
    return separator == "semicolon" or any(re.fullmatch(r"[1-9]\d{0,2}[+*]?", cell) for cell in column.sample)

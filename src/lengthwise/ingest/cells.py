"""What a single cell looks like. These tests find the layout; numbers.py and dates.py do the reading."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from lengthwise.ingest.headers import is_unit

_MISSING = ("", "na", "n/a", "n.a.", "n.a", "#n/a", "<na>", "nan", "nat", "null", "none", "missing", "\\n")
_NOT_GIVEN = ("not available", "not applicable", "not evaluated", "not reported")
MISSING = frozenset(
    [spelling for word in _MISSING for spelling in (word, word.upper(), word.title())]
    + [form for text in _NOT_GIVEN for form in (text, text.capitalize(), text.title())]
    + [f"[{text.title()}]" for text in (*_NOT_GIVEN, "unknown", "pending")]
    + ["NaN", "NaT", ".", "?", "...", "…"]
    + [dash * times for dash in "-–—−" for times in (1, 2, 3)]
)

UNSAVED_FORMULA = "#UNSAVED!"
"""Stands in a workbook's cell for a formula that was saved without its value."""
UNREAD = "#UNREAD!"
"""Stands in each cell of a column whose type is not known, so that its storage is never taken for data."""
INFINITE = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|##+$)|//|%|```)")
_ERROR = re.compile(r"#[A-Z/0]+[!?]")

_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_GAP = " \u00a0\u202f\u2009'’"


def _digits(point: str, thousands: str) -> str:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:[{thousands}{_GAP}]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    )
    return rf"[-+−]?(?:(?:{grouped}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+−]?\d+)?"


DIGITS = {"point": re.compile(_digits(".", ",")), "comma": re.compile(_digits(",", "."))}
"""A whole number cell under each decimal mark, with thousands in threes or in the Indian manner."""

DRESSED = re.compile(
    r"""=?["']?(?P<bound>[<>]=?|[≤≥])?\s*"""
    rf"(?P<digits>[-+−]?[.,]?\d(?:[\d.,]|[{_GAP}](?=\d))*(?:[eE][-+−]?\d+)?)"
    r"""\s*(?P<unit>[^\W\d_]+\.?)?\s*(?P<mark>[+*])?["']?"""
)
"""Digits with what people put around them: a bound, a unit, a censoring mark, a spreadsheet's quotes."""

CLOCK = re.compile(r"(-?\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
DATE = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<day>\d{{1,4}}(?P<gap>[-/.]) ?\d\d?(?P=gap) ?(?:\d{{4}}|\d\d?)"
    rf"|\d\d?(?:st|nd|rd|th)?[-/. ]*{_MONTH}[-/., ]*(?:\d{{4}}|\d\d)"
    rf"|{_MONTH}[. ]+\d\d?(?:st|nd|rd|th)?[, ]+\d{{4}}|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?)"
    r"(?:(?:T|,? +)(?P<clock>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?P<half>[ap]m)?"
    r" ?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_MISTYPED = re.compile(r"[-+.,]*\d[\d.,]*\S?[\d.,]*|[OIl][\d.,]*[.,]\d+|[-+]?inf(inity)?|#[A-Z/0]+[!?]", re.I)


def narrowed(cell: str) -> str:
    """Without the full-width forms of East Asian keyboards. NFKC would also turn 10² into 102."""
    return cell if cell.isascii() else cell.translate(_NARROW)


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    if len(cell) > 60:
        return False
    cell = narrowed(cell)
    if match := DRESSED.fullmatch(cell):
        plain = any(pattern.fullmatch(match["digits"]) for pattern in DIGITS.values())
        return plain and (not match["unit"] or is_unit(match["unit"]))
    return bool(CLOCK.fullmatch(cell))


def roughly(cell: str) -> float:
    """A number's size before the decimal mark is settled; NaN for anything else."""
    found = re.match(r"\d+(\.\d+)?", cell.replace(",", "" if "." in cell else "."))
    return float(found[0]) if found else math.nan


def approximate(cell: str) -> float:
    """As `roughly`, but with a sign, an exponent, a bound or grouped thousands."""
    try:
        return float(cell)
    except ValueError:
        match = DRESSED.fullmatch(narrowed(cell)) if is_number(cell) else None
    if not match:
        return math.inf if cell == "∞" else math.nan
    digits = re.sub(f"[{_GAP}]", "", match["digits"]).replace("−", "-")
    point = DIGITS["point"].fullmatch(digits)
    try:
        return float(digits.replace(",", "") if point else digits.replace(".", "").replace(",", "."))
    except ValueError:
        return math.nan


def stands_for_number(cell: str) -> bool:
    """A number, an infinity, or the error of a formula that should have given one."""
    return is_number(cell) or bool(INFINITE.fullmatch(cell) or _ERROR.fullmatch(cell))


@lru_cache(maxsize=4096)
def is_date(cell: str) -> bool:
    return bool(DATE.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def is_text(cell: str) -> bool:
    """Words. A mistyped number is not, lest it pass for a header or a footnote and vanish."""
    return not (cell in MISSING or is_value(cell) or (len(cell) < 30 and _MISTYPED.fullmatch(cell)))


def filled(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell not in MISSING]


def mostly_values(cells: Iterable[str]) -> bool:
    present = filled(cells)
    return 2 * sum(map(is_value, present)) >= max(len(present), 1)


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells run 1, 2, 3, ... or 0, 1, 2, ..."""
    return len(cells) >= 3 and any(
        all(cell == str(number) for number, cell in enumerate(cells, first)) for first in (0, 1)
    )

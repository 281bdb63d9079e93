"""What the headers of a wide table stand for: times, periods of the calendar, or groups."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns.dates import DAY, seconds_of

_NUMBER = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*)")
_RANGE = re.compile(r"(\D*?)\d+(?:\.\d+)? ?(?:[-–]|to) ?(\d+(?:\.\d+)?)(\D*)")
_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_MONTH_NAMES = [
    re.compile(rf"(?:{start})[^\W\d_]{{0,7}}")
    for start in (
        *("jan|jän|ene|gen", "f[eé][bv]", "m[aä]r|mrz|mrt|maa", "a[pbv]r", "ma[yig]|mei", "jun|juin|giu"),
        *("jul|juil|lug", "aug|ago|ao[uû]", "se[pt]", "o[cktu]t", "nov", "d[eéi][cz]"),
    )
]
_UNITS = {
    unit: headers.phrases(f"{unit} {unit[:-1]} {short}")
    for unit, short in {
        "minutes": "min",
        "hours": "h hr hrs hpi",
        "days": "d dpi das dat dap dpf dia día jour tag",
        "weeks": "w wk wks",
        "months": "mo mis",
        "quarters": "q qtr",
        "years": "y yr yrs",
        "cycles": "",
    }.items()
}
_EPOCH = date(1970, 1, 1)


class Stamp(NamedTuple):
    """A header as a point of a series. Those of one series have the same `form`."""

    form: str
    """The words around its number, "#" standing for that; or date, month, quarter or year."""
    value: float
    """The number; or the days, months, quarters or years since a fixed origin."""
    cycle: int = 0
    """12 for a month with no year, and 4 for such a quarter."""

    @property
    def in_calendar(self) -> bool:
        return "#" not in self.form

    @property
    def is_year(self) -> bool:
        """Alone or among words, as in "Returned 2011"."""
        return self.form == "year" or (not self.in_calendar and 1950 <= self.value < 2100)


@lru_cache(maxsize=4096)
def heading(text: str, order: str = "day-first") -> Stamp | None:
    """None for a text that holds no time. Of a range, such as 0-7, the end counts."""
    text = re.sub(r"^x(?=\d)", "", text[:80].casefold().strip())  # R puts an X before a number.
    if (seconds := seconds_of(text, order)) is not None:
        return Stamp("date", seconds / DAY)
    if week := re.fullmatch(r"((?:19|20)\d\d)\W?w(0?[1-9]|[1-4]\d|5[0-3])", text):
        monday = date.fromisocalendar(int(week[1]), 1, 1) + timedelta(weeks=int(week[2]) - 1)
        return Stamp("date", (monday - _EPOCH).days)
    if found := _in_year(text):
        return found
    if match := _NUMBER.fullmatch(text) or _RANGE.fullmatch(text):
        form = re.sub(r"(?<=[a-z]{2})s\b", "", f"{match[1]}#{match[3]}")  # 1 day, 2 days
        return Stamp(form, float(match[2].replace(",", ".")))
    return None


def _in_year(text: str) -> Stamp | None:
    """A year, or a month or a quarter with or without its year."""
    tokens = re.findall(r"q[1-4](?!\d)|[^\W\d_]+|\d+", re.sub(r"^((?:19|20)\d\d)m?(\d\d)$", r"\1-\2", text))
    tokens = [token for token in tokens if token != "fy"]
    years = [t for t in tokens if re.fullmatch(r"(19|20)\d\d", t)]
    if len(tokens) == 2 and not years:
        years = [t for t in tokens if re.fullmatch(r"\d\d", t) and not all(map(str.isdigit, tokens))]
    rest = [token for token in tokens if token not in years]
    if len(years) > 1 or len(rest) > 1 or not tokens:
        return None
    year = sum(int(each) + 2000 * (len(each) == 2) for each in years)
    if not rest:
        return Stamp("year", year)
    if re.fullmatch("q[1-4]", rest[0]):
        return Stamp("quarter", 4 * year + int(rest[0][1]) - 1, 0 if year else 4)
    months = [i for i, name in enumerate(_MONTH_NAMES) if name.fullmatch(rest[0])]
    if year and rest[0].isdecimal() and 1 <= int(rest[0]) <= 12:
        months = [int(rest[0]) - 1]
    return Stamp("month", 12 * year + months[0], 0 if year else 12) if months else None


def headings(texts: Sequence[str], order: str | None = None) -> list[Stamp | None]:
    """Dates are read in the order that gives the most of them, and then the evenest steps."""

    def faults(found: list[Stamp | None]) -> tuple[int, float]:
        days = np.unique([each.value for each in found if each and each.form == "date"])
        steps = np.diff(days)
        return -len(days), float(steps.max() / steps.min()) if len(steps) else 0.0

    orders = [order] if order else ["month-first", "day-first"]
    readings = [[heading(text, each) for text in texts] for each in orders]
    # The first of January, February and March are more likely than the first three days of January.
    return min(readings, key=lambda found: (faults(found)[0], not _monthly(found), faults(found)[1]))


def _monthly(found: Sequence[Stamp | None]) -> bool:
    """Whether the dates are at least two, and fall on one day of the month or all at its end."""
    days = [_date(each.value) for each in set(found) if each and each.form == "date"]
    return len(days) > 1 and any(len({(day + timedelta(ahead)).day for day in days}) == 1 for ahead in (0, 1))


def _date(days: float) -> date:
    return _EPOCH + timedelta(int(days))


def unit_of(text: str) -> str | None:
    """`D3` and `Day 3` give days."""
    words = re.findall(r"[^\W\d_]+", " ".join(headers.words(text.replace("(", " ").replace(")", " "))))
    return next((unit for unit, names in _UNITS.items() if names.intersection(words)), None)


class Calendar(NamedTuple):
    """The periods for which some adjacent columns stand."""

    first: Stamp
    step: float
    """In the heading's own unit."""
    unit: str
    example: str
    """The first header, whose wording the names of further periods follow."""

    @classmethod
    def of(cls, names: Sequence[str], found: Sequence[Stamp | None]) -> "tuple[Calendar, int | None] | None":
        """With the first column that does not follow the one before it. None for names of no known form."""
        points = [each for each in found if each]
        if len(points) < len(found) or len({each.form for each in points}) > 1:
            return None
        if _monthly(points):
            points = list(map(_as_month, points))
        steps = np.diff([each.value for each in points])
        steps = steps % points[0].cycle if points[0].cycle else steps
        step = float(np.median(steps)) if len(steps) > 2 else float(min(steps, default=1))
        units = {
            "date": {1: "days", 7: "weeks"},
            "month": {1: "months", 3: "quarters", 12: "years"},
            "quarter": {1: "quarters"},
        }.get(points[0].form, {1: "years" if points[0].is_year else unit_of(names[0]) or "periods"})
        uneven = np.flatnonzero((steps != step) | (steps <= 0))
        calendar = cls(points[0], step, units.get(int(step), "periods"), names[0])
        return calendar, int(uneven[0]) + 1 if len(uneven) else None

    def place(self, label: Stamp | None) -> int | None:
        """The period in which a label falls, the first column's being 0. Without a year, the earliest."""
        if label and label.form == "date" and self.first.form == "month":
            label = _as_month(label)
        bare = label and label.form == ("year" if self.first.is_year else "#") and not self.first.in_calendar
        if not label or (label.form != self.first.form and not bare):
            return None
        gap = label.value - self.first.value
        if cycle := label.cycle or self.first.cycle:
            gap = (gap + 2) % cycle - 2  # Counts may begin up to two periods after the first shipment.
        return int(gap // self.step)

    def name(self, place: int) -> str:
        form, value = self.first.form, int(self.first.value + place * self.step)
        if form == "date":
            return _date(value).isoformat()
        if form == "year":
            return str(value)
        if form not in ("month", "quarter"):
            return re.sub(r"\d+(?=\D*$)", str(value), self.example)
        year, part = divmod(value, 12 if form == "month" else 4)
        text = _MONTHS[part] if form == "month" else f"Q{part + 1}"
        if self.first.cycle:
            return text
        return f"{text} {year}" if re.search(r"[^\W\d_xXmM]", self.example) else f"{year}-{part + 1:02}"


def _as_month(point: Stamp) -> Stamp:
    day = _date(point.value)
    return Stamp("month", 12 * day.year + day.month - 1)


def group_names(names: Sequence[str]) -> list[str]:
    """The headers, less any word for the part that they share: deadF and deadM give F and M."""
    stem = shared_stem(names)
    if len(stem) < 3 or not (
        headers.meanings(stem) - {"group", "id", "covariate"} or headers.hints(stem, "status")
    ):
        return list(names)
    short = [re.sub(re.escape(stem), "", name, count=1, flags=re.I).strip(" _.-:()[]") for name in names]
    return short if all(short) else list(names)


def _common_start(names: Sequence[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in alike)


def shared_stem(names: Sequence[str]) -> str:
    """The longer of what the names all begin with and what they all end with, in lower case."""
    folded = [name.casefold() for name in names]
    start, end = _common_start(folded), _common_start([name[::-1] for name in folded])[::-1]
    # "time_ctrl" and "time_cold" share the word "time", and a c only by chance.
    start = re.sub(r"(?<=[ _.\-(])[^ _.\-(]*$", "", start)
    end = re.sub(r"^[^ _.\-(]*(?=[ _.\-(])", "", end)
    return max(start, end, key=len).strip(" _.-:")

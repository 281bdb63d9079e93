"""Start and end dates to durations in days."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np

from lengthwise.ingest import cells
from lengthwise.ingest.refusal import Option, Refusal, counted, quoted
from lengthwise.ingest.table import Column
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_ORDERS = ["day-first", "month-first"]
_EPOCH = datetime(1970, 1, 1)
DAY = 86_400
"""In seconds."""
_REMEMBERED = 30_000
"""Days, and times of day. A long column has far fewer of either than it has rows."""
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")


def holds_dates(column: Column) -> bool:
    return column.dated or (bool(column.sample) and all(map(_COMPACT.fullmatch, column.sample)))


def approximate_dates(column: Column) -> Array:
    """Seconds since 1970 or NaN, in whichever order reads more cells: enough to compare columns."""
    return _seconds(
        column, min(_ORDERS, key=lambda order: [seconds_of(c, order) for c in column.sample].count(None))
    )


def rough_values(column: Column) -> Array:
    return approximate_dates(column) if holds_dates(column) else column.values


def _seconds(column: Column, order: str) -> Array:
    if (key := ("dates", order)) not in column.cache:
        read = {cell: seconds_of(cell, order) for cell in column.distinct}
        column.cache[key] = column.each({cell: np.nan if at is None else at for cell, at in read.items()})
    return column.cache[key]


class NoEnd(Refusal):
    """Some units have no end date, and nothing says until when they were watched."""


def read_durations(
    start: Column,
    end: Column,
    entry: Column | None,
    seen: Column | None,
    settings: ReadingSettings,
    notes: list[str],
) -> tuple[Array, Mask, Array | None]:
    """Days from start to end (NaN with no start), which rows have no end, and days to entry.

    A row with no end runs to its date in `seen`, or else to the study's end.
    """
    began, ended, *entered = instants([start, end, *filter(None, [entry, seen])], settings.date_order, notes)
    endless, early = np.isnan(ended) & ~np.isnan(began), f"comes before the date in {start.label}"
    for column, dates in zip(filter(None, [end, entry, seen]), [ended, *entered], strict=True):
        column.forbid((dates < began) & (endless | (column is not seen)), f"{early}. Correct one of them")
    ended = np.where(endless, entered[-1], ended) if seen else ended
    if (running := endless & np.isnan(ended)).any():
        last = (_EPOCH + timedelta(seconds=np.nanmax([began, ended, *entered]) + DAY - 1)).date()
        if settings.study_end is None:
            raise NoEnd(
                f"{end.place(int(np.argmax(running)))} is empty, and the file does not say until when such "
                "units were watched",
                Option(
                    {"study_end": last},
                    f"observation ended on {last}, the file's last date (correct it if not)",
                ),
            )
        close = seconds_at(settings.study_end)
        shown = str(settings.study_end).removesuffix(" 00:00:00")
        late = f"comes after study_end ({shown}). Correct one of them"
        start.forbid(running & (began >= close + DAY), late)
        end.forbid(ended >= close + DAY, late)
        ended = np.where(running, np.maximum(close, began), ended)
        notes.append(f"{counted(int(running.sum()), 'row')} with no end date ran until {shown}.")
    return (ended - began) / DAY, endless, (entered[0] - began) / DAY if entry else None


def seconds_at(moment: date) -> float:
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return (moment.replace(tzinfo=None) - _EPOCH - (moment.utcoffset() or timedelta())).total_seconds()


def instants(columns: list[Column], order: str | None, notes: list[str]) -> list[Array]:
    """Seconds since 1970, in the one order of day and month that reads every cell of these columns."""
    orders = [order] if order else _ORDERS
    written = np.array([column.levels >= 0 for column in columns])
    readings = {each: np.array([_seconds(column, each) for column in columns]) for each in orders}
    faults = {each: written & np.isnan(seconds) for each, seconds in readings.items()}
    order = min(orders, key=lambda each: faults[each].sum())

    def first(which: Mask) -> tuple[str, str]:
        """The place of the first of these cells, and its text."""
        at, row = map(int, np.argwhere(which)[0])
        return columns[at].place(row), quoted(columns[at].cells[row])

    if faults[order].any():
        place, cell = first(faults[order])
        how = f" when read {order} like the others" * any(not f[faults[order]][0] for f in faults.values())
        raise Refusal(f"{place}: {cell} is not a date{how}. Write it as 2024-12-31")
    if (differing := written & (readings[orders[0]] != readings[orders[-1]])).any():
        if not (telling := faults[orders[0]] | faults[orders[-1]]).any():
            raise Refusal(
                ": ".join(first(differing)) + " may have the day or the month first",
                *(Option({"date_order": each}, f"the {each.split('-')[0]} comes first") for each in orders),
            )
        notes.append(f"Dates were read {order}: {first(telling)[1]} allows no other order.")
    zoned = np.array([_zoned(column) for column in columns])
    if zoned.any() and (written & ~zoned).any():
        raise Refusal(
            ": ".join(first(zoned)) + " has a time zone, but other dates have none. Give all or none"
        )
    return list(readings[order])


def _zoned(column: Column) -> Mask:
    if "zoned" not in column.cache:
        zones = {
            c: float(bool((match := cells.DATE.fullmatch(c)) and match["zone"])) for c in column.distinct
        }
        column.cache["zoned"] = column.each(zones) == 1
    return column.cache["zoned"]


def seconds_of(cell: str, order: str) -> float | None:
    """Seconds since 1970, or None for what is no date in this order."""
    if len(cell) == 8 and (compact := _COMPACT.fullmatch(cell)):
        cell = "-".join(compact.groups())
    if not (match := cells.DATE.fullmatch(cell)):
        return None
    day, clock = _midnight(match["day"], order), since_midnight(*match.group("clock", "half", "zone"))
    return None if day is None or clock is None else day + clock


@lru_cache(maxsize=_REMEMBERED)
def _midnight(text: str, order: str) -> float | None:
    parts = re.findall(r"\d+", text)
    if name := re.search("|".join(_MONTHS), text.lower()):
        day, year = parts[::-1] if len(parts[0]) == 4 else parts
        month = str(_MONTHS.index(name[0]) + 1)
    elif len(parts[0]) == 4 or order == "year-first":
        year, month, day = parts
    else:
        day, month, year = parts if order == "day-first" else (parts[1], parts[0], parts[2])
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return seconds_at(date(century + int(year), int(month), int(day))) if len(year) in (2, 4) else None
    except ValueError:
        return None


@lru_cache(maxsize=_REMEMBERED)
def since_midnight(clock: str | None, half: str | None, zone: str | None) -> float | None:
    hour, minute, second = [*map(float, (clock or "0:0").replace(",", ".").split(":")), 0.0][:3]
    if half:
        hour = hour % 12 + 12 * (half.lower() == "pm")
    if hour > 24 or minute > 59 or second > 60:
        return None
    if zone and (offset := re.fullmatch(r"([-+])(\d\d):?(\d\d)?", zone)):
        minute -= int(offset[1] + "1") * (60 * int(offset[2]) + int(offset[3] or 0))
    return 3600 * hour + 60 * minute + second

"""Whether the column that was read as the times holds something else: shares, clock times or a schedule."""

import math
import re
from collections.abc import Iterator

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables
from lengthwise.ingest.columns.doubts import curves
from lengthwise.ingest.columns.doubts.rows import FEW_COLUMNS, Rows, rank_correlation
from lengthwise.ingest.refusal import Finding, Option, quoted
from lengthwise.ingest.table import Column, name
from lengthwise.settings.reading import ReadingSettings

_CHANCE = 1e-4
"""That ordinary numbers all end below 60, as 60% of them do."""
_LIKELIER = 1.0
"""The difference in `time_cost` at which another column is plainly the better one."""
_HINTED, _CREDIBLE = 2.0, 3.0
"""Below the first `time_cost` a header speaks of a time, and below the second nothing speaks against one."""
_LONG_SCHEDULE = 10
"""So many lives are never evenly spaced."""
_FAR = 0.7
"""Years and day numbers are all above this share of the largest."""


def examine(rows: Rows, settings: ReadingSettings) -> Iterator[Finding]:
    """At most one finding, since each explains the column in its own way."""
    column = rows.roles.get("time")
    if not column or column.positions is not None or len(rows.lower) < 4 or settings.repeated:
        return
    kinds = [_shares(rows, column), _schedule(rows, column), _clock(column), _other_scale(rows, column)]
    kinds += (
        [] if settings.columns.time else [_rival(rows, column), _counts(rows, column), _guess(rows, column)]
    )
    yield from [finding for kind in kinds for finding in kind][:1]


def _shares(rows: Rows, time: Column) -> Iterator[Finding]:
    if rows.roles.keys() - {"time", "group"} or "status" in rows.settled:
        return
    keep = rows.table.option("each row is one life", 1, time=time, status="none")
    if (
        (curve := curves.find(rows.table))
        and time in (curve.ages, curve.share)
        and not curves.may_count(curve.share)
    ):
        yield Finding("ask" if curve.plain else "doubt", curve.text)
    elif rows.lower.max() <= 1 and rows.unused and not headers.unit_of(time.name) and _may_be_share(time):
        text = f"no value in {time.label} is above 1, so they may be shares of the units and not times"
        yield Finding("doubt", f"{text}. A fit needs each unit's time, or the numbers of units", keep=keep)


def _may_be_share(column: Column) -> bool:
    said = headers.hints(column.name, "share") and "time" not in headers.words(column.name)
    return said or (bool(column.name) and not headers.hints(column.name, "time"))


def _schedule(rows: Rows, column: Column) -> Iterator[Finding]:
    """Times that are row numbers, or the even steps at which something else was recorded."""
    time = rows.lower
    if rows.roles.keys() & {"count", *life_tables.PARTS} or len(time) < 5:
        return
    if column.counts_rows and len(column.cells) == len(column.distinct):
        text = f"the times in {column.label} only number the rows"
        yield Finding("doubt", text, _others(rows, 6), Option({}, "", 4))
    elif rows.event.all() and "status" not in rows.roles and np.ptp(np.diff(time)) < 1e-9 * np.ptp(time):
        for other in (c for c in rows.unused if c.numeric and np.isfinite(c.values).all()):
            follows = len(time) >= _LONG_SCHEDULE or abs(rank_correlation(other.values, time)) > 0.9
            if follows and np.ptp(np.diff(other.values)) > 0:
                text = (
                    f"the times in {column.label} are evenly spaced, with a value in {other.label} for each"
                )
                yield Finding("doubt", f"{text}, so they may be the times of measurements and not lifetimes")


def _clock(column: Column) -> Iterator[Finding]:
    """Hours and minutes, or minutes and seconds, run together: 1345 or 13.45 for 13:45."""
    if not all(re.fullmatch(r"\d{3,4}" if column.whole else r"\d+([.,]\d\d?)?", c) for c in column.sample):
        return
    written = np.unique(np.round(column.values[np.isfinite(column.values)] * (1 if column.whole else 100)))
    # Round numbers end below 60 for another reason, and so do those of a narrow range.
    endings = np.unique(written % 100)
    if endings.max() < 60 and np.ptp(written) > 200 and len(endings) > math.log(_CHANCE) / math.log(0.6):
        cell = quoted(column.cells[np.nanargmax(column.values)])
        whole, part = divmod(int(written[-1]), 100)
        yield Finding(
            "doubt",
            f"the last two digits in {column.label} never reach 60, so {cell} "
            f"may stand for {whole}:{part:02}. If so, the fit is wrong: write each as {whole}:{part:02}:00, "
            "or in one unit since the start",
        )


def _other_scale(rows: Rows, column: Column) -> Iterator[Finding]:
    """The file itself says that the numbers are not durations in one unit."""
    words = set(headers.words(column.name))
    if words & {"log", "ln", "log10"}:
        yield Finding("doubt", f"{column.label} may hold logarithms, but was read as the times themselves")
    if words & {"year", "date", "timestamp"} and rows.lower.min() > max(_FAR * rows.lower.max(), 1000):
        text = f"{column.label} seems to hold points of the calendar, but was read as the lives themselves"
        yield Finding("doubt", f"{text}. Name it as the end, with another column as the start")
    for other in (c for c in rows.unused if not c.numeric and len(c.sample) > 1):
        units = list(dict.fromkeys(other.sample))
        if all(len(unit) > 1 and headers.is_unit(unit) for unit in units) and not all(
            headers.same_unit(unit, units[0]) for unit in units
        ):
            text = f"{other.label} names several units, but every time was read in the same one"
            yield Finding("doubt", f"{text}. If they are the units of the times, convert them")


def _rival(rows: Rows, column: Column) -> Iterator[Finding]:
    """A word in its header chose the column, but its cells are those of a condition that was set."""
    if rows.roles.keys() & {"count", "entry", *life_tables.PARTS} or not rows.unused:
        return
    if options := _others(rows, candidates.time_cost(column) - _LIKELIER):
        yield Finding(
            "doubt",
            f"{column.label} was chosen by its header, but the cells of another look more like lifetimes",
            options,
            rows.table.option(f"the times are in {name(column)}", 1, time=column),
        )


def _counts(rows: Rows, column: Column) -> Iterator[Finding]:
    """Nothing says that the whole numbers are times, nor that 1, 2, 3 beside them only numbers the rows."""
    if len(rows.unused) != 1 or len(rows.roles) > 1 or not column.whole or candidates.time_cost(column) < 2:
        return
    steps = rows.unused[0].full
    if steps.counts_rows and steps.name and not steps.meanings and not headers.hints(steps.name, "unit id"):
        meaning = f"the times are in {name(steps)}; {name(column)} is the number of units in each row"
        yield Finding(
            "doubt",
            f"{column.label} was read as the times, but may count the events in each period of {steps.label}",
            [rows.table.option(meaning, time=steps, count=column)],
            rows.table.option(f"the times are in {name(column)}", time=column),
        )


def _guess(rows: Rows, column: Column) -> Iterator[Finding]:
    """No header says plainly that it holds the lives, and the table has more to choose from."""
    if "time" in column.meanings or rows.roles.keys() & life_tables.PARTS:
        return
    worded = "maybe time" in column.meanings and not headers.hints(column.name, "rate")
    options = _others(rows, _HINTED if worded else _CREDIBLE)
    if options or (len(rows.unused) >= FEW_COLUMNS and not worded):
        yield Finding(
            "doubt",
            f"{column.label} was taken for the times by a guess. If that is right, name it as the time",
            options,
            rows.table.option(f"the times are in {name(column)}", 1, time=column),
        )


def _others(rows: Rows, most: float) -> list[Option]:
    columns = [c for c in rows.table.unused(rows.roles) if c.numeric and not c.counts_rows]
    return candidates.times(rows.table, [c for c in columns if candidates.time_cost(c) < most])

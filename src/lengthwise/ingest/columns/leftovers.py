"""What a column with no part might be, judged by its cells: a status, a count, a limit, an entry or an id.

A question needs a header and cells that agree, or cells that allow no other explanation. Cells that merely
fit give a doubt, so that a file which is read rightly is not stopped.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables, status
from lengthwise.ingest.columns.candidates import NO_STATUS, name
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.columns.repeated import READINGS, Spells
from lengthwise.ingest.refusal import Finding, counted
from lengthwise.ingest.table import Column, Integers, Roles, Table
from lengthwise.sample import Array, Mask

_CENSORING = re.compile(r"[cz]en[sz][ou]r|zensi|ценз|suspen|surviv|alive|living|run.?out")


@dataclass(frozen=True)
class Rows:
    """The rows of a reading, or some thousands of them, with the unused columns beside them."""

    table: Table
    roles: Roles
    settled: set[str]
    """The parts that have a column, or that the sidecar says have none."""
    lower: Array
    upper: Array
    count: Array
    entry: Array
    index: Integers
    """Each one's row in the table."""
    stratum: Integers
    unused: list[Column]

    @property
    def event(self) -> Mask:
        return np.isfinite(self.upper)

    @property
    def time(self) -> Array:
        return np.where(self.event, (self.lower + self.upper) / 2, self.lower)


def rank_correlation(one: Array, other: Array) -> float:
    ranks = [np.searchsorted(np.sort(values), values) for values in (one, other)]
    return float(np.ravel(np.corrcoef(ranks))[1]) if len(one) > 2 and all(map(np.any, ranks)) else 0.0


def _is_explained(column: Column) -> bool:
    """Whether the header names a condition or a unit."""
    measured = "(" in column.name or "[" in column.name
    return bool(column.meanings & {"id", "covariate"}) or measured or headers.hints(column.name, "condition")


def statuses(rows: Rows) -> Iterator[Finding]:
    """Where there is no status: columns of a few values, of which one might mean "still running"."""
    time = rows.roles.get("time") or rows.roles.get("lower") or rows.roles.get("end")
    points = rows.lower == rows.upper
    if (
        "status" in rows.settled
        or not time
        or not points.any()
        or ("time" in rows.roles and not points.all())
    ):
        return
    longest = rows.time == rows.time.max()
    for column in rows.unused:
        keys = status.few_values(column)
        levels = column.levels + 1 if len(keys) <= 6 else np.zeros(0, np.intp)
        sizes = np.bincount(levels)
        different = int((sizes > 0).sum())
        if not 2 <= different < len(points) or (column.numeric and not keys <= {"-1", "0", "1", "2", "3"}):
            continue
        top = levels == levels[np.argmax(longest)]
        # One value marks the rows at the end of the test, or those with one time where the others have two.
        stopped = longest.sum() > 1 and (top == longest).all()
        kinds = [points[levels == level].mean() for level in np.flatnonzero(sizes)]
        typed = not points.all() and set(kinds) == {0, 1} and len(points) > different
        worded = any(map(_CENSORING.search, keys))
        hinted = headers.hints(column.name, "status") or keys == {"left", "right"}
        balanced = np.ptp(sizes[sizes > 0]) <= (len(points) > 20)
        labels = all(re.fullmatch(r"\D{1,9} ?\d+|(\w+ )?[abmf]|(fe)?male", key) for key in keys)
        if headers.is_english_time(time.name):
            fits = (different == 2 or sizes[0] > 0) and not balanced
        else:
            fits = different == 2 or (different <= 4 and not balanced)
        options = candidates.codings(rows.table, rows.roles, column.full)
        text = f"{column.label} may say which units were still running"
        if typed or (worded and "" not in column.distinct) or (stopped and not _is_explained(column)):
            yield Finding("ask", text, options, NO_STATUS)
        elif "lower" in rows.roles and not rows.event.all():
            continue
        elif worded or stopped or ((hinted or (fits and not labels)) and not _is_explained(column)):
            yield Finding(
                "doubt", f"{text}, but every time was read as an event", options, NO_STATUS._replace(cost=1)
            )


def counts(rows: Rows) -> Iterator[Finding]:
    """Where rows have no count: whole numbers beside times that are each given once."""
    if "count" in rows.settled or len(rows.lower) < 3:
        return
    found = [c for c in rows.unused if c.whole and not c.counts_rows and not np.isnan(c.values).any()]
    found = [c for c in found if c.values.max() > 1 and (np.ptp(c.values) or headers.hints(c.name, "count"))]
    found = [c for c in found if not (_is_explained(c) or c.meanings & {"time", "maybe time", "entry"})]
    if not found:
        return
    conditions = [
        c.levels for c in rows.unused[:20] if c not in found and 2 * len(c.distinct) <= len(c.cells)
    ]
    table = np.column_stack([rows.lower, rows.upper, rows.entry, rows.stratum, *conditions])
    if len(np.unique(table, axis=0)) < 0.95 * len(table):
        return  # A table with counts has no need to repeat a row.
    time, event = np.where(rows.event, rows.upper, rows.lower), rows.event
    in_order = max((np.diff(time) < 0).mean(), 0) <= 0.2 or all(
        (np.diff(time[e]) >= 0).all() for e in (event, ~event)
    )
    grouped = "lower" in rows.roles or _is_grid(time)
    for column in found:
        values = column.values
        hinted = headers.hints(column.name, "count")
        different = len(np.unique(values))
        ones = np.mean(values == 1)
        codes = np.ptp(values) < different and values.max() <= 10 and not (ones >= 0.5 and different > 2)
        numbering = different == len(values) > 4 and values.max() <= 2 * len(values)
        # Failures come one at a time, and suspensions in batches.
        batches = event.sum() > 2 and np.mean(values[event] == 1) > 0.7 and not event.all()
        batches = batches and values[~event].mean() > 4 * values[event].mean()
        fits = in_order and not codes and not numbering and len(found) <= 2 and len(rows.unused) <= 5
        small = values.min() <= 3
        options = [rows.table.option(f"{name(column)} is the number of units in each row", count=column.full)]
        if event.all() and "status" not in rows.roles and len(found) == 2:
            other = next(each for each in found if each is not column).full
            parts = {"failures": column.full, "suspensions": other}
            options.append(
                life_tables.option(rows.table, parts, False, 0.5 * (values.sum() < other.values.sum()) - 0.6)
            )
        elif event.all() and "status" not in rows.roles and (np.diff(values) >= 0).all():
            options.append(life_tables.option(rows.table, {"failures": column.full}, True, -0.5))
        text = f"{column.label} may be the number of units in each row"
        keep = rows.table.option("each row is one unit", 2, count="none")
        if (
            batches
            or (hinted and (in_order or grouped) and len(rows.unused) <= 5)
            or (fits and small and grouped and len(values) > 4)
        ):
            yield Finding("ask", text, options, keep)
        elif (fits and len(values) > 4 and (small or grouped)) or (hinted and len(rows.unused) <= 3):
            yield Finding("doubt", f"{text}, but each row was read as one", options, keep._replace(cost=1))
        elif hinted or fits:
            yield Finding("hint", text, options)


def _is_grid(time: Array) -> bool:
    """Round or evenly spaced, as the times of inspections are."""
    times = np.unique(time)
    steps = np.unique(np.diff(times).round(9))
    return bool((times % 5 == 0).all() or len(steps) <= len(times) / 3 or len(times) < 0.7 * len(time))


def limits(rows: Rows) -> Iterator[Finding]:
    """Columns that are never below the time, like an upper limit, or never above it, like an age at entry."""
    single = "time" in rows.roles
    if len(rows.lower) < 3 or not (
        ((rows.lower == rows.upper) | ~rows.event).all() if single else "lower" in rows.roles
    ):
        return
    time = np.where(rows.lower > 0, rows.lower, np.where(rows.event, rows.upper, 0))
    columns = [c for c in rows.unused if c.numeric and not c.counts_rows and "id" not in c.meanings]
    for column in columns:
        known = np.isfinite(column.values)
        own, beside = column.values[known], time[known]
        if not own.any() or own.min() < 0:
            continue
        ratio = own[beside > 0] / beside[beside > 0]
        if (
            len(ratio) > 2
            and np.ptp(ratio) < 0.02 * ratio.max()
            and known.all()
            and not np.isin(own, time).any()
        ):
            continue  # The same time in another unit.
        finding = None
        if single and "upper" not in rows.settled and (own >= beside).all() and (own > beside).mean() > 0.3:
            finding = _upper_limit(rows, column, own, beside, len(columns))
        elif (
            "entry" not in rows.settled
            and (own <= beside).all()
            and (own < beside).mean() > 0.5 < known.mean()
        ):
            finding = _entry_or_lower_limit(rows, column, own, beside, len(columns))
        if finding and column.full not in candidates.own_times(rows.table).values():
            yield finding


def _share_times(own: Array, beside: Array) -> bool:
    """Whether two columns draw on one set of times, as the limits of inspection intervals do."""
    differing = own[own != beside]
    return (
        len(differing) > 3
        and len(np.unique(differing)) > 1
        and np.isin(differing, np.r_[0, beside]).mean() >= 0.5
    )


def _upper_limit(rows: Rows, column: Column, own: Array, beside: Array, tried: int) -> Finding | None:
    if (np.isfinite(column.values) & (column.values > rows.lower) & ~rows.event).any():
        return None
    text = f"{column.label} is never below the time, so it may be the upper limit of each life"
    options = candidates.pairs(rows.table, rows.roles["time"], column.full, (2.5, 2.5, 0))
    options = options[2:] if "entry" in rows.roles else options
    keep = rows.table.option(f"{name(column)} is no upper limit", 2, upper="none")
    open_ends = not rows.event.all() and (np.isnan(column.values) == ~rows.event).all()
    near = len(own) > 4 and rank_correlation(own, beside) > 0.9 and np.median(own) < 3 * np.median(beside)
    if "upper" in column.meanings or np.isinf(column.values).any():
        return Finding("ask", text, options, keep)
    if "status" in rows.roles and not open_ends:
        return Finding("hint", text, options)
    if _share_times(own, beside) and _is_grid(beside):
        return Finding("ask", text, options, keep)
    close = near or _chance_of_order(beside, own) < 0.01 / tried
    return Finding("doubt" if close else "hint", text, options, keep._replace(cost=1.5))


def _entry_or_lower_limit(
    rows: Rows, column: Column, own: Array, beside: Array, tried: int
) -> Finding | None:
    time = rows.roles.get("time")
    shared = _share_times(own, beside) and _is_grid(beside) and rank_correlation(own, beside) > 0.8
    lower = bool(time) and "lower" not in rows.settled and ("lower" in column.meanings or shared)
    if not lower and (
        (column.values == rows.upper).mean() > 0.05 or len(np.unique(own)) < 2 or status.is_coded(column)
    ):
        return None
    options = [rows.table.option(f"{name(column)} is the age at which observation began", entry=column.full)]
    if time:
        options = candidates.pairs(rows.table, column.full, time, (2, 3, 0) if lower else (0, 1.5, 2.5))
    text = f"{column.label} is never above the time, so it may be "
    text += "the lower limit of each life" if lower else "the age at which observation began"
    keep = rows.table.option(f"{name(column)} is neither an entry age nor a limit", 3, entry="none")
    if headers.hints(column.name, "entry") or (lower and shared):
        return Finding("ask", text, options, keep)
    full = len(own) > 0.95 * len(rows.lower)
    if full and not _is_explained(column) and (lower or _chance_of_order(own, beside) < 0.001 / tried):
        return Finding("doubt", text, options, keep._replace(cost=1.1))
    # The two ages of one unit are of one size.
    return (
        Finding("hint", text, options)
        if own.max() > 0.8 * beside.min() and candidates.time_cost(column.full) < 5
        else None
    )


def entry_dates(rows: Rows) -> Iterator[Finding]:
    """A date between the start and the end may be that of recruitment, and an earlier one that of onset."""
    start, end = rows.roles.get("start"), rows.roles.get("end")
    if not (start and end and holds_dates(start)) or "entry" in rows.settled:
        return
    began, ended = (approximate_dates(column.take(rows.index)) for column in (start, end))
    for column in filter(holds_dates, rows.unused):
        dates = approximate_dates(column)
        if (dates >= began).all() and (dates > began).mean() > 0.5 and not (dates >= ended).any():
            level: Literal["ask", "doubt", "hint"] = "ask" if headers.hints(column.name, "entry") else "doubt"
            text, parts = f"{column.label} lies between each start and end", (start, column.full)
        elif (dates <= began).all() and headers.hints(start.name, "entry"):
            level = "doubt" if "onset" in column.name.casefold() else "hint"
            text, parts = f"{column.label} comes before each date in {start.label}", (column.full, start)
        else:
            continue
        meaning = f"each life runs from {name(parts[0])}, and was watched from {name(parts[1])}"
        yield Finding(
            level,
            f"{text}, so the units may have come under observation late",
            [rows.table.option(meaning, start=parts[0], entry=parts[1], end=end)],
            rows.table.option(
                f"each unit was watched from {name(start)}", 2 if level == "ask" else 1, entry="none"
            ),
        )


def _chance_of_order(small: Array, large: Array) -> float:
    """The share of all pairings of the two columns in which none of the first exceeds its partner."""
    taken = np.arange(len(small))
    free = np.searchsorted(np.sort(small), np.sort(large), "right") - taken
    return math.exp(np.log(free / (len(small) - taken)).sum())


def units(rows: Rows) -> Iterator[Finding]:
    """Columns whose values recur, as the id of a unit with several rows does."""
    if "id" in rows.settled or "count" in rows.roles or len(rows.lower) < 4:
        return
    ids = [
        c
        for c in rows.unused
        if headers.hints(c.name, "unit id") or (c.meanings == {"id"} and not c.counts_rows)
    ]
    columns = [c for c in rows.unused if (c.whole or not c.numeric) and 2 <= len(c.distinct) < len(c.cells)]
    for column in columns:
        if finding := _unit_finding(rows, column, column in ids[:1], len(columns)):
            yield finding


def _unit_finding(rows: Rows, column: Column, headed: bool, tried: int) -> Finding | None:
    unit, table, whole = column.levels, rows.table, column.full
    if unit.min() < 0:
        return None
    number, timed = int(unit.max()) + 1, "time" in rows.roles
    text = f"{counted(len(unit), 'row')} belong to {number:,} units, by {column.label}"
    options = [
        table.option(
            f"{name(column)} is the unit, and the lives are {READINGS[way]}", cost, id=whole, repeated=way
        )
        for way, cost in (("first", 0), ("gaps", 0.3))
    ]
    keep = table.option("each row is an independent life", 1.5, id="none")
    if "lower" in rows.roles:
        spells = Spells.of(unit, rows.upper, rows.event, rows.lower)
        chained = (spells.entry == spells.previous_time)[~spells.first].all()
        if headed and chained:
            pairs = candidates.pairs(table, rows.roles["lower"], rows.roles["upper"], (0, 0.5, 0))
            return Finding(
                "ask", f"{text}, and each starts where the last ended", pairs[:2], keep._replace(cost=3)
            )
        return None
    spells = Spells.of(unit, rows.time, rows.event, rows.entry if "entry" in rows.roles else None)
    later = ~spells.first
    if timed and "entry" in rows.roles:
        step = (spells.entry - spells.previous_time)[later]
        if (step >= 0).all() and (headed or ((step == 0).mean() > 0.8 and len(step) > 2)):
            keep = table.option("each row is a spell at risk, on the unit's own age", 0, id="none")
            return Finding("doubt", f"{text}, but each spell was counted as a unit", options, keep)
    elif timed:
        times = len(np.unique(rows.time))
        distinct = (spells.time != spells.previous_time)[later].mean() > 0.9
        if distinct and number > 2 and spells.chance_of_history(headed) < (0.05 if headed else 0.005 / tried):
            return Finding(
                "ask", f"{text}, and they look like each unit's history", options, keep._replace(cost=2.5)
            )
        if distinct and times > 2 and times * number <= 1.25 * len(unit) and (headed or rows.event.all()):
            text = f"the same {times} times recur for each value of {column.label}"
            return Finding(
                "doubt", f"{text}, so they may be the times of measurements and not lifetimes", (), keep
            )
    # Specimens are often numbered afresh under each condition.
    renumbered = (
        (np.diff(unit) == 1).mean() > 0.5 and (np.diff(unit) == 0).mean() < 0.1 and 2 * number <= len(unit)
    )
    if headed and headers.hints(column.name, "unit id") and not renumbered:
        offered = options * (timed and spells.in_order)
        return Finding("doubt", f"{text}, but were read as independent lives", offered, keep._replace(cost=0))
    return None

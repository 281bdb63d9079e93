"""Whether an unused column is the status, or the number of units in each row."""

import re
from collections.abc import Iterator

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, layouts, life_tables, status
from lengthwise.ingest.columns.candidates import NO_STATUS
from lengthwise.ingest.columns.dates import approximate_dates
from lengthwise.ingest.columns.doubts.rows import FEW_COLUMNS, Rows, is_explained, is_grid
from lengthwise.ingest.refusal import Finding, Level, counted
from lengthwise.ingest.table import Column, Integers, name
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

_CODES = {"-1", "0", "1", "2", "3"}
_CHANCE = 0.01
"""That the rows at the longest time share one value for no reason."""
_MANY_BATCHES = 10
"""Rows in which a share follows the time by chance about once in 40 tables."""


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
    blanks = {c: c.levels < 0 for c in rows.unused[:50] if 2 < (c.levels < 0).sum() < len(longest) - 2}
    starts = [approximate_dates(c) for c in [c for c in rows.unused if c.dated][:3]]
    for column in (c for c in rows.unused if not c.dated):
        keys = status.few_values(column)
        levels = column.levels + 1 if len(keys) <= 6 else np.zeros(0, np.intp)
        sizes = np.bincount(levels)
        different = int((sizes > 0).sum())
        coded = keys <= _CODES or (
            len(keys) == 2 and column.whole and keys & {"0", "1"} and keys & {"9", "99"}
        )
        if not 2 <= different < len(points) or (column.numeric and not coded):
            continue
        if "count" not in rows.roles and len(np.unique(rows.time)) * different == len(points) == len(
            set(zip(rows.time, levels, strict=True))
        ):
            continue  # Each value has every time once, as repeated measurements do.
        top = levels == levels[np.argmax(longest)]
        # One value marks the rows at the end of the test, or those with one time where the others have two.
        stopped = longest.sum() > 1 and (top == longest).all()
        balanced = np.ptp(sizes[sizes > 0]) <= (len(points) > 20) and _is_planned(levels, different)
        # Units that began at different times do not tie at the end. A planned group may just live longer.
        staggered = not (column.numeric or balanced) and different <= 4
        run = int((rows.time > rows.time[~top].max()).sum() * staggered) or int(longest.sum())
        piled = run > 2 and top[longest].all() and top.mean() ** (run - 1) < _CHANCE
        piled = piled and ("0" in keys or not is_explained(column)) and "covariate" not in column.meanings
        kinds = [points[levels == level].mean() for level in np.flatnonzero(sizes)]
        typed = not points.all() and set(kinds) == {0, 1} and len(points) > different
        worded = any(map(status.CENSORING.search, keys))
        hinted = headers.hints(column.name, "status") or keys == {"left", "right"}
        hinted |= headers.hints(column.name, "outcome") and not column.numeric
        # Two columns are often empty together. That only tells if the other is a date.
        hinted |= any(_goes_with(levels, gaps) for c, gaps in blanks.items() if c.dated or levels[gaps].all())
        hinted |= any(_share_an_end(levels, start, rows.time) for start in starts)
        words = {key for key in status.worded(keys) if len(key) > 3} - {"left", "right"}
        remarked = any(map(status.UNFAILED.search, keys)) or (bool(words) and sizes[0] == 0)
        labels = all(re.fullmatch(r"\D{1,9} ?\d+|(\w+ )?[abmf]|(fe)?male", key) for key in keys)
        if headers.is_english_time(time.name):
            fits = (different == 2 or sizes[0] > 0 or "0" in keys) and not balanced
        else:
            fits = different == 2 or (different <= 4 and not balanced)
        # Among many columns most have a few values. An unnamed status stands by the time, or last.
        placed = abs(column.position - time.position) == 1 or column is rows.unused[-1]
        fits = fits and (placed or len(rows.unused) <= FEW_COLUMNS)
        options = candidates.codings(rows.table, rows.roles, column.full)
        text = f"{column.label} may say which units were still running"
        if typed or (worded and "" not in column.distinct) or (stopped and not is_explained(column)):
            yield Finding("ask", text, options, NO_STATUS)
        elif "lower" in rows.roles and not rows.event.all():
            continue
        elif (
            worded
            or stopped
            or remarked
            or piled
            or ((hinted or (fits and not labels)) and not is_explained(column))
        ):
            keep = NO_STATUS._replace(cost=1.5 if column.numeric and len(rows.unused) == 1 else 1)
            yield Finding("doubt", f"{text}, but every time was read as an event", options, keep)


def _goes_with(levels: Integers, gaps: Mask) -> bool:
    """Whether another column is empty in just the rows of one value, as the reason for leaving is."""
    return np.array_equal(levels == levels[np.argmax(gaps)], gaps)


def _share_an_end(levels: Integers, start: Array, time: Array) -> bool:
    """Whether the units of one value alone were all timed until one day: the later the start, the shorter."""
    marked = [rows for level in np.unique(levels) if (rows := (levels == level) & ~np.isnan(start)).sum() > 4]
    ended = [np.corrcoef(start[rows], time[rows])[0, 1] < -0.995 for rows in marked]
    return sum(ended) == 1


def _is_planned(levels: Integers, different: int) -> bool:
    """Whether equal groups stand in blocks or take turns, as the conditions of an experiment do."""
    runs = np.diff(np.flatnonzero(np.r_[True, np.diff(levels) != 0, True]))
    return different > 2 or len(levels) > 30 or np.ptp(runs) <= (len(runs) == different)


def dated_failures(rows: Rows) -> Iterator[Finding]:
    """Where there is no status: a date that only some rows have may be that of the failure."""
    if "status" in rows.settled or "time" not in rows.roles or not rows.event.all():
        return
    for column in rows.unused:
        if column.dated and (empty := int((column.levels < 0).sum())) > max(1, len(rows.lower) / 10):
            yield Finding(
                "doubt",
                f"{column.label} has no date in {counted(empty, 'row')}, but every time was read as an "
                "event. If those units were still running, add a status column",
                keep=NO_STATUS._replace(cost=1),
            )
            return


def spell_statuses(rows: Rows) -> Iterator[Finding]:
    """Intervals that all end in an event, beside a column of 0 and 1, may be spells with a status."""
    if "status" in rows.settled or "lower" not in rows.roles or not rows.event.all():
        return
    for column in [c for c in rows.unused if status.is_coded(c) and not is_explained(c)][:1]:
        yield Finding(
            "doubt",
            f"{column.label} may be a status, and the two times a spell at risk and not an interval",
            candidates.pairs(rows.table, rows.roles["lower"], rows.roles["upper"], (0, 0.5, 0))[:2],
            NO_STATUS,
        )


def counts(rows: Rows) -> Iterator[Finding]:
    """Where rows have no count: whole numbers beside times that are each given once."""
    if "count" in rows.settled or len(rows.lower) < 3:
        return
    found = [
        c
        for c in rows.unused
        if c.whole and not c.counts_rows and np.isnan(c.values).sum() <= (len(c.cells) > 9)
    ]
    found = [
        c for c in found if np.nanmax(c.values) > 1 and (c.levels.max() or headers.hints(c.name, "count"))
    ]
    found = [c for c in found if not (is_explained(c) or c.meanings & {"time", "maybe time", "entry"})]
    if not found:
        return
    labels = [c.levels for c in rows.unused[:20] if c not in found and 2 * len(c.distinct) <= len(c.cells)]
    table = np.column_stack([rows.lower, rows.upper, rows.entry, rows.stratum, *labels])
    if len(np.unique(table, axis=0)) < 0.95 * len(table):
        return  # A table with counts has no need to repeat a row.
    for column in found:
        if not (level := _count_level(rows, column, alone=len(found) <= 2 and len(rows.unused) <= 5)):
            continue
        options = [rows.table.option(f"{name(column)} is the number of units in each row", count=column.full)]
        if rows.event.all() and "status" not in rows.roles:
            parts = {"failures": column.full}
            if len(found) == 2:
                other = next(each for each in found if each is not column)
                cost = -0.1 if column.values.sum() < other.values.sum() else -0.6
                options.append(
                    life_tables.option(rows.table, parts | {"suspensions": other.full}, False, cost)
                )
            elif (np.diff(column.values) >= 0).all():
                options.append(life_tables.option(rows.table, parts, True, -0.5))
        elif (flag := rows.roles.get("status")) and flag.whole and (column.values == 0).any():
            # A row of no units has no need of a status, so both columns may be numbers of units.
            parts = {"failures": column.full, "suspensions": flag}
            both = life_tables.option(
                rows.table, parts, False, 0.5 - bool(flag.meanings & {"censored", "status"})
            )
            options.append(both._replace(keys={"columns": both.keys["columns"] | {"status": "none"}}))
        text = f"{column.label} may be the number of units in each row"
        text += ", but each row was read as one" * (level == "doubt")
        keep = rows.table.option("each row is one unit", 2 if level == "ask" else 1, count="none")
        yield Finding(level, text, options, keep)


def inspections(rows: Rows, settings: ReadingSettings) -> Iterator[Finding]:
    """Where each row was read as one event: two counts that may be those of a batch, inspected once."""
    if "time" not in rows.roles or "status" in rows.settled or settings.columns.count or not rows.event.all():
        return
    columns = [c.full for c in rows.unused if c.numeric and not c.counts_rows and not is_explained(c)]
    count = rows.roles.get("count")
    if options := layouts.inspections(rows.table, rows.roles["time"], [*columns, *filter(None, [count])]):
        keep = f"{name(count)} is the number of units in each row" if count else "each row is one unit"
        yield Finding(
            "ask" if len(columns) + bool(count) == 2 and len(rows.lower) >= _MANY_BATCHES else "doubt",
            "one column never exceeds another, and its share of it moves with the time, so each row may "
            "count the units of a batch",
            options,
            rows.table.option(keep, 2, count=count or "none"),
        )


def _are_classes(time: Array) -> bool:
    """Times so close on their grid that single units would often tie, and that never do."""
    steps = np.diff(np.sort(time))
    if not steps.min() > 0 or np.ptp((steps / steps.min()).round(6) % 1) > 0:
        return False
    expected_ties = len(time) * (len(time) - 1) / 2 / (np.ptp(time) / steps.min() + 1)
    return bool(expected_ties > 3)


def _runs_up(values: Array, time: Array) -> bool:
    """As a running total does, and not as the time does in another unit."""
    return bool((np.diff(values) >= 0).all() and np.corrcoef(values, time)[0, 1] < 0.999)


def _count_level(rows: Rows, column: Column, alone: bool) -> Level | None:
    """A table of counts is in order, its times are often round, and some of its counts are small."""
    time, event = np.where(rows.event, rows.upper, rows.lower), rows.event
    values = np.nan_to_num(column.values, nan=np.nanmedian(column.values))
    in_order = (np.diff(time) < 0).mean() <= 0.2 or all(
        (np.diff(time[e]) >= 0).all() for e in (event, ~event)
    )
    grouped = "lower" in rows.roles or is_grid(time)
    different, small = len(np.unique(values)), values.min() <= 3
    mostly_one = np.mean(values == 1) >= 0.5 and different > 2 and (np.diff(values) < 0).any()
    codes = np.ptp(values) < different and values.max() <= 10 and not mostly_one and not _are_classes(time)
    numbering = different == len(values) > 4 and values.max() <= 2 * len(values)
    # Measurements keep to a narrow band. Counts may too, but only beside a schedule of times.
    scheduled = (time % 5 == 0).all() or len(np.unique(np.diff(time).round(9))) <= 2
    measured = values.min() > max(3, 0.3 * values.max()) and not scheduled and "lower" not in rows.roles
    fits = alone and in_order and not (codes or numbering or measured)
    hinted = alone and headers.hints(column.name, "count") and (small or "w" not in column.name.casefold())
    # Failures come one at a time, and suspensions in batches.
    singly = 2 < event.sum() < len(event) and np.mean(values[event] == 1) > 0.7
    if headers.hints(column.name, "units counted") or (
        singly and values[~event].mean() > 4 * values[event].mean()
    ):
        return "ask" if values.all() or in_order else "doubt"
    if fits and grouped and (hinted or (small and len(values) > 4)):
        return "ask"
    if (fits and len(values) > 4 and (grouped or (small and values.all()))) or (
        hinted and (in_order or grouped)
    ):
        return "doubt"
    if fits and different > 5 and "status" not in rows.roles and _runs_up(values, time):
        return "doubt"
    if mostly_one and values.all() and len(values) > 7 and len(rows.unused) == 1:
        return "doubt"
    return "hint" if hinted or fits else None

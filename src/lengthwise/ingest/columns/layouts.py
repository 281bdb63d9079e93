"""Layouts that show in the cells alone, whatever the headers: two lists, classes, and tables of counts."""

from itertools import permutations

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.columns.life_tables import series_of
from lengthwise.ingest.refusal import Option
from lengthwise.ingest.table import Column, Table, name
from lengthwise.sample import Array

_MOSTLY = 0.9
"""The share of rows that must fit a layout, since a few values are always missing."""
_CLEAR_TREND = 0.7
"""The correlation of a share with the order of the times."""
_NARROW = 5
"""Among more columns than this, some two are such a pair by chance."""


def options(table: Table, columns: list[Column]) -> list[Option]:
    """The readings in which several of these columns of numbers play a part together."""
    found = []
    for first, last in permutations(columns, 2):
        if take_turns(first, last) or (len(table.header) == 2 and _differ_in_length(first, last)):
            found.append(two_lists(table, first, last))
    timed = [c for c in columns if "age" in c.meanings or headers.hints(c.name, "time") or not c.whole]
    ordered = [c for c in timed if len(c.cells) > 4 and (np.diff(c.values) > 0).all()]
    for time in ordered[:1] or timed[: len(table.header) <= _NARROW]:
        found += inspections(table, time, columns)
    for time in ordered[:1]:
        whole = [c for c in columns if c is not time and c.whole and not c.counts_rows]
        found += [
            table.option(
                f"the times are in {name(time)}; {name(count)} is the number of units in each row",
                0.5 - headers.hints(count.name, "total"),
                time=time,
                count=count,
            )
            for count in whole
            if time.counts_rows
        ]
    return found


def inspections(table: Table, time: Column, columns: list[Column]) -> list[Option]:
    """A count that never exceeds another, and whose share of it rises or falls with the time."""
    counts = [c for c in columns if c is not time and c.whole and not c.counts_rows]
    counts = [c for c in counts if not c.meanings & {"id", "time", "maybe time", "age", "covariate"}]
    ranks, found = np.searchsorted(np.sort(time.values), time.values), []
    for part, whole in permutations(counts, 2) if len(ranks) > 4 and len(counts) <= _NARROW else ():
        share, rest = part.values / whole.values, whole.values - part.values
        if not ((share <= 1).all() and np.ptp(share) > 0.3 and len(part.distinct) > 2) or is_same_clock(
            rest, time.values
        ):
            continue
        trend = np.corrcoef(share, ranks)[0, 1]
        series = (
            series_of(time.values, np.arange(len(ranks)), table, {}) if abs(trend) > _CLEAR_TREND else None
        )
        if series and (trend < 0 or series.first.sum() > 1):
            steps = series.steps(part.values)[~series.first]
            if (steps * trend >= 0).all():
                continue  # The same units may have been counted again and again.
        if trend > _CLEAR_TREND:
            told, parts = "had failed", {"failures": part}
        elif trend < -_CLEAR_TREND:
            told, parts = "were left", {"alive": part}
        else:
            continue
        meaning = f"at each age in {name(time)}, {name(part)} {told} of the number in {name(whole)}"
        found.append(table.option(meaning, -0.5, time=time, inspected=whole, **parts))
    return found


def two_lists(table: Table, failures: Column, suspensions: Column) -> Option:
    """Failures usually stand first, and are the shorter times."""
    longer = np.nanmean(failures.values) > np.nanmean(suspensions.values)
    return table.option(
        f"{name(failures)} holds the times of failures, and {name(suspensions)} those of units still running",
        -0.5 + (failures.position > suspensions.position) + 0.7 * longer,
        failures=failures,
        suspensions=suspensions,
    )


def last_seen(table: Table, ended: Column, columns: list[Column]) -> list[Option]:
    """Where only the units that had the event have a time or an end, the others' may stand beside it."""
    values = approximate_dates if holds_dates(ended) else lambda column: column.values
    own, found = values(ended), []
    for column in columns:
        if column is not ended and holds_dates(column) == holds_dates(ended) and np.isnan(own).any():
            other = values(column)
            fills = np.isfinite(other[np.isnan(own)]).mean() > _MOSTLY
            both = np.isfinite(own + other)
            # Where a unit has both, it was last seen at its end, or has only now and then been entered.
            if fills and (both.sum() < _MOSTLY * np.isfinite(own).sum() or (own == other)[both].mean() > 0.5):
                meaning = f"where {name(ended)} is empty, the unit was still running at {name(column)}"
                found.append(
                    table.option(
                        meaning, 1 if headers.hints(column.name, "other status") else -1, last_seen=column
                    )
                )
    return found


def take_turns(one: Column, other: Column) -> bool:
    """Whether each row has a number in exactly one of the two."""
    here, there = np.isfinite(one.values), np.isfinite(other.values)
    return bool(len(here) > 3 and here.any() and there.any() and (here != there).all())


def is_same_clock(one: Array, other: Array) -> bool:
    """Whether two times differ by a constant, as the days since birth and since the start of a study do."""
    gaps = (other - one)[np.isfinite(one + other)]
    return len(gaps) > 4 and bool(np.ptp(gaps) <= 1e-9 * np.abs(gaps).max())


def are_classes(first: Column, last: Column) -> bool:
    """Whether each row begins where the one above ended."""
    return len(first.cells) > 3 and bool((first.values[1:] == last.values[:-1]).all())


def _differ_in_length(one: Column, other: Column) -> bool:
    filled = [np.isfinite(column.values) for column in (one, other)]
    packed = all(rows[: rows.sum()].all() for rows in filled)
    return packed and abs(filled[0].sum() - filled[1].sum()) > 1  # One empty cell is a missing value.

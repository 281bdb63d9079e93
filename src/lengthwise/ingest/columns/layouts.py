"""Layouts that show in the cells alone, whatever the headers: two lists, classes, and tables of counts."""

from itertools import permutations

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.refusal import Option
from lengthwise.ingest.table import Column, Table, name
from lengthwise.sample import Array

_MOSTLY = 0.9
"""The share of rows that must fit a layout, since a few values are always missing."""


def options(table: Table, columns: list[Column]) -> list[Option]:
    """The readings in which several of these columns of numbers play a part together."""
    found = []
    for first, last in permutations(columns, 2):
        if take_turns(first, last) or (len(table.header) == 2 and _differ_in_length(first, last)):
            found.append(two_lists(table, first, last))
    ordered = [c for c in columns if len(c.cells) > 4 and (np.diff(c.values) > 0).all()]
    ordered = [c for c in ordered if "age" in c.meanings or headers.hints(c.name, "time") or not c.whole]
    for time in ordered[:1]:
        whole = [c for c in columns if c is not time and c.whole and not c.counts_rows]
        found += [
            table.option(
                f"at each age in {name(time)}, {name(failed)} had failed of the number in {name(inspected)}",
                -0.5,
                time=time,
                failures=failed,
                inspected=inspected,
            )
            for failed, inspected in permutations(whole, 2)
            if _is_rising_share(failed, inspected)
        ]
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


def _is_rising_share(part: Column, whole: Column) -> bool:
    share = part.values / whole.values
    trend = np.corrcoef(share, np.arange(len(share)))[0, 1]
    return bool((share <= 1).all() and trend > 0.7 and np.ptp(share) > 0.3)

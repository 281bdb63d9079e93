"""Whether the rows are points of a curve: the share that survives, or has failed, at each time."""

import re
from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables, status
from lengthwise.ingest.columns.doubts.rows import is_explained, is_grid
from lengthwise.ingest.table import Column, Integers, Table
from lengthwise.sample import Array

_MOST_COLUMNS, _MOST_ROWS = 12, 5000
"""A curve is a narrow table, and shows in its first rows."""
_FEWEST_POINTS = 5
"""Different values, unless the header speaks of a share. So many are in order by chance once in 60."""
_WOBBLE = 0.02
"""The share of its movement that goes the wrong way, in a curve that was traced from a figure."""
_ROUNDING = 0.006
"""Of a share that is written as a whole percentage."""


class Shares(NamedTuple):
    ages: Column
    share: Column
    plain: bool
    """It starts at the origin, keeps a schedule or has blanks. Otherwise each row may still be one life."""

    @property
    def text(self) -> str:
        return (
            f"{self.share.label} looks like a share of the units at each time in {self.ages.label}, so the "
            "rows may be points of a curve, or measurements, and not lifetimes. A fit needs the numbers "
            "of units"
        )

    def allows(self, keys: Mapping[str, Any], table: Table) -> bool:
        """Whether a reading has a status or numbers of units beside the shares."""
        given, wide = keys.get("columns", {}), keys.get("wide", {})
        parts = {part: c for c in table.columns for part in given if given[part] == table.reference(c)}
        if parts.get("time") is self.share:
            return False
        flag = parts.get("status")
        counts = {
            part
            for part in ("count", *life_tables.PARTS)
            if parts.get(part) not in (None, self.share, self.ages)
            and not candidates.is_row_names(parts[part], table)
        }
        return bool(
            counts
            or wide.keys() & life_tables.PARTS.keys()
            or (
                flag and (candidates.is_named_status(flag) or status.is_coded(flag) or status.is_worded(flag))
            )
            or (may_count(self.share) and self.share in map(parts.get, life_tables.PARTS))
        )


def find(table: Table) -> Shares | None:
    """A column between 0 and 100 that only falls, or only rises, with another."""
    if len(table.header) > _MOST_COLUMNS:
        return None
    if "curve" not in (cache := table.columns[0].cache):
        numeric = [c for c in table.columns if c.numeric and not candidates.is_row_names(c, table)]
        numeric = sorted((c for c in numeric if "id" not in c.meanings), key=candidates.time_cost)
        found = filter(None, (_curve(table, *pair) for pair in permutations(numeric, 2)))
        cache["curve"] = max(found, key=lambda curve: curve.plain, default=None)
    return cache["curve"]


def may_count(share: Column) -> bool:
    """Whole numbers up to 100 may be the units of a cohort of that size."""
    return share.whole and not re.search("%|percent|pct", share.name.casefold())


def _curve(table: Table, ages: Column, share: Column) -> Shares | None:
    named = "%" in share.name or headers.hints(share.name, "share")
    rows = np.flatnonzero(np.isfinite(ages.values + share.values))[:_MOST_ROWS]
    time, values = ages.values[rows], share.values[rows]
    if min(len(np.unique(time)), len(np.unique(values))) < _FEWEST_POINTS - 1 - named or share.counts_rows:
        return None
    if min(time.min(), values.min()) < 0 or values.max() > 100:
        return None
    fraction, full = values.max() <= 1 and (named or time.max() > 1), values.max() == 100
    timed = headers.hints(ages.name, "time") or ages.meanings & {"time", "maybe time", "age"}
    if not named and (
        len(np.unique(values)) < _FEWEST_POINTS
        or (share.meanings and len(share.name) > 1)  # R, S and F are the usual letters for these curves.
        or "time" in share.meanings
        or headers.hints(share.name, "condition")
        or (not timed and (ages.counts_rows or is_explained(ages)))
    ):
        return None
    if not (named and timed) and _restates(values, time):
        return None
    if may_count(share) and not (full and time.min() == 0):
        return None  # Left to tallies.py.
    for cohort in _cohorts(table, time, rows):
        for failed in (scaled := values / (1 if values.max() <= 1 else 100), 1 - scaled):
            order = np.lexsort((failed, time, cohort))
            within = np.diff(cohort[order]) == 0
            steps, later = np.diff(failed[order])[within], np.diff(time[order])[within] > 0
            # Each curve has a few points of its own. A staircase gives each of its times twice.
            moves = (steps > 0).sum() >= 2 * (~within).sum() + 2 and later.sum() >= 0.4 * len(rows)
            if moves and -steps[steps < 0].sum() < _WOBBLE * steps[steps > 0].sum():
                gaps = np.isfinite(ages.values[: rows[-1]]).sum() >= len(rows)
                if not gaps and _are_plotting_positions(failed, time, cohort):
                    return None
                scheduled = gaps or time.min() == 0 or failed.min() == 0 or is_grid(time)
                return Shares(ages, share, bool(scheduled and (named or fraction or full)))
    return None


def _restates(values: Array, time: Array) -> bool:
    """As the time in another unit does, or its logarithm, or its running total."""
    forms = (time, np.log(time), np.cumsum(time))
    return any(np.corrcoef(values, form)[0, 1] > 0.9999 for form in forms)


def _cohorts(table: Table, time: Array, rows: Integers) -> Iterator[Integers]:
    """One curve, several in turn, or one for each value of a column."""
    yield np.zeros(len(time), np.intp)
    yield np.cumsum(np.r_[False, time[1:] < time[:-1]])
    yield from (c.levels[rows] for c in table.columns if 1 < len(set(c.sample)) <= len(c.sample) / 4)


def _are_plotting_positions(failed: Array, time: Array, cohort: Integers) -> bool:
    """Each of the usual formulas puts the ith of n units between (i - 1) / n and i / n."""
    for rows in (cohort == each for each in np.unique(cohort)):
        low, high = (np.searchsorted(np.sort(time[rows]), time[rows], side) for side in ("left", "right"))
        if (np.abs(failed[rows] - failed[rows].clip(low / rows.sum(), high / rows.sum())) > _ROUNDING).any():
            return False
    return True

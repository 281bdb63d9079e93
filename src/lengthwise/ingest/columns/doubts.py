"""The examination of a reading: its unused columns, and its own times, status and totals."""

from collections.abc import Iterator

import numpy as np

from lengthwise.ingest import cells, limits
from lengthwise.ingest.columns import candidates, leftovers, life_tables, status
from lengthwise.ingest.columns.candidates import NO_STATUS
from lengthwise.ingest.columns.labels import COVARIATE
from lengthwise.ingest.columns.leftovers import Rows, rank_correlation
from lengthwise.ingest.columns.lives import Lives
from lengthwise.ingest.refusal import Finding, Option, counted
from lengthwise.ingest.table import Column, Integers, Roles, Table
from lengthwise.settings.reading import ReadingSettings

_ROWS, _CELLS, _RUNS = 20_000, 400_000, 10
"""The unused columns of a larger table are judged from this much of it, in runs of adjacent rows."""


def rows_of(lives: Lives, table: Table, roles: Roles, settings: ReadingSettings) -> Rows:
    kept = np.flatnonzero(lives.usable)
    most = max(min(_ROWS, _CELLS // len(table.header)), 1000)
    if len(kept) > most:
        starts = np.linspace(0, len(kept) - most // _RUNS, _RUNS).astype(np.intp)
        kept = kept[(starts[:, None] + np.arange(most // _RUNS)).ravel()]
    index = lives.index[kept]
    # In a list, or in two lists side by side, a row is not a unit.
    by_row = lives.source.positions is None and roles.keys() & {"time", "lower", "start"}
    unused = [column.take(index) for column in table.unused(roles)] if by_row else []
    return Rows(
        table,
        roles,
        settled={*roles, *settings.columns.named},
        lower=lives.lower[kept],
        upper=lives.upper[kept],
        count=np.ones(len(kept)) if lives.count is None else lives.count[kept],
        entry=np.zeros(len(kept)) if lives.entry is None else lives.entry[kept],
        index=index,
        stratum=_strata(
            [c.take(index) for part, c in roles.items() if part.startswith(("group", COVARIATE))], len(kept)
        ),
        unused=[column for column in unused if column.sample],
    )


def _strata(columns: list[Column], size: int) -> Integers:
    """The rows that are alike in group and covariates. A covariate with many values counts in fifths."""
    stratum = np.zeros(size, np.intp)
    for column in columns if size else ():
        levels = column.levels + 1
        if column.numeric and levels.max() > limits.MAX_GROUPS:
            values = np.nan_to_num(column.values)
            levels = np.searchsorted(np.quantile(values, [0.2, 0.4, 0.6, 0.8]), values)
        stratum = np.unique(stratum * (levels.max() + 1) + levels, return_inverse=True)[1]
    return stratum


def examine(lives: Lives, rows: Rows, settings: ReadingSettings) -> list[Finding]:
    if not len(rows.lower):
        return []
    table, roles = rows.table, rows.roles
    findings = list(filter(None, [life_tables.examine(table, roles, settings)]))
    if not roles.keys() & life_tables.PARTS and settings.repeated in (None, "separate"):
        if settings.censor_at is None:
            findings += leftovers.statuses(rows)
            findings += _runouts(lives, rows)
        findings += [
            *leftovers.counts(rows),
            *leftovers.limits(rows),
            *leftovers.entry_dates(rows),
            *leftovers.units(rows),
        ]
        findings += [*_schedule(rows), *_other_endpoint(rows, settings)]
        if not settings.event:
            findings += _reversed_status(rows)
    return [
        *findings,
        *_skipped(lives, roles),
        *_totals(table, roles),
        *_unsaved(rows),
        *_empty_modes(rows, settings),
    ]


def looks_reversed(rows: Rows) -> bool:
    """A test ends with its survivors at the longest time. Here the events stand there, and no survivor."""
    if rows.event.all() or not rows.event.any() or not (rows.lower == rows.upper)[rows.event].all():
        return False
    at_end = rows.lower == rows.lower.max()
    piled = rows.count[at_end].sum()
    spread = len(np.unique(rows.lower[~rows.event])) > 2
    return bool(
        rows.event[at_end].all() and piled > 1 and 2 * piled > rows.count[rows.event].sum() and spread
    )


def _reversed_status(rows: Rows) -> Iterator[Finding]:
    column = rows.roles.get("status")
    if not column or not status.is_coded(column) or status.is_worded(column):
        return
    after_all = (
        rows.event.sum() > 1
        and (~rows.event).sum() > 9
        and rows.lower[rows.event].min() > rows.lower[~rows.event].max()
    )
    if looks_reversed(rows) or (after_all and "censored" in column.meanings):
        keep, *others = candidates.codings(rows.table, rows.roles, column)
        text = (
            f"the events in {column.label} stand at the longest times, where units still running usually do"
        )
        yield Finding(
            "doubt", f"{text}, so its values may mean the opposite", others, keep._replace(cost=2.5)
        )


def _runouts(lives: Lives, rows: Rows) -> Iterator[Finding]:
    usable = lives.usable
    if "status" in rows.settled or "lower" in rows.roles or not (lives.lower == lives.upper)[usable].all():
        return
    time = lives.lower[usable]
    count = np.ones(len(time)) if lives.count is None else lives.count[usable]
    longest = time.max()
    piled = int(count[time == longest].sum())
    if piled < 2 or piled == count.sum():
        return
    times, place = np.unique(time, return_inverse=True)
    ties = np.bincount(place, count)[:-1]
    round_end = float(f"{longest:.2g}") == longest and any(float(f"{t:.2g}") != t for t in times[-4:-1])
    if (piled > 2 and piled >= 3 * ties[-5:].mean() and piled > ties[-5:].max() + 1) or (
        round_end and ties.max() == 1
    ):
        value = int(longest) if longest % 1 == 0 and longest < 1e15 else float(longest)
        yield Finding(
            "doubt",
            f"{piled:,} of the {count.sum():,.0f} times equal the longest, {value:,}, "
            "as when a test is stopped, but all were read as events",
            [Option({"censor_at": value}, f"the units that reached {value:,} were still running")],
            NO_STATUS._replace(cost=1.5),
        )


def _schedule(rows: Rows) -> Iterator[Finding]:
    """Times that are row numbers, or the even steps at which something else was recorded."""
    column, time = rows.roles.get("time"), rows.lower
    if not column or "count" in rows.roles or len(time) < 5:
        return
    others = [c for c in rows.table.unused(rows.roles) if c.numeric and not c.counts_rows]
    if column.counts_rows and len(column.cells) == len(column.distinct):
        options = candidates.times(rows.table, [c for c in others if candidates.time_cost(c) < 6])
        keep = Option({}, "", 4)
        yield Finding("doubt", f"the times in {column.label} only number the rows", options, keep)
    elif rows.event.all() and "status" not in rows.roles and np.ptp(np.diff(time)) < 1e-9 * np.ptp(time):
        for other in (c for c in rows.unused if c.numeric and np.isfinite(c.values).all()):
            if abs(rank_correlation(other.values, time)) > 0.9 and np.ptp(np.diff(other.values)) > 0:
                text = f"the times in {column.label} are evenly spaced, and {other.label} follows them"
                yield Finding("doubt", f"{text}, so they may be the times of measurements and not lifetimes")
                return


def _other_endpoint(rows: Rows, settings: ReadingSettings) -> Iterator[Finding]:
    time, column = rows.roles.get("time"), rows.roles.get("status")
    if not (time and column) or settings.columns.status or len(rows.unused) < 2:
        return
    own = candidates.own_times(rows.table)
    right = next((flag for flag in own if own[flag] is time), None)
    if right and own.get(column, time) is not time and right not in rows.roles.values():
        yield Finding(
            "doubt",
            f"{column.label} seems to be the status of {own[column].label}, not of {time.label}",
            candidates.codings(rows.table, rows.roles, right),
            rows.table.option(f"the status is in {candidates.name(column)}", 10, status=column),
        )


def _skipped(lives: Lives, roles: Roles) -> Iterator[Finding]:
    """Missing values that may not be missing at random."""
    missing = np.isnan(lives.lower) | np.isnan(lives.upper)
    if "status" not in roles and not missing.all():  # Columns side by side may differ in length.
        missing = missing[: len(missing) - int(np.argmin(missing[::-1]))]
    if missing.sum() > 2 and missing.mean() > 0.2:
        yield Finding(
            "doubt",
            f"{missing.sum():,} of the {counted(len(missing), 'row')} were skipped for a missing value. "
            "If those units were still running, the lives are too short: give their ages",
        )


def _totals(table: Table, roles: Roles) -> Iterator[Finding]:
    """A row of totals at the foot must agree with the numbers of units above it."""
    tallied = ["failures", "suspensions"] * bool(roles.keys() & {"time", "lower"})
    for column in filter(None, map(roles.get, ["count", *tallied] * bool(table.totals))):
        stated, found = cells.approximate(table.totals[column.position - 1]), np.nansum(column.values)
        if np.isfinite(stated) and stated not in (found, np.nanmax(column.values, initial=0)):
            yield Finding(
                "doubt",
                f"the total under {column.label} is {stated:,.0f}, but its rows add up to {found:,.0f}, "
                "so some may be missing or wrong",
            )


def _unsaved(rows: Rows) -> Iterator[Finding]:
    for column in rows.unused:
        if set(column.sample) == {cells.UNSAVED_FORMULA}:
            yield Finding(
                "doubt", f"{column.label} could not be examined: it holds formulas with no saved values"
            )


def _empty_modes(rows: Rows, settings: ReadingSettings) -> Iterator[Finding]:
    column = rows.roles.get("mode")
    if column and "status" not in rows.settled and not settings.columns.mode and "" in column.distinct:
        yield Finding(
            "doubt",
            f"an empty cell in {column.label} was read as a unit still running",
            [rows.table.option("it is a failure whose mode is not known", status="none")],
            rows.table.option("an empty cell is a unit still running", mode=column),
        )

"""Tables whose cells count units: failures and suspensions, running totals, numbers alive or at risk."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lengthwise.ingest.columns.dates import rough_values
from lengthwise.ingest.columns.recording import Lives
from lengthwise.ingest.refusal import Option, Refusal, rows_named
from lengthwise.ingest.table import Column, Integers, Roles, Table, name
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

PARTS = {
    "failures": "the number of failures",
    "suspensions": "the number of suspensions",
    "alive": "the number left after each time",
    "at_risk": "the number at risk",
    "total": "the number at the start",
    "inspected": "the number inspected",
}
OF_COHORTS = {"alive", "at_risk", "total"}
"""The parts that follow the same units from row to row."""


class Series(NamedTuple):
    """The rows as one or more cohorts, each in order of time. The first row of each is its own previous."""

    cohort: Integers
    previous: Integers
    following: Integers

    @property
    def first(self) -> Mask:
        return self.previous == np.arange(len(self.previous))

    @property
    def last(self) -> Mask:
        return self.following == np.arange(len(self.following))

    def steps(self, totals: Array) -> Array:
        return np.where(self.first, totals, totals - totals[self.previous])

    def sums(self, values: Array) -> Array:
        return np.bincount(self.cohort, values)[self.cohort]


def series_of(time: Array, index: Integers, table: Table, roles: Roles) -> Series | None:
    """Cohorts are the groups, the runs of rising times, or the values of columns. None if times recur."""
    labels = [column for column in table.unused(roles)[:20] if len(set(column.sample)) <= 100]

    def labellings() -> Iterator[Integers]:
        if "group" in roles:
            yield roles["group"].levels[index] + 1
        yield np.cumsum(np.r_[False, time[1:] < time[:-1]])
        yield np.zeros(len(time), np.intp)
        yield from (column.levels[index] + 1 for column in labels)

    for cohort in labellings():
        if (series := _series(time, cohort)) and (3 * series.first.sum() <= len(time) or not np.ptp(cohort)):
            return series
    levels = [column.levels[index] + 1 for column in filter(None, [roles.get("group"), *labels])]
    return _crossed(time, levels) if len(time) else None


def series_by(time: Column, table: Table, roles: Roles) -> Series | None:
    """`series_of` for all the rows, by a column of times or dates."""
    return series_of(np.nan_to_num(rough_values(time)), np.arange(len(table.body)), table, roles)


def _series(time: Array, cohort: Integers) -> Series | None:
    order = np.lexsort((time, cohort))
    same = np.diff(cohort[order]) == 0
    if not (np.diff(time[order])[same] > 0).all():
        return None
    previous, following = np.arange(len(time)), np.arange(len(time))
    previous[order[1:][same]], following[order[:-1][same]] = order[:-1][same], order[1:][same]
    return Series(cohort, previous, following)


def _crossed(time: Array, labels: list[Integers]) -> Series | None:
    """Cohorts that several columns name together, such as strain and plate. Each has the earliest time."""
    first, cohort = time == time.min(), np.zeros(len(time), np.intp)
    for levels in labels if 2 * first.sum() <= len(time) else ():
        finer = np.unique(cohort * (levels.max() + 1) + levels, return_inverse=True)[1]
        if np.isin(finer, finer[first]).all():
            cohort = finer
    return _series(time, cohort) if cohort.any() else None


class Tally(NamedTuple):
    failed: Array
    suspended: Array
    wrong: Mask
    """The rows at which the numbers contradict each other."""


def tally(counts: dict[str, Array], series: Series | None, cumulative: bool) -> Tally:
    """The units that failed, and that left unfailed, in each row. Those left at the end leave in the last."""
    nothing = np.zeros(len(next(iter(counts.values()))))
    failed, suspended = (counts.get(part, nothing) for part in ("failures", "suspensions"))
    unexplained = nothing
    if "inspected" in counts:
        failed = counts.get("failures", counts["inspected"] - counts.get("alive", 0))
        suspended = counts["inspected"] - failed
        unexplained = suspended - counts.get("alive", suspended)
    elif series:
        if cumulative and (sampled := _of_shrinking_total(counts, series)):
            return sampled
        if cumulative:
            failed, suspended = series.steps(failed), series.steps(suspended)
        remaining = nothing
        if (risk := counts.get("at_risk")) is not None:
            unexplained = np.where(series.last, 0, risk - risk[series.following] - failed - suspended)
            remaining = risk - failed - suspended
        elif (alive := counts.get("alive")) is not None:
            start = counts.get("total", alive + failed + suspended)
            unexplained = np.where(series.first, start, alive[series.previous]) - alive - failed - suspended
            remaining = alive
        elif "total" in counts:
            remaining = counts["total"] - series.sums(failed + suspended)
        if "failures" not in counts:
            failed, unexplained = unexplained, nothing
        elif "suspensions" not in counts:
            suspended, unexplained = unexplained, nothing
        unexplained = np.where((suspended < 0) | (series.last & (remaining < 0)), 1, unexplained)
        suspended = suspended + np.where(series.last, remaining, 0)
    return Tally(failed, suspended, (failed < 0) | (suspended < 0) | (unexplained != 0))


def _of_shrinking_total(counts: dict[str, Array], series: Series) -> Tally | None:
    """Units are taken away, failed or not, and the running total counts the failures among the rest."""
    if not {"failures", "total"} <= counts.keys() <= {"failures", "total", "alive"}:
        return None
    so_far, total = counts["failures"], counts["total"]
    if not (removed := total[series.previous] - total).any():
        return None
    alive, failed = total - so_far, series.steps(so_far).clip(0)
    suspended = np.where(series.first, 0, alive[series.previous] - alive - failed)
    wrong = (removed < 0) | (suspended < 0) | (alive < 0) | (alive != counts.get("alive", alive))
    return Tally(failed, suspended + np.where(series.last, alive, 0), wrong)


def option(table: Table, parts: Roles, cumulative: bool, cost: float) -> Option:
    words = [
        f"{name(column)} is {PARTS[part]}" + " so far" * (cumulative and part in ("failures", "suspensions"))
        for part, column in parts.items()
    ]
    keys = {"cumulative": True} if cumulative else {}
    return table.option(", and ".join(words), cost, **parts, **keys)


def other_losses(table: Table, parts: Roles, cumulative: bool) -> Option:
    """Units may be lost in several ways, each with a column. The number alive accounts for them all."""
    keys, meaning, cost = option(table, {p: c for p, c in parts.items() if p != "suspensions"}, cumulative, 0)
    keys["columns"]["suspensions"] = "none"
    return Option(keys, f"{meaning}; every other unit that left was censored", cost)


def tallied(
    lives: Lives,
    table: Table,
    roles: Roles,
    read_counts: Callable[[Column], Array],
    settings: ReadingSettings,
    notes: list[str],
) -> Lives:
    """A life table: each row becomes its failures and its suspensions."""
    if roles.keys() & {"status", "count"}:
        raise Refusal("the sidecar names a status or count beside failures or suspensions. Remove one")
    columns = {part: roles[part] for part in PARTS if part in roles}
    once = "inspected" in columns
    if once and not (
        {"inspected"} < columns.keys() <= {"inspected", "failures", "alive"} and "time" in roles
    ):
        raise Refusal("the sidecar names the number inspected, which needs only a time and failures or alive")
    if columns.keys() == {"total"} or columns.keys() >= {"alive", "at_risk"}:
        raise Refusal(
            "a life table needs failures, or one of alive and at_risk. Correct the sidecar's columns"
        )
    counts, read = {}, {part: read_counts(column) for part, column in columns.items()}
    # A row with no number at all is a time at which nobody counted, as after a cohort has died out.
    uncounted = np.all([np.isnan(values) for part, values in read.items() if part != "total"], axis=0)
    uncounted &= bool(settings.cumulative) or (
        len(read.keys() - {"total"}) > 1 and bool(read.keys() & {"alive", "at_risk", "inspected"})
    )
    if uncounted.any():
        notes.append(
            f"Skipped {rows_named(lives.source.rows[uncounted].tolist())}, where nothing was counted."
        )
    # A number left, or a running total, with no time loses no unit: the next row accounts for them all.
    undated = np.isnan(lives.lower) & (bool(settings.cumulative) or read.keys() - {"total"} == {"alive"})
    undated &= not undated.all()
    if undated.any():
        notes.append(f"Skipped {rows_named(lives.source.rows[lives.index[undated]].tolist())}, with no time.")
    if not (kept := ~uncounted[lives.index] & ~undated).all():
        lives = replace(lives, lower=lives.lower[kept], upper=lives.upper[kept], index=lives.index[kept])
    for part, column in columns.items():
        values = read[part]
        if part in ("alive", "at_risk", "inspected"):
            column.forbid(np.isnan(values) & ~uncounted, "should be a number of units. Fill it in")
        counts[part] = np.nan_to_num(values)[lives.index]
        lives.clauses.append(f"{PARTS[part]} from {column.label}")
    if "at_risk" in counts and "failures" not in counts and "time" in roles:
        counts["alive"] = counts.pop("at_risk")
    ended = np.where(np.isfinite(lives.upper), lives.upper, lives.lower)
    cumulative, series = bool(settings.cumulative), None
    if cumulative or (counts.keys() & OF_COHORTS and not once):
        series = series_of(np.nan_to_num(ended), lives.index, table, roles)
        if not series:
            raise Refusal(f"times recur in {lives.source.label}. Name the column of cohorts as the group")
    failed, suspended, wrong = tally(counts, series, cumulative)
    others = [other_losses(table, columns, cumulative)] if {"suspensions", "alive"} < counts.keys() else []
    list(columns.values())[-1].take(lives.index).forbid(
        wrong, "does not agree with the table's other numbers of units. Correct it", *others
    )
    lower = lives.lower
    if once:
        lower = 0.0 * lower
    elif series and "time" in roles and (cumulative or "failures" not in counts):
        lower = np.where(series.first, 0.0 * lower, lower[series.previous])
        notes.append("Each failure was taken to lie between its row's time and the one before.")
    if series and cumulative and _of_shrinking_total(counts, series):
        notes.append(
            "Where the total falls, the units taken away unfailed were censored. Only a rise in the running "
            "total was counted, so a failed unit that was taken away can hide a new failure."
        )
    if cumulative:
        lives.clauses[-1] += ", with failures and suspensions as running totals"
    if series and counts.keys() - {"failures", "suspensions"}:
        notes.append("Units that are left after the last row were censored at its time.")
    if "lower" in roles and suspended.any():
        notes.append("Suspensions were taken to leave at the end of their interval.")
    count = np.r_[failed, suspended]
    some = count != 0
    return replace(
        lives,
        lower=np.r_[lower, np.where(np.isnan(lives.lower), np.nan, ended)][some],
        upper=np.r_[lives.upper, np.full(len(ended), np.inf)][some],
        index=np.tile(lives.index, 2)[some],
        count=count[some],
    )

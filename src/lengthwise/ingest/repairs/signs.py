"""What in the cells speaks against a log as it was read."""

from collections.abc import Iterator

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns.dates import holds_dates
from lengthwise.ingest.refusal import Finding, Option, counted
from lengthwise.ingest.table import Column, Integers, Roles, Table
from lengthwise.repairs.log import RepairLog
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

FEWEST_STEPS = 5
"""From row to row. So many rise by chance once in 720 orders."""
_MOSTLY = 0.9
"""The share of a log's rows that are in order: a few are always entered late."""
_UNEVEN = 1.15
"""The longest period over the shortest, at most. Months reach 31 / 28."""
_BUSY = 8
"""Repairs. At a steady rate, all of them miss the first half of the watch once in 256 systems."""
_LAPLACE = 1.96
"""Laplace's statistic, beyond which the repairs seem to thin out."""
_MANY_SKIPPED = 0.05
"""The share of rows whose loss would show in the rate."""


def steps_within(values: Array, system: Integers) -> Array:
    """From each row to its system's next one in the file."""
    order = np.argsort(system, kind="stable")
    steps = np.diff(values[order])[np.diff(system[order]) == 0]
    return np.asarray(steps[~np.isnan(steps)])


def in_order(steps: Array, either_way: bool = False) -> bool:
    moves = steps[steps != 0]
    share = (moves > 0).mean() if len(moves) >= FEWEST_STEPS else 0.5
    return bool(max(share, (1 - share) * either_way) >= _MOSTLY)


def are_sorted(gaps: Array, system: Integers) -> bool:
    """Whether the gaps only lengthen or only shorten, which those of no real system do for long."""
    moves = (steps := steps_within(gaps.round(9), system))[steps != 0]
    return len(moves) >= FEWEST_STEPS and bool((moves > 0).all() or (moves < 0).all())


def sorted_list(log: RepairLog, table: Table, roles: Roles, settings: ReadingSettings) -> Iterator[Finding]:
    """A list of gaps that was sorted shows a trend, whether it is read as gaps or as ages."""
    remedy = "If the list was sorted, any trend is false: remove `repeated`, and read it as lives"
    source = roles.get("time")
    if not source or holds_dates(source) or "count" in roles:
        return
    if settings.cumulative is False and are_sorted(log.gaps, log.system):
        yield Finding("doubt", f"the gaps in {source.label} are in order of size. {remedy}")
    elif settings.cumulative is None and log.systems == 1 and log.ends_at_repair.all():
        thins_out = (0.5 - log.time.mean() / log.end[0]) * np.sqrt(12 * log.repairs) > _LAPLACE
        alone = not any(column.numeric and not column.counts_rows for column in table.unused(roles))
        if thins_out and alone and "age" not in source.meanings and not headers.hints(source.name, "total"):
            yield Finding(
                "doubt",
                f"{source.label} was read as the age at each repair, but may be a list of gaps. {remedy}",
                keep=Option({"cumulative": True}, "it holds ages", 0.5),
            )


def never_moves(values: Array, system: Integers) -> bool:
    steps = steps_within(values, system)
    return len(steps) >= FEWEST_STEPS and not steps.any() and len(set(system.tolist())) > 1


def closes_histories(column: Column, time: Array, system: Integers) -> bool:
    """Whether one value of a status keeps to the latest rows of systems, as an end does."""
    latest = np.full(system.max() + 2, -np.inf)
    np.fmax.at(latest, system, time)
    several, early = np.bincount(system + 1)[system + 1] > 2, time < latest[system]
    rows, too_early = (np.bincount(column.levels + 1, which) for which in (several, early))
    return bool(((rows >= FEWEST_STEPS) & (too_early <= (1 - _MOSTLY) * rows)).any())


def late_start(log: RepairLog, roles: Roles) -> Iterator[Finding]:
    """A meter that ran long before the log began, or dates as numbers, make the rate seem to soar."""
    if "entry" in roles or not log.repairs:
        return
    busy, watch = log.counts >= _BUSY, log.end - log.entry
    before = log.gaps[log.place == 0][busy[log.counts > 0]].sum()
    each_late = 2 * busy.sum() > log.systems and before > 0.5 * watch[busy].sum()
    quiet = (log.time.min() - log.entry.min()) / watch.max()
    if each_late or (quiet > 0.5 and (1 - min(quiet, 1)) ** log.repairs < 0.5**_BUSY and not log.entry.any()):
        yield Finding(
            "doubt",
            "over half of the watch passed before the first repair. If the log began later, the rise in "
            "repairs is false: add a first row with the status “start”, or a column of entry ages. If the "
            "numbers are dates, write them as dates",
        )


def are_running_totals(steps: Array) -> bool:
    return bool((steps >= 0).all() and (steps > 0).sum() >= FEWEST_STEPS - 1)


def by_period(steps: Array) -> Option | None:
    """For counts in rows that are evenly spaced."""
    if len(steps) < FEWEST_STEPS - 1 or not 0 < steps.max() <= _UNEVEN * steps.min():
        return None
    period = float(f"{steps.mean():.6g}")
    period = int(period) if period.is_integer() else period
    return Option(
        {"rounding": {"up": period}}, f"each row counts the repairs of the {period:g} before its time"
    )


def against_the_reading(
    table: Table, roles: Roles, settings: ReadingSettings, time: Array, system: Integers, skipped: Mask
) -> Iterator[Finding]:
    source, steps = roles.get("time") or roles["upper"], steps_within(time, system)
    yield from (Finding("doubt", text) for text in table.doubts)
    if skipped.mean() > _MANY_SKIPPED:
        text = f"{counted(int(skipped.sum()), 'row')} had an empty cell. Any repair among them is not counted"
        yield Finding("doubt", text)
    if (
        "count" in roles
        and "time" in roles
        and not settings.rounding
        and (option := by_period(np.abs(steps)))
    ):
        yield Finding(
            "doubt", "the rows are evenly spaced, but their repairs were put at those very times", [option]
        )
    if (steps < 0).sum() < 2 or in_order(steps, either_way=True) or "lower" in roles:
        return
    if "status" in roles and closes_histories(roles["status"], time, system):
        return
    if (
        settings.cumulative is None
        and "count" not in roles
        and not holds_dates(source)
        and "entry" not in roles
    ):
        yield Finding(
            "doubt",
            f"{source.label} was read as the age at each repair, but it does not rise from row to row",
            [Option({"cumulative": False}, "it holds the time since the repair before")],
            Option({"cumulative": True}, "it holds ages, in no order", 0.5),
        )


def restarting(columns: list[Column], time: Array) -> list[Column]:
    """Those within whose values the times are in order, though over all the rows they are not."""
    if not (np.diff(time) < 0).any():
        return []
    labelled = [c for c in columns[:20] if 1 < len(c.distinct) <= len(c.cells) / 2]
    found = [(steps_within(time, c.levels), c) for c in labelled]
    return [column for steps, column in found if in_order(steps) and (steps > 0).mean() > 0.5]

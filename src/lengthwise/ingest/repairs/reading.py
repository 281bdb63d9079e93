"""From the columns of a log to a RepairLog, with its gaps as the sample."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lengthwise.ingest import limits
from lengthwise.ingest.columns import labels
from lengthwise.ingest.columns.numbers import read_numbers
from lengthwise.ingest.columns.recording import Lives, recording_step, to_sample
from lengthwise.ingest.refusal import Finding, Option, Refusal, counted, listed, quoted, rows_named, too_large
from lengthwise.ingest.repairs import signs
from lengthwise.ingest.repairs.clock import Clock
from lengthwise.ingest.repairs.parts import assign_parts, repair_rows
from lengthwise.ingest.repairs.watches import Watches
from lengthwise.ingest.short_rows import forbid_shifted_rows
from lengthwise.ingest.table import TEXT, Integers, Roles, Table
from lengthwise.repairs.log import Gaps, RepairLog, order_by_system
from lengthwise.sample import Array
from lengthwise.settings.reading import Below, ReadingSettings
from lengthwise.streams import stream


class LogReading(NamedTuple):
    lives: Lives
    sample: Gaps
    skipped: int
    findings: list[Finding]


def read_log(table: Table, settings: ReadingSettings, roles: Roles, notes: list[str]) -> LogReading:
    """Fills `roles`, and adds to `notes`."""
    assign_parts(table, settings, roles)
    forbid_shifted_rows(table, roles)
    clock, source = Clock.of(table, roles, settings, notes), roles.get("time") or roles["upper"]
    clauses = [f"The {'dates' if clock.dated else 'ages'} of repairs were read from {source.label}"]
    time, system = clock.values["time"], np.zeros(len(source.cells), np.intp)
    if ids := roles.get("id"):
        system = ids.levels
        ids.forbid((system < 0) & ~np.isnan(time), "names no system. Fill it in")
        clauses.append(f"the systems from {ids.label}")
    if np.isnan(time).all():
        raise Refusal(f"{source.label} holds no usable time. Put the ages or dates of the repairs in it")
    if settings.cumulative is False and "count" not in roles and not clock.dated:
        source.forbid(np.isnan(time) & (system >= 0), "is a gap that every later age needs. Fill it in")
        time = _running_totals(np.nan_to_num(time), system)
        clauses[0] = f"The gaps between repairs were read in order from {source.label}"
    if ids and "count" not in roles and signs.never_moves(time, system):
        raise Refusal(f"{source.label} is the same in all of a system's rows. Name the repairs' own time")
    repairs = _repairs_in_rows(table, roles, settings, time, system, clauses, notes)

    # Beside a start and an end, a row with no time stands for a system with no repair.
    unrepaired = np.isnan(time) & (np.bincount(system + 1)[system + 1] == 1) & (system >= 0)
    ended = "end" in roles or settings.study_end or settings.censor_at
    skipped = np.isnan(time + repairs) & ~(unrepaired & bool(ended))
    if skipped.any():
        named = rows_named(source.rows[skipped].tolist())
        notes.append(
            f"Skipped {counted(int(skipped.sum()), 'row')} with an empty or missing value ({named})."
        )
    time = np.where(skipped, np.nan, time)
    watches = Watches(clock, roles, settings, system, time, np.where(np.isnan(time), 0, repairs))
    if starting := int(repairs[~np.isnan(time)].sum() - watches.repairs.sum()):
        clauses.append(
            f"{counted(starting, 'repair')} on the first date as the start of the watch, uncounted"
        )
    log, rows, first_rows, fresh = _log(watches, notes)
    if "group" in roles:
        groups, used = labels.read_groups(roles["group"], np.arange(len(time)), notes), ~np.isnan(time)
        own = np.empty(watches.systems + 1, TEXT)
        own[system[used]] = groups[used]
        roles["group"].forbid(
            used & (groups != own[system]),
            "is not the group of its system's other rows. A group is a set of whole systems",
            table.option("the systems are not grouped", group="none"),
        )
        log = replace(log, group=groups[first_rows])

    lives = _gaps(log, rows, first_rows, fresh, watches, notes)
    lives.clauses, lives.unit = clauses, clock.unit
    plain = settings.model_copy(update={"rounding": None, "zero_times": None})
    sample = Gaps(to_sample(lives, table, roles, plain, [])[0], log)
    findings = [
        *watches.findings,
        *signs.late_start(log, roles),
        *signs.sorted_list(log, table, roles, settings),
        *signs.against_the_reading(table, roles, settings, time, system, skipped),
    ]
    return LogReading(lives, sample, int(skipped.sum()), findings)


def _running_totals(values: Array, system: Integers) -> Array:
    order, totals = np.argsort(system, kind="stable"), np.empty(len(values))
    sums, first = np.cumsum(values[order]), np.r_[True, np.diff(system[order]) != 0]
    totals[order] = sums - np.maximum.accumulate(np.where(first, sums - values[order], 0))
    return totals


def _repairs_in_rows(
    table: Table,
    roles: Roles,
    settings: ReadingSettings,
    time: Array,
    system: Integers,
    clauses: list[str],
    notes: list[str],
) -> Array:
    """The number of repairs in each row; NaN where that is not known."""
    repairs = np.ones(len(time))
    if "status" in roles:
        repairs, clause = repair_rows(table, roles, settings)
        clauses.append(clause)
    if not (column := roles.get("count")):
        return repairs
    count = read_numbers(column, table, settings.decimal, notes).values
    counts = (repairs == 1) & ~np.isnan(time)
    column.forbid(
        counts & ~((count >= 0) & (count == np.floor(count))), "is no whole number of repairs. Correct it"
    )
    order = np.flatnonzero(counts)[np.lexsort((count[counts], time[counts], system[counts]))]
    later = np.r_[False, np.diff(system[order]) == 0][: len(order)]
    steps = np.zeros(len(time))
    steps[order] = count[order] - np.where(later, np.roll(count[order], 1), 0)
    if settings.cumulative:
        column.forbid(steps < 0, "is below the running total before it. Correct it")
    elif settings.cumulative is None and signs.are_running_totals(steps[order][later]):
        raise Refusal(
            f"{column.label} never falls, so it may be a running total",
            Option({"cumulative": True}, "the numbers of repairs are running totals"),
            Option({"cumulative": False}, "each number of repairs is for its own row", 1.5),
        )
    else:
        column.forbid((repairs == 0) & (count > 1), "counts a row that ends a watch. Give each system a row")
    clauses.append(
        f"the {'running total' if settings.cumulative else 'number'} of repairs from {column.label}"
    )
    repairs = np.where(counts, steps if settings.cumulative else count, repairs)
    if np.nansum(repairs) > limits.MAX_ROWS:
        raise too_large(f"the sum of {column.label}", limits.MAX_ROWS, "repairs")
    return repairs


def _log(watches: Watches, notes: list[str]) -> tuple[RepairLog, Integers, Integers, Array]:
    """The log; each repair's row; and each system's first row, and whether its first gap is whole."""
    roles, system, source = watches.roles, watches.system, watches.source
    rows = np.repeat(np.arange(len(system)), watches.repairs.astype(np.intp))
    time, entry = watches.time[rows], watches.entry[system[rows]]
    lower = watches.clock.values["lower"][rows] if "lower" in roles else None
    end = watches.end
    if rounding := watches.settings.rounding:
        way, step = next(iter(rounding.model_dump(exclude_none=True).items()))
        after = step * {"nearest": 0.5, "up": 0.0, "down": 1.0}[way]
        end = np.where(watches.most(watches.time) >= end, end + after * (way == "down"), end)
        lower, time = time + after - step, np.minimum(time + after, end[system[rows]])
    if lower is not None:
        source.take(rows).forbid(~(lower <= time), "is below its row's lower end, or has none. Correct it")
        lower = np.maximum(lower, entry)
        order = np.lexsort((lower, time, system[rows]))  # so that the draws do not depend on the rows' order
        rows, time, lower, entry = rows[order], time[order], lower[order], entry[order]
        time = time - (time - lower) * stream(0, "repairs within their periods").random(len(rows))
        watches.assumed.append(
            "Repairs were counted by period, and each was placed at random within its own."
        )
    if (at_start := time <= entry).any():
        rows, time = _at_the_start(watches, rows, time, at_start, notes)
        end = np.fmax(
            end, watches.most(np.bincount(rows, time, len(system)) / np.bincount(rows, None, len(system)))
        )

    first_rows = np.unique(system, return_index=True)[1][-watches.systems :]
    names = roles["id"].cells[first_rows] if "id" in roles else np.array(["1"], TEXT)
    kept = end > watches.entry
    if not kept.any():
        raise Refusal(
            f"by {source.label}, no system was watched for any time. Give a later repair, or an end"
        )
    if not kept.all():
        unwatched = listed(map(quoted, names[~kept].tolist()))
        text = f"{counted(int((~kept).sum()), 'system')} with no time under watch left out: {unwatched}"
        watches.findings.append(Finding("doubt", text))
    origin = watches.origin
    ages = time - origin[system[rows]]
    order = order_by_system(system[rows], ages)
    rows = rows[order]
    log = RepairLog(
        ages[order],
        (np.cumsum(kept) - 1)[system[rows]],
        (watches.entry - origin)[kept],
        (end - origin)[kept],
        watches.ends_at_repair[kept],
        names[kept],
        assumed=tuple(watches.assumed),
        coarse=lower is not None,
    )
    return log, rows, first_rows[kept], watches.fresh[kept]


def _at_the_start(
    watches: Watches, rows: Integers, time: Array, at_start: Array, notes: list[str]
) -> tuple[Integers, Array]:
    """A repair at the very start of a watch has no likelihood."""
    way, number = watches.settings.zero_times, counted(int(at_start.sum()), "repair")
    step = recording_step(time - watches.origin[watches.system[rows]]) if not at_start.all() else 1
    if way == "drop":
        notes.append(f"Dropped {number} at the very start of a watch, as the sidecar asks.")
        return rows[~at_start], time[~at_start]
    if not isinstance(way, Below) and not watches.clock.dated:
        raise Refusal(
            f"{watches.source.place(int(rows[np.argmax(at_start)]))}: a repair at the very start of the "
            "watch may be one too early to record, or only mark the start",
            Option({"zero_times": {"below": step}}, f"such a repair came within {step:g} of the start"),
            Option({"zero_times": "drop"}, "such rows only mark the start", 0.5),
        )
    half = (way.below if isinstance(way, Below) else step) / 2
    notes.append(f"Placed {number} at the very start of a watch {half:g} after it.")
    return rows, time + half * at_start


def _gaps(
    log: RepairLog, rows: Integers, first_rows: Integers, fresh: Array, watches: Watches, notes: list[str]
) -> Lives:
    """The gaps that began at age 0 or at a repair. One of 0 is shorter than the ages are recorded to."""
    gaps, still_open = log.gaps, log.open_gaps > 0
    whole = np.r_[fresh[log.system] | (log.place > 0), (fresh | (log.counts > 0))[still_open]]
    if watches.clock.dated or watches.settings.cumulative is False:
        gaps = gaps.round(9)  # Sums and differences of fractions of a day blur the ties.
    way = watches.settings.zero_times
    step = way.below if isinstance(way, Below) else recording_step(log.time) if (gaps == 0).any() else 0
    if ties := int((gaps == 0).sum()):
        step = step if isinstance(way, Below) else gaps[gaps > 0].min(initial=step)
        notes.append(
            f"Kept {counted(ties, 'repair')} at the same time as another, with a gap below {step:g}."
        )
    last_rows = first_rows.copy()
    last_rows[log.system[log.is_last]] = rows[log.is_last]
    lower, index = np.r_[gaps, log.open_gaps[still_open]], np.r_[rows, last_rows[still_open]]
    upper = np.r_[np.where(gaps == 0, step, gaps), np.full(still_open.sum(), np.inf)]
    kept = np.flatnonzero(whole | ~whole.any())
    kept = kept[np.argsort(watches.system[index[kept]], kind="stable")]
    return Lives(lower[kept], upper[kept], watches.source, index[kept])

"""Where rows look like a log of repairs, the settings that read them so."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import permutations
from typing import Any, Self

import numpy as np

from lengthwise.errors import NoEstimateError
from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables, status
from lengthwise.ingest.columns.dates import DAY, holds_dates, rough_values
from lengthwise.ingest.columns.recording import Lives
from lengthwise.ingest.columns.role_finder import TIME_MEANINGS
from lengthwise.ingest.refusal import Finding, Option
from lengthwise.ingest.repairs import signs
from lengthwise.ingest.repairs.parts import (
    age_columns,
    end_columns,
    is_age,
    is_constant,
    says_end,
    says_repair,
    says_system,
    starts_spells,
    status_columns,
    system_columns,
)
from lengthwise.ingest.repairs.watches import until_last_date
from lengthwise.ingest.table import Column, Integers, Roles, Table, name
from lengthwise.repairs.log import RepairLog
from lengthwise.repairs.trend import trend_test
from lengthwise.sample import Array
from lengthwise.settings.reading import ReadingSettings

_MOST_COLUMNS, _MOST_SYSTEM_COLUMNS, _MOST_SUMMED = 60, 3, 6
"""That are looked at. A log is a narrow table, and each pair of columns costs a sort."""
_TALLY = re.compile(r"failures|repairs|faults|breakdowns|(failure|repair|fault) count")
_PLAIN = 0.0
"""A reading that costs less than this is raised even though the file can be read as lives."""


def log_readings(table: Table, keys: Mapping[str, Any]) -> list[Option]:
    """The likeliest first. The cost says how much better than lives a log explains the table."""
    if keys.get("repeated") or len(table.body) <= signs.FEWEST_STEPS or len(table.header) > _MOST_COLUMNS:
        return []
    if "log readings" not in (cache := table.columns[0].cache):
        found = sorted(_Cast.of(table).readings(), key=lambda option: option.cost)
        cache["log readings"] = [option for option in found[:2] if option.cost < np.inf]
    named = keys.get("columns", {})
    return [
        option
        for option in cache["log readings"]
        if all(str(named.get(part, given)) == str(given) for part, given in option.keys["columns"].items())
    ]


def log_findings(lives: Lives, table: Table, roles: Roles, settings: ReadingSettings) -> Iterator[Finding]:
    """Against a reading of lives: that its rows are plainly a log, or that its gaps have a trend."""
    if settings.repeated == "gaps":
        yield from _trend_in_gaps(lives, table, roles, settings)
    elif roles.keys() & life_tables.OF_COHORTS:
        return  # Units that are used up are not repaired.
    elif not settings.repeated and not settings.columns.id and lives.source.positions is None:
        logs = log_readings(table, {"columns": settings.columns.named})
        plain = [option for option in logs if option.cost < _PLAIN]
        likely = [option for option in logs if is_age(lives.source) and _is_likely(option, table, roles)]
        if plain or likely:
            lifelike = not plain or (is_age(lives.source) and lives.source.meanings & TIME_MEANINGS)
            yield Finding(
                "doubt" if lifelike else "ask",
                "the rows look like a log of repairs, which are not independent lives",
                [option._replace(cost=1) for option in plain or likely],
                table.option("each row is an independent life", 1.5, id="none"),
            )


def _is_likely(log: Option, table: Table, roles: Roles) -> bool:
    """Rows with no status, of which a few machines or vehicles each have many."""
    systems = [c for c in table.columns if table.reference(c) == log.keys["columns"]["id"] and says_system(c)]
    return log.cost < 1 and "status" not in roles and any(2 * len(c.distinct) < len(c.cells) for c in systems)


@dataclass(frozen=True)
class _Cast:
    """The columns that might play each part in a log."""

    table: Table
    dates: list[Column]
    ages: list[Column]
    counts: list[Column]
    statuses: list[Column]
    headed: list[Column]
    """As the names of systems."""

    @classmethod
    def of(cls, table: Table) -> Self:
        columns = [column for column in table.columns if column.sample]
        dates = list(filter(holds_dates, columns))
        numeric = [c for c in columns if c.numeric and c not in dates]
        ages = [column for column in age_columns(numeric) if len(column.distinct) > 3]
        counts = [c for c in numeric if c.whole and c not in ages and _counts_repairs(c)]
        statuses = status_columns([c for c in columns if c not in counts])
        statuses = [c for c in statuses if status.is_coded(c) or any(map(says_end, c.distinct[:20]))]
        return cls(table, dates, ages[:4], counts, statuses, system_columns(columns)[:_MOST_SYSTEM_COLUMNS])

    def readings(self) -> Iterator[Option]:
        others = [c for c in self.table.columns if c not in self.dates + self.ages + self.statuses]
        for time in self.dates[:3] + self.ages:
            values = rough_values(time) / (DAY if time in self.dates else 1)
            if 2 * len(np.unique(values)) < min(len(values), 20) and not self.counts:
                continue  # a schedule of measurements
            systems: list[Column | None] = [*(self.headed or signs.restarting(others, values)[:1])]
            # In a log that is kept in order of time, the ages rise within any labels.
            labels = [c for c in others if not c.numeric and 2 < len(c.distinct) <= len(c.cells) / 3]
            for ids in systems or [None, *labels[: time in self.ages]]:
                system = ids.levels if ids else np.zeros(len(values), np.intp)
                steps = signs.steps_within(values, system)
                period = signs.by_period(np.abs(steps))
                if (ids and (steps == 0).sum() > len(steps) / 2) or (period and not self.counts):
                    continue
                cost = (self._cost_of_dates if time in self.dates else self._cost_of_ages)(time, ids, steps)
                cost += bool(ids and not says_system(ids) and any(map(says_system, self.headed)))
                extras = [period] if period else []
                if ids and time in self.dates and not self.statuses and not self._fixed_dates(system):
                    extras.append(until_last_date(str(datetime(1970, 1, 1) + timedelta(np.nanmax(values)))))
                yield self._option(time, ids, extras, cost)
        yield from self._summed()
        first, *rest = self.table.columns
        if first.counts_rows and first.meanings & TIME_MEANINGS and rest and rest[0].whole:
            periods = filter(None, [signs.by_period(np.diff(first.values))])
            yield replace(self, counts=rest[:1])._option(first, None, [*periods], 1.0)

    def _summed(self) -> Iterator[Option]:
        """One system's gaps beside its ages, or its repairs in each period beside their running total."""
        numeric = [c for c in self.table.columns if c.numeric and len(c.distinct) > 2 and not c.counts_rows]
        for part, total in permutations(numeric[:_MOST_SUMMED], 2):
            if np.allclose(np.nancumsum(part.values), np.nan_to_num(total.values), rtol=1e-3):
                yield self._option(total, None, [], 0.5)
                for time in [c for c in self.table.columns if c.counts_rows and part.whole][:1]:
                    periods = filter(None, [signs.by_period(np.diff(time.values))])
                    yield replace(self, counts=[part])._option(time, None, [*periods], 0.5)

    def _option(self, time: Column, ids: Column | None, extras: list[Option], cost: float) -> Option:
        keys: dict[str, Any] = {"time": time, "id": ids or "none", "repeated": "repairs"}
        whose = f"the systems in {name(ids)}" if ids and len(ids.distinct) > 1 else "one system"
        when = f"the {'dates' if time in self.dates else 'ages'} in {name(time)}"
        meaning = f"the rows are the repairs of {whose}, at {when}"
        if self.counts:
            keys["count"], meaning = self.counts[0], f"{meaning}, counted by {name(self.counts[0])}"
        for extra in extras:
            keys, meaning = keys | extra.keys, f"{meaning}; {extra.meaning}"
        return self.table.option(meaning, cost, **keys)

    def _fixed_dates(self, system: Integers) -> list[Column]:
        return [column for column in self.dates if is_constant(column, system)]

    def _cost_of_dates(self, time: Column, ids: Column | None, steps: Array) -> float:
        """Lives have a start and an end, or a duration. Work orders have one date, or two close together."""
        fixed = self._fixed_dates(ids.levels if ids else np.zeros(len(time.cells), np.intp))
        moving = [column for column in self.dates if column not in fixed]
        if time in fixed:
            return np.inf
        spans = any(_far_apart(time, other) for other in moving if other is not time)
        if spans and not ids:
            return np.inf
        lifelike = any(headers.says_time(c.name) and candidates.time_cost(c) < 1 for c in self.ages)
        cost = -0.5 + 3 * (spans or lifelike) + 0.5 * (time is not moving[0]) + bool(self.ages)
        return cost + 2 * (not ids and not signs.in_order(steps, either_way=True))

    def _cost_of_ages(self, time: Column, ids: Column | None, steps: Array) -> float:
        """Ages that rise within each system are a log, unless they are visits, or lives that were sorted."""
        if ids and any(starts_spells(time, other, ids.levels) for other in self.ages):
            return np.inf
        spoken = any(map(says_repair, status_columns(self.table.columns)))
        if not signs.in_order(steps):
            closed = ids and any(
                signs.closes_histories(c, time.values, ids.levels) for c in self.statuses[:3]
            )
            return 0.4 if spoken or closed else np.inf
        if (
            spoken
            or "cum" in time.name.casefold()
            or (ids and end_columns(self.table.columns, time, ids.levels))
        ):
            return -0.5
        if not ids or len(ids.distinct) == 1:
            return 0.3 if self.counts and not self.statuses else 0.5 if ids else np.inf
        if len(ids.distinct) * len(time.distinct) < 2 * len(time.cells) and not self.counts:
            return np.inf  # the same ages for all
        if self.statuses:
            # Before a system's last row come its repairs. In the spells of one life, an event comes last.
            order, column = np.argsort(ids.levels, kind="stable"), self.statuses[0]
            earlier = set(column.cells[order[:-1][np.diff(ids.levels[order]) == 0]].tolist())
            senses = status.likely(keys := set(map(status.key_of, earlier)))
            flipped = "censored" in column.meanings
            if all(senses.get(key) == (status.EVENT if flipped else status.RUNNING) for key in keys):
                return np.inf
        return -0.5 if says_system(ids) else 0.4 if ids in self.headed else 2


def _counts_repairs(column: Column) -> bool:
    tally = column.meanings & {"count", "failures"} or _TALLY.search(" ".join(headers.words(column.name)))
    return bool(tally and not column.counts_rows and np.nanmax(column.values) > 1)


def _far_apart(one: Column, other: Column) -> bool:
    first, second = rough_values(one), rough_values(other)
    gaps = np.abs(first - second)[~np.isnan(first + second)]
    return not (len(gaps) and np.median(gaps) < 0.02 * (np.nanmax(first) - np.nanmin(first)))


def _trend_in_gaps(lives: Lives, table: Table, roles: Roles, settings: ReadingSettings) -> Iterator[Finding]:
    known = np.flatnonzero(lives.usable)
    if "time" not in roles or not len(known):
        return
    system = np.unique(roles["id"].levels[lives.index[known]], return_inverse=True)[1]
    gaps, event = lives.lower[known], np.isfinite(lives.upper[known])
    if (np.diff(system) < 0).any() or system.max() + 1 == len(system):
        return  # No unit has several rows.
    if signs.are_sorted(gaps[event], system[event]):
        yield Finding("doubt", "the gaps are in order of size, so whether they have a trend is not known")
        return
    total, last = np.bincount(system, gaps), np.r_[np.diff(system) != 0, True]
    ages = np.minimum(np.cumsum(gaps) - (np.cumsum(total) - total)[system], total[system])
    seen = total > 0
    kept, place = event & seen[system], np.cumsum(seen) - 1
    log = RepairLog(
        ages[kept], place[system[kept]], np.zeros(seen.sum()), total[seen], event[last][seen], total[seen]
    )
    with suppress(NoEstimateError):
        if (trend := trend_test(log)).is_shown:
            p = "p < 0.001" if trend.p < 0.001 else f"p = {trend.p:.2g}"
            text = (
                f"the events show a trend: they come {trend.verdict} as the units age ({p}). So the "
                "gaps are not lives of one law, and figures that take them to be will mislead"
            )
            if trend.verdict == "slower" and settings.cumulative is None and "entry" not in roles:
                text += (
                    f". But {roles['time'].label} was read as ages: if it holds the gaps themselves, the "
                    "trend is false, and `cumulative: false` says so"
                )
            yield Finding(
                "doubt",
                text,
                [table.option("the rows are repairs", repeated="repairs")],
            )

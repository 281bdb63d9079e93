"""From which age to which each system was watched, and what had to be assumed of that."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from lengthwise.ingest.columns.status import key_of
from lengthwise.ingest.refusal import Finding, Option, counted
from lengthwise.ingest.repairs.clock import Clock
from lengthwise.ingest.repairs.parts import planned, says_end
from lengthwise.ingest.table import Column, Integers, Roles
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

_MOST_CUT = 0.1
"""A watch cut at a repair loses about one gap, so their share of the repairs is the rate's bias."""


@dataclass
class Watches:
    """`system`, `time` and `repairs` have a value for each row, and the rest one for each system."""

    clock: Clock
    roles: Roles
    settings: ReadingSettings
    system: Integers
    time: Array
    """NaN in a row that gives none."""
    repairs: Array
    assumed: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.systems = int(self.system.max()) + 1
        self.source: Column = self.roles.get("time") or self.roles["upper"]
        self.each = "The system" if self.systems == 1 else "Each system"
        self.opening = self._openings()
        self.origin, self.fresh = self._origins()
        self.entry = self._entries()
        self.end, self.ends_at_repair = self._ends()

    def least(self, values: Array) -> Array:
        """Of each system's rows; NaN where none has a value."""
        found = np.full(self.systems + 1, np.nan)  # The last place takes the rows of no system.
        np.fmin.at(found, self.system, values)
        return found[:-1]

    def most(self, values: Array) -> Array:
        return -self.least(-values)

    def _openings(self) -> Array | None:
        """Where every system's first row is no repair and others follow it, that row starts the watch."""
        if "status" not in self.roles or self.roles.keys() & {"start", "entry", "count"}:
            return None
        first = self.least(self.time)
        opening = (self.time == first[self.system]) & (self.repairs == 0)
        if not (self.most(1.0 * opening) == 1).all() or (first == self.most(self.time)).any():
            return None
        return None if any(map(says_end, set(self.roles["status"].cells[opening].tolist()))) else first

    def _origins(self) -> tuple[Array, Mask]:
        """Each system's age 0 on the clock, and whether it is known to have been new or repaired then."""
        clock, everywhere = self.clock, np.ones(self.systems, bool)
        if column := self.roles.get("start"):
            origin = self.least(clock.values["start"])
            unknown = np.isnan(origin[self.system]) & (self.system >= 0)
            column.forbid(unknown, "leaves a system with no start. Fill it in")
            early = self.time < origin[self.system]
            self.source.forbid(early, f"comes before the start in {column.label}. Correct one of them")
            self.assumed.append(f"{self.each}'s age counts from its start in {column.label}.")
            return origin, everywhere
        if self.opening is not None:
            self.assumed.append(f"{self.each} was watched from its first row, which marks a start.")
            return (self.opening, everywhere) if clock.dated else (0 * self.opening, self.opening == 0)
        if not clock.dated:
            self.assumed += [f"{self.each} is taken to be watched from age 0."] * ("entry" not in self.roles)
            return np.zeros(self.systems), everywhere
        first = np.nanmin(clock.values.get("lower", self.time))
        if "entry" in self.roles and not clock.entry_is_age:
            first = np.nanmin([first, *self.least(clock.values["entry"])])
        starting = (self.time == first) & (self.repairs > 0)
        text = f"The file gives no start, so age counts from its first date, {clock.shown(first)}"
        if self.systems > 1 and "entry" not in self.roles:
            text += ", when every system is taken to be in service"
        if number := int(self.repairs[starting].sum()):
            text += f". That date's {'repair' if number == 1 else 'repairs'} only started the clock"
        self.assumed.append(text + ".")
        self.repairs = np.where(starting, 0, self.repairs)
        return np.full(self.systems, first), self.most(1.0 * starting) == 1

    def _entries(self) -> Array:
        if not (column := self.roles.get("entry")):
            return self.origin if self.opening is None else self.opening
        own = self.clock.values["entry"] + self.origin[self.system] * self.clock.entry_is_age
        column.forbid(own > self.time, "comes after the row's time. Correct one of them")
        entry = np.fmax(self.least(own), self.origin)
        self.fresh &= entry == self.origin
        self.assumed.append(f"{self.each} was watched from its first entry in {column.label}.")
        order = np.lexsort((self.time, self.system))
        pauses = (own[order][1:] - self.time[order][:-1])[np.diff(self.system[order]) == 0]
        if (pauses > 0).any():
            share = pauses[pauses > 0].sum() / np.nansum(self.most(self.time) - entry)
            self.assumed.append(f"The breaks between its rows, {share:.1%} of the time, count as watched.")
        return np.asarray(entry)

    def _ends(self) -> tuple[Array, Mask]:
        """The first that a system has of: an end column, a closing row, the sidecar, its last row."""
        clock, settings, ways = self.clock, self.settings, dict[str, Array]()
        last = self.most(np.where(self.repairs > 0, self.time, np.nan))
        work = self._other_work(last)
        if column := self.roles.get("end"):
            ways[f"its end in {column.label}"] = self.most(clock.values["end"])
        ways["its last row, which marks an end"] = self._closed_by(~work, last)
        if clock.study_end is not None:
            ways[str(settings.study_end)] = np.full(self.systems, clock.study_end)
        if settings.censor_at is not None:
            ways[f"age {settings.censor_at:,.15g}"] = self.origin + settings.censor_at
        ways["its last row, since nothing gives an end"] = self._closed_by(work, last)
        if settings.rounding or "lower" in self.roles:
            ways["the end of its last period"] = last
        end, numbers = np.full(self.systems, np.nan), {}
        for way, ages in ways.items():
            taken = np.isnan(end) & ~np.isnan(ages)
            late = (taken[self.system] & (self.repairs > 0)) & (self.time > ages[self.system])
            self.source.forbid(late, f"is a repair after the end of the watch, {way}. Correct one of them")
            end, numbers[way] = np.where(taken, ages, end), int(taken.sum())
        ends_at_repair = np.isnan(end) & ~np.isnan(last)
        numbers["its last repair, since nothing gives an end"] = int(ends_at_repair.sum())
        for way, number in numbers.items():
            if number:
                who = self.each if number == self.systems else f"Each of {number:,} systems"
                self.assumed.append(
                    f"{'One system' if number == 1 < self.systems else who} was watched until {way}."
                )
        if ends_at_repair.any():
            self._doubt_the_ends(ends_at_repair)
        return np.where(ends_at_repair, last, end), ends_at_repair

    def _closed_by(self, rows: Mask, last: Array) -> Array:
        closing = self.most(np.where(rows & (self.repairs == 0), self.time, np.nan))
        return np.where((closing < last) | (closing <= self.entry), np.nan, closing)

    def _other_work(self, last: Array) -> Mask:
        """The rows whose status ends no watch: it names planned work, or repairs come after it."""
        if not (column := self.roles.get("status")) or "entry" in self.roles:
            return np.zeros(len(self.time), bool)
        named = planned(column)
        work = column.each({cell: float(key_of(cell) in named) for cell in column.distinct}) == 1
        other = (self.repairs == 0) & (self.time > self.entry[self.system])
        other &= self.roles["count"].values != 0 if "count" in self.roles else True
        early = other & ~work & (self.time < last[self.system])
        if not early.any():
            return work
        # A system's only row of another status is meant as its end.
        if np.bincount(self.system[other]).max() == 1:
            column.forbid(
                early,
                "ends the watch, but its system has a later repair. Correct or remove one of the rows",
                *[Option({"cumulative": False}, "each time is the gap since the row before", 1)]
                * (self.settings.cumulative is None and not self.clock.dated and "count" not in self.roles),
            )
        text = f"{counted(int(early.sum()), 'row')} of another status, with a later repair, ended no watch"
        self.findings.append(Finding("doubt", text))
        return work | np.isin(column.levels, column.levels[early])

    def _doubt_the_ends(self, cut: Mask) -> None:
        if self.systems == 1 or cut.sum() < _MOST_CUT * self.repairs.sum():
            return
        text = (
            f"{counted(int(cut.sum()), 'system')} had no end, so the time since the last repair is not "
            "counted, and the rate is overstated. Give each an end, and list those with no repair too"
        )
        options = [until_last_date(self.clock.shown(np.nanmax(self.time)))] if self.clock.dated else []
        self.findings.append(Finding("doubt", text, options))


def until_last_date(last: str) -> Option:
    day = date.fromisoformat(last[:10])
    return Option({"study_end": day}, f"all were watched until {day}, the file's last date")

"""Columns with their parts to rows of (lower, upper, count, entry), each checked where it stands."""

from dataclasses import replace

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, labels, layouts, life_tables
from lengthwise.ingest.columns.dates import DAY, NoEnd, holds_dates, instants, read_durations
from lengthwise.ingest.columns.numbers import Numbers, as_a_code, read_numbers
from lengthwise.ingest.columns.recording import Lives
from lengthwise.ingest.columns.repeated import by_unit
from lengthwise.ingest.columns.status import (
    EVENT,
    INTERVAL,
    LEFT,
    RUNNING,
    UnknownStatus,
    is_worded,
    read_status,
)
from lengthwise.ingest.columns.times_of_day import holds_times_of_day, minutes_between
from lengthwise.ingest.non_data_rows import end_of_times
from lengthwise.ingest.refusal import Option, Refusal, quoted, rows_named
from lengthwise.ingest.table import Column, Roles, Table, name
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

_FEW_EMPTY = 0.2
"""Up to this share of empty counts may be slips. More are a convention, and their rows are never left out."""


class LifeReader:
    def __init__(self, table: Table, roles: Roles, settings: ReadingSettings, notes: list[str]) -> None:
        self.table, self.roles, self.settings, self.notes = table, roles, settings, notes
        self.units: dict[str, Column] = {}
        self.status: Array | None = None
        self.entry: Array | None = None

    def read(self) -> Lives:
        roles, clauses = self.roles, []
        for column in roles.values() if self.table.body.separator is None else ():
            column.require_values()
        if "status" in roles:
            self.status, how = self._status(roles["status"])
            clauses.append(f"the status from {roles['status'].label}, {how}")
            self._note_assumption(roles["status"], self.status == RUNNING)
        elif (
            "mode" in roles
            and not self.settings.columns.status
            and roles.keys() & {"time", "start"}
            and not roles.keys() & life_tables.PARTS
        ):
            self.status = np.where(labels.names_no_mode(roles["mode"]), RUNNING, EVENT)
            clauses += ["units with no failure mode as censored"] * bool((self.status == RUNNING).any())
        if "last_seen" in roles and not roles.keys() & {"time", "start"}:
            raise Refusal("the sidecar names last_seen, which needs a time, or a start and an end")
        if "time" in roles:
            lives = self._times()
        elif "lower" in roles:
            lives = self._intervals()
        elif "start" in roles:
            lives = self._spans()
        else:
            lives = self._two_lists()
        lives.clauses += clauses
        lives.status = None if self.status is None else self.status[lives.index]
        if roles.keys() & life_tables.PARTS and roles.keys() & {"time", "lower", "start"}:
            lives = life_tables.tallied(lives, self.table, roles, self._counts, self.settings, self.notes)
        elif "count" in roles:
            lives.count = self._counts(roles["count"])[lives.index]
            timed = np.zeros(len(self.table.body), bool)
            timed[lives.index[~np.isnan(lives.lower)]] = True
            empty = timed & (roles["count"].cells == "")
            where = rows_named(roles["count"].rows[empty].tolist())
            skip = Option({"missing": [""]}, f"no number of units is known for {where}")
            few = 0 < empty.sum() <= _FEW_EMPTY * timed.sum()
            roles["count"].forbid(empty, "may mean one unit or none. Write the number", *[skip] * bool(few))
            lives.clauses.append(f"the number of units from {roles['count'].label}")
        if "entry" in roles:
            entry = (
                self._time_column(roles["entry"], marks=False).values if self.entry is None else self.entry
            )
            if (empty := np.isnan(entry)).any():
                self.notes.append(
                    f"An empty entry was read as 0 in {rows_named(roles['entry'].rows[empty].tolist())}."
                )
            lives.entry = np.where(empty, 0.0, entry)[lives.index]
            lives.clauses.append(f"the age at entry from {roles['entry'].label}")
            self._check_entry(lives)
        if (end := self.settings.censor_at) is not None:
            lives.upper = np.where(lives.lower >= end, np.inf, lives.upper)
            lives.clauses.append(f"units that reached {end:,.15g} as still running")
        if "id" in roles:
            lives = by_unit(lives, roles, self.settings, self.notes)
        lives.unit = lives.unit or next(iter(self.units), None)
        return lives

    def _status(self, column: Column) -> tuple[Array, str]:
        try:
            return read_status(column, self.table, self.settings)
        except UnknownStatus as unknown:
            options = [*candidates.codings(self.table, self.roles, column), candidates.NO_STATUS]
            time = self.roles.get("time")
            if time and column.whole and np.nanmax(column.values) > 1 and len(column.distinct) > 2:
                even = len(time.cells) > 3 and len(set(np.diff(time.values))) == 1
                options.append(life_tables.option(self.table, {"failures": column}, False, 0 if even else 3))
            raise Refusal(str(unknown), *options) from None

    def _note_assumption(self, column: Column, running: Mask) -> None:
        """A code does not say what it stands for, and no cells can show that it is not left censoring."""
        if running.any() and not (self.settings.event or self.settings.left_censored or is_worded(column)):
            self.notes.append(
                f"The file does not say what {quoted(column.cells[np.argmax(running)])} in {column.label} "
                "means: it was taken for an event that had not happened yet. If it marks the event, give it "
                "as event; if one that had happened earlier, as left_censored."
            )

    def _check_entry(self, lives: Lives) -> None:
        """One entry after its time is a typo, which recording.py reports. Many mean a wrong column."""
        late, entry = (
            lives.entry > np.fmax(lives.lower, np.where(np.isinf(lives.upper), 0, lives.upper)),
            self.roles["entry"],
        )
        if late.sum() > 2 and late.mean() > 0.2:
            later = [
                c
                for c in self.table.unused(self.roles)
                if c.numeric and (c.values >= entry.values).mean() > 0.9
            ]
            raise Refusal(
                f"{entry.place(int(lives.index[np.argmax(late)]))}: the entry comes after the time",
                *candidates.times(self.table, later if "time" in self.roles else []),
                self.table.option(f"{name(entry)} is no age at entry", 1, entry="none"),
            )

    def _numbers(self, column: Column, marks: bool) -> Numbers:
        numbers = read_numbers(column, self.table, self.settings.decimal, self.notes, self.settings.annotated)
        if not marks:
            column.forbid(numbers.above | numbers.below, "has a censoring mark, which only a time may have")
        return numbers

    def _time_column(self, column: Column, marks: bool = True, endless: bool = False) -> Numbers:
        numbers = self._numbers(column, marks)
        negative = numbers.values < 0
        column.forbid(
            negative, "is negative, which a time cannot be. Correct it", *as_a_code(column.cells[negative])
        )
        if not endless:
            remedy = "For a unit still running, give its age and mark it as censored"
            column.forbid(np.isinf(numbers.values), f"is infinite, which a time cannot be. {remedy}")
        if unit := numbers.unit or headers.unit_of(column.name):
            for other, beside in self.units.items():
                if not headers.same_unit(unit, other):
                    cause = f"{column.label} is in {unit}, but {beside.label} in {other}"
                    raise Refusal(f"{cause}. Give all times in one unit")
            self.units.setdefault(unit, column)
        return numbers

    def _censored(self, column: Column, times: Numbers, clause: str) -> Lives:
        """Apply the status and the marks in the cells, which must agree."""
        time, above, below = times.values, times.above, times.below
        if (status := self.status) is not None:
            source = self.roles.get("status") or self.roles["mode"]
            later = [c for c in self.table.unused(self.roles) if (status == INTERVAL).any() and c.numeric]
            source.forbid(
                status == INTERVAL,
                "needs two times, but the row has one. Name the columns lower and upper",
                *(
                    candidates.pairs(self.table, *pair, (0, 0, 0))[2]
                    for other in later[:8]
                    for pair in ((column, other), (other, column))
                    if not (pair[0].values > pair[1].values).any()
                ),
            )
            wrong = (above & ((status == EVENT) | (status == LEFT))) | (below & (status == RUNNING))
            column.forbid(wrong, f"contradicts the status in {source.label}. Correct one of them")
            time = np.where(np.isnan(status) & ~above & ~below, np.nan, time)
            above, below = above | (status == RUNNING), below | (status == LEFT)
        lives = Lives(
            np.where(below, 0.0 * time, time), np.where(above, np.inf, time), column, np.arange(len(time))
        )
        lives.clauses.append(clause)
        return lives

    def _times(self) -> Lives:
        column = self.roles["time"]
        if holds_dates(column) and self.roles.keys() & life_tables.PARTS:
            return self._days_of_counting(column)
        times = self._time_column(column)
        clause = "Times were read from " + ("every cell" if column.positions is not None else column.label)
        for marked, sense in ((times.above, "censored"), (times.below, "left-censored")):
            if marked.any():
                clause += f", with those like {quoted(column.cells[np.argmax(marked)])} as {sense}"
        if seen := self.roles.get("last_seen"):
            times = self._or_last_seen(times, self._time_column(seen, marks=False).values)
            clause += f", and where that is empty as censored from {seen.label}"
        lives = self._censored(column, times, clause)
        if column.positions is None and not seen:
            end = end_of_times(column, times.values, self.status, self.table.body, self.notes)
            lives.lower, lives.upper, lives.index = lives.lower[:end], lives.upper[:end], lives.index[:end]
        return lives

    def _days_of_counting(self, column: Column) -> Lives:
        """A life table whose rows have dates, and no start."""
        (seconds,) = instants([column], self.settings.date_order, self.notes)
        column.forbid(np.isnan(seconds), "should be the date of its row's numbers. Fill it in")
        series = life_tables.series_of(seconds, np.arange(len(seconds)), self.table, self.roles)
        cohort = series.cohort if series else np.zeros(len(seconds), np.intp)
        first = np.full(cohort.max() + 1, np.inf)
        np.minimum.at(first, cohort, seconds)
        self.units.setdefault("days", column)
        self.notes.append(
            "If the lives began earlier, give that day in a column named as start, and this as end."
        )
        unmarked, days = np.zeros(len(seconds), bool), (seconds - first[cohort]) / DAY
        whose = "each cohort's" if np.ptp(cohort) else "the"
        clause = f"Times are the days since {whose} first date in {column.label}"
        return self._censored(column, Numbers(days, unmarked, unmarked), clause)

    def _or_last_seen(self, times: Numbers, seen: Array) -> Numbers:
        """An event whose time is not known stays a missing value."""
        running = np.isnan(times.values) & ~np.isnan(seen) & (self.status is None or self.status == RUNNING)
        return replace(times, values=np.where(running, seen, times.values), above=times.above | running)

    def _intervals(self) -> Lives:
        first, last = self.roles["lower"], self.roles["upper"]
        lower = self._time_column(first, marks=False).values
        upper = self._time_column(last, marks=False, endless=True).values
        # One such row is a typo. Many mean that the columns are no limits.
        numeric = [column for column in self.table.columns if column.numeric]
        others = (
            candidates.times(self.table, numeric) if (lower > upper).sum() > max(2, len(lower) / 5) else []
        )
        first.forbid(lower > upper, f"is above the value in {last.label}. Correct one of them", *others)
        missing = np.isnan(lower) & ~np.isfinite(upper)
        open_below = np.isnan(lower)
        lower, upper = np.where(open_below, 0.0, lower), np.where(np.isnan(upper), np.inf, upper)
        if (status := self.status) is not None:
            running, column = status == RUNNING, self.roles["status"]
            remedy = "Correct the row, or set the status column to none in the sidecar"
            upper = np.where((status == LEFT) & np.isinf(upper), lower, upper)
            endless = ((status == EVENT) | (status == INTERVAL)) & np.isinf(upper) & ~missing
            column.forbid(endless, f"is an event with no upper time. {remedy}")
            # The layout with "last inspected" gives a suspension's age as its end.
            if "inspected" not in headers.words(first.name):
                bounded = running & ~open_below & (lower < upper) & np.isfinite(upper)
                if 2 * bounded.sum() > running.sum():
                    raise Refusal(
                        f"{column.place(int(np.argmax(bounded)))} is censored, but the row has two times. "
                        "They may be a spell at risk",
                        *candidates.pairs(self.table, first, last, (0, 0.5, 0))[:2],
                    )
                column.forbid(bounded, f"is censored, but the row gives an interval for the event. {remedy}")
            lower = np.where(running & np.isfinite(upper), upper, np.where(status == LEFT, 0.0, lower))
            upper = np.where(running, np.inf, upper)
            missing |= np.isnan(status)
        lives = Lives(np.where(missing, np.nan, lower), upper, last, np.arange(len(lower)))
        lives.clauses.append(f"Each life lies between {first.label} and {last.label}")
        if open_below.any() or np.isinf(upper).any():
            self.notes.append(
                "An empty lower time was read as 0, and an empty upper time as a unit still running."
            )
        return lives

    def _spans(self) -> Lives:
        start, end, seen = self.roles["start"], self.roles["end"], self.roles.get("last_seen")
        if (holds_times_of_day(start) or holds_times_of_day(end)) and not seen:
            time, unmarked = minutes_between(start, end, self.notes), np.zeros(len(start.cells), bool)
            self.units.setdefault("minutes", end)
            clause = f"Times are the minutes from the time of day in {start.label} to that in {end.label}"
            return self._censored(end, Numbers(time, unmarked, unmarked), clause)
        dated = holds_dates(start) or holds_dates(end)
        if dated:
            entry = self.roles.get("entry")
            dated_entry = entry if entry and holds_dates(entry) else None
            try:
                time, running, self.entry = read_durations(
                    start, end, dated_entry, seen, self.settings, self.notes
                )
            except NoEnd as refusal:
                others = [] if seen else layouts.last_seen(self.table, end, self.table.unused(self.roles))
                raise Refusal(str(refusal), *others, *refusal.options) from None
            self.units.setdefault("days", end)
            if entry and not dated_entry and headers.unit_of(entry.name) not in (None, "days"):
                raise Refusal(f"dates give days, but {entry.label} has another unit. Convert it")
        else:
            began, ended = (self._time_column(column, marks=False).values for column in (start, end))
            running = np.isnan(ended) & ~np.isnan(began)
            ended = np.where(running, self._time_column(seen, marks=False).values, ended) if seen else ended
            end.forbid(ended < began, f"is below the value in {start.label}. Correct one of them")
            end.forbid(
                running & np.isnan(ended),
                "has a start. Give the end of observation, and a status",
                *([] if seen else layouts.last_seen(self.table, end, self.table.unused(self.roles))),
            )
            time = ended - began
        clause = f"Times are the {'days' if dated else 'differences'} from {start.label} to {end.label}"
        if running.any():
            clause += ", censored" + (f" at {seen.label}" if seen else "") + " where there is no end"
        return self._censored(end, Numbers(time, running, np.zeros(len(time), bool)), clause)

    def _two_lists(self) -> Lives:
        if "status" in self.roles:
            raise Refusal("the sidecar names a status beside failures or suspensions. Remove one")
        parts, clauses = [], []
        for role in ("failures", "suspensions"):
            if column := self.roles.get(role):
                times = self._time_column(column)
                end = end_of_times(column, times.values, None, self.table.body, self.notes)
                index = np.flatnonzero(~np.isnan(times.values[:end]))
                running: Mask = times.above | (role == "suspensions")
                lower, upper = (
                    np.where(times.below, 0.0, times.values),
                    np.where(running, np.inf, times.values),
                )
                parts.append((lower[index], upper[index], index))
                clauses.append(f"{role} from {column.label}")
                if marked := [cell for cell in column.cells[np.isnan(times.values)].tolist() if cell]:
                    self.notes.append(
                        f"Skipped {len(marked):,} cells like {quoted(marked[0])} in {column.label}."
                    )
        lower, upper, index = map(np.concatenate, zip(*parts, strict=True))
        source = self.roles.get("failures") or self.roles["suspensions"]
        return Lives(lower, upper, source, index, clauses=[f"Times were read as {' and '.join(clauses)}"])

    def _counts(self, column: Column) -> Array:
        count = self._numbers(column, marks=False).values
        whole = (count >= 0) & (count < 1e15) & (count == np.floor(count))
        column.forbid(~whole & ~np.isnan(count), "is not a whole number of units. Correct it")
        return count

"""Columns with their parts to rows of (lower, upper, count, entry), each checked where it stands."""

from dataclasses import dataclass, field

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns.dates import holds_dates, read_durations
from lengthwise.ingest.columns.numbers import Numbers, read_numbers
from lengthwise.ingest.columns.roles import Roles
from lengthwise.ingest.columns.status import EVENT, LEFT, RUNNING, read_status
from lengthwise.ingest.formats.non_data_rows import end_of_times
from lengthwise.ingest.refusal import Refusal, quoted, rows_named
from lengthwise.ingest.table import Column, Integers, Table
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings


@dataclass
class Lives:
    """NaN in lower, upper or count marks a row with a missing value."""

    lower: Array
    upper: Array
    source: Column
    """The column to point at in a message."""
    index: Integers
    """Each life's row in `source`."""
    count: Array | None = None
    entry: Array | None = None
    unit: str | None = None
    clauses: list[str] = field(default_factory=list)
    """How the columns were read, for the summary."""


class LifeReader:
    def __init__(self, table: Table, roles: Roles, settings: ReadingSettings, notes: list[str]) -> None:
        self.table, self.roles, self.settings, self.notes = table, roles, settings, notes
        self.units: dict[str, Column] = {}
        self.status: Array | None = None

    def read(self) -> Lives:
        roles, clauses = self.roles, []
        if "status" in roles:
            self.status, how = read_status(roles["status"], self.table, self.settings.event)
            clauses.append(f"the status from {roles['status'].label}, {how}")
        if "time" in roles:
            lives = self._times()
        elif "lower" in roles:
            lives = self._intervals()
        elif "start" in roles:
            lives = self._spans()
        else:
            lives = self._two_lists()
        lives.clauses += clauses
        if roles.keys() & {"failures", "suspensions"} and roles.keys() & {"time", "lower", "start"}:
            lives = self._tallied(lives)
        elif "count" in roles:
            lives.count = self._counts(roles["count"])[lives.index]
            timed = np.zeros(len(self.table.body), bool)
            timed[lives.index[~np.isnan(lives.lower)]] = True
            roles["count"].forbid(
                timed & (roles["count"].cells == ""), "may mean one unit or none. Write the number"
            )
            lives.clauses.append(f"the number of units from {roles['count'].label}")
        if "entry" in roles:
            entry = self._time_column(roles["entry"], marks=False).values
            if (empty := np.isnan(entry)).any():
                self.notes.append(
                    f"An empty entry was read as 0 in {rows_named(roles['entry'].rows[empty].tolist())}."
                )
            lives.entry = np.where(empty, 0.0, entry)[lives.index]
            lives.clauses.append(f"the age at entry from {roles['entry'].label}")
        lives.unit = lives.unit or next(iter(self.units), None)
        return lives

    def _numbers(self, column: Column, marks: bool) -> Numbers:
        numbers = read_numbers(column, self.table, self.settings.decimal, self.notes)
        if not marks:
            column.forbid(numbers.above | numbers.below, "has a censoring mark, which only a time may have")
        return numbers

    def _time_column(self, column: Column, marks: bool = True, endless: bool = False) -> Numbers:
        numbers = self._numbers(column, marks)
        column.forbid(
            numbers.values < 0, "is negative, which a time cannot be. Correct it, or empty the cell"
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
            wrong = (above & ((status == EVENT) | (status == LEFT))) | (below & (status == RUNNING))
            column.forbid(
                wrong, f"contradicts the status in {self.roles['status'].label}. Correct one of them"
            )
            time = np.where(np.isnan(status) & ~above & ~below, np.nan, time)
            above, below = above | (status == RUNNING), below | (status == LEFT)
        lives = Lives(
            np.where(below, 0.0 * time, time), np.where(above, np.inf, time), column, np.arange(len(time))
        )
        lives.clauses.append(clause)
        return lives

    def _times(self) -> Lives:
        column = self.roles["time"]
        times = self._time_column(column)
        clause = "Times were read from " + ("every cell" if column.positions is not None else column.label)
        for marked, sense in ((times.above, "censored"), (times.below, "left-censored")):
            if marked.any():
                clause += f", with those like {quoted(column.cells[np.argmax(marked)])} as {sense}"
        lives = self._censored(column, times, clause)
        if column.positions is None:
            end = end_of_times(column, times.values, self.status, self.table.body, self.notes)
            lives.lower, lives.upper, lives.index = lives.lower[:end], lives.upper[:end], lives.index[:end]
        return lives

    def _intervals(self) -> Lives:
        first, last = self.roles["lower"], self.roles["upper"]
        lower = self._time_column(first, marks=False).values
        upper = self._time_column(last, marks=False, endless=True).values
        first.forbid(lower > upper, f"is above the value in {last.label}. Correct one of them")
        missing = np.isnan(lower) & ~np.isfinite(upper)
        open_below = np.isnan(lower)
        lower, upper = np.where(open_below, 0.0, lower), np.where(np.isnan(upper), np.inf, upper)
        if (status := self.status) is not None:
            running, column = status == RUNNING, self.roles["status"]
            remedy = "Correct the row, or set the status column to none in the sidecar"
            column.forbid(
                (status == EVENT) & np.isinf(upper) & ~missing, f"is an event with no upper time. {remedy}"
            )
            if "inspected" not in headers.words(
                first.name
            ):  # That layout gives a suspension's age as its end.
                bounded = running & ~open_below & (lower < upper) & np.isfinite(upper)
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
        start, end = self.roles["start"], self.roles["end"]
        dated = holds_dates(start) or holds_dates(end)
        if dated:
            time, running = read_durations(start, end, self.settings, self.notes)
            self.units.setdefault("days", end)
            if any(
                headers.unit_of(self.roles[role].name) not in (None, "days")
                for role in self.roles.keys() & {"entry"}
            ):
                raise Refusal(
                    f"dates give days, but {self.roles['entry'].label} has another unit. Convert it"
                )
        else:
            began, ended = (self._time_column(column, marks=False).values for column in (start, end))
            end.forbid(ended < began, f"is below the value in {start.label}. Correct one of them")
            end.forbid(
                np.isnan(ended) & ~np.isnan(began), "has a start. Give the end of observation, and a status"
            )
            time, running = ended - began, np.zeros(len(began), bool)
        clause = f"Times are the {'days' if dated else 'differences'} from {start.label} to {end.label}"
        clause += ", censored where there is no end" if running.any() else ""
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

    def _tallied(self, lives: Lives) -> Lives:
        """A life table: each row becomes its failures and its suspensions."""
        if self.roles.keys() & {"status", "count"}:
            raise Refusal("the sidecar names a status or count beside failures or suspensions. Remove one")
        ended = np.where(np.isfinite(lives.upper), lives.upper, lives.lower)
        parts = []
        for role, lower, upper in (
            ("failures", lives.lower, lives.upper),
            ("suspensions", np.where(np.isnan(lives.lower), np.nan, ended), np.full(len(ended), np.inf)),
        ):
            if column := self.roles.get(role):
                count = np.nan_to_num(self._counts(column))[lives.index]
                some = count != 0
                parts.append((lower[some], upper[some], lives.index[some], count[some]))
                lives.clauses.append(f"the number of {role} from {column.label}")
        if {"suspensions", "lower"} <= self.roles.keys():
            self.notes.append("Suspensions were taken to leave at the end of their interval.")
        lives.lower, lives.upper, lives.index, lives.count = map(np.concatenate, zip(*parts, strict=True))
        return lives

    def _counts(self, column: Column) -> Array:
        count = self._numbers(column, marks=False).values
        whole = (count >= 0) & (count < 1e15) & (count == np.floor(count))
        column.forbid(~whole & ~np.isnan(count), "is not a whole number of units. Correct it")
        return count

"""Which column plays which part: as the sidecar says, or as headers and cells leave no doubt."""

from typing import Any

from lengthwise.ingest import cells, headers, limits, lists
from lengthwise.ingest.columns import status
from lengthwise.ingest.columns.dates import holds_dates
from lengthwise.ingest.refusal import Choice, Refusal, listed, quoted, too_large
from lengthwise.ingest.table import Column, Table
from lengthwise.settings.reading import ReadingSettings

Roles = dict[str, Column]
"""Keyed as the sidecar's `columns`."""
_TIMES = {"time", "maybe time", "age"}


def assign_roles(table: Table, settings: ReadingSettings, notes: list[str]) -> Roles:
    given = settings.columns.model_dump(exclude_none=True)
    if (given.get("time") == "all" and "all" not in table.header) or (not given and lists.is_list(table)):
        return {"time": lists.gathered(table)}
    if len(table.header) > limits.MAX_COLUMNS:
        raise too_large("the table", limits.MAX_COLUMNS, "columns")
    cast = _Cast(table, given)
    cast.find_group()
    cast.find_entry()
    cast.find_times()
    cast.find_status(declared=settings.event is not None)
    cast.find_count()
    if unused := [column for column in cast.free() if column.sample]:
        notes.append(f"Not used: {listed((column.label for column in unused), 12)}.")
    return cast.roles


def _named(table: Table, role: str, name: str) -> Column:
    """By exact header, then by header in any case or without its unit, then by position."""
    spellings = {"true": ("true", "yes", "on"), "false": ("false", "no", "off")}.get(name, (name.casefold(),))
    for matches in (
        lambda column: column.name == name,
        lambda column: column.name.casefold() in spellings,
        lambda column: column.name and headers.words(column.name) == headers.words(name) and "(" not in name,
        lambda column: str(column.position) == name,
    ):
        found = list(filter(matches, table.columns))
        if len(found) == 1:
            return found[0]
        if found:
            cause = f"several columns are headed {quoted(name)}"
            raise Refusal(cause, *(({"columns": {role: c.position}}, "for that position") for c in found[:6]))
    from difflib import get_close_matches

    used = [column for column in table.columns if column.name or column.sample]
    close = get_close_matches(name, table.header, 1)
    raise Refusal(
        f"the sidecar names {quoted(name)} as the {role} column, but there is only "
        + listed((column.label for column in used), 12),
        *(({"columns": {role: header}}, "if that was meant") for header in close),
    )


class _Cast:
    def __init__(self, table: Table, given: dict[str, str]) -> None:
        self.table = table
        self.roles: Roles = {}
        self.settled = set(given)
        for role, name in given.items():
            if name != "none" or name in table.header:
                column = _named(table, role, name)
                if role != "group" and (
                    other := next((r for r, c in self.roles.items() if c is column), None)
                ):
                    raise Refusal(f"the sidecar names {column.label} as both {other} and {role}. Remove one")
                self.roles[role] = column

    def free(self, *meanings: str) -> list[Column]:
        """The columns with no part yet, with any of these meanings if some are given."""
        rest = [column for column in self.table.columns if column not in self.roles.values()]
        return [column for column in rest if not meanings or column.meanings.intersection(meanings)]

    def candidates(self, role: str, *meanings: str) -> list[Column]:
        if role in self.roles:
            return [self.roles[role]]
        return [] if role in self.settled else self.free(*meanings or [role])

    def choice(self, condition: str, **roles: Column | str) -> Choice:
        columns: dict[str, Any] = {
            role: column if isinstance(column, str) else self.table.reference(column)
            for role, column in roles.items()
        }
        return {"columns": columns}, condition

    def take(self, role: str, columns: list[Column]) -> None:
        if len(columns) > 1:
            raise self.several(role, columns)
        if columns:
            self.roles[role] = columns[0]

    def several(self, role: str, columns: list[Column], *more: Choice) -> Refusal:
        return Refusal(
            f"the {role} may be in {listed((column.label for column in columns), last='or')}",
            *(self.choice("to use that one", **{role: column}) for column in columns[:6]),
            *more,
        )

    def confirm(self, role: str, column: Column, sense: str) -> Refusal:
        return Refusal(
            f"{column.label} may or may not be {sense}",
            self.choice("if it is", **{role: column}),
            self.choice("if it is not", **{role: "none"}),
        )

    def find_group(self) -> None:
        self.take("group", [column for column in self.candidates("group") if column.sample])

    def find_entry(self) -> None:
        if "entry" not in self.settled:
            found = [column for column in self.free("entry") if column.numeric and not holds_dates(column)]
            if len(found) == 1 and found[0].counts_rows:
                raise self.confirm("entry", found[0], "the age at which observation began")
            self.take("entry", found)

    def find_times(self) -> None:
        self._find_bounds()
        self._find_two_lists()
        if not self.roles.keys() & {"time", "lower", "upper", "failures", "suspensions"}:
            self._find_dates()
        if not self.roles.keys() & {"time", "lower", "upper", "start", "end"}:
            self._find_time()
        if "time" in self.roles and not {"entry", "lower"} & (self.settled | self.roles.keys()):
            for column in self.free("start"):
                alone = set(headers.words(column.name)) <= {"start", "tstart", "time", "age"}
                if alone and column.numeric and not holds_dates(column):
                    raise self.confirm("entry", column, "the age at which observation began")
        if {"time", "upper"} <= self.roles.keys() and "lower" not in self.roles:
            self.roles["lower"] = self.roles.pop("time")
        elif {"time", "lower"} <= self.roles.keys() and "upper" not in self.roles:
            self.roles["upper"] = self.roles.pop("time")
        for pair in ({"lower", "upper"}, {"start", "end"}):
            if have := pair & self.roles.keys():
                if have != pair:
                    raise Refusal(
                        f"the sidecar names a {have.pop()} column only. Name {listed(sorted(pair))}"
                    )
                if self.roles.keys() & {"time", "lower", "start"} - pair:
                    raise Refusal(
                        "the sidecar names more than one of time, lower with upper, and start with end"
                    )

    def _find_bounds(self) -> None:
        if self.settled & {"start", "end"} or (
            "time" in self.roles and not self.settled & {"lower", "upper"}
        ):
            return
        lower, upper = (
            [
                c
                for c in self.candidates(role)
                if not c.dated and (c.numeric or not c.sample or role in self.roles)
            ]
            for role in ("lower", "upper")
        )
        timed = [column for column in self.free("time") if column.numeric and column not in lower + upper]
        if lower and not upper and "inspected" in headers.words(lower[0].name):
            upper, timed = timed, []
        if lower and upper:
            if timed and not self.settled & {"lower", "upper"}:
                bounds = self.choice("for intervals", lower=lower[0], upper=upper[0])
                raise Refusal(
                    f"the times may be in {timed[0].label}, or between {lower[0].label} and {upper[0].label}",
                    self.choice("for exact times", time=timed[0]),
                    bounds,
                )
            self.take("lower", lower)
            self.take("upper", upper)

    def _find_two_lists(self) -> None:
        """Failures beside suspensions: times, or with a time column, the numbers of units."""
        if "status" in self.roles or "start" in self.roles:
            return
        failures, suspensions = (
            [c for c in self.candidates(role) if c.numeric or not c.sample or role in self.roles]
            for role in ("failures", "suspensions")
        )
        if not failures or not suspensions:
            return
        # Beside "Failure time", a column "censored" of 0 and 1 is a status.
        lone_status = status.is_coded(suspensions[0]) and "suspensions" not in self.roles
        timed = self.roles.keys() & {"time", "lower"} or [
            c for c in self.free(*_TIMES) if c not in failures + suspensions
        ]
        if not (lone_status and (not timed or failures[0].meanings & _TIMES)):
            self.take("failures", failures)
            self.take("suspensions", suspensions)

    def _find_dates(self) -> None:
        named = self.roles.keys() & {"start", "end"}
        if self.settled & {"start", "end"} != named:
            return
        if not named and any(c.numeric and not c.meanings & {"start", "end"} for c in self.free("time")):
            return
        dated = [column for column in self.free() if holds_dates(column)]
        starts = [c for c in self.candidates("start") if c in dated or "start" in self.roles]
        ends = [c for c in self.candidates("end") if (c in dated or not c.sample) and c not in starts]
        ends = self.candidates("end") if "end" in self.roles else [c for c in ends if c.sample] or ends
        if len(starts) == len(ends) == 1 and (named or not any(c.numeric for c in self.free(*_TIMES))):
            self.roles |= {"start": starts[0], "end": ends[0]}
        elif len(dated) + len(named) > 1:
            first = (starts or [column for column in dated if column not in ends] or dated)[0]
            raise Refusal(
                "it is not clear from which date to which each life runs",
                *(
                    self.choice("for those dates", start=first, end=c)
                    for c in ends or dated
                    if c is not first
                ),
                *(self.choice("for that duration", time=c) for c in self.free(*_TIMES) if c.numeric),
            )

    def _find_time(self) -> None:
        numeric = [column for column in self.free() if column.numeric]
        timed = [column for column in numeric if column.meanings & {"time", "maybe time"}]
        ages = [column for column in numeric if "age" in column.meanings]
        if self.roles.keys() & {"failures", "suspensions"}:
            listed_times = any(
                self.roles[r].meanings & _TIMES for r in self.roles.keys() & {"failures", "suspensions"}
            )
            self.take("time", [] if listed_times else timed or ages)
            return
        other = {"id", "covariate", "event", "censored", "status", "count", "maybe count"}
        unclaimed = [column for column in numeric if not column.meanings & other]
        starts, ends = ([c for c in unclaimed if role in c.meanings] for role in ("start", "end"))
        if starts and ends and starts[0] is not ends[0] and all(c in starts + ends for c in timed):
            first, last = starts[0], ends[0]
            raise Refusal(
                f"{first.label} and {last.label} can be read in three ways",
                self.choice("if each life is their difference", start=first, end=last),
                self.choice("if they are ages at the start and end of observation", entry=first, time=last),
                self.choice("if the event lies between them", lower=first, upper=last),
            )
        if "entry" in self.roles and not timed:
            timed = ends
        # An age is a covariate beside a column that is plainly the time, and a rival to any other.
        if timed and not any("time" in c.meanings and headers.says_time(c.name) for c in timed):
            timed += [
                column for column in ages if "age" in headers.words(column.name) and column not in timed
            ]
        rest = [column for column in unclaimed if not status.is_coded(column)]
        if any(not column.name for column in rest[:1]) and len(numeric) > 1 and any(self.table.header):
            rest = rest[1:] if rest[0].position == 1 else rest  # Row names, as R and pandas write them.
        rest = [column for column in rest if not column.counts_rows] or rest
        if not timed and (
            unread := [c for c in self.free("time") if not c.dated and not status.is_worded(c)]
        ):
            timed = unread[:1]  # Its first cell will be reported.
        found = timed or rest or [c for c in numeric if len(self.free()) == 1 or not c.name]
        if not found:
            columns = [column for column in self.free() if column.sample]
            raise Refusal(
                "no column holds times. Put the lifetimes in one column, under the header “time”",
                *(self.choice("if they are in that column", time=c) for c in numeric[:6] or columns[:1]),
            )
        if len(found) > 1:
            whole = [self.choice("if every cell is a lifetime", time="all")]
            if found != [column for column in self.free() if column.sample]:
                whole = []
            elif len(found) > 3 and not any(self.table.header):
                cause = "the numbers may be one list, or a table whose columns have no headers"
                raise Refusal(cause, *whole, self.choice("to use one column, by its position", time=found[0]))
            raise self.several("time", found, *whole)
        self.take("time", found)

    def find_status(self, declared: bool) -> None:
        if "status" in self.settled or self.roles.keys() & {"failures", "suspensions"}:
            return
        # Under a header like "death" may stand a date, and under "state" a place or a remark.
        named = [
            c for c in self.free("event", "censored", "status") if not c.dated and not c.meanings & _TIMES
        ]
        unknown = [c for c in self.free() if c not in named and not c.meanings & {"id", "covariate"}]
        found = named or [column for column in unknown if not column.numeric and status.is_worded(column)]
        if len(found) > 1:
            found = [column for column in found if column.sample] or found
        if not found and "lower" not in self.roles:
            for column in self.free("failures", "suspensions"):
                if column.numeric and "time" in self.roles and not status.is_coded(column):
                    role = "failures" if "failures" in column.meanings else "suspensions"
                    if role not in self.settled:
                        raise self.confirm(role, column, f"the number of {role} at each time")
            coded = [c for c in unknown if not c.meanings & {"count"} and status.is_coded(c)]
            if coded and not (declared and len(coded) == 1):
                raise Refusal(
                    f"{listed(column.label for column in coded)} may say which times are censored",
                    *(choice for column in coded[:3] for choice in status.choices(column, self.table)),
                    self.choice("if every time is an event", status="none"),
                )
            found = coded
        if declared and not found:
            worded = [column for column in self.free() if column.sample and len(column.distinct) <= 10]
            raise Refusal(
                "the sidecar gives event, but no status column was found. Remove event, or name the column",
                *(self.choice("to use that one", status=column) for column in worded[:6]),
            )
        self.take("status", found)
        end = self.roles.get("end")
        if end and not found and "end" not in self.settled and "last" in headers.words(end.name):
            raise Refusal(
                f"no column says whether the date in {end.label} is an event. Add a status column",
                self.choice("if every one is", status="none"),
            )

    def find_count(self) -> None:
        if "count" in self.settled or (self.roles.keys() & {"failures", "suspensions"}):
            return
        found = [column for column in self.free("count") if column.numeric]
        doubtful = [
            column for column in self.free("maybe count") if column.numeric and not column.counts_rows
        ]
        if not found and "lower" in self.roles and "failures" not in self.settled:
            doubtful += [column for column in self.free("failures") if column.numeric]
        for column in found:
            if column.counts_rows and headers.words(column.name) == ["n"] and len(column.cells) > 4:
                found = [other for other in found if other is not column]
            elif (column.counts_rows and len(column.cells) > 4) or _is_fractional(column):
                raise self.confirm("count", column, "the number of units in each row")
        if doubtful and not found:
            raise self.confirm("count", doubtful[0], "the number of units in each row")
        self.take("count", found)


def _is_fractional(column: Column) -> bool:
    """A frequency in hertz, say."""
    return headers.words(column.name)[0].startswith("freq") and not cells.mostly_values(
        cell if cell.isdecimal() else "x" for cell in column.sample
    )

"""Which column plays which part: as the sidecar says, or as headers and cells leave no doubt."""

from itertools import permutations

import numpy as np

from lengthwise.ingest import cells, headers, limits, lists
from lengthwise.ingest.columns import candidates, labels, life_tables, status
from lengthwise.ingest.columns.candidates import NO_STATUS, name
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.refusal import Option, Refusal, listed, quoted, too_large
from lengthwise.ingest.table import Column, Roles, Table
from lengthwise.settings.reading import ReadingSettings

_SENSES = {"entry": "the age at which observation began", "count": "the number of units in each row"}
_TIMES = {"time", "maybe time", "age"}


def assign_roles(table: Table, settings: ReadingSettings, roles: Roles) -> None:
    """Fill `roles`. After a refusal it holds the parts that were found until then."""
    given = settings.columns.named
    if (given.get("time") == "all" and "all" not in table.header) or (not given and lists.is_list(table)):
        roles["time"] = lists.gathered(table)
        return
    if len(table.header) > limits.MAX_COLUMNS:
        raise too_large("the table", limits.MAX_COLUMNS, "columns")
    finder = _RoleFinder(table, settings, roles)
    finder.find_group()
    finder.find_id()
    finder.find_entry()
    finder.find_covariates()
    finder.find_times()
    finder.find_status()
    finder.find_count()


def _named(table: Table, role: str, header: str) -> Column:
    """By exact header, then by header in any case or without its unit, then by position."""
    spellings = {"true": ("true", "yes", "on"), "false": ("false", "no", "off")}.get(
        header, (header.casefold(),)
    )

    def options(columns: list[Column]) -> list[Option]:
        return [
            table.option(f"the {role} is in {name(column)}, column {column.position}", **{role: column})
            for column in columns
            if role != "covariate"
        ]

    for matches in (
        lambda column: column.name == header,
        lambda column: column.name.casefold() in spellings,
        lambda column: (
            column.name and headers.words(column.name) == headers.words(header) and "(" not in header
        ),
        lambda column: str(column.position) == header,
    ):
        found = list(filter(matches, table.columns))
        if len(found) == 1:
            return found[0]
        if found:
            raise Refusal(f"several columns are headed {quoted(header)}", *options(found))
    from difflib import get_close_matches

    used = [column for column in table.columns if column.name or column.sample]
    close = get_close_matches(header, table.header, 1)
    raise Refusal(
        f"the sidecar names {quoted(header)} as the {role} column, but there is only "
        + listed((column.label for column in used), 12),
        *options([column for column in used if column.name in close]),
    )


class _RoleFinder:
    def __init__(self, table: Table, settings: ReadingSettings, roles: Roles) -> None:
        self.table, self.settings, self.roles = table, settings, roles
        self.settled = set(settings.columns.named)
        for role, header in settings.columns.named.items():
            if header != "none" or header in table.header:
                column = _named(table, role, header)
                other = next(
                    (r for r, c in roles.items() if c is column and not {r, role} & {"group", "mode"}), None
                )
                if other:
                    raise Refusal(f"the sidecar names {column.label} as both {other} and {role}. Remove one")
                roles[role] = column

    def free(self, *meanings: str) -> list[Column]:
        """The columns with no part yet, with any of these meanings if some are given."""
        rest = [column for column in self.table.columns if column not in self.roles.values()]
        return [column for column in rest if not meanings or column.meanings.intersection(meanings)]

    def eligible(self, role: str, *meanings: str) -> list[Column]:
        if role in self.roles:
            return [self.roles[role]]
        return [] if role in self.settled else self.free(*meanings or [role])

    def take(self, role: str, columns: list[Column], *more: Option) -> None:
        """Give the part to the only candidate, or ask which it is."""
        if len(columns) == 1:
            self.roles[role] = columns[0]
        elif columns:
            if role == "time":
                options = candidates.times(self.table, [c for c in self.free() if c.numeric])
            elif role == "status":
                options = self._statuses(columns)
            else:
                options = [self.table.option(f"the {role} is in {name(c)}", **{role: c}) for c in columns]
            cause = f"the {role} may be in {listed((column.label for column in columns), 4, 'or')}"
            raise Refusal(cause, *options, *more)

    def confirm(self, role: str, column: Column, *more: Option) -> Refusal:
        # A table with counts has no need to repeat its times.
        time = self.roles.get("time")
        cost = 3 if role == "count" and time and 3 * len(time.distinct) < len(time.cells) else 0
        return Refusal(
            f"{column.label} may or may not be {_SENSES[role]}",
            self.table.option(f"{name(column)} is {_SENSES[role]}", cost, **{role: column}),
            *more,
            self.table.option(f"{name(column)} is not {_SENSES[role]}", 2, **{role: "none"}),
        )

    def _statuses(self, columns: list[Column]) -> list[Option]:
        """These columns as the status, and any other that might be."""
        coded = [
            c
            for c in self.free()
            if c not in columns and "covariate" not in c.meanings and status.is_coded(c)
        ]
        return candidates.statuses(self.table, self.roles, columns + coded, "time" in self.settled)

    def find_covariates(self) -> None:
        for header in self.settings.covariate_kinds:
            column = _named(self.table, "covariate", header)
            if part := next(
                (p for p in ("time", "lower", "upper", "status") if self.roles.get(p) is column), None
            ):
                raise Refusal(f"the sidecar names {column.label} as both {part} and a covariate. Remove one")
            self.roles[labels.COVARIATE + header] = column

    def find_id(self) -> None:
        if self.settings.repeated and "id" not in self.settled:
            self.take("id", [c for c in self.free("id") if len(c.distinct) < len(c.cells)])
            if "id" not in self.roles:
                raise Refusal(
                    "the sidecar gives repeated, but no id recurs. Name the column of units as the id"
                )

    def find_group(self) -> None:
        self.take("group", [column for column in self.eligible("group") if column.sample])

    def find_entry(self) -> None:
        if "entry" not in self.settled:
            found = [column for column in self.free("entry") if column.numeric and not holds_dates(column)]
            if len(found) == 1 and found[0].counts_rows:
                raise self.confirm("entry", found[0])
            self.take("entry", found)

    def find_times(self) -> None:
        self._find_bounds()
        self._find_two_lists()
        if not self.roles.keys() & {"time", "lower", "upper", *life_tables.PARTS}:
            self._find_dates()
        if not self.roles.keys() & {"time", "lower", "upper", "start", "end"}:
            self._find_time()
        if "time" in self.roles and not {"entry", "lower"} & (self.settled | self.roles.keys()):
            for column in self.free("start"):
                alone = set(headers.words(column.name)) <= {"start", "tstart", "time", "age"}
                if alone and column.numeric and not holds_dates(column):
                    pairs = candidates.pairs(self.table, column, self.roles["time"], (0, 1, 2.5))
                    raise self.confirm("entry", column, *pairs[1:])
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
                for c in self.eligible(role)
                if not c.dated and (c.numeric or not c.sample or role in self.roles)
            ]
            for role in ("lower", "upper")
        )
        timed = [column for column in self.free("time") if column.numeric and column not in lower + upper]
        if lower and not upper and "inspected" in headers.words(lower[0].name):
            upper, timed = timed, []
        if lower and upper:
            if timed and not self.settled & {"lower", "upper"}:
                raise Refusal(
                    f"the times may be in {timed[0].label}, or between {lower[0].label} and {upper[0].label}",
                    *candidates.times(self.table, timed),
                    candidates.pairs(self.table, lower[0], upper[0], (0, 0, -0.5))[2],
                )
            self.take("lower", lower)
            self.take("upper", upper)

    def _find_two_lists(self) -> None:
        """Failures beside suspensions: times, or with a time column, the numbers of units."""
        if "status" in self.roles or "start" in self.roles:
            return
        failures, suspensions = (
            [c for c in self.eligible(role) if c.numeric or not c.sample or role in self.roles]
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
        starts = [c for c in self.eligible("start") if c in dated or "start" in self.roles]
        ends = [c for c in self.eligible("end") if (c in dated or not c.sample) and c not in starts]
        ends = self.eligible("end") if "end" in self.roles else [c for c in ends if c.sample] or ends
        if len(starts) == len(ends) == 1 and (named or not any(c.numeric for c in self.free(*_TIMES))):
            self.roles |= {"start": starts[0], "end": ends[0]}
        elif len(dated) + len(named) > 1:
            dates = {column: approximate_dates(column) for column in (dated + starts + ends)[:12]}
            spans = [
                self.table.option(
                    f"each life runs from {name(first)} to {name(last)}",
                    0.5 + (first not in starts) + (last not in ends) + np.isnan(dates[first]).mean() * 5,
                    start=first,
                    end=last,
                )
                for first, last in permutations(dates, 2)
                if (dates[first] > dates[last]).mean() < 0.1
                and {first, last} >= {self.roles[r] for r in named}
            ]
            durations = candidates.times(self.table, [c for c in self.free(*_TIMES) if c.numeric])
            raise Refusal("it is not clear from which date to which each life runs", *spans, *durations)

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
                *candidates.pairs(self.table, first, last, (0, 0.2, 0.4)),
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
            raise Refusal(
                "no column holds times. Put the lifetimes in one column, under the header “time”",
                *candidates.times(self.table, numeric),
            )
        whole = self.table.option("every cell is a lifetime", 1, time="all")
        if len(found) < 2 or found != [column for column in self.free() if column.sample]:
            self.take("time", found)
        elif len(found) > 3 and not any(self.table.header):
            cause = "the numbers may be one list, or a table whose columns have no headers"
            raise Refusal(cause, whole._replace(cost=-0.5), *candidates.times(self.table, found))
        else:
            self.take("time", found, whole)

    def find_status(self) -> None:
        if "status" in self.settled or self.roles.keys() & life_tables.PARTS:
            return
        declared = bool(self.settings.event or self.settings.left_censored)
        # Under a header like "death" may stand a date, and under "state" a place or a remark.
        named = [
            c for c in self.free("event", "censored", "status") if not c.dated and not c.meanings & _TIMES
        ]
        unknown = [c for c in self.free() if c not in named and not c.meanings & {"id", "covariate"}]
        found = named or [column for column in unknown if not column.numeric and status.is_worded(column)]
        if len(found) > 1:
            found = [column for column in found if column.sample] or found
        if not declared and "count" not in self.roles and self.roles.keys() & {"time", "lower"}:
            self._find_tallies(found)
        if not declared and "mode" not in self.settled and self.roles.keys() & {"time", "start"}:
            modes = [column for column in found or self.free() if labels.holds_modes(column)]
            if (
                len(modes) == 1
                and len(found) <= 1
                and (found or not any(map(status.is_coded, set(unknown) - {*modes})))
            ):
                self.roles["mode"], found = modes[0], []
        if "mode" in self.roles and not found:
            self.roles |= {"status": self.roles["mode"]} if declared else {}
            return
        if not found and "lower" not in self.roles:
            coded = [c for c in unknown if not c.meanings & {"count"} and status.is_coded(c)]
            if coded and not (declared and len(coded) == 1):
                cause = f"{listed((column.label for column in coded), 4)} may say which times are censored"
                raise Refusal(cause, *self._statuses(coded), NO_STATUS)
            found = coded
        if declared and not found:
            few = [column for column in self.free() if column.sample and len(column.distinct) <= 10]
            raise Refusal(
                "the sidecar gives event, but no status column was found. Remove event, or name the column",
                *(self.table.option(f"the status is in {name(column)}", status=column) for column in few),
            )
        self.take("status", found)
        end = self.roles.get("end")
        if end and not found and "end" not in self.settled and "last" in headers.words(end.name):
            cause = f"no column says whether the date in {end.label} is an event. Add a status column"
            raise Refusal(cause, Option(NO_STATUS.keys, "every date is an event"))

    def _find_tallies(self, statuses: list[Column]) -> None:
        """Under "dead" or "failures" may stand numbers of units, and not codes."""
        columns = [c for c in statuses if life_tables.holds_counts(c) and c.meanings & {"event", "censored"}]
        time = self.roles.get("time") or self.roles["lower"]
        if columns and not life_tables.series_of(
            time.values, np.arange(len(time.cells)), self.table, self.roles
        ):
            columns = []
        columns = [c for c in columns if "status" not in headers.words(c.name)]
        if not statuses and "time" in self.roles:
            columns = [
                c for c in self.free("failures", "suspensions") if c.numeric and not status.is_coded(c)
            ]
            columns = [c for c in columns if not c.meanings & self.settled]
        if columns:
            column = min(columns, key=lambda each: not each.meanings & {"event", "failures"})
            cause, options = life_tables.question(self.table, self.roles, self.settings, column)
            part = "failures" if column.meanings & {"event", "failures"} else "suspensions"
            others = [Option(keys, text, cost + 3) for keys, text, cost in self._statuses(statuses)]
            keep = self.table.option("each row is one unit", 3, **{"status" if statuses else part: "none"})
            raise Refusal(cause, *options, *others[:2], keep)

    def find_count(self) -> None:
        if "count" in self.settled or self.roles.keys() & life_tables.PARTS:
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
                raise self.confirm("count", column)
        if doubtful and not found:
            raise self.confirm("count", doubtful[0])
        self.take("count", found)


def _is_fractional(column: Column) -> bool:
    """A frequency in hertz, say."""
    return headers.words(column.name)[0].startswith("freq") and not cells.mostly_values(
        cell if cell.isdecimal() else "x" for cell in column.sample
    )

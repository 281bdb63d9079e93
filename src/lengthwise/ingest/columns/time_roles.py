"""Which columns hold the times: one, two limits, two lists, or a start and an end."""

from collections.abc import Iterable
from itertools import permutations

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables, status
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.columns.role_finder import TIME_MEANINGS, RoleFinder
from lengthwise.ingest.refusal import Refusal, listed
from lengthwise.ingest.table import Column, name
from lengthwise.sample import Array

_COMPARED = 2000
"""Rows in which the dates of several columns are compared."""
_ALIKE = 0.02
"""A duration that was rounded differs from its dates by less than this share."""


def find_times(finder: RoleFinder) -> None:
    _find_bounds(finder)
    _find_two_lists(finder)
    if not finder.roles.keys() & {"time", "lower", "upper", *life_tables.PARTS}:
        _find_dates(finder)
    if not finder.roles.keys() & {"time", "lower", "upper", "start", "end"}:
        _find_time(finder)
    if "time" in finder.roles and not {"entry", "lower"} & (finder.settled | finder.roles.keys()):
        for column in finder.free("start"):
            alone = set(headers.words(column.name)) <= {"start", "tstart", "time", "age"}
            if alone and column.numeric and not holds_dates(column):
                pairs = candidates.pairs(finder.table, column, finder.roles["time"], (0, 1, 2.5))
                raise finder.confirm("entry", column, *pairs[1:])
    if {"time", "upper"} <= finder.roles.keys() and "lower" not in finder.roles:
        finder.roles["lower"] = finder.roles.pop("time")
    elif {"time", "lower"} <= finder.roles.keys() and "upper" not in finder.roles:
        finder.roles["upper"] = finder.roles.pop("time")
    for pair in ({"lower", "upper"}, {"start", "end"}):
        if have := pair & finder.roles.keys():
            if have != pair:
                raise Refusal(f"the sidecar names a {have.pop()} column only. Name {listed(sorted(pair))}")
            if finder.roles.keys() & {"time", "lower", "start"} - pair:
                raise Refusal("the sidecar names more than one of time, lower with upper, and start with end")


def _find_bounds(finder: RoleFinder) -> None:
    if finder.settled & {"start", "end"} or (
        "time" in finder.roles and not finder.settled & {"lower", "upper"}
    ):
        return
    lower, upper = (
        [
            c
            for c in finder.eligible(role)
            if not c.dated and (c.numeric or not c.sample or role in finder.roles)
        ]
        for role in ("lower", "upper")
    )
    timed = [column for column in finder.free("time") if column.numeric and column not in lower + upper]
    if lower and not upper and "inspected" in headers.words(lower[0].name):
        upper, timed = timed, []
    if lower and upper:
        if timed and not finder.settled & {"lower", "upper"}:
            raise Refusal(
                f"the times may be in {timed[0].label}, or between {lower[0].label} and {upper[0].label}",
                *candidates.times(finder.table, timed),
                candidates.pairs(finder.table, lower[0], upper[0], (0, 0, -0.5))[2],
            )
        finder.take("lower", lower)
        finder.take("upper", upper)


def _find_two_lists(finder: RoleFinder) -> None:
    """Failures beside suspensions: times, or with a time column, the numbers of units."""
    if "status" in finder.roles or "start" in finder.roles:
        return
    failures, suspensions = (
        [c for c in finder.eligible(role) if c.numeric or not c.sample or role in finder.roles]
        for role in ("failures", "suspensions")
    )
    if not failures or not suspensions:
        return
    # Beside "Failure time", a column "censored" of 0 and 1 is a status.
    lone_status = status.is_coded(suspensions[0]) and "suspensions" not in finder.roles
    timed = finder.roles.keys() & {"time", "lower"} or [
        c for c in finder.free(*TIME_MEANINGS) if c not in failures + suspensions
    ]
    if not (lone_status and (not timed or failures[0].meanings & TIME_MEANINGS)):
        finder.take("failures", failures)
        finder.take("suspensions", suspensions)


def _find_dates(finder: RoleFinder) -> None:
    named = finder.roles.keys() & {"start", "end"}
    if finder.settled & {"start", "end"} != named:
        return
    if not named and any(c.numeric and not c.meanings & {"start", "end"} for c in finder.free("time")):
        return
    dated = [column for column in finder.free() if holds_dates(column)]
    starts = [c for c in finder.eligible("start") if c in dated or "start" in finder.roles]
    ends = [c for c in finder.eligible("end") if (c in dated or not c.sample) and c not in starts]
    ends = finder.eligible("end") if "end" in finder.roles else [c for c in ends if c.sample] or ends
    if len(starts) == len(ends) == 1 and (named or not any(c.numeric for c in finder.free(*TIME_MEANINGS))):
        finder.roles |= {"start": starts[0], "end": ends[0]}
    elif len(dated) + len(named) > 1:
        some = np.arange(0, len(finder.table.body), len(finder.table.body) // _COMPARED + 1)
        dates = {column: approximate_dates(column.take(some)) for column in (dated + starts + ends)[:12]}
        spans = [
            finder.table.option(
                f"each life runs from {name(first)} to {name(last)}",
                0.5
                + (first not in starts)
                + (last not in ends)
                - 0.2 * headers.hints(last.name, "other status")
                + np.isnan(dates[first]).mean() * 5,
                start=first,
                end=last,
            )
            for first, last in permutations(dates, 2)
            if (dates[first] > dates[last]).mean() < 0.1 and {first, last} >= {finder.roles[r] for r in named}
        ]
        numeric = [column for column in finder.free() if column.numeric and column not in dated]
        durations = candidates.times(finder.table, numeric)
        if numeric and not any(_is_span(column.take(some), dates.values()) for column in numeric):
            least = max(min(map(candidates.time_cost, numeric)) - 1, 0)
            durations = [option._replace(cost=option.cost + least) for option in durations]
        raise Refusal("it is not clear from which date to which each life runs", *spans, *durations)


def _is_span(column: Column, dates: Iterable[Array]) -> bool:
    """Whether it mostly gives the time between two of the dates, in whatever unit."""
    for first, last in permutations(dates, 2):
        ratios = (ratios := column.values / (last - first))[np.isfinite(ratios) & (ratios > 0)]
        if len(ratios) > 4 and np.median(np.abs(ratios / np.median(ratios) - 1)) < _ALIKE:
            return True
    return False


def _find_time(finder: RoleFinder) -> None:
    numeric = [c for c in finder.free() if c.numeric and not candidates.is_row_names(c, finder.table)]
    timed = [column for column in numeric if column.meanings & {"time", "maybe time"}]
    ages = [column for column in numeric if "age" in column.meanings]
    if finder.roles.keys() & {"failures", "suspensions"}:
        listed_times = any(
            finder.roles[r].meanings & TIME_MEANINGS
            for r in finder.roles.keys() & {"failures", "suspensions"}
        )
        finder.take("time", [] if listed_times or "time" in finder.settled else timed or ages)
        return
    other = {"id", "covariate", "event", "censored", "status", "count", "maybe count"}
    unclaimed = [c for c in numeric if not c.meanings & other or candidates.is_misnamed_status(c)]
    starts, ends = ([c for c in unclaimed if role in c.meanings] for role in ("start", "end"))
    if starts and ends and starts[0] is not ends[0] and all(c in starts + ends for c in timed):
        first, last = starts[0], ends[0]
        raise Refusal(
            f"{first.label} and {last.label} can be read in three ways",
            *candidates.pairs(finder.table, first, last, (0, 0.2, 0.4)),
        )
    if "entry" in finder.roles and not timed:
        timed = ends
    # An age is a covariate beside a column that is plainly the time, and a rival to any other.
    if timed and not any("time" in c.meanings and headers.says_time(c.name) for c in timed):
        timed += [column for column in ages if "age" in headers.words(column.name) and column not in timed]
    rest = [column for column in unclaimed if not status.is_coded(column)]
    if any(not column.name for column in rest[:1]) and len(numeric) > 1 and any(finder.table.header):
        rest = rest[1:] if rest[0].position == 1 else rest  # Row names, as R and pandas write them.
    rest = [column for column in rest if not column.counts_rows or column in ages] or rest
    if not timed and (unread := [c for c in finder.free("time") if not c.dated and not status.is_worded(c)]):
        timed = unread[:1]  # Its first cell will be reported.
    found = timed or rest or [c for c in numeric if len(finder.free()) == 1 or not c.name]
    if not found:
        raise Refusal(
            "no column holds times. Put the lifetimes in one column, under the header “time”",
            *candidates.times(finder.table, numeric),
        )
    whole = finder.table.option(
        "every cell is a lifetime", 2.5 if any(finder.table.header) else 1, time="all"
    )
    if len(found) < 2 or found != [column for column in finder.free() if column.sample]:
        finder.take("time", found)
    elif len(found) > 3 and not any(finder.table.header):
        cause = "the numbers may be one list, or a table whose columns have no headers"
        raise Refusal(cause, whole._replace(cost=-0.5), *candidates.times(finder.table, found))
    else:
        finder.take("time", found, whole)

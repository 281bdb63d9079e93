"""Faults that show in the chosen reading itself: in its times, its status or its totals."""

from collections.abc import Iterator

import numpy as np

from lengthwise.ingest import cells, headers
from lengthwise.ingest.columns import candidates, layouts, life_tables, status
from lengthwise.ingest.columns.candidates import NO_STATUS
from lengthwise.ingest.columns.doubts.rows import Rows
from lengthwise.ingest.columns.recording import Lives
from lengthwise.ingest.refusal import Finding, Option, counted
from lengthwise.ingest.table import Roles, Table, name
from lengthwise.settings.reading import ReadingSettings

_NO_TIME = {"time": "none", "status": "none"}
_LONG_TABLE = 12
"""With this many times, the last few counts are too small to fall steadily."""
LATE, _LATER = 0.7, 0.55
"""The values of `outlived` at which codes seem reversed: under "status", and under "censored", which is more
often meant the other way. Real tables are nearly all below the first, and mostly below 0.3."""
_FEWEST = 12
"""Rows whose order in time can tell anything."""
_FEW_EVENTS = 0.4
"""Below this share of events, a column headed "censored" is suspected of meaning the opposite."""
_MANY_SKIPPED, _SOME_SKIPPED = 0.2, 0.05
"""The share of rows with no time that is worth a doubt: beside a status, and where no row is censored."""


def looks_reversed(rows: Rows) -> bool:
    """A test ends with its survivors at the longest time. Here the events stand there, and no survivor."""
    if rows.event.all() or not rows.event.any() or not (rows.lower == rows.upper)[rows.event].all():
        return False
    at_end = rows.lower == rows.lower.max()
    piled = rows.count[at_end].sum()
    spread = len(np.unique(rows.lower[~rows.event])) > 2
    return bool(
        rows.event[at_end].all() and piled > 1 and 2 * piled > rows.count[rows.event].sum() and spread
    )


def outlived(rows: Rows) -> float:
    """The chance that an event outlasts a survivor; Mann and Whitney's estimate, less its standard error."""
    running, ended = np.sort(rows.lower[~rows.event]), rows.lower[rows.event]
    if not (pairs := len(ended) * len(running)) or len(rows.lower) < _FEWEST:
        return 0.5
    share = sum(np.searchsorted(running, ended, side).sum() for side in ("left", "right")) / (2 * pairs)
    return float(share - np.sqrt((len(rows.lower) + 1) / (12 * pairs)))


def reversed_status(rows: Rows) -> Iterator[Finding]:
    """Codes were read by their header and by custom. The result may speak against that."""
    column = rows.roles.get("status")
    if not column or rows.event.all() or status.is_worded(column):
        return
    if rows.event.any() and not status.is_coded(column):
        return
    # Many people write 1 for a death under "censored". A test that was stopped piles its survivors up.
    censored, left = "cens" in column.name.casefold(), rows.count[~rows.event]
    piled = left[rows.lower[~rows.event] == rows.lower.max()].sum() >= left.sum() / 5
    share = 1 - left.sum() / rows.count.sum()
    # A header such as "failed" says which way round its codes are, and "status" does not.
    unsaid = "censored" in column.meanings or "status" in headers.words(column.name)
    if not rows.event.any() and (censored or "censored" in column.meanings) and not piled:
        text, weight = f"no unit has an event if {column.label} is read as its header says", 0.5
    elif looks_reversed(rows) or outlived(rows) > (_LATER if censored else LATE if unsaid else 1):
        text = (
            f"the events in {column.label} stand at the longest times, where units still running usually do"
        )
        weight = 2.5
    elif censored and len(left) > 9 and not piled and share < _FEW_EVENTS:
        text, weight = f"few units have an event if {column.label} is read as its header says", 0.5
    else:
        return
    keep, *others = candidates.codings(rows.table, rows.roles, column)
    yield Finding("doubt", f"{text}, so its values may mean the opposite", others, keep._replace(cost=weight))


def runouts(lives: Lives, rows: Rows) -> Iterator[Finding]:
    usable = lives.usable
    if "status" in rows.settled or "lower" in rows.roles or not (lives.lower == lives.upper)[usable].all():
        return
    time = lives.lower[usable]
    count = np.ones(len(time)) if lives.count is None else lives.count[usable]
    longest = time.max()
    piled = int(count[time == longest].sum())
    if piled < 2 or piled == count.sum():
        return
    times, place = np.unique(time, return_inverse=True)
    ties = np.bincount(place, count)[:-1]
    if len(ties) < (2 if lives.count is None else 4):
        return
    round_end = float(f"{longest:.2g}") == longest and any(float(f"{t:.2g}") != t for t in times[-4:-1])
    if (piled > 2 and piled >= 3 * ties[-5:].mean() and piled > ties[-5:].max() + 1) or (
        round_end and ties.max() == 1
    ):
        value = int(longest) if longest % 1 == 0 and longest < 1e15 else float(longest)
        yield Finding(
            "doubt",
            f"{piled:,} of the {count.sum():,.0f} times equal the longest, {value:,}, "
            "as when a test is stopped, but all were read as events",
            [Option({"censor_at": value}, f"the units that reached {value:,} were still running")],
            NO_STATUS._replace(cost=1.5),
        )


def other_endpoint(rows: Rows, settings: ReadingSettings) -> Iterator[Finding]:
    time, column = rows.roles.get("time"), rows.roles.get("status")
    if not (time and column) or settings.columns.status or len(rows.unused) < 2:
        return
    own = candidates.own_times(rows.table)
    right = next((flag for flag in own if own[flag] is time), None)
    if right and own.get(column, time) is not time and right not in rows.roles.values():
        yield Finding(
            "doubt",
            f"{column.label} seems to be the status of {own[column].label}, not of {time.label}",
            candidates.codings(rows.table, rows.roles, right),
            rows.table.option(f"the status is in {name(column)}", 10, status=column),
        )


def lost_kind(lives: Lives, roles: Roles) -> str:
    """Says "event" or "unit still running" if the status marks some rows so, and all of them lack a time."""
    if (
        "status" not in roles
        or "time" not in roles
        or lives.status is None
        or len(lives.status) != len(lives.lower)
    ):
        return ""
    running = lives.status == status.RUNNING
    for kind, rows in (("unit still running", running), ("event", ~running & ~np.isnan(lives.status))):
        if rows.any() and np.isnan(lives.lower[rows]).all():
            return kind
    return ""


def skipped(lives: Lives, rows: Rows) -> Iterator[Finding]:
    """Missing values that may not be missing at random."""
    roles, missing = rows.roles, np.isnan(lives.lower) | np.isnan(lives.upper)
    if kind := lost_kind(lives, roles):
        time, lost = roles["time"], lives.index[missing]
        others = [
            c for c in rows.table.unused(roles) if c.numeric and np.isfinite(c.values[lost]).mean() > 0.5
        ]
        options = [o for o in candidates.times(rows.table, others) if o.keys["columns"].keys() == {"time"}]
        for other in (c for c in others if layouts.take_turns(time, c)):
            lists = layouts.two_lists(rows.table, *((other, time) if kind == "event" else (time, other)))
            options = [lists._replace(keys=lists.keys | {"columns": lists.keys["columns"] | _NO_TIME})]
        if kind != "event" and not any("failures" in o.keys["columns"] for o in options):
            options = layouts.last_seen(rows.table, time, others) + options
        yield Finding(
            "ask" if len(lost) > 2 and options else "doubt",
            f"{time.label} is empty for every {kind}, so {len(lost):,} of the {len(missing):,} rows are left "
            "out and the lives are wrong. They need a time too",
            options,
        )
        return
    bare = all(c.numeric and not c.counts_rows for c in rows.table.unused(roles))
    if "status" not in roles and bare and not missing.all():  # Lists side by side may differ in length.
        written = np.flatnonzero(~missing | (lives.source.cells[lives.index] != ""))
        missing = missing[: written[-1] + 1]
    if missing.sum() > 2 and missing.mean() > (_SOME_SKIPPED if rows.event.all() else _MANY_SKIPPED):
        beside = [c.full for c in rows.unused if c.numeric and "last_seen" not in rows.settled]
        yield Finding(
            "doubt",
            f"{missing.sum():,} of the {counted(len(missing), 'row')} were skipped for a missing value. "
            "If those units were still running, the lives are too short: give their ages",
            layouts.last_seen(rows.table, roles["time"], beside) if "time" in roles else (),
        )


def no_survivors(rows: Rows) -> Iterator[Finding]:
    """Numbers of failures alone. A study that ran until all had failed has a table that tails off."""
    column = rows.roles.get("failures")
    if not column or "time" not in rows.roles or rows.settled & (life_tables.PARTS.keys() - {"failures"}):
        return
    failed = np.bincount(np.unique(rows.time, return_inverse=True)[1], rows.count)
    steady = len(failed) >= _LONG_TABLE or (np.diff(failed[-3:]) < 0).all()
    # All things fail or die in the end, but not every seed germinates.
    certain = "event" not in column.meanings or headers.hints(column.name, "other status")
    if rows.event.all() and not (certain and steady and failed[-1] <= failed.max() / 4):
        yield Finding(
            "doubt",
            f"only failures are counted, in {column.label}, so every unit was read as having failed. If some "
            "had not, add a column “total”, with the number at the start. If the times are those of "
            "inspections, give each interval as “lower” and “upper”",
            keep=rows.table.option("every unit failed", 0.5, suspensions="none"),
        )


def totals(table: Table, roles: Roles) -> Iterator[Finding]:
    """A row of totals at the foot must agree with the numbers of units above it."""
    tallied = ["failures", "suspensions"] * bool(roles.keys() & {"time", "lower"})
    for column in filter(None, map(roles.get, ["count", *tallied] * bool(table.totals))):
        stated, found = cells.approximate(table.totals[column.position - 1]), np.nansum(column.values)
        if np.isfinite(stated) and stated not in (found, np.nanmax(column.values, initial=0)):
            yield Finding(
                "doubt",
                f"the total under {column.label} is {stated:,.0f}, but its rows add up to {found:,.0f}, "
                "so some may be missing or wrong",
            )


def unsaved(rows: Rows) -> Iterator[Finding]:
    for column in rows.unused:
        if column.unread and "status" not in rows.settled:
            yield Finding(
                "doubt", f"{column.label} could not be examined for a status: it has {column.unread}"
            )
        if set(column.sample) == {cells.UNSAVED_FORMULA}:
            yield Finding(
                "doubt", f"{column.label} could not be examined: it holds formulas with no saved values"
            )


def empty_modes(rows: Rows, settings: ReadingSettings) -> Iterator[Finding]:
    column = rows.roles.get("mode")
    if column and "status" not in rows.settled and not settings.columns.mode and "" in column.distinct:
        yield Finding(
            "doubt",
            f"an empty cell in {column.label} was read as a unit still running",
            [rows.table.option("it is a failure whose mode is not known", status="none")],
            rows.table.option("an empty cell is a unit still running", mode=column),
        )

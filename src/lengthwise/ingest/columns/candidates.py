"""The ways to answer a question about the columns, each with a cost that says how unlikely it is.

A cost comes from the cells as well as the header. It only orders the choices, and never picks a reading.
"""

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import endpoints, layouts, status
from lengthwise.ingest.columns.numbers import as_a_code
from lengthwise.ingest.columns.status import EVENT, RUNNING
from lengthwise.ingest.refusal import Option
from lengthwise.ingest.table import Column, Roles, Table, name
from lengthwise.sample import Array, Mask

_MOST_COLUMNS, _MOST_TIMES = 8, 12
_BLANK = 0.4
"""With more empty cells than this among words, an empty cell is a status and no missing value."""
_MOST_CODES = 6
"""More different numbers than this are measurements or counts, and hardly a status."""
_OTHER_PARTS = {"id", "covariate", "event", "censored", "status", "count"}
NO_STATUS = Option({"columns": {"status": "none"}}, "there is no status column", 3)


def time_cost(column: Column) -> float:
    if "time cost" not in column.cache:
        column.cache["time cost"] = _time_cost(column)
    return column.cache["time cost"]


def _time_cost(column: Column) -> float:
    """Lifetimes are positive, mostly different, and widely spread."""
    values = column.values[np.isfinite(column.values)][:20_000]
    if len(values) and values.min() < 0 and as_a_code(column.cells[column.values < 0]):
        values = values[values >= 0]  # they count as missing, which has its own cost
    if not len(values) or values.min() < 0 or not values.any():
        return np.inf
    meanings, distinct = column.meanings, len(np.unique(values))
    if "time" in meanings:
        cost = 0.0 if headers.says_time(column.name) else 0.5
    elif not column.name or (
        "maybe time" not in meanings and meanings & _OTHER_PARTS and not is_misnamed_status(column)
    ):
        cost = 4.5 if column.name else 2.5
    elif "maybe time" in meanings or "end" in meanings or headers.hints(column.name, "time"):
        cost = 1.0
    else:
        cost = 2.0 if "age" in meanings else 2.5 + 1.5 * (column.whole and values.max() < 10)
    said = headers.says_time(column.name)
    coarse = headers.unit_of(column.name) is not None  # A life in whole years has few values.
    cost += 2.5 * (headers.hints(column.name, "rate") and not said)
    numbering = distinct == len(values) > 4 and column.whole and np.ptp(values) < 2 * len(values)
    scheduled = bool(meanings & {"time", "age"})  # Days 1, 2, 3 may be those of a life table.
    levels = (
        (4 if distinct <= 2 < len(values) else 2 * (distinct < min(len(values) / 2, 5 if coarse else 12)))
        + 2 * (len(values) > 4 and values.std() < 0.3 * values.mean() and values.min() > 0.15 * values.max())
        + (2 < distinct <= 4 < len(values) / 5)
    )
    # The levels of a condition stand apart. A time in whole years takes every value in its range.
    in_years = said and column.whole and 2 < distinct == np.ptp(values) + 1
    return float(
        cost
        + (1 if scheduled else 4) * (column.counts_rows or numbering or headers.hints(column.name, "unit id"))
        + (min(levels, 2) if in_years else levels)
        + 4 * (distinct == 1 < len(values))
        + 1.5 * (len(values) > 4 and (np.diff(values) < 0).all())
        + 1.5 * (headers.hints(column.name, "entry") or "lower" in meanings)
        + 3 * (1 - len(values) / min(len(column.cells), 20_000))
        + 4 * max((values == 0).sum() - 1, 0) / len(values)
    )


def times(table: Table, columns: list[Column]) -> list[Option]:
    """Each of the likeliest columns as the time, alone or with another that is always below it."""
    statuses = {column.position for column in table.columns if is_named_status(column)}
    owned = {time for flag, time in own_times(table).items() if flag.position in statuses}
    costs = {
        c: time_cost(c) - 0.75 * bool(c in owned or {c.position - 1, c.position + 1} & statuses)
        for c in columns
    }
    costs |= {c: np.inf for c in columns if is_row_names(c, table) or "id" in c.meanings}
    if any(
        column.whole and (np.diff(column.values) <= 0).all() and len(column.distinct) > 3
        for column in columns
    ):
        # Beside what may be the number alive, a column that rises in every row gives the days of counting.
        rising = [c for c in columns if (np.diff(c.values) > 0).all() and costs[c] < np.inf]
        costs |= {c: min(costs[c], 1.0) for c in rising if c.name or not c.counts_rows}
    best = sorted((c for c in columns if costs[c] < np.inf), key=costs.__getitem__)[:_MOST_COLUMNS]
    options = [table.option(f"the times are in {name(c)}", costs[c] - costs[best[0]], time=c) for c in best]
    flagged = any(len(status.few_values(c)) == 2 for c in table.columns[:200] if c not in best[:2])
    for last in best[:3]:
        for first in best:
            if (
                not headers.hints(last.name, "truncation")
                and abs(first.position - last.position) <= 2
                and _is_below(first, last)
                and (first not in own_times(table).values() or _is_open(last))
            ):
                cost = costs[last] - costs[best[0]] + max(costs[first] - costs[last] - 3, 0)
                cost = min(cost, costs[first] - costs[best[0]] + 0.5) - 0.7 * (
                    first.position + 1 == last.position
                )
                entry, interval = (
                    (0, 1.5) if flagged and not (first.values == last.values).any() else (1.5, 0.8)
                )
                both = pairs(table, first, last, (cost + entry, cost + 1.8, cost + interval))
                # Classes of one width are intervals; otherwise a constant gap is one time from two origins.
                same = layouts.is_same_clock(first.values, last.values)
                options += both[2:] * (not flagged or layouts.are_classes(first, last)) if same else both
    return options + layouts.options(table, best)


def is_row_names(column: Column, table: Table) -> bool:
    """The row numbers that R and pandas write first, with no header."""
    return column.position == 1 and not column.name and column.counts_rows and any(table.header)


def _is_below(first: Column, last: Column) -> bool:
    """As two ages of each unit are: of one size, and the first never the larger."""
    a, b = first.values, last.values
    if len(a) < 4 or (a > b).any() or (a < b).mean() < 0.3 or len(first.distinct) < 3 or first.counts_rows:
        return False
    return bool(np.nanmax(a) > 0.3 * b[np.isfinite(b)].max() and not headers.hints(first.name, "condition"))


def _is_open(column: Column) -> bool:
    """Only the upper limit of an interval can be infinite."""
    return bool(np.isinf(column.values).any())


def pairs(table: Table, first: Column, last: Column, costs: tuple[float, float, float]) -> list[Option]:
    """Two columns as late entry and exit, as the ends of a life, and as the limits of an interval."""
    a, b = name(first), name(last)
    if layouts.are_classes(first, last) or _is_open(last):
        costs = (*costs[:2], min(costs[2], -0.5))
    return [
        table.option(
            f"each unit was watched from the age in {a} to that in {b}", costs[0], entry=first, time=last
        ),
        table.option(f"each life is {b} minus {a}", costs[1], start=first, end=last),
        table.option(f"each event lies between {a} and {b}", costs[2], lower=first, upper=last),
    ]


def is_named_status(column: Column) -> bool:
    named = bool(column.meanings & {"event", "censored", "status"}) or headers.hints(column.name, "status")
    return named and not column.dated and not (column.numeric and len(set(column.sample)) > 10)


def is_misnamed_status(column: Column) -> bool:
    """Measurements under a header such as "censored x", which no status or count could hold."""
    named = bool(column.meanings & {"censored", "status"})
    return named and column.numeric and not column.whole and len(set(column.sample)) > 10


def own_times(table: Table) -> dict[Column, Column]:
    """In a table with several endpoints, the time that each status belongs to."""
    if "own times" not in (cache := table.columns[0].cache):
        flags = [c for c in table.columns[:200] if 2 <= len(status.few_values(c)) <= 3 < len(c.cells)]
        flags = [c for c in flags if status.is_coded(c) or status.is_worded(c) or is_named_status(c)]
        flags = [c for c in flags if "covariate" not in c.meanings]
        costs = {
            c: time_cost(c) for c in table.columns[:200] if len(flags) > 1 and c.numeric and c not in flags
        }
        timed = [column for column, cost in costs.items() if cost <= min(costs.values()) + 1.6 < np.inf]
        named = list(filter(is_named_status, flags))
        cache["own times"] = endpoints.paired(flags, named, timed[:_MOST_TIMES]) if len(timed) > 1 else {}
    return cache["own times"]


def status_cost(column: Column, table: Table, time: Column | None) -> float:
    """A status is named or worded as one, stands beside the time or last, and is not evenly split."""
    even = len(column.cells) > 20 and column.sample and np.ptp(np.bincount(column.levels + 1)[1:]) == 0
    return (
        1.5 * (not is_named_status(column) and not status.is_worded(column))
        + 0.5 * (not time or abs(column.position - time.position) > 1)
        + 1.5 * (headers.hints(column.name, "condition") or bool(column.meanings & {"time", "maybe time"}))
        - 0.1 * (column is table.columns[-1])
        + 0.3 * bool(even)
        + (len(keys := status.few_values(column)) > 2 and not status.likely(keys))
    )


def statuses(table: Table, roles: Roles, columns: list[Column], time_named: bool) -> list[Option]:
    """Each column as the status, with each way to read it, and beside its own time if it has one."""
    time = roles.get("time")
    own = own_times(table) if time else {}
    found: list[tuple[float, Column, Column | None]] = []
    for column in columns:
        cost = status_cost(column, table, time)
        if column not in own:
            cost += time in own.values()
        elif own[column] is time:
            cost = -0.5
        elif time_named:
            cost += 10 * any(own.get(other) is time for other in columns) + 1
        elif own[column] not in roles.values():
            found.append((0.0, column, own[column]))
            continue
        found.append((cost, column, time))
    found.sort(key=lambda each: each[0])
    options = []
    for cost, column, beside in found[:_MOST_COLUMNS]:
        for keys, meaning, more in codings(table, roles | ({"time": beside} if beside else {}), column):
            if beside and own and not time_named:
                keys = keys | {"columns": keys["columns"] | {"time": table.reference(beside)}}
                meaning = f"the times are in {name(beside)}; {meaning}"
            options.append(Option(keys, meaning, cost - found[0][0] + more))
    return options


def codings(table: Table, roles: Roles, column: Column) -> list[Option]:
    """Each way to read the values of one column as a status."""
    keys = sorted(status.spellings(column))
    if not keys or len(keys) > 30:
        return []
    senses = status.likely(keys)
    if len(senses) < len(keys):  # Beside B, the letter A does not stand for "alive".
        senses = {key: sense for key, sense in senses.items() if key not in ("a", "c", "d", "n", "t", "y")}
    if "censored" in column.meanings:
        senses = {key: 1 - sense for key, sense in senses.items() if sense <= EVENT} | status.worded(keys)

    def option(cost: float, events: list[str], left: list[str] | None = None) -> Option:
        settings = {
            setting: [status.as_setting(key, column) for key in values]
            for setting, values in (("event", events), ("left_censored", left))
            if values
        }
        roles_of = ((events, "an event"), (left, "a unit found to have failed earlier"))
        parts = [
            f"{status.shown(values, column, 'or')} in {name(column)} marks {what}"
            for values, what in roles_of
            if values
        ]
        cost += 3 * (column.numeric and len(keys) > _MOST_CODES)
        return table.option(", and ".join(parts), cost, status=column, **settings)

    if len(keys) == 1:
        other = {"0": "1", "1": "0"}.get(keys[0])
        if "" in column.distinct or not other:
            return [
                option(senses.get(keys[0]) == RUNNING, keys),
                *[option(0.5, [""])] * ("" in column.distinct),
            ]
        usual, opposite = ([other], keys) if senses[keys[0]] == RUNNING else (keys, [other])
        return [option(0, usual), option(1, opposite)]

    if not column.numeric and (column.cells == "").mean() > _BLANK:
        return [option(0.5 * (EVENT in senses.values()), [""]), option(0.3, keys)]

    time = roles.get("time") or roles.get("lower")
    rows = {key: _rows_of(column, key) for key in keys}
    if end := roles.get("end"):  # A unit with no end has had no event, whatever its status is called.
        senses |= {key: RUNNING for key in keys if (end.levels[rows[key]] < 0).all()}
    # Units still running tend to have the longest times, and to be the fewer.
    ages = {
        key: float(np.nan_to_num(time.values[rows[key]], posinf=0).mean()) if time else 1.0 for key in keys
    }
    ages = {key: age * (1 - rows[key].mean() / 2) for key, age in ages.items()}
    keys.sort(key=lambda key: ({EVENT: 0, RUNNING: 2}.get(senses.get(key, -1), 1), ages[key]))
    if keys == ["1", "2"] or keys == ["2", "1"]:
        keys.sort(key=ages.__getitem__)

    def without(*others: str) -> list[str]:
        return sorted(key for key in keys if key not in others)

    if "upper" in roles and time:
        ends = roles["upper"].values
        spans = [key for key in keys if ((time.values < ends) & np.isfinite(ends))[rows[key]].all()]
        if spans and (points := [key for key in keys if key not in spans]):
            lefts = [option(0.5, without(key, points[-1]), [key]) for key in points[:-1][:2]]
            return [
                option(0.7, without(points[-1])),
                *lefts,
                option(2, without(points[0])),
                option(2.5, keys),
            ]
    running = [key for key in keys if senses.get(key) == RUNNING] or keys[-1:]
    events = without(*running) or keys[:1]
    options = [option(0, events)]
    options += [option(0.3 + 0.1 * place, [key]) for place, key in enumerate(events[:4]) if len(events) > 1]
    if (len(keys) <= 3 and not status.worded(running)) or len(keys) == 2:
        # Under "cens", authors code either way.
        either = column.numeric and "status" in column.meanings and headers.hints(column.name, "censoring")
        doubtful = 2 if senses.get(running[0]) == RUNNING and not either else 1
        options += [option(doubtful + len(keys) - 2, without(key)) for key in events]
        options += [option(doubtful + 1.5, running)] * (len(keys) == 3)
    # Where units are inspected once, most ages are listed under both values.
    both = np.intersect1d(*(time.values[each] for each in rows.values())) if time and len(keys) == 2 else ()
    if "left" in events or (
        time and not senses and not column.numeric and 2 * len(both) > max(len(time.distinct), 2)
    ):
        left = ["left"] if "left" in events else events
        options.append(option(0.5, [key for key in events if key not in left], left))
        options += [option(2.2, [], running)] * ("left" not in events)
    elif time and len(keys) == 2:
        options += [option(0.7, without(key), [key]) for key in keys if _are_limits(time.values, rows[key])]
    return options


def _are_limits(values: Array, marked: Mask) -> bool:
    """Limits of detection are a few values that recur, among the smallest."""
    limits, rest = (values[rows & np.isfinite(values)] for rows in (marked, ~marked))
    few = 0 < len(np.unique(limits)) <= min(len(limits) / 3, len(np.unique(rest)) / 2)
    return bool(few and 0 < limits.min() <= rest.min() and (limits == limits.min()).sum() > 2)


def _rows_of(column: Column, key: str) -> np.ndarray:
    return column.each({cell: float(status.key_of(cell) == key) for cell in column.distinct}) == 1

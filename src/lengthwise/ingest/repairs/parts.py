"""Which column of a log plays which part, and which of its rows are repairs."""

import re

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import labels, status
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates, rough_values
from lengthwise.ingest.columns.role_finder import TIME_MEANINGS, RoleFinder, named_column
from lengthwise.ingest.refusal import Option, Refusal, listed
from lengthwise.ingest.repairs.signs import restarting
from lengthwise.ingest.table import Column, Integers, Roles, Table, name
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

_PARTS = {
    "time",
    "lower",
    "upper",
    "start",
    "end",
    "entry",
    "status",
    "count",
    "failures",
    "id",
    "group",
    "mode",
}
# These words spare a question or rank an offer. A file without them is read once its columns are named.
_SYSTEM = re.compile(
    r"\b(sys\w*|machine|engine|asset|equip\w*|vehicle|vin|truck|bus|car|(air)?plane|aircraft|tail|turbine|pump|"
    r"loader|device|tag|node|server|site|lru|customer|client)(\b|id$)"
)
_NO_AGE = re.compile(
    r"\b(down\w*|cost|price|labou?r|ttr|m?t[bt][fr]|between|since (last|prev\w*)|repair time)\b"
)
_REPAIR = re.compile(r"repair|replac|fix|break ?down|corrective|recurr|claim|reparat")
_UNPLANNED = re.compile(r"break ?down|corrective|un(planned|scheduled)")
_PLANNED = re.compile(r"inspect|servic|prevent|routine|planned|scheduled|check|clean|lubric|calibrat|pm$")
_LEAVES = re.compile(r"remov|retir|scrap|\bend\b")
_START = re.compile(r"start|begin|install|commission|new$")
_END = re.compile(r"end\b|eo[fst]$|stop|retire|last|current|terminat")


def assign_parts(table: Table, settings: ReadingSettings, roles: Roles) -> None:
    finder = RoleFinder(table, settings, roles)
    if unknown := sorted(roles.keys() - _PARTS):
        raise Refusal(f"a log of repairs has no {unknown[0]} column. Remove it from the sidecar")
    for header in settings.covariate_kinds:
        roles[labels.COVARIATE + header] = named_column(table, "covariate", header)
    finder.take("group", [column for column in finder.eligible("group") if column.sample])
    if "id" not in finder.settled:
        none = table.option("all rows belong to one system", 2, id="none")
        finder.take("id", system_columns(finder.free()), none)
    _find_time(finder)
    if "failures" in roles:
        roles.setdefault("count", roles.pop("failures"))
    elif "count" not in finder.settled and "failures" not in finder.settled:
        tallies = [c for c in finder.free("count", "failures") if c.whole and not _numbers_rows(c, roles)]
        finder.take("count", [c for c in tallies if "count" in c.meanings or not status.is_coded(c)])
    if "status" not in finder.settled:
        found = status_columns(finder.free(), bool(settings.event))
        if len(found) > 1:
            raise Refusal(
                f"the kind of each row may be in {listed((column.label for column in found), 4, 'or')}",
                *(
                    option._replace(cost=option.cost + place)
                    for place, column in enumerate(found)
                    for option in _codings(table, roles, column)
                ),
            )
        finder.take("status", found)
    if "id" not in roles and "id" not in finder.settled:
        finder.take(
            "id", _unheaded_systems(finder), table.option("all rows belong to one system", 2, id="none")
        )
    if settings.event and "status" not in roles:
        few = [column for column in finder.free() if column.sample and len(column.distinct) <= 10]
        raise Refusal(
            "the sidecar gives event, but no status column was found. Remove event, or name the column",
            *(table.option(f"the status is in {name(column)}", status=column) for column in few),
        )


def _unheaded_systems(finder: RoleFinder) -> list[Column]:
    """The columns with one end for each of their values, or within whose values the times start again."""
    roles, free = finder.roles, finder.free()
    if column := roles.get("status"):
        ends = column.each({cell: float(says_end(cell)) for cell in column.distinct}) == 1
        once = [c for c in free if 1 < ends.sum() == len(set(c.cells[ends].tolist())) == len(c.distinct)]
        if once:
            return once
    return restarting(free, rough_values(roles.get("time") or roles["upper"]))


def system_columns(columns: list[Column]) -> list[Column]:
    """Those headed as the name of a system, whose values recur."""
    return [
        column
        for column in columns
        if (says_system(column) or headers.hints(column.name, "unit id"))
        and not column.meanings & {*TIME_MEANINGS, "event", "status"}
        and not re.search(
            r"\b(type|make|model|class|date|cost|categ\w+)\b", " ".join(headers.words(column.name))
        )
        and (column.whole or not column.numeric)
        and column.sample
        and column.levels.max() + 1 < (column.levels >= 0).sum()
    ]


def status_columns(columns: list[Column], declared: bool = False) -> list[Column]:
    few = [c for c in columns if c.sample and len(status.few_values(c)) <= 10 and not c.dated]
    few = [c for c in few if not c.meanings & TIME_MEANINGS]
    worded = [c for c in few if not c.numeric and set(_senses(c).values()) == {True, False}]
    headed = [c for c in few if c.meanings & {"event", "censored", "status"}]
    typed = [c for c in few if set() < _failures(c) < status.few_values(c) and (headed or not worded)]
    return (
        [c for c in headed if c in worded]
        # Beside a column of types, one headed "status" may be that of the work order.
        or list(dict.fromkeys(typed + headed))
        or worded
        or [c for c in few if planned(c) and any(map(_REPAIR.search, status.few_values(c) - planned(c)))]
        or [c for c in few if declared and status.is_coded(c)]
    )


def is_age(column: Column) -> bool:
    """Whether the header allows a system's age, and does not speak of a cost, a stoppage or a gap."""
    return not _NO_AGE.search(" ".join(headers.words(column.name)))


def age_columns(numeric: list[Column]) -> list[Column]:
    """Those headed as a time or an end, and not as the number or the kind of an event."""
    timed = [c for c in numeric if c.meanings & TIME_MEANINGS or headers.hints(c.name, "time")]
    ends = [c for c in numeric if "end" in c.meanings and not headers.hints(c.name, "other status")]
    return [
        column
        for column in dict.fromkeys(timed + ends)
        if is_age(column) and not column.meanings & {"start", "entry"} and not status.is_coded(column)
    ]


def starts_spells(first: Column, last: Column, system: Integers) -> bool:
    """Whether each row of a system starts, by one column, where the row before it ended by the other."""
    if first is last or not (first.values <= last.values).all():
        return False
    order = np.lexsort((last.values, system))
    began, ended = first.values[order], last.values[order]
    follows = ((began[1:] == ended[:-1]) & (began[1:] < ended[1:]))[np.diff(system[order]) == 0]
    return bool(2 * follows.sum() > len(follows))


def is_constant(column: Column, system: Integers) -> bool:
    """Whether each system's rows have one value."""
    some = np.zeros(system.max() + 2, np.intp)
    some[system] = column.levels
    return bool((some[system] == column.levels).all())


def repair_rows(table: Table, roles: Roles, settings: ReadingSettings) -> tuple[Array, str]:
    """For each row, 1 for a repair, 0 for the end of a watch or NaN; and how they were read, in words."""
    column = roles["status"]
    senses = _senses(column)
    known = senses.keys() == status.spellings(column).keys() and any(senses.values())
    # Beside a failure, a row for its repair may be the same event again.
    twice = set() < _failures(column) < {key for key, sense in senses.items() if sense}
    if not settings.event and known and not twice:
        flags = column.each(
            {cell: float(senses.get(status.key_of(cell), np.nan)) for cell in column.distinct}
        )
    else:
        try:
            flags = status.read_status(column, table, settings)[0]
        except status.UnknownStatus as unknown:
            raise Refusal(str(unknown), *_codings(table, roles, column)) from None
        column.forbid(flags > status.EVENT, "is neither a repair nor the end of a watch. Correct it")
    kinds = {
        sense: sorted(set(map(status.key_of, set(column.cells[flags == flag].tolist()))))
        for flag, sense in ((1, "a repair"), (0, "no repair"))
    }
    how = " and ".join(
        f"{status.shown(keys, column, 'or')} as {sense}" for sense, keys in kinds.items() if keys
    )
    return flags, f"the status from {column.label}, reading {how}"


def says_repair(column: Column) -> bool:
    return any(map(_REPAIR.match, status.few_values(column)))


def says_system(column: Column) -> bool:
    return bool(_SYSTEM.search(" ".join(headers.words(column.name))))


def says_end(cell: str) -> bool:
    key = status.key_of(cell)
    return bool(_END.match(key)) or (len(key) > 1 and status.worded([key]).get(key) == status.RUNNING)


def _failures(column: Column) -> set[str]:
    """In a log with several types of row, those that name a failure and not the work that was done."""
    keys = status.few_values(column)
    worded = {key for key, sense in status.worded(keys).items() if sense == status.EVENT and len(key) > 1}
    return worded | set(filter(_UNPLANNED.match, keys))


def planned(column: Column) -> set[str]:
    """The types of row that stand for work on a system that has not failed."""
    return {key for key in status.few_values(column) if _PLANNED.match(key) and not _LEAVES.search(key)}


def _senses(column: Column) -> dict[str, bool]:
    """Whether each value that is a known word means a repair."""
    keys = status.few_values(column)
    known = {key: sense == status.EVENT for key, sense in status.worded(keys).items()}
    known = (
        known if keys <= {"f", "s", "c"} and "f" in keys else {k: v for k, v in known.items() if len(k) > 1}
    )
    return known | {
        k: bool(_REPAIR.match(k)) for k in keys if any(p.match(k) for p in (_REPAIR, _START, _END))
    }


def _codings(table: Table, roles: Roles, column: Column) -> list[Option]:
    """Each value as the end of a watch, the likelier the more it keeps to the systems' last rows."""
    keys, time = sorted(status.spellings(column)), rough_values(roles.get("time") or roles["upper"])
    system = roles["id"].levels if "id" in roles else np.zeros(len(time), np.intp)
    latest = np.full(system.max() + 2, -np.inf)
    np.fmax.at(latest, system, time)

    def option(events: list[str], cost: float) -> Option:
        meaning = f"{status.shown(events, column, 'or')} in {name(column)} marks a repair"
        cost += 3 * (column.numeric and len(keys) > 3)  # So many numbers are counts, and hardly codes.
        return table.option(
            meaning, cost, status=column, event=[status.as_setting(k, column) for k in events]
        )

    options = [table.option("every row is a repair", 1.0, status="none")]
    if failures := sorted(_failures(column)):
        options = [option(failures, -1), *options]
    elif planned(column) and (rest := sorted(set(keys) - planned(column))):
        options.append(option(rest, -0.5))
    for key in keys if 1 < len(keys) <= 10 else ():
        rows: Mask = column.each({cell: float(status.key_of(cell) == key) for cell in column.distinct}) == 1
        early = float((time < latest[system])[rows].mean())
        options.append(option([other for other in keys if other != key], 3 * early**0.25))
        options += [option([key], 2.5 - any(_REPAIR.match(word) for word in key.split()))] * (len(keys) > 2)
    return options


def _numbers_rows(column: Column, roles: Roles) -> bool:
    """1, 2, 3 and so on: the number of the repair, and not a number of repairs."""
    steps = np.diff(column.values)
    if "id" in roles:
        steps = steps[np.diff(roles["id"].levels) == 0]
    return len(steps) > 2 and bool((steps == 1).all())


def _find_time(finder: RoleFinder) -> None:
    roles = finder.roles
    for other in ("end", "failures"):  # With no time beside them, these hold the repairs' own times.
        if other in roles and not roles.keys() & {"time", "upper"}:
            roles["time"] = roles.pop(other)
            if (
                other == "end"
                and "start" in roles
                and not holds_dates(roles["start"])
                and "entry" not in roles
            ):
                roles["entry"] = roles.pop("start")
    if ("lower" in roles) != ("upper" in roles) or {"time", "lower"} <= roles.keys():
        raise Refusal("the sidecar must name the repairs' time, or else both lower and upper")
    system = roles["id"].levels if "id" in roles else np.zeros(len(finder.table.body), np.intp)
    dated = [column for column in finder.free() if holds_dates(column)]
    if not roles.keys() & {"time", "lower"}:
        numeric = [c for c in finder.free() if c.numeric and c not in dated]
        ages = age_columns(numeric)
        ages = [c for c in ages if not any(starts_spells(c, other, system) for other in ages[:6])]
        found = [c for c in dated + ages if not is_constant(c, system)] or numeric + dated
        if not found:
            raise Refusal("no column holds the ages or dates of the repairs. Name it as the time")
        if len(found) > 1:
            raise Refusal(
                "it is not clear which column says when each repair came",
                *(
                    finder.table.option(f"each repair came at {name(c)}", 0.2 * i, time=c)
                    for i, c in enumerate(found)
                ),
            )
        roles["time"] = found[0]
    if "time" in roles and holds_dates(roles["time"]):
        when = approximate_dates(roles["time"])
        fixed = [c for c in dated if c is not roles["time"] and is_constant(c, system)]
        for part, wrong_side in (("start", np.greater), ("end", np.less)):
            if part not in finder.settled:
                found = [
                    c
                    for c in fixed
                    if c in finder.free() and not wrong_side(approximate_dates(c), when).any()
                ]
                # Of several ends, as of a warranty and of the records, the first stops the watch.
                found.sort(key=lambda column: np.nanmean(approximate_dates(column)))
                finder.take(part, found[:1] if part == "end" else found)
    elif "time" in roles and not finder.settled & {"entry", "start"} and "entry" not in roles:
        before = [c for c in finder.free("entry", "start") if c.numeric and not holds_dates(c)]
        before = before or [c for c in finder.free() if c.numeric and starts_spells(c, roles["time"], system)]
        finder.take("entry", [c for c in before if not (c.values > roles["time"].values).any()])
    if "time" in roles and not holds_dates(roles["time"]) and "end" not in finder.settled:
        finder.take("end", end_columns(finder.free(), roles["time"], system)[:1])


def end_columns(columns: list[Column], time: Column, system: Integers) -> list[Column]:
    """Those headed as an end, with one age for each system that none of its repairs comes after."""
    ends = [c for c in columns if c.numeric and c is not time and any(map(_END.match, headers.words(c.name)))]
    return [c for c in ends if is_constant(c, system) and (c.values >= time.values).all()]

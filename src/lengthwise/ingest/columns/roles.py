"""Which column plays which part: as the sidecar says, or as headers and cells leave no doubt."""

from lengthwise.ingest import cells, headers, limits, lists
from lengthwise.ingest.columns import labels, life_tables, status
from lengthwise.ingest.columns.candidates import NO_STATUS, is_misnamed_status, is_named_status
from lengthwise.ingest.columns.dates import holds_dates
from lengthwise.ingest.columns.doubts import tallies
from lengthwise.ingest.columns.role_finder import TIME_MEANINGS, RoleFinder, named_column
from lengthwise.ingest.columns.time_roles import find_times
from lengthwise.ingest.refusal import Option, Refusal, listed, too_large
from lengthwise.ingest.table import Column, Roles, Table, name
from lengthwise.settings.reading import ReadingSettings


def assign_roles(table: Table, settings: ReadingSettings, roles: Roles) -> None:
    """Fill `roles`. After a refusal it holds the parts that were found until then."""
    given = settings.columns.named
    if (given.get("time") == "all" and "all" not in table.header) or (
        not given and not settings.covariate_kinds and lists.is_list(table)
    ):
        if settings.covariate_kinds:
            raise Refusal("the sidecar makes every cell a time, which leaves none for covariates. Remove one")
        roles["time"] = lists.gathered(table)
        return
    if len(table.header) > limits.MAX_COLUMNS:
        raise too_large("the table", limits.MAX_COLUMNS, "columns")
    finder = RoleFinder(table, settings, roles)
    _find_group(finder)
    _find_id(finder)
    _find_entry(finder)
    _find_covariates(finder)
    find_times(finder)
    _find_status(finder)
    _find_count(finder)


def _find_covariates(finder: RoleFinder) -> None:
    for header in finder.settings.covariate_kinds:
        column = named_column(finder.table, "covariate", header)
        if part := next(
            (p for p in ("time", "lower", "upper", "status") if finder.roles.get(p) is column), None
        ):
            raise Refusal(f"the sidecar names {column.label} as both {part} and a covariate. Remove one")
        finder.roles[labels.COVARIATE + header] = column


def _find_id(finder: RoleFinder) -> None:
    if finder.settings.repeated and "id" not in finder.settled:
        finder.take("id", [c for c in finder.free("id") if len(c.distinct) < len(c.cells)])
        if "id" not in finder.roles:
            raise Refusal("the sidecar gives repeated, but no id recurs. Name the column of units as the id")


def _find_group(finder: RoleFinder) -> None:
    finder.take("group", [column for column in finder.eligible("group") if column.sample])


def _find_entry(finder: RoleFinder) -> None:
    if "entry" not in finder.settled:
        found = [column for column in finder.free("entry") if column.numeric and not holds_dates(column)]
        if len(found) == 1 and found[0].counts_rows:
            raise finder.confirm("entry", found[0])
        finder.take("entry", found)


def _find_status(finder: RoleFinder) -> None:
    if "status" in finder.settled or finder.roles.keys() & life_tables.PARTS:
        return
    declared = bool(finder.settings.event or finder.settings.left_censored)
    # Under a header like "death" may stand a date, and under "state" a place or a remark.
    named = [
        c
        for c in finder.free("event", "censored", "status")
        if not c.dated and not c.meanings & TIME_MEANINGS
    ]
    unknown = [c for c in finder.free() if c not in named and not c.meanings & {"id", "covariate"}]
    found = named or [column for column in unknown if not column.numeric and status.is_worded(column)]
    if len(found) > 1:
        found = [column for column in found if column.sample and not is_misnamed_status(column)] or found
    if not declared and "count" not in finder.roles and finder.roles.keys() & {"time", "lower"}:
        _find_tallies(finder, found)
    if not declared and "mode" not in finder.settled and finder.roles.keys() & {"time", "start"}:
        modes = [column for column in found or finder.free() if labels.holds_modes(column)]
        if (
            len(modes) == 1
            and len(found) <= 1
            and (found or not any(map(status.is_coded, set(unknown) - {*modes})))
        ):
            finder.roles["mode"], found = modes[0], []
    if "mode" in finder.roles and not found:
        finder.roles |= {"status": finder.roles["mode"]} if declared else {}
        return
    if not found and "lower" not in finder.roles:
        coded = [c for c in unknown if not c.meanings & {"count"} and status.is_coded(c)]
        if coded and not (declared and len(coded) == 1):
            cause = f"{listed((column.label for column in coded), 4)} may say which times are censored"
            tally = tallies.examine(finder.table, finder.roles, finder.settings)
            counted = (
                [o._replace(cost=o.cost - 0.5) for o in tally.options]
                if tally and tally.level == "ask"
                else []
            )
            # Several flags are as often conditions, unless a header speaks of a status.
            varied = [column for column in coded if len(column.distinct) > 1]
            cost = 3 if len(varied) == 1 or any(map(is_named_status, varied)) else 1.5 * bool(varied)
            if "end" in finder.roles and "" in finder.roles["end"].distinct:
                cost = 0  # the empty ends show who is still running
            raise Refusal(cause, *counted, *finder.statuses(coded), NO_STATUS._replace(cost=cost))
        found = coded
    if declared and not found:
        few = [column for column in finder.free() if column.sample and len(column.distinct) <= 10]
        raise Refusal(
            "the sidecar gives event, but no status column was found. Remove event, or name the column",
            *(finder.table.option(f"the status is in {name(column)}", status=column) for column in few),
        )
    finder.take("status", found)
    end = finder.roles.get("end")
    if end and not found and "end" not in finder.settled and "last" in headers.words(end.name):
        cause = f"no column says whether the date in {end.label} is an event. Add a status column"
        raise Refusal(cause, Option(NO_STATUS.keys, "every date is an event"))


def _find_tallies(finder: RoleFinder, statuses: list[Column]) -> None:
    """Under "dead" or "failures" may stand numbers of units, and not codes."""
    columns = [
        c for c in statuses if c.meanings & {"event", "censored"} and "status" not in headers.words(c.name)
    ]
    columns = [c for c in columns if tallies.holds_counts(c, finder.table, finder.roles, finder.settings)]
    if not statuses and "time" in finder.roles:
        columns = [c for c in finder.free("failures", "suspensions") if c.numeric and not status.is_coded(c)]
        columns = [c for c in columns if not c.meanings & finder.settled]
    if columns:
        column = min(columns, key=lambda each: not each.meanings & {"event", "failures"})
        cause, options = tallies.question(finder.table, finder.roles, finder.settings, column)
        part = "failures" if column.meanings & {"event", "failures"} else "suspensions"
        others = [Option(keys, text, cost + 3) for keys, text, cost in finder.statuses(statuses)]
        keep = finder.table.option("each row is one unit", 3, **{"status" if statuses else part: "none"})
        raise Refusal(cause, *options, *others[:2], keep)


def _find_count(finder: RoleFinder) -> None:
    if "count" in finder.settled or finder.roles.keys() & life_tables.PARTS:
        return
    found = [column for column in finder.free("count") if column.numeric]
    doubtful = [column for column in finder.free("maybe count") if column.numeric and not column.counts_rows]
    if not found and "lower" in finder.roles and "failures" not in finder.settled:
        doubtful += [column for column in finder.free("failures") if column.numeric]
    for column in found:
        if column.counts_rows and headers.words(column.name) == ["n"] and len(column.cells) > 4:
            found = [other for other in found if other is not column]
        elif (column.counts_rows and len(column.cells) > 4) or _is_fractional(column):
            raise finder.confirm("count", column)
    if doubtful and not found:
        raise finder.confirm("count", doubtful[0])
    finder.take("count", found)


def _is_fractional(column: Column) -> bool:
    """A frequency in hertz, say, or N for a share of nitrogen."""
    if 2 * (column.values % 1 > 0).sum() > len(column.cells):
        return True
    return headers.words(column.name)[0].startswith("freq") and not cells.mostly_values(
        cell if cell.isdecimal() else "x" for cell in column.sample
    )

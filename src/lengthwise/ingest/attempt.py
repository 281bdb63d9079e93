"""One attempt to read a table under given settings: the stages in order."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lengthwise.ingest.columns import doubts, labels
from lengthwise.ingest.columns.doubts.rows import Rows, rows_of
from lengthwise.ingest.columns.lives import LifeReader
from lengthwise.ingest.columns.recording import Lives, to_sample
from lengthwise.ingest.columns.roles import assign_roles
from lengthwise.ingest.formats.stated import with_stated
from lengthwise.ingest.outcome import Attempt, Keys
from lengthwise.ingest.refusal import Inferred, Option, Refusal
from lengthwise.ingest.repairs.offers import log_findings
from lengthwise.ingest.repairs.reading import read_log
from lengthwise.ingest.short_rows import forbid_shifted_rows
from lengthwise.ingest.table import Roles, Table
from lengthwise.ingest.wide import offers as wide
from lengthwise.ingest.wide import read_wide
from lengthwise.settings.reading import Columns, ReadingSettings

TIMES = {"time", "lower", "upper", "start", "end"}
_PARTS = sorted(Columns.model_fields, key=lambda part: part not in TIMES)
SHARED = {"group", "mode"}
"""The parts that a column may play beside another."""
SPELLINGS = {"decimal", "date_order", "study_end", "zero_times", "missing", "annotated"}
"""The settings that say how the cells of a time are meant."""


def attempt(table: Table, keys: Keys, ask: bool, examine: bool = True) -> Attempt:
    """Read the table or raise a Refusal.

    With `ask` false, a finding never stops the reading; with `examine` false, none is sought.
    """
    keys = with_stated(table, keys)
    settings = ReadingSettings.model_validate(keys)
    roles: Roles = {}
    notes: list[str] = []

    def whole(option: Option) -> Option:
        """An option about one column also names the others, which would otherwise be sought afresh."""
        if "columns" not in option.keys:
            return option
        return option._replace(keys=merged({"columns": named(table, roles)}, option.keys))

    if settings.wide:
        return read_wide(table, keys, settings)
    try:
        if settings.in_service or settings.warranty:
            wide.require_warranty_table(table)
        log = read_log(table, settings, roles, notes) if settings.repeated == "repairs" else None
        if log:  # The doubts about unused columns are doubts about lives.
            lives, findings = log.lives, log.findings
            rows = replace(rows_of(lives, table, roles, settings), unused=[])
        else:
            lives, rows = _lives(table, settings, roles, notes)
            findings = (
                [*doubts.examine(lives, rows, settings), *log_findings(lives, table, roles, settings)]
                if examine
                else []
            )
            findings += [] if names_times(keys) else wide.findings(table, roles)
        if ask and (asked := [finding for finding in findings if finding.level == "ask"]):
            asked.sort(key=lambda finding: not finding.options)  # A question with an answer comes first.
            options = [o for finding in asked if finding.keep == asked[0].keep for o in finding.options]
            raise Refusal(asked[0].text, *options, *filter(None, [asked[0].keep]))
        # An id that nobody named only labels the rows, so it is found last and no option names it.
        shown = dict(roles)
        if "id" not in rows.settled and rows.unused and (ids := labels.find_id(table, roles)):
            shown["id"] = ids
            notes.append(f"The units are named by {ids.label}.")
        sample, skipped = (
            (log.sample, log.skipped) if log else to_sample(lives, table, shown, settings, notes)
        )
    except Inferred as inferred:
        result = attempt(table, merged(keys, whole(inferred.option).keys), ask)
        result.notes.insert(0, f"The cells show that {inferred.option.meaning}.")
        return result
    except Refusal as refusal:
        raise Refusal(str(refusal), *map(whole, refusal.options), cost=refusal.cost) from None
    findings = [f._replace(options=[*map(whole, f.options)], keep=f.keep and whole(f.keep)) for f in findings]
    return Attempt(keys, table, shown, lives, rows, findings, sample, skipped, notes)


def _lives(table: Table, settings: ReadingSettings, roles: Roles, notes: list[str]) -> tuple[Lives, Rows]:
    assign_roles(table, settings, roles)
    forbid_shifted_rows(table, roles)
    lives = LifeReader(table, roles, settings, notes).read()
    rows = rows_of(lives, table, roles, settings)
    if (
        "mode" not in rows.settled
        and lives.source.positions is None
        and (modes := labels.find_modes(table, roles, rows.event, rows.index))
    ):
        roles["mode"] = modes
        rows = rows_of(lives, table, roles, settings)
    return lives, rows


def named(table: Table, roles: Roles) -> Keys:
    """The sidecar's `columns`. A mode with no status is left out, since naming it would make it one."""
    return {
        part: "all" if c.positions is not None else table.reference(c)
        for part, c in roles.items()
        if part in _PARTS and (part != "mode" or "status" in roles)
    }


def names_times(keys: Keys) -> bool:
    return any(keys.get("columns", {}).get(part) not in (None, "none") for part in {*TIMES, "failures"})


def merged(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> Keys:
    """The settings after the changes, without those that the changes contradict."""
    result = {**keys, **changes}
    if "missing" in changes:
        result["missing"] = [*keys.get("missing", []), *changes["missing"]]
    if "columns" in changes:
        old, new = keys.get("columns", {}), changes["columns"]
        taken = {str(column) for part, column in new.items() if part not in SHARED} - {"none"}
        retimed = any(column != "none" for part, column in new.items() if part in TIMES)
        columns = {
            part: column
            for part, column in old.items()
            if column == "none" or part in SHARED or not (str(column) in taken or (retimed and part in TIMES))
        } | new
        result["columns"] = {part: columns[part] for part in _PARTS if part in columns}
    if changes.keys() & {"event", "left_censored"} or result.get("columns", {}).get("status") == "none":
        result = {k: v for k, v in result.items() if k in changes or k not in ("event", "left_censored")}
    return result

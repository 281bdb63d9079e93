"""The columns that describe a life and do not time it: group, id, failure mode and covariates."""

import re
from unicodedata import normalize

import numpy as np

from lengthwise.ingest import cells, headers, limits
from lengthwise.ingest.columns import status
from lengthwise.ingest.columns.dates import holds_dates
from lengthwise.ingest.columns.numbers import read_numbers
from lengthwise.ingest.refusal import Option, Refusal, counted, quoted
from lengthwise.ingest.table import Column, Integers, Roles, Strings, Table
from lengthwise.sample import Array, Covariate, CovariateKind, Mask
from lengthwise.settings.reading import ReadingSettings

COVARIATE = "covariate "
"""With its name after it, the key of a covariate among the roles."""
_NO_GROUP, _NO_MODE = "(no group)", "(unknown)"
_MOST_MODES = 10
_FIRST_ROWS = 100
"""A look at these rules out most columns of a long table."""
_LOWEST = {"log": 0.0, "arrhenius": -273.15}
_NO_LABEL = cells.MISSING - {"none", "None", "NONE"}
"""Among treatments, "none" is one."""


def read_groups(column: Column, index: Integers, notes: list[str]) -> Strings:
    labels, distinct = _unified(column.take(index))
    if len(distinct) > limits.MAX_GROUPS:
        raise Refusal(
            f"{column.label} has {len(distinct):,} groups, over the limit of {limits.MAX_GROUPS}",
            Option({"columns": {"group": "none"}}, "all groups are analysed together"),
        )
    spellings: dict[str, str] = {}
    for label in sorted(distinct):
        if (other := spellings.setdefault(label.casefold(), label)) != label:
            notes.append(f"Groups {quoted(other)} and {quoted(label)} differ only in case.")
    if "" in distinct:
        empty = labels == ""
        notes.append(f"The group {quoted(_NO_GROUP)} holds {counted(int(empty.sum()), 'row')} with no label.")
        return np.where(empty, _NO_GROUP, labels)
    return labels


def _unified(column: Column) -> tuple[Strings, set[str]]:
    """Labels that look the same are the same: an accent has two encodings, and a space several."""
    labels, looks = column.cells, dict[str, str]()
    for label in column.distinct:
        first = looks.setdefault(" ".join(normalize("NFC", label).replace("\0", "").split()), label)
        if first != label and len(looks) <= limits.MAX_GROUPS:
            labels = np.where(labels == label, first, labels)
    return labels, set(looks.values())


def names_no_mode(column: Column) -> Mask:
    """The cells of a column of failure modes that are empty, or say that the unit has not failed."""
    senses = status.likely(status.spellings(column))
    running = {
        key for key, sense in senses.items() if sense == status.RUNNING and (len(key) > 1 or key == "0")
    }
    blank = {cell: float(cell in cells.MISSING or status.key_of(cell) in running) for cell in column.distinct}
    return column.each(blank) == 1


def holds_modes(column: Column) -> bool:
    """Whether a column plainly gives the mode of each failure, and marks the other units as running."""
    keys = status.few_values(column)
    if not 2 <= len(keys) <= _MOST_MODES or column.numeric or not (running := names_no_mode(column)).any():
        return False
    modes = set(map(status.key_of, column.cells[~running][:20_000].tolist()))
    headed = headers.hints(column.name, "mode") or all(re.match("mode|cause", mode) for mode in modes)
    return headed and len(modes) > 1


def find_modes(table: Table, roles: Roles, event: Mask, index: Integers) -> Column | None:
    """A status with several kinds of event, or a few labels that stand beside the failures only."""
    if not roles.keys() & {"time", "start"} or "failures" in roles or not event.any():
        return None
    if column := roles.get("status"):
        failed = set(map(status.key_of, set(column.take(index).cells[event].tolist())))
        if (
            1 < len(failed) <= _MOST_MODES
            and "" not in failed
            and len(status.worded(failed)) < len(failed) > len(status.likely(failed))
        ):
            return column
    running = index[~event][:_FIRST_ROWS]
    for column in table.unused(roles):
        headed = headers.hints(column.name, "mode")
        if (
            len(status.few_values(column)) > _MOST_MODES + 1
            or (column.numeric and not headed)
            or holds_dates(column)
            or (len(running) and not names_no_mode(column.take(running)).all())
        ):
            continue
        named = ~names_no_mode(column.take(index))
        modes = len(set(column.take(index).cells[named].tolist()))
        exactly = (named == event).all() and not event.all() and 2 * modes <= event.sum()
        if (
            1 < modes <= _MOST_MODES
            and not named[~event].any()
            and (headed or (exactly and not headers.hints(column.name, "condition")))
        ):
            return column
    return None


def read_modes(column: Column, index: Integers, event: Mask, notes: list[str]) -> Strings:
    labels, distinct = _unified(column := column.take(index))
    if len(distinct) > limits.MAX_GROUPS:
        raise Refusal(
            f"{column.label} has {len(distinct):,} failure modes, over the limit of {limits.MAX_GROUPS}",
            Option({"columns": {"mode": "none"}}, "all modes are analysed together"),
        )
    unknown = event & column.each({cell: float(cell in cells.MISSING) for cell in column.distinct}).astype(
        bool
    )
    if unknown.any():
        notes.append(f"The mode {quoted(_NO_MODE)} holds {counted(int(unknown.sum()), 'row')} with no label.")
    return np.where(unknown, _NO_MODE, np.where(event, labels, ""))


def find_id(table: Table, roles: Roles) -> Column | None:
    """A column that is headed as an id, and mostly differs from row to row."""
    ids = [c for c in table.unused(roles) if "id" in c.meanings and 2 * len(set(c.sample)) > len(c.sample)]
    return min(ids, key=lambda column: not headers.hints(column.name, "unit id"), default=None)


def read_covariates(
    table: Table, roles: Roles, index: Integers, settings: ReadingSettings, notes: list[str]
) -> dict[str, Covariate]:
    """A missing value is kept, as NaN or an empty label."""
    covariates = {}
    for name, given in settings.covariate_kinds.items():
        column = roles[COVARIATE + name]
        kind: CovariateKind = given or ("linear" if column.numeric else "factor")
        values: Array
        if kind == "factor":
            values = _unified(column.take(index))[0]
            for cell in _NO_LABEL.intersection(column.distinct):
                values = np.where(values == cell, "", values)
        else:
            column = column.coded(notes)
            numbers = read_numbers(column, table, settings.decimal, notes)
            used = np.bincount(index, minlength=len(column.cells)) > 0
            inexact = numbers.above | numbers.below | np.isinf(numbers.values)
            column.forbid(
                used & inexact, "is no exact number, which a covariate must be. Correct or empty it"
            )
            if kind in _LOWEST:
                fault = (
                    f"is not above {_LOWEST[kind]:g}, as the kind {kind} needs. Correct it, or choose linear"
                )
                column.forbid(used & (numbers.values <= _LOWEST[kind]), fault)
            values = numbers.values[index]
        covariates[name] = Covariate(values, kind)
    return covariates

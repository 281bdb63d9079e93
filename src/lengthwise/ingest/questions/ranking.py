"""The columns that could play each part, the likeliest first. None that could is left out."""

import numpy as np

from lengthwise.ingest import cells, headers, limits
from lengthwise.ingest.columns import candidates, status
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.columns.times_of_day import holds_times_of_day
from lengthwise.ingest.refusal import listed, shortened
from lengthwise.ingest.table import Column, Table

_HINTS = {"at_risk": "alive", "inspected": "total", "id": "unit id", "group": "condition"}
"""For a part, the subject of `headers.hints` that suggests it, where that has another name."""
_HINTED = {"count", "entry", "alive", "total", "mode"}
_MEANINGS = {"failures": "event", "suspensions": "censored", "count": "maybe count", "entry": "start"}
_FEW = 6
"""A column with more values than this is no status unless they recur."""
_COUNTS = {"count", "failures", "suspensions", "alive", "at_risk", "total", "inspected"}


def is_headed(column: Column, part: str) -> bool:
    if part in _COUNTS and not column.whole and part not in column.meanings:
        return False
    hint = _HINTS.get(part, part if part in _HINTED else None)
    return bool(column.meanings & {part, _MEANINGS.get(part)} or (hint and headers.hints(column.name, hint)))


def for_times(table: Table) -> list[Column]:
    columns = [c for c in table.columns if not c.dated and any(map(cells.is_number, c.sample))]
    return sorted(columns, key=lambda c: (not c.numeric, candidates.time_cost(c)))


def for_ends(table: Table, part: str) -> list[Column]:
    """The start or the end of a life: dates first, and the more so the earlier or the later they are."""
    dated = {c: np.nanmean(approximate_dates(c)) for c in table.columns if holds_dates(c)}
    dates = sorted(dated, key=lambda c: (not is_headed(c, part), dated[c] * (1 if part == "start" else -1)))
    dates += filter(holds_times_of_day, table.columns)
    return dates + sorted(
        (c for c in for_times(table) if c not in dated), key=lambda c: not is_headed(c, part)
    )


def may_be_status(column: Column) -> bool:
    coded = status.is_coded(column) and "covariate" not in column.meanings
    named = candidates.is_named_status(column) and 1 < len(column.distinct) < len(column.cells)
    return coded or named or status.is_worded(column)


def for_statuses(table: Table, time: Column | None) -> list[Column]:
    columns = [c for c in table.columns if c.sample and len(status.few_values(c)) <= limits.MAX_GROUPS]
    columns = [c for c in columns if len(c.distinct) <= max(len(c.cells) / 2, _FEW)]
    own = candidates.own_times(table)
    return sorted(
        columns,
        key=lambda c: (
            candidates.status_cost(c, table, time)
            - 2 * (time is not None and own.get(c) is time)
            + 2 * (not status.is_coded(c) and not status.is_worded(c))
            + abs(len(status.few_values(c)) - 2) / 4
        ),
    )


def for_part(table: Table, part: str) -> list[Column]:
    if part in _COUNTS:
        columns = [c for c in table.columns if c.whole]
    elif part == "last_seen":
        columns = for_ends(table, "end")
    elif part in ("entry", "lower", "upper"):
        columns = for_times(table)
    else:
        columns = [c for c in table.columns if c.sample]
        columns = [c for c in columns if part == "id" or len(set(c.sample)) <= limits.MAX_GROUPS]
        # Units are many and have few rows each; groups and modes are few.
        columns.sort(key=lambda c: len(set(c.sample)) * (-1 if part == "id" else 1))
        columns.sort(key=lambda c: (c.numeric and not c.whole, len(c.distinct) in (1, len(c.cells))))
    return sorted(
        columns,
        key=lambda c: (part not in c.meanings, not is_headed(c, part), c.counts_rows or "id" in c.meanings),
    )


def contents(column: Column) -> str:
    """Its range, or its first values."""
    values = column.values[np.isfinite(column.values)] if column.numeric else ()
    different = list(dict.fromkeys(column.sample))
    if len(values) and len(different) > 4:
        return f"{np.min(values):.6g} to {np.max(values):.6g}"
    return listed([shortened(cell, 20) for cell in different[:4]] + ["more"] * (len(different) > 4))

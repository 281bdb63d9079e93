"""Whether an unused column is a second time of each unit: a limit of its life, or its entry."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, layouts, status
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.columns.doubts.rows import FEW_COLUMNS, Rows, is_explained, is_grid, rank_correlation
from lengthwise.ingest.columns.labels import find_id
from lengthwise.ingest.refusal import Finding, Level
from lengthwise.ingest.table import Column, name
from lengthwise.sample import Array


def ages(rows: Rows, headed_only: bool) -> Iterator[Finding]:
    """Columns that are never below the time, like an upper limit, or never above it, like an age at entry."""
    single = "time" in rows.roles
    if len(rows.lower) < 3 or not (
        ((rows.lower == rows.upper) | ~rows.event).all() if single else "lower" in rows.roles
    ):
        return
    time = np.where(rows.lower > 0, rows.lower, np.where(rows.event, rows.upper, 0))
    columns = [c for c in rows.unused if c.numeric and not c.counts_rows and "id" not in c.meanings]
    for column in columns:
        known = np.isfinite(column.values)
        own, beside = column.values[known], time[known]
        if not own.any() or own.min() < 0:
            continue
        ratio = own[beside > 0] / beside[beside > 0]
        if (
            len(ratio) > 2
            and np.ptp(ratio) < 0.02 * ratio.max()
            and known.all()
            and not np.isin(own, time).any()
        ):
            continue  # The same time in another unit.
        if layouts.is_same_clock(own, beside) and "status" in rows.roles:
            continue
        finding = None
        if single and "upper" not in rows.settled and (own >= beside).all() and (own > beside).mean() > 0.3:
            finding = _upper_limit(rows, column, own, beside, len(columns))
        elif (
            "entry" not in rows.settled
            and (own <= beside).all()
            and (own < beside).mean() > 0.5 < known.mean()
            and not (
                headed_only and not headers.hints(column.name, "entry") and "lower" not in column.meanings
            )
        ):
            finding = _entry_or_lower_limit(rows, column, own, beside, len(columns))
        if finding and column.full not in candidates.own_times(rows.table).values():
            yield finding


def between_ages(rows: Rows) -> Iterator[Finding]:
    """The time is one age minus another, so the lives may have begun before it did."""
    if "time" not in rows.roles or "entry" in rows.settled:
        return
    aged = [c for c in rows.unused if c.numeric and any(w.startswith("age") for w in headers.words(c.name))]
    for first, last in permutations(aged[:FEW_COLUMNS], 2):
        if np.isclose(last.values - first.values, rows.lower).mean() > 0.9:
            yield Finding(
                "doubt",
                f"the time is {last.label} minus {first.label}, so the lives count from when observation "
                "began and not from age 0",
                candidates.pairs(rows.table, first.full, last.full, (0, 0, 0))[:1],
                rows.table.option("the lives count from entry", 0.5, entry="none"),
            )


def second_list(rows: Rows) -> Iterator[Finding]:
    """A column with a time in just the rows that have none may hold the units still running."""
    time = rows.roles.get("time")
    if not time or time.positions is not None or rows.settled & {"status", "suspensions"}:
        return
    for column in rows.table.unused(rows.roles):
        if column.numeric and layouts.take_turns(time, column):
            yield Finding(
                "ask",
                f"{column.label} has a number wherever {time.label} has none, so it may hold times too",
                [layouts.two_lists(rows.table, *pair) for pair in ((time, column), (column, time))],
                rows.table.option(f"{name(column)} holds no times", 2, suspensions="none"),
            )


def one_unit_in_two_lists(rows: Rows) -> Iterator[Finding]:
    """Two lists are each filled from the top, and their rows have no names. These rows may be units."""
    failures, suspensions = rows.roles.get("failures"), rows.roles.get("suspensions")
    if not (failures and suspensions) or rows.roles.keys() & {"time", "lower"} or "id" in rows.settled:
        return
    failed, left = (np.isfinite(column.values) for column in (failures, suspensions))
    gaps = not failed[: failed.sum()].all()
    if (
        (failed & left).sum() > 2
        and left.all()
        and (gaps or (failed.all() and find_id(rows.table, rows.roles)))
    ):
        meaning = (
            f"each row is a unit, still running at {name(suspensions)} unless {name(failures)} has a time"
        )
        yield Finding(
            "doubt",
            f"rows with a time in both {failures.label} and {suspensions.label} were each read as two units",
            [rows.table.option(meaning, time=failures, last_seen=suspensions)] * gaps,
            rows.table.option("the columns are two lists", id="none"),
        )


def truncation(rows: Rows) -> Iterator[Finding]:
    """A limit of truncation that is not used. Only a lower one, the age at entry, can be."""
    columns = [c for c in rows.unused if c.numeric and headers.hints(c.name, "truncation")]
    columns = [c for c in columns if np.nan_to_num(c.values).any() and not status.is_coded(c)]
    if columns and "entry" not in rows.settled:
        column = columns[0]
        yield Finding(
            "doubt",
            f"{column.label} may give ages of truncation, and the fit does not allow for them",
            [rows.table.option(f"{name(column)} is the age at which observation began", entry=column.full)],
            rows.table.option("no unit is missing because of its age", 1.5, entry="none"),
        )


def _share_times(own: Array, beside: Array) -> bool:
    """Whether two columns draw on one set of times, as the limits of inspection intervals do."""
    differing = own[own != beside]
    return (
        len(differing) > 3
        and len(np.unique(differing)) > 1
        and np.isin(differing, np.r_[0, beside]).mean() >= 0.5
    )


def _upper_limit(rows: Rows, column: Column, own: Array, beside: Array, tried: int) -> Finding | None:
    beyond_running = np.isfinite(column.values) & (column.values > rows.lower) & ~rows.event
    if beyond_running.any() or headers.hints(column.name, "truncation"):
        return None
    text = f"{column.label} is never below the time, so it may be the upper limit of each life"
    options = candidates.pairs(rows.table, rows.roles["time"], column.full, (2.5, 2.5, 0))
    options = options[2:] if "entry" in rows.roles else options
    keep = rows.table.option(f"{name(column)} is no upper limit", 2, upper="none")
    open_ends = not rows.event.all() and (np.isnan(column.values) == ~rows.event).all()
    ratio = np.median(own) / max(np.median(beside), 1e-300)
    near = len(own) > 2 and rank_correlation(own, beside) > 0.9 and ratio < 3
    if "upper" in column.meanings or np.isinf(column.values).any():
        return Finding("ask", text, options, keep)
    if "status" in rows.roles and not open_ends:
        return Finding("hint", text, options)
    if _share_times(own, beside) and is_grid(beside):
        return Finding("ask", text, options, keep)
    # Among many columns, a later time is more often another endpoint.
    close = len(rows.unused) <= 2 * FEW_COLUMNS and (near or _chance_of_order(beside, own) < 0.01 / tried)
    return Finding("doubt" if close else "hint", text, options, keep._replace(cost=1.5))


def _entry_or_lower_limit(
    rows: Rows, column: Column, own: Array, beside: Array, tried: int
) -> Finding | None:
    time = rows.roles.get("time")
    shared = _share_times(own, beside) and is_grid(beside) and rank_correlation(own, beside) > 0.8
    lower = bool(time) and "lower" not in rows.settled and ("lower" in column.meanings or shared)
    if status.is_coded(column) or (
        not lower and ((column.values == rows.upper).mean() > 0.05 or len(np.unique(own)) < 2)
    ):
        return None
    if not lower and layouts.is_same_clock(own, beside):
        return None
    options = [rows.table.option(f"{name(column)} is the age at which observation began", entry=column.full)]
    if time:
        options = candidates.pairs(rows.table, column.full, time, (2, 3, 0) if lower else (0, 1.5, 2.5))
    text = f"{column.label} is never above the time, so it may be "
    text += "the lower limit of each life" if lower else "the age at which observation began"
    keep = rows.table.option(f"{name(column)} is neither an entry age nor a limit", 3, entry="none")
    if headers.hints(column.name, "entry") or (lower and shared):
        return Finding("ask", text, options, keep)
    full = len(own) > 0.95 * len(rows.lower)
    # A few rows cannot rule out chance, but two ages of a unit are alike in size.
    near = len(own) > 4 and tried <= 2 and own.max() > beside.min() and np.median(own) > np.median(beside) / 2
    # Any small number is never above the time. An age has the time's own scale.
    ordered = own.max() > np.median(beside) and _chance_of_order(own, beside) < 0.001 / tried
    if full and not is_explained(column) and (lower or near or ordered):
        return Finding("doubt", text, options, keep._replace(cost=1.1))
    # The two ages of one unit are of one size.
    return (
        Finding("hint", text, options)
        if own.max() > 0.8 * beside.min() and candidates.time_cost(column.full) < 5
        else None
    )


def dates(rows: Rows) -> Iterator[Finding]:
    """A date between the start and the end may be that of recruitment, and an earlier one that of onset."""
    start, end = rows.roles.get("start"), rows.roles.get("end")
    if not (start and end and holds_dates(start)) or "entry" in rows.settled:
        return
    began, ended = (approximate_dates(column.take(rows.index)) for column in (start, end))
    for column in filter(holds_dates, rows.unused):
        dates = approximate_dates(column)
        if (dates >= began).all() and (dates > began).mean() > 0.5 and not (dates >= ended).any():
            level: Level = "ask" if headers.hints(column.name, "entry") else "doubt"
            text, parts = f"{column.label} lies between each start and end", (start, column.full)
        elif (dates <= began).all() and headers.hints(start.name, "entry"):
            level = "doubt" if "onset" in column.name.casefold() else "hint"
            text, parts = f"{column.label} comes before each date in {start.label}", (column.full, start)
        else:
            continue
        meaning = f"each life runs from {name(parts[0])}, and was watched from {name(parts[1])}"
        yield Finding(
            level,
            f"{text}, so the units may have come under observation late",
            [rows.table.option(meaning, start=parts[0], entry=parts[1], end=end)],
            rows.table.option(
                f"each unit was watched from {name(start)}", 2 if level == "ask" else 1, entry="none"
            ),
        )


def _chance_of_order(small: Array, large: Array) -> float:
    """The share of all pairings of the two columns in which none of the first exceeds its partner."""
    taken = np.arange(len(small))
    free = np.searchsorted(np.sort(small), np.sort(large), "right") - taken
    return math.exp(np.log(free / (len(small) - taken)).sum())

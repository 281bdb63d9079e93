"""The wide readings that a table suggests. Their costs say how much it looks the part."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lengthwise.ingest import headers, limits
from lengthwise.ingest.refusal import Finding, Inferred, Option, Refusal
from lengthwise.ingest.table import Column, Roles, Table, name
from lengthwise.ingest.wide import group_offers
from lengthwise.ingest.wide.evidence import (
    UNLIKELY,
    Offer,
    holds_counts,
    is_count,
    is_total,
    starts,
    status_event,
    trend,
)
from lengthwise.ingest.wide.headings import Calendar, Stamp, heading, headings, unit_of
from lengthwise.ingest.wide.stacking import filled, names, resolved, series_from, with_header
from lengthwise.settings.wide import Wide

_FEWEST = 3
"""Columns that make a series."""
_MANY_CELLS = 30
"""So many counts do not all rise, or all fall, by chance."""
_EVENTS = r"dea[dt]|died|germ|emerg|fail|hatch|mort|surv|aliv|return|claim|count"


def options(table: Table, keys: Mapping[str, Any]) -> list[Option]:
    """Whole readings. One with a cost below 0 fits a table that is unmistakably wide."""
    if "wide" in keys or not 2 <= len(table.header) <= limits.MAX_COLUMNS:
        return []
    cache = table.columns[0].cache
    if "wide" not in cache:
        timed, grouped = (with_header(table, each) for each in (True, False))
        # A first row of rising numbers, with no word among them, may well be data.
        doubt = 2 * (timed is not table and grouped is table and timed.header[0].isdecimal())
        found = [offer.option(timed, doubt) for offer in _by_time(timed)]
        cache["wide"] = found + [offer.option(grouped) for offer in group_offers.offers(grouped)]
    return sorted(cache["wide"], key=lambda option: option.cost)


def findings(table: Table, roles: Roles) -> list[Finding]:
    """Against a reading by the headers alone, of a table that is unmistakably wide."""
    sure = [option for option in options(table, {}) if option.cost < 0]
    if not sure or with_header(table, True) is not table:
        return []
    keys = sure[0].keys
    used = {str(column) for column in keys.get("columns", {}).values()}
    for part, given in Wide.model_validate(keys["wide"]).parts.items():
        used |= {str(table.reference(c)) for c in resolved(table, part, given, None) if c}
    each = {"times": "inspection", "groups": "group"}.get(keys["wide"]["across"], "period")
    if not used & {str(table.reference(roles[part])) for part in roles.keys() & {"time", "status", "lower"}}:
        return []
    keep = Option({"columns": {}}, "the table is not wide", 2.0)
    return [Finding("ask", f"the table seems to have a column for each {each}", sure, keep)]


def require_warranty_table(table: Table) -> None:
    """For a sidecar that speaks of a warranty, but does not say how the table is laid out."""
    found = [option for option in options(table, {}) if option.keys["wide"]["across"] in ("periods", "ages")]
    if found and found[0].cost < 0 and all(other.cost >= found[0].cost + 1 for other in found[1:]):
        raise Inferred(found[0])
    raise Refusal(
        "the sidecar gives warranty or in_service, which need a table of shipments by period. Describe it "
        "under wide, or remove them",
        *found,
    )


def _by_time(table: Table) -> Iterator[Offer]:
    found = headings(table.header)
    series: dict[str, list[Column]] = {}
    for column, point in zip(table.columns, found, strict=True):
        if point:
            series.setdefault(point.form, []).append(column)
    runs = [
        ordered
        for run in series.values()
        for ordered in (run, run[::-1])
        if len(run) >= _FEWEST and _rises([found[column.position - 1] for column in ordered])
    ]
    lost = [run for run in runs if "suspensions" in _meanings(run)]
    for run in sorted((run for run in runs if run not in lost), key=len, reverse=True)[:2]:
        for offer in _of_series(table, run, next((other for other in lost if len(other) == len(run)), None)):
            # Numbered columns are inspections only if their headers, or a number at the start, say so.
            total = offer.columns.get("total")
            told = (
                _is_timed(run)
                or "status" in offer.wide
                or (total and is_total(total))
                or "suspensions" in offer.columns
            )
            yield offer if told else offer._replace(cost=max(offer.cost, UNLIKELY))
    if not runs and (run := _staircase(table)):
        yield from _warranties(table, run, "periods", -0.5)


def _rises(points: Sequence[Stamp | None]) -> bool:
    """Mostly: one mistyped header should be reported, and not hide the reading."""
    steps = np.diff([point.value for point in points if point])
    if points[0] and (cycle := points[0].cycle):
        steps = (steps + cycle / 2) % cycle - cycle / 2
    return bool((steps > 0).mean() > 0.8)


def _meanings(run: Sequence[Column]) -> frozenset[str]:
    """Of the words in a series' headers."""
    words = [word.strip("0123456789") for word in headers.words(run[0].name)]
    found = frozenset().union(*(headers.meanings(word) for word in words if len(word) > 1))
    return found | {"suspensions"} if {"cens", "lost"} & set(words) else found


def _is_numbered(run: list[Column], first: int = 1) -> bool:
    values = [each and each.value for each in headings([column.name for column in run])]
    return values == list(range(first, len(run) + first))


def _is_timed(run: list[Column]) -> bool:
    """Whether the headers speak of time. V1, V2, V3 or Q1, Q2, Q3 are more often variables."""
    first = run[0].name
    point = heading(first) or heading(first, "month-first")
    if not point or (point.form == "quarter" and point.cycle):
        return False
    if first in ("x1", "t1", "T1", "d1") and _is_numbered(run) and len(run) < 5:
        return False
    return bool(
        unit_of(first)
        or point.in_calendar
        or re.fullmatch(r"(t|time)?[ _.-]?#", point.form)
        or re.search(_EVENTS, point.form)
    )


def _span(table: Table, run: list[Column]) -> dict[str, Any]:
    """With no last column where the series ends the table, so that the table can grow."""
    span = {"first": table.reference(run[0])}
    return span if series_from(table, run[0]) == run else span | {"last": table.reference(run[-1])}


def _of_series(table: Table, run: list[Column], lost: list[Column] | None) -> Iterator[Offer]:
    point = heading(run[0].name) or heading(run[0].name, "month-first")
    assert point
    cost = -1.0 if _is_timed(run) else 1.5 if _is_numbered(run) else 0.5
    # Where a column gives the times, the headers stand for something else, such as doses.
    cost += 1.5 * any(c.meanings & {"time", "age"} and c.numeric and c not in run for c in table.columns)
    span, each = _span(table, run), f"{names(run)} are inspections"
    if event := status_event(run):
        wide = {"across": "times", "status": span}
        meaning = f"{each} of the unit in each row, at which “{event[1]}” marks that the event has happened"
        yield Offer(wide, {}, meaning, cost - 0.2, {"event": [event[0]]})
    if not holds_counts(run):
        return
    written = filled(run)
    begins, ends = written.argmax(axis=1), written[:, ::-1].argmax(axis=1)
    seen, staircase = written.any(axis=1), False
    for across, steps in (("periods", begins), ("ages", ends)):
        if _is_staircase(steps[seen], 2 if point.in_calendar else _FEWEST) or (
            across == "periods" and _zeros_before(table, run)
        ):
            offers = list(_warranties(table, run, across, min(cost, 0) - 0.5))
            staircase |= bool(offers)
            yield from offers
    if not staircase and not point.in_calendar and (_is_numbered(run) or _is_numbered(run, 0)):
        # With every cell filled, only rows that are one period after another show shipments.
        labels = label.cells[:200].tolist() if (label := _label(table, run)) else []
        found = Calendar.of(labels, headings(labels)) if len(labels) >= _FEWEST else None
        shipped = found and found[1] is None and found[0].first.in_calendar and found[0].unit != "days"
        yield from _warranties(table, run, "ages", min(cost, 0) - 0.5 if shipped else UNLIKELY)
    cost += 2 * staircase + 1.5 * all(not (column.values > 1).any() for column in run)
    dates = [c for c in table.columns if c not in run and c.dated and point.form == "date"]
    for part, cumulative, words, extra in _senses(run):
        wide = {"across": "times", part: span} | ({"suspensions": _span(table, lost)} if lost else {})
        for columns, more, clause, rarity in starts(
            table, run, _needed(run, part, cumulative), part, lost or []
        ):
            if dates:
                columns, clause = (
                    columns | {"start": dates[0]},
                    f"{clause}, from the date in {name(dates[0])}",
                )
            keys = {"cumulative": True} if cumulative else {}
            yield Offer(
                wide | more, columns, f"{each}, and hold {words}{clause}", cost + extra + rarity, keys
            )


def _senses(run: list[Column], events: str = "events") -> list[tuple[str, bool, str, float]]:
    """What the counts may be: the part, whether they are running totals, words for that, and a cost."""
    falls, rises = trend(np.column_stack([column.values for column in run]))
    steady = -0.6 * (len(run) * len(run[0].cells) >= _MANY_CELLS)
    senses = [("failures", False, f"the new {events}", 1.5 * (falls or rises))]
    senses += [("alive", False, "the number left", steady)] * falls
    return senses + [("failures", True, f"the {events} so far", steady)] * rises


def _needed(run: list[Column], part: str, cumulative: bool) -> np.ndarray:
    """The least number of units with which each row can have begun."""
    values = np.nan_to_num(np.column_stack([column.values for column in run]))
    return values.sum(axis=1) if part == "failures" and not cumulative else values.max(axis=1)


def _is_staircase(steps: np.ndarray, fewest: int = _FEWEST) -> bool:
    """Whether the rows' empty cells grow in number one by one, as in a table of shipments."""
    depths = np.unique(steps)
    ordered = max((np.diff(steps) >= 0).mean(), (np.diff(steps) <= 0).mean()) if len(steps) > 1 else 0
    return bool(
        len(depths) >= min(_FEWEST, max(len(steps), fewest))
        and ordered > 0.6
        and np.median(np.diff(depths)) == 1
    )


def _zeros_before(table: Table, run: list[Column]) -> bool:
    """Whether the rows are named as the headers are, though no empty cells show where they begin."""
    texts = [column.name for column in run]
    found, label = Calendar.of(texts, headings(texts)), _label(table, run)
    if not found or not label or not found[0].first.in_calendar or len(label.distinct) < 2:
        return False
    places = [found[0].place(each) for each in headings([*label.distinct[:200], *texts])]
    return None not in places and len(set(places[: -len(texts)])) > 1


def _staircase(table: Table) -> list[Column]:
    """Adjacent columns of counts, under names of no known form, of which each begins to hold one more row."""
    counts = [column for column in table.columns if column.name and is_count(column)]
    sizes = [int((column.levels >= 0).sum()) for column in counts[:200]]
    first = int(np.argmin(sizes)) if sizes else 0
    run = [c for c in counts[first:] if not headers.hints(c.name, "total")]
    if len(run) < _FEWEST or run[-1].position - run[0].position >= len(run):
        return []
    written = filled(run)
    whole = (np.diff(written.astype(int), axis=1) >= 0).all()
    return run if whole and _is_staircase(written.argmax(axis=1)[written.any(axis=1)]) else []


def _label(table: Table, run: list[Column]) -> Column | None:
    """The column that names the shipments: one of periods, or else of words."""
    rest = [column for column in table.columns if column.sample and column not in run]

    def is_period(column: Column) -> bool:
        found = headings(column.sample[:20])
        periods = [each.value for each in found if each and each.in_calendar]
        return len(periods) == len(found) and not (column.numeric and np.ptp(periods) > 2 * len(column.cells))

    named = list(filter(is_period, rest)) or [c for c in rest if not c.numeric or c.counts_rows]
    return max(named, key=lambda c: (len(c.distinct) == len(c.cells), not c.numeric), default=None)


def _warranties(table: Table, run: list[Column], across: str, cost: float) -> Iterator[Offer]:
    label = _label(table, run)
    each = "period" if across == "periods" else "period of service"
    for part, cumulative, words, extra in _senses(run, "returns"):
        needed, counted = _needed(run, part, cumulative), run
        found = [s for s in starts(table, run, needed, part, [label] if label else []) if "total" in s[0]]
        if part == "alive" and across == "ages" and not found:  # The first column holds the whole cohort.
            found, counted = [({"total": run[0]}, {}, f", of the number in {name(run[0])}", 0.0)], run[1:]
        for columns, _, clause, rarity in found:
            meaning = f"each row is a shipment, and {names(counted)} hold {words} in each {each}{clause}"
            wide = {"across": across, part: _span(table, counted)}
            keys = {"cumulative": True} if cumulative else {}
            # A few small counts can rise or fall by chance, and new returns are by far the most usual.
            odds = 1.0 * (part == "alive" or cumulative) - extra * (len(run) < 5) * (part == "failures")
            yield Offer(
                wide, columns | ({"id": label} if label else {}), meaning, cost + extra + odds + rarity, keys
            )

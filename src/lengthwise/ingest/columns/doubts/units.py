"""Whether an unused column names units that have several rows."""

from collections.abc import Iterator

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables
from lengthwise.ingest.columns.doubts.rows import Rows, is_explained, rank_correlation
from lengthwise.ingest.columns.repeated import READINGS, Spells
from lengthwise.ingest.refusal import Finding, Option, counted, listed
from lengthwise.ingest.table import Column, name

_MOSTLY = 0.9
"""The share of rows that must follow a schedule. A few visits are always missed."""
_FEW_UNITS = 5
_BY_CHANCE = 0.05
"""Copies of a unit's time are doubted if independent lives would tie so often with less than this chance."""


def repeats(rows: Rows) -> Iterator[Finding]:
    """Columns whose values recur, as the id of a unit with several rows does."""
    if "id" in rows.settled or "count" in rows.roles or len(rows.lower) < 4:
        return
    ids = [
        c
        for c in rows.unused
        if headers.hints(c.name, "unit id") or (c.meanings == {"id"} and not c.counts_rows)
    ]
    columns = [c for c in rows.unused if (c.whole or not c.numeric) and 2 <= len(c.distinct) < len(c.cells)]
    found = [
        _unit_finding(rows, c, c in ids[:1], len(columns))
        for c in sorted(columns, key=lambda c: c not in ids)
    ]
    yield from list(filter(None, found))[:1]


def single(rows: Rows) -> Iterator[Finding]:
    """One serial number in every row, beside rising times: the ages at which one machine was repaired."""
    if rows.settled & {"id", "entry"} or "count" in rows.roles or "time" not in rows.roles:
        return
    if len(rows.lower) < 4 or (np.diff(rows.lower) < 0).any() or not rows.event[:-1].all():
        return
    for column in rows.unused:
        numbered = len(column.distinct) == 1 and any(map(str.isdigit, column.distinct[0]))
        if numbered and headers.hints(column.name, "unit id"):
            meaning = f"{name(column)} is the unit, and the lives are {READINGS['gaps']}"
            yield Finding(
                "doubt",
                f"all rows belong to one unit, by {column.label}, but were read as independent lives",
                [rows.table.option(meaning, id=column.full, repeated="gaps")],
                rows.table.option("each row is an independent life", 0.5, id="none"),
            )
            return


def visits(rows: Rows) -> Iterator[Finding]:
    """Every unit or cohort goes through the same few times, so each row is a look at it and not a life."""
    time = rows.roles.get("time")
    if (
        not time
        or rows.roles.keys() & {"count", "entry"}
        or "id" in rows.settled
        or time.positions is not None
    ):
        return
    times, place, ties = np.unique(rows.time, return_inverse=True, return_counts=True)
    if len(times) < 3 or ties[0] < 2:
        return
    restarts = np.r_[True, place[1:] == 0]
    in_turn = (restarts[1:] | (np.diff(place) == 1)).mean() > _MOSTLY and len(place) >= 3 * restarts.sum()
    if not (in_turn or np.ptp(ties) == 0):
        return
    ids = [c for c in rows.unused if len(c.distinct) == ties[0] and c.levels.min() >= 0]
    ids = [c for c in ids if len(np.unique(c.levels * len(times) + place)) == len(place)]
    if not (in_turn or ids or ties[0] > 2):
        return
    flag = rows.roles.get("status")
    way = "first" if flag else "last"
    options = [
        rows.table.option(
            f"{name(c)} is the unit, and the lives are {READINGS[way]}", id=c.full, repeated=way
        )
        for c in ids[: int(bool(flag) or np.ptp(ties) > 0)]
    ]
    if flag and flag.whole and "event" in flag.meanings:
        options.append(life_tables.option(rows.table, {"failures": flag}, False, 0.5))
    yield Finding(
        "doubt",
        f"the same {len(times)} times recur in {time.label}, like the times of measurements and not lives",
        options,
        rows.table.option("each row is an independent life", 1.5, id="none"),
    )


def _changing_covariates(rows: Rows, ids: Column, spells: Spells) -> list[Option]:
    """Lives are cut into spells so that covariates can change. Where events recur, every spell is kept."""
    changing = [c for c in rows.unused if c is not ids and spells.changes(c.levels).any()]
    changing = [c for c in changing if not c.counts_rows and not c.meanings & {"id", "time"}][:3]
    way = "separate" if spells.event[~spells.last].any() else "first"
    meaning = f"each row is a spell in the life of a unit in {name(ids)}"
    if not changing:
        return [rows.table.option(meaning, 0.2, id=ids.full, repeated=way)] * (way == "separate")
    meaning += f", between which {listed(map(name, changing))} may change"
    covariates = [rows.table.reference(column.full) for column in changing]
    return [rows.table.option(meaning, -1, id=ids.full, repeated=way, covariates=covariates)]


def _copies(spells: Spells) -> bool:
    """Every later row of a unit has the time and status of its first."""
    same = (spells.time == spells.previous_time) & (spells.event == np.roll(spells.event, 1))
    return bool(same[~spells.first].all())


def _repeats_one_life(rows: Rows, ids: Column, spells: Spells) -> bool:
    """Each unit has one time in all its rows, as in a list of visits, and the ids do not label the times."""
    later, lives = ~spells.first, spells.time[spells.first]
    if not _copies(spells) or later.mean() < 1 / 3 or len(np.unique(lives)) < 3:
        return False
    measured = any(
        c is not ids and (c.levels[spells.row] != np.roll(c.levels[spells.row], 1))[later].any()
        for c in rows.unused
    )
    together = (np.diff(ids.levels) != 0).sum() < 2 * len(lives)
    ordered = abs(rank_correlation(lives, np.arange(len(lives)))) > 0.95
    return measured and not ordered and ("id" in ids.meanings or (together and not is_explained(ids)))


def _listed_twice(ids: Column, spells: Spells) -> bool:
    """Some units recur with one time, as a patient with two specimens does, and ties would not explain it."""
    ties = np.unique(spells.time[spells.first], return_counts=True)[1]
    chance = np.sum((ties / ties.sum()) ** 2) ** np.sum(~spells.first)
    return "id" in ids.meanings and _copies(spells) and chance < _BY_CHANCE


def _unit_finding(rows: Rows, column: Column, headed: bool, tried: int) -> Finding | None:
    unit, table, whole = column.levels, rows.table, column.full
    if unit.min() < 0:
        return None
    number, timed = int(unit.max()) + 1, "time" in rows.roles
    text = f"{counted(len(unit), 'row')} belong to {number:,} units, by {column.label}"
    options = [
        table.option(
            f"{name(column)} is the unit, and the lives are {READINGS[way]}", cost, id=whole, repeated=way
        )
        for way, cost in (("first", 0), ("gaps", 0.3))
    ]
    if np.bincount(unit, rows.event).max() > 1 and "time" in rows.roles:
        meaning = f"the rows are the repairs of the systems in {name(column)}"
        options.append(table.option(meaning, 0.4 if headed else 1.5, id=whole, repeated="repairs"))
    keep = table.option("each row is an independent life", 1.5, id="none")
    if "lower" in rows.roles:
        spells = Spells.of(unit, rows.upper, rows.event, rows.lower)
        chained = (spells.entry == spells.previous_time)[~spells.first].all()
        if headed and chained:
            pairs = candidates.pairs(table, rows.roles["lower"], rows.roles["upper"], (0, 0.5, 0))
            return Finding(
                "ask", f"{text}, and each starts where the last ended", pairs[:2], keep._replace(cost=3)
            )
        return None
    spells = Spells.of(unit, rows.time, rows.event, rows.entry if "entry" in rows.roles else None)
    later = ~spells.first
    if timed and "entry" in rows.roles:
        step = (spells.entry - spells.previous_time)[later]
        if (step >= 0).all() and (headed or ((step == 0).mean() > 0.8 and len(step) > 2)):
            options += _changing_covariates(rows, column, spells)
            keep = table.option("each row is a spell at risk, on the unit's own age", 0, id="none")
            return Finding("doubt", f"{text}, but each spell was counted as a unit", options, keep)
    elif timed and (
        (listed_often := _repeats_one_life(rows, column, spells)) or _listed_twice(column, spells)
    ):
        once = table.option(
            f"{name(column)} is the unit, and its life counts once", id=whole, repeated="first"
        )
        sure = listed_often and (headed or (not column.numeric and number > 4))
        return Finding(
            "ask" if sure else "doubt",
            f"{text}, and each repeats its unit's time",
            [once],
            keep._replace(cost=3),
        )
    elif timed:
        distinct = (spells.time != spells.previous_time)[later].mean() > 0.8
        if distinct and number > 2 and spells.chance_of_history(headed) < (0.05 if headed else 0.005 / tried):
            # The lives at each of a few conditions look the same, once they are sorted.
            keep = keep._replace(cost=2.5 if headed or number > _FEW_UNITS else 0)
            return Finding("ask", f"{text}, and they look like each unit's history", options, keep)
    # Specimens are often numbered afresh under each condition, but then the rows are not in order of time.
    renumbered = (
        (np.diff(unit) == 1).mean() > 0.5 and (np.diff(unit) == 0).mean() < 0.1 and 2 * number <= len(unit)
    ) and (np.diff(rows.lower) < 0).any()
    if headed and headers.hints(column.name, "unit id") and not renumbered:
        offered = options * (timed and spells.in_order)
        return Finding("doubt", f"{text}, but were read as independent lives", offered, keep._replace(cost=0))
    return None

"""Whole readings that a table's shape suggests, whatever stopped or troubled the reading that was tried."""

from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables
from lengthwise.ingest.columns.dates import holds_dates
from lengthwise.ingest.columns.times_of_day import holds_times_of_day, minutes
from lengthwise.ingest.refusal import Option
from lengthwise.ingest.repairs.offers import log_readings
from lengthwise.ingest.table import Column, Table, name
from lengthwise.ingest.wide import offers as wide

LAST_RESORT = 5.0
"""A reading of this cost is left out of the short list. The questions still offer it."""
_MOST_COLUMNS = 200
_RIVAL = 1.0
"""A column within this cost of the likeliest is as good a time as the one that the headers chose."""


def whole_readings(table: Table, keys: Mapping[str, Any]) -> list[Option]:
    return [
        *wide.options(table, keys),
        *log_readings(table, keys),
        *_counts_over_time(table, keys),
        *_on_the_clock(table),
    ]


def _counts_over_time(table: Table, keys: Mapping[str, Any]) -> Iterator[Option]:
    """A life table: numbers alive that fall from day to day, or failures beside one column of dates."""
    columns = table.columns[:_MOST_COLUMNS]
    dates = list(filter(holds_dates, columns))
    days = [c for c in columns if c.numeric and c.meanings & {"time", "age"} and c not in dates]
    counts = [c for c in columns if c.whole and len(c.distinct) > 1 and c not in days]
    failures = [c for c in counts if c.meanings & {"failures", "event"}]
    # Read alone, numbers left would turn the censored into failures, and numbers at risk date them too early.
    alive = [c for c in counts if headers.hints(c.name, "alive") and "risk" not in c.name.casefold()]
    fates = [c for c in counts if c not in alive and c.meanings & {"suspensions", "censored", "status"}]
    alive = [column for column in alive if len(column.distinct) > 2 and not fates and not failures]
    cost = -0.5 if any(c.whole and headers.hints(c.name, "total") for c in columns) else 1.5

    def option(time: Column, part: str, column: Column, cost: float) -> Option:
        when = "the days since the first date in" if time in dates else "in"
        meaning = f"the times are {when} {name(time)}; {name(column)} is {life_tables.PARTS[part]}"
        return table.option(meaning, cost, time=time, **{part: column})

    for time in [] if keys.get("repeated") else [*dates * (len(dates) == 1), *days[:3] * bool(alive)]:
        if series := life_tables.series_by(time, table, {}):
            falling = [c for c in alive if (series.steps(c.values)[~series.first] <= 0).all()]
            yield from (option(time, "alive", column, -0.5) for column in falling)
            yield from (option(time, "failures", column, cost) for column in failures if time in dates)


def _on_the_clock(table: Table) -> Iterator[Option]:
    clocks = list(filter(holds_times_of_day, table.columns[:_MOST_COLUMNS]))[:4]
    for start, end in permutations(clocks, 2):
        if (minutes(start) < minutes(end)).mean() > 0.5:
            yield table.option(
                f"each life runs from {name(start)} to {name(end)}", -0.5, start=start, end=end
            )


def other_times(table: Table) -> list[Option]:
    """For a question about something else, which would otherwise keep every choice to one column."""
    found = candidates.times(table, [column for column in table.columns[:_MOST_COLUMNS] if column.numeric])
    found = [o for o in found if o.cost <= _RIVAL and o.keys["columns"].keys() == {"time"}]
    return [option._replace(cost=option.cost + _RIVAL) for option in found if len(found) > 1]

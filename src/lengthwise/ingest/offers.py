"""Whole readings that a table's shape suggests, whatever stopped or troubled the reading that was tried."""

from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables
from lengthwise.ingest.columns.dates import holds_dates, rough_values
from lengthwise.ingest.columns.times_of_day import holds_times_of_day, minutes
from lengthwise.ingest.refusal import Option
from lengthwise.ingest.repairs.offers import log_readings
from lengthwise.ingest.table import Table, name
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
    """A life table: numbers alive that fall from day to day, or any counts beside one column of dates."""
    columns, rows = table.columns[:_MOST_COLUMNS], np.arange(len(table.body))
    dates = list(filter(holds_dates, columns))
    days = [c for c in columns if c.numeric and c.meanings & {"time", "age"} and c not in dates]
    counts = [c for c in columns if c.whole and len(c.distinct) > 1 and c not in days]
    alive = [c for c in counts if headers.hints(c.name, "alive") and len(c.distinct) > 2]
    failures = [c for c in counts if c.meanings & {"failures", "event"}]
    total = any(headers.hints(c.name, "total") for c in columns if c.whole)
    for time in [] if keys.get("repeated") else [*dates * (len(dates) == 1), *days[:3] * bool(alive)]:
        if not (series := life_tables.series_of(np.nan_to_num(rough_values(time)), rows, table, {})):
            continue
        falling = [c for c in alive if (series.steps(c.values)[~series.first] <= 0).all()]
        when = "the days since the first date in" if time in dates else "in"
        for part, column in [("alive", c) for c in falling] + [
            ("failures", c) for c in failures if time in dates
        ]:
            meaning = f"the times are {when} {name(time)}; {name(column)} is {life_tables.PARTS[part]}"
            yield table.option(
                meaning, -0.5 if total or part == "alive" else 1.5, time=time, **{part: column}
            )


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

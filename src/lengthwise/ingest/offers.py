"""Whole readings that a table's shape suggests, whatever stopped or troubled the reading that was tried."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns import candidates, life_tables
from lengthwise.ingest.columns.dates import holds_dates, rough_values
from lengthwise.ingest.refusal import Option
from lengthwise.ingest.repairs.offers import log_readings
from lengthwise.ingest.table import Table, name
from lengthwise.ingest.wide import offers as wide

LAST_RESORT = 5.0
"""A reading of this cost is left out of the short list. The questions still offer it."""
_RIVAL = 1.0
"""A column within this cost of the likeliest is as good a time as the one that the headers chose."""


def whole_readings(table: Table, keys: Mapping[str, Any]) -> list[Option]:
    return [*wide.options(table, keys), *log_readings(table, keys), *_dated_counts(table, keys)]


def _dated_counts(table: Table, keys: Mapping[str, Any]) -> Iterator[Option]:
    """A life table whose only times are the dates on which units were counted."""
    dates = [column for column in table.columns[:200] if holds_dates(column)]
    if len(dates) != 1 or keys.get("repeated"):
        return
    if not life_tables.series_of(
        np.nan_to_num(rough_values(dates[0])), np.arange(len(table.body)), table, {}
    ):
        return
    counts = [c for c in table.columns[:200] if c.whole and len(c.distinct) > 1]
    total = any(headers.hints(c.name, "total") for c in table.columns[:200] if c.whole)
    for column in counts:
        part = "failures" if column.meanings & {"failures", "event"} else "alive"
        if part == "failures" or headers.hints(column.name, "alive"):
            meaning = f"the times are the days since the first date in {name(dates[0])}"
            meaning += f"; {name(column)} is {life_tables.PARTS[part]}"
            yield table.option(meaning, -0.5 if total else 1.5, time=dates[0], **{part: column})


def other_times(table: Table) -> list[Option]:
    """For a question about something else, which would otherwise keep every choice to one column."""
    found = candidates.times(table, [column for column in table.columns[:200] if column.numeric])
    found = [o for o in found if o.cost <= _RIVAL and o.keys["columns"].keys() == {"time"}]
    return [option._replace(cost=option.cost + _RIVAL) for option in found if len(found) > 1]

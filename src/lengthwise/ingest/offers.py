"""Whole readings that a table's shape suggests, whatever stopped or troubled the reading that was tried."""

from collections.abc import Mapping
from typing import Any

from lengthwise.ingest.columns import candidates
from lengthwise.ingest.refusal import Option
from lengthwise.ingest.repairs.offers import log_readings
from lengthwise.ingest.table import Table
from lengthwise.ingest.wide import offers as wide

LAST_RESORT = 5.0
"""A reading of this cost is left out of the short list. The questions still offer it."""
_RIVAL = 1.0
"""A column within this cost of the likeliest is as good a time as the one that the headers chose."""


def whole_readings(table: Table, keys: Mapping[str, Any]) -> list[Option]:
    return [*wide.options(table, keys), *log_readings(table, keys)]


def other_times(table: Table) -> list[Option]:
    """For a question about something else, which would otherwise keep every choice to one column."""
    found = candidates.times(table, [column for column in table.columns[:200] if column.numeric])
    found = [o for o in found if o.cost <= _RIVAL and o.keys["columns"].keys() == {"time"}]
    return [option._replace(cost=option.cost + _RIVAL) for option in found if len(found) > 1]

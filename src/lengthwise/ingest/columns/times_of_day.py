"""A start and an end on the clock, such as 08:35 and 9:10 AM, to minutes.

Alone, such a cell may be hours and minutes or minutes and seconds, so it is read only as a start or an end.
"""

import re

import numpy as np

from lengthwise.ingest.columns.dates import since_midnight
from lengthwise.ingest.refusal import rows_named
from lengthwise.ingest.table import Column
from lengthwise.sample import Array

_CELL = re.compile(r"(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)?", re.IGNORECASE)
_DAY = 24 * 60


def holds_times_of_day(column: Column) -> bool:
    """Cells such as 36:30:00 are numbers of hours already."""
    written = sum(bool(_CELL.fullmatch(cell)) for cell in column.sample)
    return 2 * written > len(column.sample) and not column.numeric


def minutes(column: Column) -> Array:
    """Since midnight; NaN for other cells."""
    matches = {cell: _CELL.fullmatch(cell) for cell in column.distinct}
    seconds = {cell: m and since_midnight(m[1], m[2], None) for cell, m in matches.items()}
    return column.each({cell: np.nan if at is None else at / 60 for cell, at in seconds.items()})


def minutes_between(start: Column, end: Column, notes: list[str]) -> Array:
    """NaN where there is no start. An end that is over 12 hours earlier on the clock is on the next day."""
    began, ended = minutes(start), minutes(end)
    for column, read in ((start, began), (end, ended)):
        column.forbid(np.isnan(read) & (column.levels >= 0), "is no time of day. Write it as 14:30")
    end.forbid(np.isnan(ended) & ~np.isnan(began), "has a start. Give the end of observation, and a status")
    overnight = ended < began - _DAY / 2
    end.forbid((ended < began) & ~overnight, f"comes before the time in {start.label}. Correct one of them")
    if overnight.any():
        notes.append(
            f"The end was taken to be on the next day in {rows_named(end.rows[overnight].tolist())}."
        )
    return (ended - began + _DAY * overnight).round(9)

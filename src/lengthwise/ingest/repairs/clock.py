"""The columns of a log as numbers on one clock: ages as they stand, and dates as days."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns.dates import DAY, holds_dates, instants, seconds_at
from lengthwise.ingest.columns.numbers import read_numbers
from lengthwise.ingest.refusal import Refusal
from lengthwise.ingest.table import Column, Roles, Table
from lengthwise.sample import Array
from lengthwise.settings.reading import ReadingSettings


@dataclass(frozen=True)
class Clock:
    values: dict[str, Array]
    """By part, a value for each row. With intervals, "time" is the upper end."""
    dated: bool
    unit: str | None
    study_end: float | None
    entry_is_age: bool

    @classmethod
    def of(cls, table: Table, roles: Roles, settings: ReadingSettings, notes: list[str]) -> Self:
        columns: Roles = {
            part: roles[part] for part in ("time", "upper", "lower", "start", "end", "entry") if part in roles
        }
        if "upper" in columns:
            columns = {"time": columns.pop("upper")} | columns
        time = columns["time"]
        dated = holds_dates(time)
        for part, column in columns.items():
            if column.sample and holds_dates(column) != dated and not (part == "entry" and dated):
                raise Refusal(
                    f"only one of {time.label} and {column.label} holds dates. Give dates or ages in both"
                )
        dates = {part: c for part, c in columns.items() if dated and (part != "entry" or holds_dates(c))}
        found = instants(list(dates.values()), settings.date_order, notes) if dates else []
        values = {part: seconds / DAY for part, seconds in zip(dates, found, strict=True)}
        units = {"days": time} if dated else {}
        for part, column in columns.items():
            if part not in dates:
                values[part], unit = _ages(column, table, settings, notes)
                for other, beside in units.items() if unit else ():
                    if not headers.same_unit(str(unit), other):
                        cause = f"{column.label} is in {unit}, but {beside.label} in {other}"
                        raise Refusal(f"{cause}. Give all times in one unit")
                units |= {unit: column} if unit else {}
        if settings.study_end and not dated:
            raise Refusal(f"study_end is a date, but {time.label} holds ages. Give the last age as censor_at")
        close = seconds_at(settings.study_end) / DAY if settings.study_end else None
        if close is not None and not isinstance(settings.study_end, datetime):
            same_day = values["time"][(values["time"] > close) & (values["time"] < close + 1)]
            close = close + 1 if len(same_day) else close
        return cls(values, dated, next(iter(units), None), close, "entry" not in dates)

    def shown(self, value: float) -> str:
        if not self.dated:
            return f"{value:,.15g}"
        return str(datetime(1970, 1, 1) + timedelta(seconds=round(value * DAY))).removesuffix(" 00:00:00")


def _ages(
    column: Column, table: Table, settings: ReadingSettings, notes: list[str]
) -> tuple[Array, str | None]:
    numbers = read_numbers(column, table, settings.decimal, notes)
    column.forbid(
        numbers.above | numbers.below, "has a censoring mark. Say in a status column that the watch ended"
    )
    column.forbid((numbers.values < 0) | np.isinf(numbers.values), "is no age. Correct it, or empty the cell")
    return numbers.values, numbers.unit or headers.unit_of(column.name)

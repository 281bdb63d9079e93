"""The sidecar keys that say how a file is read. Each settles one thing that a file can leave open."""

import datetime
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, PositiveFloat, field_validator, model_validator

from lengthwise.settings.base import Section, Text
from lengthwise.settings.wide import Wide

_Kind = Literal["linear", "log", "arrhenius", "factor"]


class Columns(Section):
    """Each a header, a position counted from 1, or `none` to keep a column from being recognised."""

    time: Text | None = None
    """Also `all`: every cell of the file is a lifetime."""
    status: Text | None = None
    count: Text | None = None
    lower: Text | None = None
    upper: Text | None = None
    entry: Text | None = None
    """The age at which observation began; beside start and end dates, also its date."""
    group: Text | None = None
    start: Text | None = None
    end: Text | None = None
    last_seen: Text | None = None
    """Where a unit has no time or no end, the age or date at which it was last known to be running."""
    failures: Text | None = None
    """Times of failure; beside a time column, the number of units that failed then."""
    suspensions: Text | None = None
    """Times of suspension; beside a time column, the number of units suspended then."""
    alive: Text | None = None
    """In a life table, the number of units left after each time."""
    at_risk: Text | None = None
    """In a life table, the number of units left just before each time."""
    total: Text | None = None
    """In a life table, the number of units at the start."""
    inspected: Text | None = None
    """The number of units inspected once, at that age; `failures` had failed, or `alive` had not."""
    mode: Text | None = None
    """How each unit failed. With no status column, an empty cell is a unit still running."""
    id: Text | None = None
    """The unit that each row belongs to. See `repeated`."""

    @property
    def named(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)


class DeclaredRounding(Section):
    """The step to which times were rounded, under the key that says which way."""

    nearest: PositiveFloat | None = None
    up: PositiveFloat | None = None
    down: PositiveFloat | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if [self.nearest, self.up, self.down].count(None) != 2:
            raise ValueError("give one step: 5, {up: 5} or {down: 5}")
        return self


class Below(Section):
    below: PositiveFloat
    """A life recorded as 0 was shorter than this."""


class ReadingSettings(Section):
    sheet: Text | None = None
    columns: Columns = Columns()
    wide: Wide | None = None
    """For a table with a column for each inspection, group or period."""
    in_service: Literal["start", "middle", "spread"] | None = None
    """For a warranty table: when in its first period a unit enters service."""
    warranty: PositiveFloat | None = None
    """For a warranty table: the periods of service for which a unit is covered."""
    covariates: dict[Text, _Kind] | tuple[Text, ...] | None = None
    """Columns that may change the lives, with their kinds. In a list, numbers are linear, text a factor."""
    strata: Text | None = None
    """The column whose values each have their own baseline hazard in Cox's model."""
    event: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None
    """The status values that mean "it happened"; any other means that the unit was still running."""
    left_censored: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None
    """The status values that mean "it had already happened by this time"."""
    annotated: Literal["running", "event"] | None = None
    """What a time means that has words beside it which are not known, as in “vivo (625)”."""
    censor_at: PositiveFloat | None = None
    """Units that reached this time were still running: the test was stopped there."""
    cumulative: bool | None = None
    """In a life table, whether failures and suspensions are running totals. In a log of repairs, whether
    the counts are, or with no counts, as under `repeated: gaps`, whether the times are ages and not gaps."""
    repeated: Literal["first", "last", "gaps", "separate", "repairs"] | None = None
    """Where a unit has several rows: its first event, its last row, the gaps between its events, each row
    as a life, or the rows as its repairs."""
    missing: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None
    """Further cells that mean "no value", such as -99."""
    row_names: bool | None = None
    """Where each row has one cell more than the header, whether the first cell is the row's name."""
    transposed: bool | None = None
    """Whether the table lies on its side, with its headers down the first column."""
    encoding: Text | None = None
    """The code page of a text file that is not Unicode, such as cp1250."""
    separator: Literal["comma", "semicolon", "tab", "bar", "space", "none"] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    study_end: datetime.datetime | datetime.date | None = None
    """The date at which units with no end date were still running."""
    zero_times: Literal["drop"] | Below | None = None
    rounding: DeclaredRounding | None = None
    """Turns each exact time into the interval that it was rounded from."""

    @property
    def covariate_kinds(self) -> Mapping[str, _Kind | None]:
        """The columns that a Sample holds as covariates. The strata are one more factor."""
        given = self.covariates if isinstance(self.covariates, dict) else dict.fromkeys(self.covariates or ())
        return {**given, self.strata: "factor"} if self.strata else given

    @field_validator(
        "covariates", mode="wrap", json_schema_input_type=dict[str, _Kind] | list[Text] | Text | None
    )
    @classmethod
    def _headers_or_kinds(cls, value: Any, validate: Callable[[Any], Any]) -> Any:
        # pydantic would report that a mapping with one wrong kind is not a list.
        for name, kind in value.items() if isinstance(value, dict) else ():
            if kind not in get_args(_Kind):
                raise ValueError(f"the kind of “{name}” must be one of {', '.join(get_args(_Kind))}")
        return validate([value] if isinstance(value, str | int) else value)

    @field_validator(
        "event", "left_censored", "missing", mode="before", json_schema_input_type=list[Text] | Text | None
    )
    @classmethod
    def _one_or_more(cls, value: Any) -> Any:
        return value if value is None or isinstance(value, list | tuple) else [value]

    @field_validator(
        "rounding", mode="before", json_schema_input_type=PositiveFloat | DeclaredRounding | None
    )
    @classmethod
    def _nearest(cls, value: Any) -> Any:
        return value if value is None or isinstance(value, dict | DeclaredRounding) else {"nearest": value}

    @field_validator("separator", "decimal", mode="before")
    @classmethod
    def _named(cls, value: Any) -> Any:
        names = {",": "comma", ".": "point", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
        return names.get(value, value) if isinstance(value, str) else value

    @field_validator("study_end", mode="before")
    @classmethod
    def _written_date(cls, value: Any) -> Any:
        # pydantic would take a bare 2024 for seconds since 1970.
        if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value):
            raise ValueError("write the date as 2024-12-31")
        return value

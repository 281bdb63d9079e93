"""What is stored about a data file and its reading."""

from collections.abc import Sequence
from typing import Any, Literal, Self

from lengthwise.errors import Choice
from lengthwise.results.base import Number, Record


class Counts(Record):
    n: int
    """Units, with counts added up."""
    events: int
    exact: int = 0
    right_censored: int = 0
    left_censored: int = 0
    interval_censored: int = 0
    late_entries: int = 0
    shortest: Number = None
    """The smallest positive, finite time of any kind."""
    longest: Number = None


class Data(Counts):
    file: str
    sha256: str
    notes: list[str] = []
    """Each decision made in reading the file."""
    doubts: list[str] = []
    """What may be wrong with the reading, as page one's top box says it."""
    reading: str = ""
    """One sentence for the first page: which columns were used, and how the status was read."""


class PartialData(Record):
    """What is known of a file before it is analysed. The counts are null unless it could be read."""

    file: str
    sha256: str | None
    n: int | None = None
    events: int | None = None
    notes: tuple[str, ...] = ()


class ErrorResults(Record):
    """results.json beside an error page."""

    format: Literal[1]
    status: Literal["error"]
    message: str
    sidecar: str = ""
    """The sidecar lines that would mend the error, where there are such lines."""
    choices: list[dict[str, Any]] = []
    """The readings that work."""
    data: PartialData

    @classmethod
    def of(cls, message: str, sidecar: str, data: PartialData, choices: Sequence[Choice] = ()) -> Self:
        return cls(
            format=1,
            status="error",
            message=message,
            sidecar=sidecar,
            data=data,
            choices=[c._asdict() for c in choices],
        )


class Ingested(PartialData):
    """What the ingest rule stores beside the sample."""

    reading: str
    unit: str | None

    @classmethod
    def of(cls, file: str, read: Any) -> Self:
        return cls(
            file=file,
            sha256=read.sha256,
            n=read.sample.n,
            events=read.sample.events,
            notes=read.notes,
            reading=read.summary,
            unit=read.unit,
        )

    def data(self, counts: Counts) -> Data:
        return Data(**self.model_dump(exclude={"unit"}) | counts.model_dump())

"""The records that the pipeline adds to those of the statistics."""

from typing import TYPE_CHECKING, Literal, Self

from lengthwise.results import Counts, Data
from lengthwise.results.base import Record

if TYPE_CHECKING:
    from lengthwise.ingest import Reading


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
    data: PartialData

    @classmethod
    def of(cls, message: str, sidecar: str, data: PartialData) -> Self:
        return cls(format=1, status="error", message=message, sidecar=sidecar, data=data)


class Ingested(PartialData):
    """What the ingest rule stores beside the sample."""

    reading: str
    unit: str | None

    @classmethod
    def of(cls, file: str, read: "Reading") -> Self:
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

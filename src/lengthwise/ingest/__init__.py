"""From a file to a Sample: bytes, then a table of text, then columns, with a note on each decision."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lengthwise.errors import Choice
    from lengthwise.results.data import Ingested, Preview
    from lengthwise.sample import Sample
    from lengthwise.settings.reading import ReadingSettings

__all__ = ["Reading", "read_file"]


@dataclass(frozen=True)
class Reading:
    sample: Sample
    notes: tuple[str, ...]
    """Each decision made in reading the file."""
    summary: str
    """One sentence: which columns were used, how the status was read and how many events resulted."""
    unit: str | None
    """The unit of time, where the file gives one."""
    sha256: str
    doubts: tuple[str, ...] = ()
    """What may be wrong with this reading, each with the sidecar lines for the other one."""
    choices: tuple[Choice, ...] = ()
    """The other readings that the doubts suggest."""
    preview: Preview | None = None

    def record(self, file: str) -> Ingested:
        """What is stored beside the sample, for a file of this name."""
        from lengthwise.results.data import Ingested

        return Ingested(
            file=file,
            sha256=self.sha256,
            n=self.sample.n,
            events=self.sample.events,
            notes=self.notes,
            reading=self.summary,
            unit=self.unit,
            doubts=self.doubts,
            preview=self.preview,
        )


def read_file(path: Path, settings: ReadingSettings, sidecar: Mapping[str, Any] | None = None) -> Reading:
    """Read one data file, or raise an InputError that names the file, the place and the remedy.

    `sidecar` is the file's sidecar as written. Each choice repeats its keys, so that it can replace it.
    """
    # Imported here because the Snakefile imports this package, and should not wait for NumPy.
    from lengthwise.ingest.reader import read

    return read(Path(path), settings)

"""From a file to a Sample: bytes, then a table of text, then columns, with a note on each decision."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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


def read_file(path: Path, settings: ReadingSettings) -> Reading:
    """Read one data file, or raise an InputError that names the file, the place and the remedy."""
    # Imported here because the Snakefile imports this package, and should not wait for NumPy.
    from lengthwise.ingest.reader import read

    return read(Path(path), settings)

"""What an attempt to read a table leaves behind, whether the table is long or wide."""

from dataclasses import dataclass
from typing import Any

from lengthwise.ingest.columns.doubts.rows import Rows
from lengthwise.ingest.columns.recording import Lives
from lengthwise.ingest.refusal import Finding, counted
from lengthwise.ingest.table import Roles, Table
from lengthwise.sample import Sample

Keys = dict[str, Any]
"""Sidecar settings, as they are written."""


@dataclass(frozen=True)
class Attempt:
    keys: Keys
    """The settings, with any that the cells proved."""
    table: Table
    roles: Roles
    lives: Lives
    rows: Rows
    findings: list[Finding]
    sample: Sample
    skipped: int
    notes: list[str]

    @property
    def tally(self) -> str:
        return self.sample.tally + f", with {counted(self.skipped, 'value')} left out" * bool(self.skipped)

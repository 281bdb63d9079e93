"""A dataset's settings: the project's config, overridden by its sidecar."""

from lengthwise.settings.analysis import AnalysisSettings
from lengthwise.settings.reading import ReadingSettings, Text


class Config(AnalysisSettings):
    """workflow/config.yaml: the settings of every dataset in a project."""

    replication: bool = False
    """Also build the report that checks the source papers."""


class Settings(AnalysisSettings, ReadingSettings):
    """data/NAME.yaml: the settings of one dataset. Every key is optional."""

    title: Text | None = None
    """By default, the file's name."""
    unit: Text | None = None
    """By default, the unit that the file's header gives."""
    source: Text | None = None
    """Where the data came from."""

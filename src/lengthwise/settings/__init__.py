"""A dataset's settings: the project's config, overridden by its sidecar."""

from lengthwise.settings.analysis import AnalysisSettings
from lengthwise.settings.reading import ReadingSettings


class Settings(AnalysisSettings, ReadingSettings):
    title: str | None = None
    unit: str | None = None
    source: str | None = None

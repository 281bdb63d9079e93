"""The sidecar keys that say how a file is read."""

from lengthwise.settings.base import Section


class ReadingSettings(Section):
    sheet: str | None = None

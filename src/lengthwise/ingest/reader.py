"""The stages of reading, in order."""

import hashlib
import re
from pathlib import Path

from lengthwise.ingest import Reading, formats, headers, limits
from lengthwise.ingest.columns.lives import LifeReader
from lengthwise.ingest.columns.recording import to_sample
from lengthwise.ingest.columns.roles import assign_roles
from lengthwise.ingest.formats.decoding import decode
from lengthwise.ingest.formats.json_data import read_json
from lengthwise.ingest.formats.layout import find_table
from lengthwise.ingest.formats.text import read_text
from lengthwise.ingest.refusal import Refusal, counted, listed, too_large
from lengthwise.ingest.table import Grid
from lengthwise.settings.reading import ReadingSettings


def read(path: Path, settings: ReadingSettings) -> Reading:
    notes: list[str] = []
    try:
        grid, sha256 = _grid(path, settings, notes)
        table = find_table(grid, settings, notes)
        roles = assign_roles(table, settings, notes)
        lives = LifeReader(table, roles, settings, notes).read()
        sample, skipped = to_sample(lives, roles, settings, notes)
    except Refusal as refusal:
        raise refusal.about(path, settings) from None
    clauses = lives.clauses + ([f"the groups from {roles['group'].label}"] if "group" in roles else [])
    if len(clauses) == 1 and "time" in roles and sample.complete:
        clauses[0] += ", each as an event"
    summary = f"{'; '.join(clauses)}: {counted(sample.events, 'event')} among {counted(sample.n, 'unit')}"
    if skipped:
        summary += f", with {counted(skipped, 'value')} left out"
    title = table.above[-1] if table.above and not any(table.header) else ""
    unit = lives.unit or (headers.unit_of(title) if headers.is_known(title) else None)
    return Reading(sample, tuple(dict.fromkeys(notes)), f"{summary}.", unit, sha256)


def _grid(path: Path, settings: ReadingSettings, notes: list[str]) -> tuple[Grid, str]:
    suffix = path.suffix.lower()
    if suffix not in formats.SUFFIXES:
        raise Refusal(f"only {listed(formats.SUFFIXES, 10)} files can be read. Save it as one of those")
    limit = limits.MAX_JSON_BYTES if suffix == ".json" else limits.MAX_BYTES
    try:
        if path.stat().st_size > limit:
            raise too_large("the file", limit // 10**6, "MB")
        if not path.is_file():
            raise Refusal("this is not a file")
        data = path.read_bytes()
    except OSError as error:
        raise Refusal(f"the file cannot be opened ({str(error.strerror).lower()})") from None
    sha256 = hashlib.sha256(data).hexdigest()
    # The content decides, because programs export text as .xls and people rename workbooks to .csv.
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from lengthwise.ingest.formats.workbook import read_workbook

        return read_workbook(data, settings.sheet, notes), sha256
    text = decode(data, settings.encoding, notes)
    del data
    if suffix == ".json" and re.search(r"\S", text):
        return read_json(text, settings.sheet, notes), sha256
    return read_text(text, settings, notes), sha256

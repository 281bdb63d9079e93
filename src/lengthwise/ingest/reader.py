"""The stages of reading, in order."""

import csv
import hashlib
from pathlib import Path

import numpy as np

from lengthwise.errors import InputError
from lengthwise.ingest import Reading
from lengthwise.sample import Sample
from lengthwise.settings.reading import ReadingSettings


def read(path: Path, settings: ReadingSettings) -> Reading:
    data = path.read_bytes()
    try:
        header, *rows = filter(None, csv.reader(data.decode("utf-8-sig").splitlines()))
        cells = dict(zip(header, zip(*rows, strict=True), strict=True))
        name = header[0]
        lower = np.array(cells.get("lower", cells[name]), dtype=float)
        upper = (
            np.array([cell or "inf" for cell in cells["upper"]], dtype=float) if "upper" in cells else lower
        )
        if "status" in cells:
            upper = np.where(np.array(cells["status"], dtype=float) == 1, upper, np.inf)
        sample = Sample(lower, upper, cells.get("count"), cells.get("entry"), cells.get("group"))
    except (ValueError, KeyError) as error:
        raise InputError(f"{path.name}: {error}") from None
    unit = name.replace("_", " ") if name in ("days", "hours", "minutes", "million_revolutions") else None
    summary = f"Times were read from column “{name}”: {sample.events:,} events in {sample.n:,} units."
    return Reading(sample, (), summary, unit, hashlib.sha256(data).hexdigest())

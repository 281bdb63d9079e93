"""Where a project keeps things, and how they are written."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

CONFIG = Path("workflow/config.yaml")
DATA = Path("data")
REPORTS = Path("reports")
DATASET_REPORTS = REPORTS / "datasets"
REPLICATION_REPORT = REPORTS / "replication"
WORK = Path(".lengthwise")
DATASET_WORK = WORK / "datasets"

PARTIAL = ".partial-"
"""How the name of a file starts while it is being written."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that becomes `path` when the block ends, so that `path` is never half-written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{PARTIAL}{os.getpid()}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, text: str) -> None:
    """Write UTF-8 text whole or not at all. A file that already holds it keeps its date."""
    data = text.encode()
    if not (path.is_file() and path.read_bytes() == data):
        with replacing(path) as partial:
            partial.write_bytes(data)


def keep_only(folder: Path, names: Container[str], among: str = ".*") -> None:
    """Remove the subfolders of `folder` that have other names, of those that match the pattern `among`."""
    for path in folder.glob("*"):
        if path.is_dir() and path.name not in names and re.fullmatch(among, path.name):
            shutil.rmtree(path)


def to_json(value: Any) -> str:
    return json.dumps(value, indent=2) + "\n"


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(*values: Any) -> str:
    """The SHA-256 of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()

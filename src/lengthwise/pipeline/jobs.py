"""What the Snakefile tells the jobs. It travels in files, so no name of a user's reaches a shell."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from lengthwise.errors import Choice, printable
from lengthwise.pipeline.files import (
    DATASET_REPORTS,
    DATASET_WORK,
    REPLICATION_REPORT,
    REPORTS,
    WORK,
    to_json,
    write,
)


class _Stored:
    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(**json.loads(path.read_bytes()))

    def save(self: Any, path: Path) -> None:
        write(path, to_json(asdict(self)))


@dataclass(frozen=True)
class Failure(_Stored):
    message: str
    sidecar: str = ""
    """The sidecar lines that would mend it."""
    choices: Sequence[Choice] = ()


@dataclass(frozen=True)
class _Job(_Stored):
    """The making of one `folder` of reports/, with a `work` folder of its own and a `label` for messages."""

    key: str
    """A hash of everything that the folder's files depend on."""
    epoch: int | None


@dataclass(frozen=True)
class DatasetJob(_Job):
    name: str
    file: str
    size: int
    sha256: str | None
    """None if the file cannot be opened, or is too large to."""
    problem: str | None
    """What is wrong, if that is known before the file is read."""
    settings: dict[str, Any]
    provenance: dict[str, Any]
    sample_key: str
    statistics_key: str

    @property
    def label(self) -> str:
        return printable(self.file)

    @property
    def folder(self) -> Path:
        return DATASET_REPORTS / self.name

    @property
    def work(self) -> Path:
        return DATASET_WORK / self.name


@dataclass(frozen=True)
class ReplicationJob(_Job):
    label = "The replication report"
    folder = REPLICATION_REPORT
    work = WORK / "replication"


@dataclass(frozen=True)
class IndexJob(_Job):
    datasets: dict[str, str]
    """Each data file's name, by slug."""
    skipped: dict[str, str]
    replication: bool

    label = "The index"
    folder = REPORTS
    work = WORK / "index"


@dataclass(frozen=True)
class Workload(_Stored):
    """How much this run has to do. It is stored because a cluster job must see the same figure."""

    datasets: int

    path = WORK / "workload.json"


Job = DatasetJob | ReplicationJob | IndexJob

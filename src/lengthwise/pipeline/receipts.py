"""Publishing into reports/. A receipt in each folder says what was written there, and from what."""

import json
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath
from typing import Self

from lengthwise.pipeline.files import (
    DATASET_REPORTS,
    PARTIAL,
    REPLICATION_REPORT,
    digest,
    replacing,
    sha256,
    to_json,
    write,
)
from lengthwise.pipeline.jobs import IndexJob

RECEIPT = ".receipt.json"
OUT_OF_DATE = "Its report is missing or out of date. Run `snakemake` to make it."


@dataclass(frozen=True)
class Receipt:
    key: str
    """A hash of the settings, code and libraries that the files were made with."""
    files: dict[str, str]
    """The SHA-256 of each file, by its path in the folder."""
    problem: str | None = None
    """Why the folder holds an error page."""
    epoch: int | None = None
    """SOURCE_DATE_EPOCH, if it was set."""
    data_sha256: str | None = None
    """Of the data file. For the index, a hash of the state of the reports that it lists."""

    @classmethod
    def of(cls, folder: Path) -> Self | None:
        """None if the folder has no receipt, or a damaged one."""
        try:
            receipt = cls(**json.loads((folder / RECEIPT).read_bytes()))
            names = [PurePosixPath(name) for name, _ in receipt.files.items()]
        except (OSError, ValueError, TypeError, AttributeError):
            return None
        return None if any(name.is_absolute() or ".." in name.parts for name in names) else receipt


def current(folder: Path, key: str, data_sha256: str | None = None) -> Receipt | None:
    """The folder's receipt, if it has this key and data, and every file is still as it was written."""
    receipt = Receipt.of(folder)
    if receipt and (receipt.key, receipt.data_sha256) == (key, data_sha256):
        with suppress(OSError):
            if all(sha256(folder / name) == checksum for name, checksum in receipt.files.items()):
                return receipt
    return None


def listed(job: IndexJob, root: Path = Path()) -> dict[Path, Receipt | None]:
    """The receipt of each report that the index lists, by folder. None for a report that is stale."""
    wanted = {DATASET_REPORTS / name: (d["key"], d["sha256"]) for name, d in job.datasets.items()}
    wanted |= {REPLICATION_REPORT: (job.replication, None)} if job.replication else {}
    return {root / folder: current(root / folder, *made_from) for folder, made_from in wanted.items()}


def state_sha256(receipts: dict[Path, Receipt | None]) -> str:
    """What the index depends on besides its key: which reports are stale, and which are error pages."""
    return digest([receipt and [receipt.problem] for receipt in receipts.values()])


def abandoned(wanted: Iterable[Path], root: Path = Path()) -> list[Path]:
    """The published folders other than those `wanted`: their data file or their setting is gone."""
    receipts = [*(root / DATASET_REPORTS).glob(f"*/{RECEIPT}"), *(root / REPLICATION_REPORT).glob(RECEIPT)]
    return sorted({receipt.parent for receipt in receipts} - set(wanted))


def publish(
    draft: Path,
    folder: Path,
    key: str,
    epoch: int | None,
    problem: str | None = None,
    data_sha256: str | None = None,
) -> None:
    """Replace what the pipeline wrote in `folder` by the files of `draft`."""
    # Pages go last, so that whatever a page links to is there before it.
    paths = sorted((p for p in draft.rglob("*") if p.is_file()), key=lambda p: (p.suffix == ".html", p.parts))
    files = {path.relative_to(draft).as_posix(): sha256(path) for path in paths}
    withdraw(folder)
    if problem:
        (folder / "report.pdf").unlink(missing_ok=True)  # even if its receipt was lost
    # The receipt goes first: after a kill it fails to match, yet lists all there is to clean up.
    write(folder / RECEIPT, to_json(asdict(Receipt(key, files, problem, epoch, data_sha256))))
    for name in files:
        with replacing(folder / name) as partial:
            shutil.copyfile(draft / name, partial)


def withdraw(folder: Path) -> None:
    """Remove the files on the folder's receipt, and the folders that this empties, but nothing else."""
    receipt = Receipt.of(folder)
    if receipt is None:
        return
    paths = [folder / name for name in reversed(receipt.files)]
    for path in (*paths, folder / RECEIPT):
        path.unlink(missing_ok=True)
    for parent in sorted({folder, *(path.parent for path in paths)}, reverse=True):
        for leftover in (*parent.glob(f"{PARTIAL}*"), parent / ".snakemake_timestamp"):
            leftover.unlink(missing_ok=True)
        with suppress(OSError):
            parent.rmdir()

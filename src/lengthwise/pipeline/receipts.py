"""Publishing into reports/. A receipt in each folder says what was written there, and from what."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath
from typing import Self

from lengthwise.pipeline.files import PARTIAL, replacing, sha256, to_json, write

RECEIPT = ".receipt.json"


@dataclass(frozen=True)
class Receipt:
    key: str
    """A hash of everything that the files were made from."""
    files: dict[str, str]
    """The SHA-256 of each file, by its path in the folder."""
    problem: str | None = None
    """Why the folder holds an error page."""
    epoch: int | None = None
    """SOURCE_DATE_EPOCH, if it was set."""

    @classmethod
    def of(cls, folder: Path) -> Self | None:
        """None if the folder has no receipt, or a damaged one."""
        try:
            receipt = cls(**json.loads((folder / RECEIPT).read_bytes()))
            names = [PurePosixPath(name) for name, _ in receipt.files.items()]
        except (OSError, ValueError, TypeError, AttributeError):
            return None
        return None if any(name.is_absolute() or ".." in name.parts for name in names) else receipt


def current(folder: Path, key: str) -> Receipt | None:
    """The folder's receipt, if it was made from `key` and every file is still as it was written."""
    receipt = Receipt.of(folder)
    with suppress(OSError):
        if receipt and receipt.key == key and all(sha256(folder / f) == s for f, s in receipt.files.items()):
            return receipt
    return None


def publish(draft: Path, folder: Path, key: str, epoch: int | None, problem: str | None = None) -> None:
    """Replace what the pipeline wrote in `folder` by the files of `draft`."""
    # Pages go last, so that whatever a page links to is there before it.
    paths = sorted((p for p in draft.rglob("*") if p.is_file()), key=lambda p: (p.suffix == ".html", p.parts))
    files = {path.relative_to(draft).as_posix(): sha256(path) for path in paths}
    withdraw(folder)
    if problem:
        (folder / "report.pdf").unlink(missing_ok=True)  # even if its receipt was lost
    # The receipt goes first: after a kill it fails to match, yet lists all there is to clean up.
    write(folder / RECEIPT, to_json(asdict(Receipt(key, files, problem, epoch))))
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
        for partial in parent.glob(f"{PARTIAL}*"):
            partial.unlink(missing_ok=True)
        with suppress(OSError):
            parent.rmdir()

"""One run of Snakemake: getting ready, clearing away what is stale, and the last word."""

import fcntl
import os
import shutil
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from lengthwise.errors import InputError
from lengthwise.pipeline.files import DATASET_WORK, PARTIAL, REPORTS, WORK
from lengthwise.pipeline.jobs import DatasetJob, Job, Workload
from lengthwise.pipeline.plan import Plan, make_plan, source_date_epoch
from lengthwise.pipeline.receipts import Receipt, current, withdraw

_EMPTY = "There are no data files yet. Put a CSV file or a workbook of lifetimes in data/ and run again."


class WorkflowRun:
    """Tells Snakemake what is due by means of marker files, which outlive its own records.

    A job's marker `published` exists exactly when its folder in reports/ is whole, made from the
    present inputs, and not an error page. Making one changes only the work folder.
    """

    def __init__(self, overrides: Mapping[str, Any]) -> None:
        try:
            _lock()
            self.plan: Plan = make_plan(source_date_epoch(), overrides)
            self.due = _due(self.plan)
            self.workload = Workload(datasets=sum(isinstance(job, DatasetJob) for job in self.due))
            self.workload.save(Workload.path)
            for job in self.plan.jobs:
                self._prepare(job)
        except InputError as error:
            sys.exit(f"Error: {error}")
        except OSError as error:
            sys.exit(f"Error: {error.filename}: {error.strerror}.")
        if not self.due:  # Snakemake calls no handler when it has nothing to do
            self._mention_skipped()

    def start(self) -> None:
        """Withdraw stale reports first, so that none looks current if this run is cut short."""
        for folder in (*self.plan.abandoned(), *(job.folder for job in self.due)):
            withdraw(folder)
        _keep_only(DATASET_WORK, {job.name for job in self.plan.datasets})
        for job in self.plan.datasets:
            _keep_only(job.work, {job.sample_key})
            _keep_only(job.work / job.sample_key, {job.statistics_key})
            _keep_only(job.work / job.sample_key / job.statistics_key, {job.key})
        for partial in list(WORK.rglob(f"{PARTIAL}*")):
            shutil.rmtree(partial) if partial.is_dir() else partial.unlink(missing_ok=True)

    def finish(self) -> None:
        """End with one line for each bad file, and then with a non-zero status."""
        self._mention_skipped()
        if (REPORTS / "index.html").exists():
            print(f"Open {REPORTS / 'index.html'}", file=sys.stderr)
        receipts = ((job, Receipt.of(job.folder)) for job in self.plan.jobs)
        problems = [
            receipt.problem if receipt.problem.startswith(job.label) else f"{job.label}: {receipt.problem}"
            for job, receipt in receipts
            if receipt and receipt.problem
        ]
        if problems:
            sys.exit("\n".join(f"Error: {problem}" for problem in problems))

    def _prepare(self, job: Job) -> None:
        job.save(job.work / "job.json")
        marker = job.work / "published"
        if job not in self.due:
            if not marker.exists():
                marker.touch()
            return
        marker.unlink(missing_ok=True)
        # A stage that failed left empty outputs. It is tried again, as the cause may have passed.
        for path in list(job.work.rglob("*")):
            if path.suffix == ".failure" or (path.suffix in (".json", ".npz") and not path.stat().st_size):
                path.unlink()

    def _mention_skipped(self) -> None:
        for name, reason in self.plan.index.skipped.items():
            print(f"Skipped {name}: {reason}", file=sys.stderr)
        if not self.plan.datasets:
            print(_EMPTY, file=sys.stderr)


def _due(plan: Plan) -> list[Job]:
    due = [job for job in plan.jobs if not (receipt := current(job.folder, job.key)) or receipt.problem]
    if plan.index not in due and (due or plan.abandoned()):
        due.append(plan.index)
    return due


def _lock() -> None:
    """Keep a second run out until this process ends. Unlike Snakemake's lock, this one dies with it."""
    WORK.mkdir(exist_ok=True)
    descriptor = os.open(WORK / "lock", os.O_WRONLY | os.O_CREAT, 0o666)
    with suppress(OSError):  # some cluster file systems have no locks
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError("another run is at work in this folder. Wait for it to end.") from None


def _keep_only(folder: Path, names: set[str]) -> None:
    for path in folder.glob("*"):
        if path.is_dir() and path.name not in names:
            shutil.rmtree(path)

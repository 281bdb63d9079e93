"""What reports/ should hold, worked out from the contents of the project and never from dates."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lengthwise import __version__
from lengthwise.errors import InputError, printable
from lengthwise.ingest.limits import MAX_BYTES
from lengthwise.pipeline import product
from lengthwise.pipeline.discovery import discover, portable, sidecar_of
from lengthwise.pipeline.files import (
    CONFIG,
    DATA,
    DATASET_REPORTS,
    REPLICATION_REPORT,
    digest,
    sha256,
)
from lengthwise.pipeline.jobs import DatasetJob, IndexJob, Job, ReplicationJob
from lengthwise.pipeline.receipts import RECEIPT
from lengthwise.settings import AnalysisSettings, Config, ReadingSettings
from lengthwise.settings.loading import load_config, load_settings

_YEAR_2100 = 4_102_444_800


@dataclass(frozen=True)
class Plan:
    datasets: list[DatasetJob]
    replication: list[ReplicationJob]
    """One, or none if it is switched off."""
    index: IndexJob

    @property
    def jobs(self) -> list[Job]:
        return [*self.datasets, *self.replication, self.index]

    def abandoned(self) -> list[Path]:
        """The published folders that no longer belong: their data file or their switch is gone."""
        receipts = [*DATASET_REPORTS.glob(f"*/{RECEIPT}"), *REPLICATION_REPORT.glob(RECEIPT)]
        return sorted({receipt.parent for receipt in receipts} - {job.folder for job in self.jobs})


def make_plan(epoch: int | None, overrides: Mapping[str, Any] | None = None) -> Plan:
    """Reads the project and writes nothing. Only a bad config raises; a bad dataset gets a `problem`."""
    config = load_config(CONFIG, overrides)
    listing = discover(DATA)
    made_by = {
        "version": __version__,
        "source_sha256": product.source_sha256(),
        "libraries": product.libraries(),
    }
    datasets = [
        _dataset(name, path, listing.sidecars, config, made_by, epoch)
        for name, path in listing.datasets.items()
    ]
    replication = [ReplicationJob(_key(made_by, epoch), epoch)] if config.replication else []
    skipped = {printable(portable(name)): printable(reason) for name, reason in listing.skipped.items()}
    names = {job.name: job.label for job in datasets}
    key = _key(made_by, epoch, [job.key for job in datasets], names, skipped, config.replication)
    return Plan(datasets, replication, IndexJob(key, epoch, names, skipped, config.replication))


def source_date_epoch() -> int | None:
    text = os.environ.get("SOURCE_DATE_EPOCH", "").strip()
    if text and not (text.isdecimal() and int(text) < _YEAR_2100):
        raise InputError(
            f"SOURCE_DATE_EPOCH cannot be “{text}”. Set it to whole seconds since 1970, or unset it."
        )
    return int(text) if text else None


def _dataset(
    name: str, path: Path, sidecars: list[Path], config: Config, made_by: dict[str, Any], epoch: int | None
) -> DatasetJob:
    size, checksum, problem = 0, None, None
    try:
        size, checksum = _measure(path)
        settings = load_settings(config, sidecar_of(path, sidecars))
    except InputError as error:
        settings, problem = load_settings(config, None), printable(str(error))
    analysis = settings.model_dump(mode="json", include=set(AnalysisSettings.model_fields))
    reading = settings.model_dump(
        mode="json", include=set(ReadingSettings.model_fields), exclude_defaults=True
    )
    effective = settings.model_dump(mode="json", exclude_defaults=True) | analysis
    file = portable(path.name)
    # Each key covers the one before it, and adds only what its own stages depend on.
    sample_key = _key(
        file, size, checksum, problem, reading, product.statistics_sha256(), made_by["libraries"]
    )
    statistics_key = _key(sample_key, analysis)
    return DatasetJob(
        key=_key(statistics_key, effective, made_by, epoch),
        epoch=epoch,
        name=name,
        file=file,
        size=size,
        sha256=checksum,
        problem=problem,
        settings=dict(sorted(effective.items())),
        provenance=made_by,
        sample_key=sample_key,
        statistics_key=statistics_key,
    )


def _measure(path: Path) -> tuple[int, str | None]:
    if not path.is_file():
        raise InputError(f"{path.name} is a broken link, or not a file. Put the file itself in data/.")
    try:
        size = path.stat().st_size
        return size, sha256(path) if size <= MAX_BYTES else None
    except OSError as error:
        raise InputError(f"{path.name} cannot be opened: {error.strerror}.") from None


def _key(*values: Any) -> str:
    return digest(*values)[:16]

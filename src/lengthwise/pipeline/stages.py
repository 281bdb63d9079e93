"""One function for each rule. Its arguments are the job, the rule's inputs and then its outputs.

Every stage is a process of its own, so each imports only what it uses.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from lengthwise.errors import Choice, InputError
from lengthwise.pipeline.files import DATA, DATASET_REPORTS, PARTIAL, write
from lengthwise.pipeline.jobs import DatasetJob, Failure, IndexJob, Job, ReplicationJob
from lengthwise.pipeline.receipts import Receipt, publish

if TYPE_CHECKING:
    from pydantic import BaseModel

    from lengthwise.results.stages import FitStage
    from lengthwise.sample import Sample
    from lengthwise.settings import AnalysisSettings


def ingest(job: DatasetJob, sample: Path, reading: Path) -> None:
    if job.problem:
        raise InputError(job.problem)

    from lengthwise.ingest import read_file
    from lengthwise.pipeline.storage import save_sample
    from lengthwise.settings import Settings

    read = read_file(DATA / job.file, Settings.model_validate(job.settings))
    if read.sha256 != job.sha256:
        raise InputError(f"{job.label} changed during the run. Run again.")
    save_sample(read.sample, sample)
    _store(read.record(job.label), reading)


def fit(job: DatasetJob, sample: Path, output: Path) -> None:
    from lengthwise.analysis import fits

    _store(fits.run(*_inputs(job, sample)), output)


def goodness_of_fit(job: DatasetJob, sample: Path, fits: Path, output: Path, threads: int) -> None:
    from lengthwise.analysis import goodness

    _store(goodness.run(*_inputs(job, sample), _fits(fits), threads=threads), output)


def length_bias(job: DatasetJob, sample: Path, fits: Path, output: Path) -> None:
    from lengthwise.analysis import bias

    _store(bias.run(*_inputs(job, sample), _fits(fits)), output)


def bayes(job: DatasetJob, sample: Path, fits: Path, output: Path) -> None:
    from lengthwise.analysis import bayes

    _store(bayes.run(*_inputs(job, sample), _fits(fits)), output)


def plot(
    job: DatasetJob,
    sample: Path,
    reading: Path,
    fits: Path,
    goodness: Path,
    bias: Path,
    bayes: Path,
    output: Path,
    figures: Path,
) -> None:
    from lengthwise.analysis.assemble import assemble
    from lengthwise.pipeline.storage import load_sample
    from lengthwise.report.figures import draw
    from lengthwise.results import Provenance, Results
    from lengthwise.results.bayes import BayesStage
    from lengthwise.results.data import Counts, Ingested
    from lengthwise.results.stages import BiasStage, GoodnessStage

    read = Ingested.model_validate_json(reading.read_bytes())
    settings = job.settings
    header = Results(
        data=read.data(Counts.of_sample(load_sample(sample))),
        title=settings.get("title") or Path(job.label).stem,
        unit=settings.get("unit") or read.unit,
        source=settings.get("source"),
        sampling=settings["sampling"],
        confidence=settings["confidence"],
        significance=settings["significance"],
        provenance=Provenance(**job.provenance, settings=settings),
    )
    results, plots = assemble(
        header,
        _fits(fits),
        GoodnessStage.model_validate_json(goodness.read_bytes()),
        BiasStage.model_validate_json(bias.read_bytes()),
        BayesStage.model_validate_json(bayes.read_bytes()),
    )
    figures.mkdir(parents=True, exist_ok=True)
    draw(results, plots, figures)
    _store(results, output)  # last, as the sign that the figures are whole


def report(job: DatasetJob, results: Path, figures: Path) -> None:
    from lengthwise.report import dataset
    from lengthwise.results import Results

    with _publishing(job) as draft:
        shutil.copytree(figures, draft / "figures", ignore=shutil.ignore_patterns(".*"))
        shutil.copyfile(results, draft / "results.json")
        dataset.write(Results.model_validate_json(results.read_bytes()), draft)


def replication(job: ReplicationJob) -> None:
    from lengthwise.report import replication

    with _publishing(job) as draft:
        replication.write(draft)


def error_page(job: DatasetJob | ReplicationJob) -> None:
    """Publish the cause of a failure in place of the report."""
    from lengthwise.report import errors
    from lengthwise.results.data import ErrorResults, PartialData

    failure = Failure.load(min(job.work.glob("*.failure")))
    choices = [Choice(*choice) for choice in failure.choices]
    with _publishing(job, failure.message) as draft:
        errors.write(job.label, failure.message, failure.sidecar, draft, choices)
        data = PartialData(file=job.label, sha256=None)
        if isinstance(job, DatasetJob):
            reading = (job.work / job.sample_key / "reading.json").read_bytes()
            data = (
                PartialData.model_validate_json(reading)
                if reading
                else PartialData(file=job.label, sha256=job.sha256)
            )
        _store(ErrorResults.of(failure.message, failure.sidecar, data, choices), draft / "results.json")


def index(job: IndexJob) -> None:
    from lengthwise.report.index import Entry, write
    from lengthwise.results import Results

    entries = []
    for name, file in job.datasets.items():
        folder = DATASET_REPORTS / name
        problem = _failure_in(folder)
        results = None if problem else Results.model_validate_json((folder / "results.json").read_bytes())
        entries.append(Entry(file=file, slug=name, results=results, problem=problem, skipped=False))
    for file, reason in job.skipped.items():
        entries.append(Entry(file=file, slug=None, results=None, problem=reason, skipped=True))
    with _publishing(job) as draft:
        write(entries, draft / "index.html", job.replication)


@contextmanager
def _publishing(job: Job, problem: str | None = None) -> Iterator[Path]:
    """An empty folder whose files replace the job's report when the block ends."""
    with TemporaryDirectory(prefix=PARTIAL, dir=job.work) as draft:
        yield Path(draft)
        publish(Path(draft), job.folder, job.key, job.epoch, problem)


def _failure_in(folder: Path) -> str | None:
    receipt = Receipt.of(folder)
    return receipt.problem if receipt else "Its report was removed during the run. Run again."


def _inputs(job: DatasetJob, sample: Path) -> tuple[Sample, AnalysisSettings]:
    from lengthwise.pipeline.storage import load_sample
    from lengthwise.settings import AnalysisSettings

    settings = {key: job.settings[key] for key in AnalysisSettings.model_fields}
    return load_sample(sample), AnalysisSettings.model_validate(settings)


def _fits(path: Path) -> FitStage:
    from lengthwise.results.stages import FitStage

    return FitStage.model_validate_json(path.read_bytes())


def _store(record: BaseModel, path: Path) -> None:
    write(path, record.model_dump_json(indent=1) + "\n")

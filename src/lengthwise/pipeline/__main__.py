"""Runs one stage for a rule: python -m lengthwise.pipeline STAGE --input JOB.json ... --output ...

A stage that fails must not fail its rule, or Snakemake would hold back the index. It leaves
STAGE.failure and empty outputs instead. Later stages pass the emptiness on, and the report tells the cause.
"""

import argparse
import gc
import os
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from lengthwise.errors import InputError, printable
from lengthwise.pipeline import stages
from lengthwise.pipeline.jobs import DatasetJob, Failure, IndexJob, Job, ReplicationJob

# A sum split over threads rounds differently for each number of cores.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    gc.set_threshold(200_000)  # half of a small job is imports, whose objects are never garbage
    parser = argparse.ArgumentParser()
    parser.add_argument("stage")
    parser.add_argument("--input", type=Path, nargs="+", required=True)
    parser.add_argument("--output", type=Path, nargs="+", required=True)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", required=True)
    arguments = parser.parse_args()
    stage, (job_file, *inputs), outputs = arguments.stage, arguments.input, arguments.output

    if stage == "index":
        index = IndexJob.load(job_file)
        _set_environment(index)
        stages.index(index)
        return
    job = ReplicationJob.load(job_file) if stage == "replication" else DatasetJob.load(job_file)
    _set_environment(job)
    publishes = stage in ("report", "replication")
    paths = inputs if publishes else inputs + outputs
    options = {"threads": arguments.threads} if stage == "goodness_of_fit" else {}
    failure = job.work / f"{stage}.failure"
    failure.unlink(missing_ok=True)
    ready = all(path.is_dir() or path.stat().st_size for path in inputs)
    if ready and _attempt(lambda: getattr(stages, stage)(job, *paths, **options), failure, arguments.log):
        return
    if publishes:
        stages.error_page(job)
    else:
        for path in outputs:
            path.write_bytes(b"") if path.suffix else path.mkdir(exist_ok=True)


def _set_environment(job: Job) -> None:
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    for name in ("MATPLOTLIBRC", "MPLBACKEND", "SOURCE_DATE_EPOCH"):
        os.environ.pop(name, None)
    if job.epoch is not None:
        os.environ["SOURCE_DATE_EPOCH"] = str(job.epoch)


def _attempt(work: Callable[[], None], failure: Path, log: str) -> bool:
    """Do the work in a child process, so that even a crash or a kill for lack of memory is recorded."""

    def record(cause: str) -> None:
        Failure(f"The step “{failure.stem}” {cause}. Its log is {log}").save(failure)

    child = os.fork()
    if child == 0:
        status = 1
        try:
            work()
            status = 0
        except InputError as error:
            print(error, file=sys.stderr)
            Failure(printable(str(error)), error.sidecar, error.choices).save(failure)
        except Exception as error:
            traceback.print_exc()
            # The error's own text may hold a path of this machine, so it stays in the log.
            record(f"stopped on an unexpected {type(error).__name__}, which is no fault of the data")
        finally:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status and not failure.exists():
        record("was killed, perhaps for lack of memory" if status == -signal.SIGKILL else "crashed")
    return status == 0


if __name__ == "__main__":
    main()

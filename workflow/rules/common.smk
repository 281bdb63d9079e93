import shlex
import sys

from lengthwise.pipeline.files import DATASET_WORK
from lengthwise.pipeline.jobs import DatasetJob, IndexJob, ReplicationJob, Workload

# The rules' priorities rise along the chain, so reports are finished one by one and not all at the end.
# Each folder is named by a hash of what its files depend on, so a change asks for new files.
DATASET = f"{DATASET_WORK}/{{name}}"
SAMPLE = f"{DATASET}/{{sample_key}}"
STATISTICS = f"{SAMPLE}/{{statistics_key}}"
DRAWING = f"{STATISTICS}/{{key}}"
JOB = f"{DATASET}/job.json"


wildcard_constraints:
    name="[a-z0-9-]+",
    sample_key="[0-9a-f]+",
    statistics_key="[0-9a-f]+",
    key="[0-9a-f]+",


# A cluster job reads the Snakefile again. It must follow the plan, and not make another.
run = None
if workflow.is_main_process:
    from lengthwise.pipeline.progress import show_progress
    from lengthwise.pipeline.run import WorkflowRun

    run = WorkflowRun(config)


onstart:
    run.start()
    show_progress(logger, run.workload.datasets)
    if workflow.local_exec:
        # No option turns this limit off. It gains a timer with every job that ends, which makes a
        # local run quadratic in its number of files.
        workflow.scheduler.job_rate_limiter = None


onsuccess:
    run.finish()


# Left alone, glibc returns each freed array to the system, and a bootstrap spends a fifth of its time
# getting the pages back.
ALLOCATOR = "MALLOC_TRIM_THRESHOLD_=134217728 MALLOC_MMAP_THRESHOLD_=16777216"


def stage(name):
    """The command that calls this function of lengthwise.pipeline.stages, in Snakemake's own Python."""
    python = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
    return (
        f"{ALLOCATOR} PYTHONHASHSEED=0 {python} -P -X utf8 -m lengthwise.pipeline {name}"
        " --input {input} --output {output} --threads {threads} --log {log} > {log} 2>&1"
    )


def job_of(wildcards):
    return DatasetJob.load(DATASET_WORK / wildcards.name / "job.json")


def planned(pattern):
    """An input function: the pattern, with the keys that the dataset has now."""
    return lambda wildcards: pattern.format(**vars(job_of(wildcards)))


def all_published(wildcards):
    jobs = [*run.plan.datasets, *run.plan.replication] if run else []
    return [str(job.work / "published") for job in jobs]


def memory(wildcards):
    """In MB. A workbook is compressed, so it needs more for each byte."""
    job = job_of(wildcards)
    per_byte = 400 if job.file.lower().endswith((".xlsx", ".ods")) else 150
    return min(600 + per_byte * job.size // 10**6, 8000)


def minutes(wildcards):
    """Generous, as censored data cost many times what complete data do."""
    return 20 + job_of(wildcards).settings["replicates"] // 200


def bootstrap_threads(wildcards):
    """Several datasets keep the cores busy between them. One alone needs threads to do so."""
    return 1 if Workload.load(Workload.path).datasets > 1 else 4

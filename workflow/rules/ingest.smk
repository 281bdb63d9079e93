rule ingest:
    """Read the data file. Its name is in the job file, as Snakemake would take braces in it for wildcards."""
    input:
        job=ancient(JOB),
    output:
        sample=f"{SAMPLE}/sample.npz",
        reading=f"{SAMPLE}/reading.json",
    log:
        f"{SAMPLE}/ingest.log",
    priority: 1
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        stage("ingest")

rule ingest:
    """Read the data file."""
    input:
        lw.data_files,
        # A name that a wildcard cannot hold has "." for {file}. Contents count, and dates do not.
        ancient("data/{file}"),
    output:
        sample=f"{lw.SAMPLE}/sample.npz",
        reading=f"{lw.SAMPLE}/reading.json",
    log:
        f"{lw.SAMPLE}/ingest.log",
    params:
        job=lw.dataset_job,
    priority: 1
    threads: 1
    resources:
        **lw.resources,
    shell:
        lw.shell("ingest", inputs="")

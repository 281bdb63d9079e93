rule report:
    """Publish the report with its PDF, figures and tables, or else an error page."""
    input:
        job=JOB,
        results=planned(f"{DRAWING}/results.json"),
        figures=planned(f"{DRAWING}/figures"),
    output:
        page="reports/datasets/{name}/report.html",
        results="reports/datasets/{name}/results.json",
        marker=touch(f"{DATASET}/published"),
    log:
        f"{DATASET}/report.log",
    priority: 6
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        stage("report")

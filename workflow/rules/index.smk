rule index:
    """List every file of data/, with its headline figures or the reason that it has none."""
    input:
        job=f"{IndexJob.work}/job.json",
        reports=all_published,
    output:
        page="reports/index.html",
        marker=touch(f"{IndexJob.work}/published"),
    log:
        f"{IndexJob.work}/index.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=600,
        runtime=10,
    shell:
        stage("index")

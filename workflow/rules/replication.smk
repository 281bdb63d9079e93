rule replication:
    """Check the source papers against the product. It uses neither data/ nor the settings."""
    input:
        job=f"{ReplicationJob.work}/job.json",
    output:
        page="reports/replication/report.html",
        results="reports/replication/results.json",
        marker=touch(f"{ReplicationJob.work}/published"),
    log:
        f"{ReplicationJob.work}/replication.log",
    priority: 7
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    shell:
        stage("replication")

rule fit:
    """Fit each model by maximum likelihood, with intervals, beside the nonparametric estimates."""
    input:
        job=ancient(JOB),
        sample=rules.ingest.output.sample,
    output:
        fits=f"{STATISTICS}/fit.json",
    log:
        f"{STATISTICS}/fit.log",
    priority: 2
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        stage("fit")

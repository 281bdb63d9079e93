rule goodness_of_fit:
    """Test each fit by the parametric bootstrap."""
    input:
        job=ancient(JOB),
        sample=rules.ingest.output.sample,
        fits=rules.fit.output.fits,
    output:
        goodness=f"{STATISTICS}/goodness_of_fit.json",
    log:
        f"{STATISTICS}/goodness_of_fit.log",
    priority: 4
    threads: bootstrap_threads
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        stage("goodness_of_fit")

rule bayes:
    """Compute the posteriors, by quadrature and by Metropolis-Hastings."""
    input:
        job=ancient(JOB),
        sample=rules.ingest.output.sample,
        fits=rules.fit.output.fits,
    output:
        bayes=f"{STATISTICS}/bayes.json",
    log:
        f"{STATISTICS}/bayes.log",
    priority: 3
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        stage("bayes")

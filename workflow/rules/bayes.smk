rule bayes:
    """Compute the posteriors, by quadrature and by Metropolis-Hastings."""
    input:
        sample=rules.ingest.output.sample,
        fits=rules.fit.output.fits,
    output:
        bayes=f"{lw.STATISTICS}/bayes.json",
    log:
        f"{lw.STATISTICS}/bayes.log",
    params:
        job=lw.dataset_job,
    priority: 3
    threads: 1
    resources:
        **lw.resources,
    shell:
        lw.shell("bayes")

rule fit:
    """Fit each model by maximum likelihood, with intervals, beside the nonparametric estimates."""
    input:
        sample=rules.ingest.output.sample,
    output:
        fits=f"{lw.STATISTICS}/fit.json",
    log:
        f"{lw.STATISTICS}/fit.log",
    params:
        job=lw.dataset_job,
    priority: 2
    threads: 1
    resources:
        **lw.resources,
    shell:
        lw.shell("fit")

rule length_bias:
    """Test each parent against its length-biased version."""
    input:
        sample=rules.ingest.output.sample,
        fits=rules.fit.output.fits,
    output:
        bias=f"{lw.STATISTICS}/length_bias.json",
    log:
        f"{lw.STATISTICS}/length_bias.log",
    params:
        job=lw.dataset_job,
    priority: 3
    threads: 1
    resources:
        **lw.resources,
    shell:
        lw.shell("length_bias")

rule length_bias:
    """Test each parent against its length-biased version."""
    input:
        job=ancient(JOB),
        sample=rules.ingest.output.sample,
        fits=rules.fit.output.fits,
    output:
        bias=f"{STATISTICS}/length_bias.json",
    log:
        f"{STATISTICS}/length_bias.log",
    priority: 3
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        stage("length_bias")

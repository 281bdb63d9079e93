rule plot:
    """Gather the results and draw the figures."""
    input:
        job=ancient(JOB),
        sample=rules.ingest.output.sample,
        reading=rules.ingest.output.reading,
        fits=rules.fit.output.fits,
        goodness=rules.goodness_of_fit.output.goodness,
        bias=rules.length_bias.output.bias,
        bayes=rules.bayes.output.bayes,
    output:
        results=f"{DRAWING}/results.json",
        figures=directory(f"{DRAWING}/figures"),
    log:
        f"{DRAWING}/plot.log",
    priority: 5
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes,
    shell:
        stage("plot")

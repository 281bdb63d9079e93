rule simulate_papers:
    """Recompute the source papers' figures and run their simulations. It uses neither data/ nor the settings."""
    output:
        results=f"{lw.SIMULATIONS}/replication.json",
    log:
        f"{lw.SIMULATIONS}/simulate_papers.log",
    params:
        job=lw.replication_job,
    priority: 7
    threads: 1
    resources:
        **lw.resources,
    shell:
        lw.shell("simulate_papers")


rule replication:
    """Publish the replication report."""
    input:
        results=lw.planned(rules.simulate_papers.output.results),
        stamp=lw.stamp,
    output:
        page=report(
            "reports/replication/report.html",
            category="Reports",
            labels={"report": "replication", "format": "HTML"},
        ),
        results="reports/replication/results.json",
        receipt=update(f"reports/replication/{lw.RECEIPT}"),
    log:
        f"{lw.WORK}/replication/replication.log",
    params:
        job=lw.replication_job,
    priority: 7
    threads: 1
    resources:
        **lw.resources,
    shell:
        lw.shell("replication", inputs="{input.results:q}", outputs="")

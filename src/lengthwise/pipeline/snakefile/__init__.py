"""The Python behind workflow/rules/. Only this package imports Snakemake."""

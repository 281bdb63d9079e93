"""Fits of every kind of censoring against R's survreg and lifelines. Prints the table of docs/methods.md.

Needs the `benchmarks` extra, and Rscript with the survival package (Debian: r-cran-survival).
"""

import subprocess
import sys
import warnings

import lifelines
import numpy as np

import lengthwise
from lengthwise import Sample
from lengthwise.sample import Array

UNITS, SEEDS, TOLERANCE = 150, 5, 1e-5
MODELS = ("weibull", "lognormal")
SURVREG = """
library(survival)
d <- read.csv(file("stdin"), header = FALSE, col.names = c("lower", "upper", "count"))
d$lower[d$lower == 0] <- NA
d$upper[is.infinite(d$upper)] <- NA
life <- Surv(d$lower, d$upper, type = "interval2")
for (law in c("weibull", "lognormal")) {
  f <- survreg(life ~ 1, weights = d$count, dist = law, rel.tolerance = 1e-13)
  shape <- if (law == "weibull") 1 / f$scale else f$scale
  cat(sprintf("%.15g", c(shape, exp(coef(f)), f$loglik[1])), fill = TRUE)
}
"""
KINDS = {
    "Complete": "",
    "Right-censored": "right",
    "Left-censored": "left",
    "Interval-censored": "interval",
    "All three, with counts": "right left interval counts",
    "Late entry, right-censored": "entry right",
    "Late entry, right- and interval-censored, with counts": "entry right interval counts",
}


def simulate(kind: str, seed: int) -> Sample:
    rng = np.random.default_rng(seed)
    lives, entry = 70 * rng.weibull(2, 3 * UNITS), rng.uniform(5, 50, 3 * UNITS) * ("entry" in kind)
    lives, entry = lives[lives > entry][:UNITS], entry[lives > entry][:UNITS]
    lower = upper = lives
    if "interval" in kind:
        gap = rng.uniform(10, 40, UNITS) * ((rng.random(UNITS) < 0.5) | (kind == "interval"))
        start = lives - gap * rng.random(UNITS)
        lower, upper = np.maximum(start, entry), start + gap
    if "left" in kind:
        first = rng.uniform(10, 45, UNITS)
        lower, upper = np.where(lives < first, [0 * first, first], [lower, upper])
    if "right" in kind:
        end = entry + rng.uniform(45, 140, UNITS)
        lower, upper = np.where(lives > end, [end, np.inf + end], [lower, upper])
    return Sample(lower, upper, rng.integers(1, 5 if "counts" in kind else 2, UNITS), entry)


def survreg(x: Sample) -> Array:
    rows = "\n".join(",".join(map(str, row)) for row in zip(x.lower, x.upper, x.count, strict=True))
    run = subprocess.run(["Rscript", "-e", SURVREG], input=rows, capture_output=True, text=True, check=True)
    return np.array(run.stdout.split(), float).reshape(len(MODELS), 3)


def with_lifelines(x: Sample) -> Array:
    weibull, lognormal = lifelines.WeibullFitter(), lifelines.LogNormalFitter()
    for fitter in (weibull, lognormal):
        options = {"ftol": 1e-15, "gtol": 1e-12}
        fitter.fit_interval_censoring(x.lower, x.upper, entry=x.entry, weights=x.count, fit_options=options)
    return np.array(
        [
            [weibull.rho_, weibull.lambda_, weibull.log_likelihood_],
            [lognormal.sigma_, np.exp(lognormal.mu_), lognormal.log_likelihood_],
        ]
    )


def difference(x: Sample) -> Array:
    ours = [[*fit.parameters.values(), fit.loglik] for fit in (lengthwise.fit(x, name) for name in MODELS)]
    return np.abs(ours / (with_lifelines if x.truncated else survreg)(x) - 1).max(axis=1)


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Data | Against | Weibull | Lognormal |\n|---|---|---|---|")
    largest = {}
    for label, kind in KINDS.items():
        largest[label] = np.max([difference(simulate(kind, seed)) for seed in range(SEEDS)], axis=0)
        peer = "lifelines" if "entry" in kind else "survreg"
        print(f"| {label} | {peer} | {largest[label][0]:.0e} | {largest[label][1]:.0e} |", flush=True)
    if not np.max(list(largest.values())) < TOLERANCE:
        sys.exit(f"A difference is above {TOLERANCE}.")


if __name__ == "__main__":
    main()

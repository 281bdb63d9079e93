"""The true laws, and the studies that are simulated from them."""

from functools import cache

import numpy as np

import lengthwise
from lengthwise import Sample
from lengthwise.laws import Law
from lengthwise.numerics import bisect

TRUTH: dict[str, dict[str, float]] = {
    "weibull": {"shape": 1.5, "scale": 100.0},
    "length-biased-weibull": {"shape": 1.5, "scale": 100.0},
    "inverse-weibull": {"shape": 2.5, "scale": 100.0},
    "length-biased-inverse-weibull": {"shape": 3.0, "scale": 100.0},
    "weighted-weibull": {"shape": 1.5, "scale": 100.0, "alpha": 3.0},
    "lognormal": {"shape": 0.6, "scale": 100.0},
    "log-logistic": {"shape": 3.0, "scale": 100.0},
    "gamma": {"shape": 3.0, "scale": 100.0},
}


@cache
def law_of(model: str) -> Law:
    return lengthwise.distribution(model, **TRUTH[model])


@cache
def censoring_factor(model: str) -> float:
    """Censoring times are lives times this, which censors 40% of units."""
    lives = law_of(model).ppf((np.arange(2000) + 0.5) / 2000)
    return bisect(lambda factor: law_of(model).cdf(lives / factor[:, None]).mean(axis=1) - 0.4, 1, 5)


def draw(model: str, kind: str, n: int, rng: np.random.Generator) -> Sample:
    law = law_of(model)
    lives = law.rvs(n, rng)
    ends = law.rvs(n, rng) * censoring_factor(model) if "censored" in kind else np.inf
    times = np.minimum(lives, ends)
    if "rounded" in kind:  # to a quarter of the median, never to zero, and with no sidecar to say so
        step = law.median() / 4
        times = np.maximum(np.round(times / step), 1) * step
    if kind == "inspected":  # each unit on a timetable of its own
        gap = law.median() * rng.uniform(0.25, 0.75, n)
        start = lives - gap * rng.random(n)
        return Sample(start.clip(0), start + gap)
    if kind == "late entry":
        entry = rng.uniform(0, law.median(), n)
        return Sample(law.isf(law.sf(entry) * rng.random(n)), entry=entry)
    return Sample.right_censored(times, lives <= ends) if "censored" in kind else Sample(times)

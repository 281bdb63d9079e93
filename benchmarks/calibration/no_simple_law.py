"""Page one where the truth is a Gompertz, or none of the models at all."""

from dataclasses import replace
from itertools import product

import numpy as np
from headline import shown
from tables import Cell, Column, Table

import lengthwise
from lengthwise import Sample, distribution
from lengthwise.analysis.answers import Answer
from lengthwise.estimation.intervals.targets import MEAN, Target, quantile_target, reliability_target
from lengthwise.laws import Law
from lengthwise.laws.limited import Limited
from lengthwise.laws.minimum import Minimum
from lengthwise.laws.mixed import Mixed
from lengthwise.numerics import quiet
from lengthwise.sample import Array
from lengthwise.streams import stream

REPLICATES = 39
"""The fewest with which the evidence for an extension has its level."""
END = 2000.0
FIGURES = ("B1", "B10", "median", "early R", "late R", "mean")


def _weibull(shape: float, scale: float) -> Law:
    return distribution("weibull", shape=shape, scale=scale)


TRUTHS: dict[str, Law] = {
    "Gompertz": distribution("gompertz", shape=20, scale=5000),
    "bathtub": Minimum((_weibull(0.6, 60_000), _weibull(3, 1000))),
    "mixture": Mixed(distribution("lognormal", shape=0.8, scale=120), _weibull(4, 1000), np.log(1 / 3)),
    "limited": Limited(distribution("lognormal", shape=0.7, scale=250), np.log(2 / 3)),
}


def figures_of(law: Law) -> tuple[list[Target], Array]:
    """The targets, and their true values."""
    ages = law.ppf(law.cdf(END) * np.array([0.25, 0.9]))
    targets = [*map(quantile_target, (0.01, 0.1, 0.5)), *map(reliability_target, ages), MEAN]
    return targets, np.array([*law.ppf([0.01, 0.1, 0.5]), *law.sf(ages), law.mean()])


def _misses(answer: Answer, targets: list[Target], truth: Array) -> Array:
    """(targets x 2): whether the lower limit is too high, and the upper too low; NaN if it is marked."""
    found = np.full((len(targets), 2), np.nan)
    own = replace(answer, fits=answer.fits[:1]).intervals(targets)  # the other models can only widen these
    for j, (target, first) in enumerate(zip(targets, own, strict=True)):
        if np.isfinite(first.estimate) and not answer.extrapolated(target, first.estimate):
            holds = first.lower <= truth[j] <= first.upper
            lower, upper = (first.lower, first.upper) if holds else shown(answer, [target])[0]
            found[j] = lower > truth[j], upper < truth[j]
    return found


@quiet
def coverage(cell: Cell, samples: int) -> Array:
    law, rng = TRUTHS[cell[0]], stream(0, "no simple law", *cell)
    (targets, truth), rows = figures_of(law), []
    for seed in range(samples):
        lives = law.rvs(cell[1], rng)
        sample = Sample.right_censored(np.minimum(lives, END), lives <= END)
        answer = lengthwise.headline(sample, replicates=REPLICATES, seed=seed)
        misses = _misses(answer, targets, truth)
        covered = 1 - misses.sum(axis=1)
        rows.append(
            [
                *covered,
                np.nanmean(covered),
                np.nanmean(misses[:, 0]),
                answer.model == "spline",
                not answer.fits,
            ]
        )
    return np.array(rows)


TABLES = [
    Table(
        "no-simple-law",
        "Page one where no simple law is true",
        "How often the 95% interval of a figure with no † holds the truth. The Gompertz has R = exp(−0.05 "
        "(e^(t/250) − 1)), and the bathtub R = exp(−(t/60000)^0.6 − (t/1000)^3). A quarter of the mixture is "
        "lognormal with shape 0.8 and median 120, and the rest Weibull with shape 4 and scale 1,000. In the "
        "limited population 40% can fail, with lognormal lives of shape 0.7 and median 250. Only the first "
        "is among the models. Every study stops at 2,000. Reliability (R) is taken where 25% and 90% of the "
        "failures are expected to have happened. A lower limit that is too high is the unsafe miss.",
        ["Truth", "n"],
        list(product(TRUTHS, [150, 600, 3000])),
        [
            *(Column(name, 93) for name in (*FIGURES, "all figures")),
            Column("lower limit too high", 0, 5),
            Column("spline leads"),
            Column("no model"),
        ],
        400,
        coverage,
    )
]

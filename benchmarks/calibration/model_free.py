"""The intervals that assume no model."""

from contextlib import suppress
from itertools import product

import numpy as np
from studies import TRUTH
from tables import Cell, Column, Table

import lengthwise
from lengthwise import NoEstimateError, Sample
from lengthwise.models import FAMILIES, PARENTS
from lengthwise.sample import Array
from lengthwise.streams import stream

SHAPE, SCALE = 1.5, 100.0
SHARES = np.array([0.1, 0.5, 0.85])
"""Failed by the three ages at which the band is checked."""


def _age(failed: Array | float) -> Array:
    return SCALE * (-np.log1p(-np.asarray(failed))) ** (1 / SHAPE)


def _study(design: str, n: int, rng: np.random.Generator) -> Sample:
    lives = SCALE * rng.weibull(SHAPE, n)
    if design.startswith(("length-biased", "prevalent")):
        lives = SCALE * rng.gamma(1 + 1 / SHAPE, size=n) ** (1 / SHAPE)
    ends: Array = np.full(n, np.inf)
    if "%" in design:  # Weibull censoring times of the same shape, so that this share is censored
        share = float(design.split("%")[0].split()[-1]) / 100
        ends = SCALE * (1 / share - 1) ** (1 / SHAPE) * rng.weibull(SHAPE, n)
    elif design == "fixed stop":
        ends = np.full(n, _age(0.51))
    elif design == "prevalent-cohort":
        ends = lives * rng.random(n) + rng.exponential(1.5 * SCALE, n)
    elif design == "late entry":
        entry = rng.uniform(0, SCALE, n)
        lives = (entry**SHAPE + lives**SHAPE) ** (1 / SHAPE)
        return Sample.right_censored(np.minimum(lives, entry + 80), lives < entry + 80, entry=entry)
    elif design == "one inspection":
        look = rng.uniform(0, 2 * SCALE, n)
        return Sample(np.where(lives < look, 0, look), np.where(lives < look, look, np.inf))
    elif design == "inspected":
        gap = rng.uniform(20, 60, n)
        start = lives - gap * rng.random(n)
        return Sample(start.clip(0), start + gap)
    return Sample.right_censored(np.minimum(lives, ends), lives <= ends)


def band(cell: Cell, samples: int) -> Array:
    (design, n), rng, ages = cell, stream(0, "band", *cell), _age(SHARES)
    sampling = design.split(",")[0] if design.startswith(("length-biased", "prevalent")) else "unknown"
    misses = np.full((samples, 2 * len(ages)), np.nan)
    for row in misses:
        with suppress(NoEstimateError):
            curve = lengthwise.nonparametric(_study(design, n, rng), sampling=sampling)
            truth = np.minimum((1 - SHARES) * np.exp((curve.start / SCALE) ** SHAPE), 1.0)
            found = [curve.reliability(age) for age in ages]
            row[0::2], row[1::2] = [i.lower for i in found] > truth, [i.upper for i in found] < truth
    return misses


def population_mean(cell: Cell, samples: int) -> Array:
    (model, shape, n), rng = cell, stream(0, "population", *cell)
    family = FAMILIES[model].weighted(1)
    theta = family.coordinates({"shape": shape, "scale": SCALE})
    truth = family.population(theta).mean()
    draws = family.law(theta).rvs((samples, n), rng)
    means = [lengthwise.nonparametric(x, sampling="length-biased").mean() for x in draws]
    return np.array([[mean.lower > truth, mean.upper < truth] for mean in means])


IN_CLOSED_FORM = ["complete", "40% censored", "80% censored", "fixed stop", "late entry", "length-biased"]
RESAMPLED = ["one inspection", "inspected", "length-biased, 20% censored", "prevalent-cohort"]
TAILS = [Column(f"{share:.0%}, {side}", 0, 4) for share in SHARES for side in ("lower", "upper")]
TABLES = [
    Table(
        "band",
        "The band with no model",
        "How often each limit of the 95% band for reliability misses, at the ages by which 10%, 50% and 85% "
        "of a Weibull population have failed. The limits of a life are read from the same band. With five "
        "units and 80% censored, 94% of samples have at most two events.",
        ["Data", "n"],
        list(product(IN_CLOSED_FORM, [5, 20, 100])),
        TAILS,
        2000,
        band,
    ),
    Table(
        "resampled-band",
        "The band with no model where it is resampled",
        "The same, for the curves whose variance comes from resampling.",
        ["Data", "n"],
        list(product(RESAMPLED, [20, 60])),
        TAILS,
        600,
        band,
    ),
    Table(
        "population",
        "The population mean with no model",
        "How often each limit of its 95% interval misses, under length-biased sampling.",
        ["True model", "Shape", "n"],
        [
            *((name, TRUTH[name]["shape"], 100) for name in PARENTS),
            ("weibull", 1.5, 20),
            ("weibull", 1.0, 100),
        ],
        [Column("lower", 0, 4), Column("upper", 0, 4)],
        2000,
        population_mean,
    ),
]

"""Cox's model, the restricted mean, and the tests of pairs of groups."""

from collections.abc import Callable
from contextlib import suppress
from itertools import product

import numpy as np
from scipy import integrate
from tables import Cell, Column, Table

import lengthwise
from lengthwise import NoEstimateError, Sample
from lengthwise.checks.groups import log_rank, pairwise
from lengthwise.checks.proportional import proportionality
from lengthwise.estimation.nonparametric.restricted import default_time, difference, restricted_mean
from lengthwise.sample import Array
from lengthwise.sampling import design_named
from lengthwise.streams import stream

SLOPE, OTHER_SLOPE, SHAPE = 0.7, -0.4, 1.5
"""The hazard is that of a Weibull of scale 1, times exp(0.7 treated - 0.4 other)."""
AGE = 0.5
"""At which the curve of the untreated is checked."""
Random = np.random.Generator


def _covariates(n: int, rng: Random) -> tuple[dict[str, Array], Array]:
    treated, other = rng.permutation(n) % 2, rng.normal(size=n)
    return {"treated": treated, "other": other}, np.exp(SLOPE * treated + OTHER_SLOPE * other)


def _censored(lives: Array, ends: Array | float, covariates: dict[str, Array], **columns: Array) -> Sample:
    upper = np.where(lives <= ends, lives, np.inf)
    return Sample(np.minimum(lives, ends), upper, covariates=covariates, **columns)


def _one_row_each(design: str, n: int, rng: Random) -> Sample:
    covariates, risk = _covariates(n, rng)
    entry = rng.uniform(0, 1, n) * (rng.random(n) < 0.7) * (design == "late entry")
    lives = (entry**SHAPE + rng.exponential(size=n) / risk) ** (1 / SHAPE)
    if design == "heavy ties":  # at eight times
        return _censored(np.ceil(lives * 6) / 6, 8 / 6, covariates)
    return _censored(lives, entry + rng.exponential(1.7, n), covariates, entry=entry)


def _six_terms(design: str, n: int, rng: Random) -> Sample:
    """Four of which have no effect."""
    covariates, risk = _covariates(n, rng)
    covariates |= {f"idle {j}": rng.normal(size=n) if j % 2 else rng.random(n) < 0.3 for j in range(4)}
    return _censored((rng.exponential(size=n) / risk) ** (1 / SHAPE), rng.exponential(1.7, n), covariates)


def _changing(design: str, n: int, rng: Random) -> Sample:
    """Treatment starts at a random age, unless the life has ended."""
    other, switch, spent = rng.normal(size=n), rng.exponential(0.7, n), rng.exponential(size=n)
    spent /= np.exp(OTHER_SLOPE * other)
    late = spent > switch**SHAPE
    lives = np.where(late, switch**SHAPE + (spent - switch**SHAPE) / np.exp(SLOPE), spent) ** (1 / SHAPE)
    ends = rng.exponential(1.7, n)
    unit = np.r_[np.arange(n), np.flatnonzero(late & (ends > switch))]
    treated = np.arange(len(unit)) >= n
    stops = np.where(treated, ends[unit], np.minimum(ends, switch)[unit])
    covariates = {"treated": treated, "other": other[unit]}
    return _censored(lives[unit], stops, covariates, entry=switch[unit] * treated, id=unit)


def _recurring(design: str, n: int, rng: Random) -> Sample:
    """About five events each, at rates that also differ by a gamma multiplier of variance 1/2."""
    covariates, risk = _covariates(n, rng)
    ends = rng.uniform(1.5, 3, n)
    events = rng.poisson(risk * rng.gamma(2, 0.5, n) * ends**SHAPE)
    unit = np.repeat(np.arange(n), events + 1)
    last = np.r_[np.diff(unit) > 0, True]
    times = np.where(last, 1.0, rng.random(len(unit)) ** (1 / SHAPE)) * ends[unit]
    times = times[np.lexsort((times, unit))]
    entry = np.where(np.roll(last, 1), 0.0, np.roll(times, 1))
    covariates = {name: values[unit] for name, values in covariates.items()}
    return Sample(times, np.where(last, np.inf, times), entry=entry, covariates=covariates, id=unit)


def _biased(design: str, n: int, rng: Random) -> Sample:
    """Drawn from a population 30 times as large."""
    covariates, risk = _covariates(30 * n, rng)
    lives = (rng.exponential(size=30 * n) / risk) ** (1 / SHAPE)
    chance = lives ** design_named(_sampling(design)).bias
    drawn = rng.choice(30 * n, n, p=chance / chance.sum())
    lives, covariates = lives[drawn], {name: values[drawn] for name, values in covariates.items()}
    if design == "prevalent-cohort":
        entry = lives * rng.random(n)
        return _censored(lives, entry + rng.exponential(1.5, n), covariates, entry=entry)
    return _censored(lives, rng.exponential(4, n) if "censored" in design else np.inf, covariates)


def _sampling(design: str) -> str:
    return design.split(",")[0] if STUDIES[design] is _biased else "unknown"


STUDIES: dict[str, Callable[[str, int, Random], Sample]] = {
    **dict.fromkeys(["censored", "heavy ties", "late entry"], _one_row_each),
    "six terms": _six_terms,
    "changing covariate": _changing,
    "recurring events": _recurring,
    **dict.fromkeys(["length-biased", "length-biased, censored", "area-biased", "prevalent-cohort"], _biased),
}


def ratios(cell: Cell, samples: int) -> Array:
    (design, n), rng, found = cell, stream(0, "cox", *cell), np.full((samples, 4), np.nan)
    for row in found:
        with suppress(NoEstimateError):
            fit = lengthwise.cox(STUDIES[design](design, n, rng), sampling=_sampling(design))
            untreated = fit.at(dict.fromkeys(fit.coefficients, 0))
            intervals = [*fit.intervals(["treated", "other"]).values(), untreated.reliability(AGE)]
            truths = SLOPE, OTHER_SLOPE, np.exp(-(AGE**SHAPE))
            row[:3] = [i.lower <= truth <= i.upper for i, truth in zip(intervals, truths, strict=True)]
            row[3] = proportionality(fit).p < 0.05
    return found


def culprit(cell: Cell, samples: int) -> Array:
    """One covariate's effect stops at the median life, and an innocent one is correlated with it."""
    (correlation, n), rng, found = cell, stream(0, "culprit", *cell), []
    for _ in range(samples):
        guilty, noise, spent = rng.normal(size=n), rng.normal(size=n), rng.exponential(size=n)
        innocent = correlation * guilty + np.sqrt(1 - correlation**2) * noise
        early, turn = np.exp(guilty), np.log(2)
        lives = np.where(spent < early * turn, spent / early, turn + spent - early * turn)
        test = proportionality(lengthwise.cox(Sample(lives, covariates={"a": guilty, "b": innocent})))
        found.append(["a" in test.culprits, "b" in test.culprits, test.alone["b"].p < 0.05])
    return np.array(found)


def _lives(design: str, n: int, rng: Random, scale: float) -> Sample:
    lives = scale * rng.weibull(SHAPE, n)
    if design in ("length-biased", "prevalent-cohort"):
        lives = scale * rng.gamma(1 + 1 / SHAPE, size=n) ** (1 / SHAPE)
    if design == "inspected":
        gap = rng.uniform(0.1, 0.3, n)
        start = lives - gap * rng.random(n)
        return Sample(start.clip(0), start + gap)
    ends = {
        "censored": rng.exponential(1.5, n),
        "few events": np.minimum(rng.exponential(2, n), 0.25),
        "prevalent-cohort": lives * rng.random(n) + rng.exponential(1.5, n),
    }
    return _censored(lives, ends.get(design, np.inf), {})


def restricted(cell: Cell, samples: int) -> Array:
    (name, n), rng, found = cell, stream(0, "restricted", *cell), np.full((samples, 2), np.nan)
    design, scales = design_named(name if name in STUDIES and name != "censored" else "unknown"), (1.0, 1.3)
    for row in found:
        with suppress(NoEstimateError):
            groups = [_lives(name, n, rng, scale) for scale in scales]
            time = default_time(groups)
            one, other = (restricted_mean(group, time, design, 0.95) for group in groups)
            a, b = (integrate.quad(lambda t, s=s: np.exp(-((t / s) ** SHAPE)), 0, time)[0] for s in scales)
            row[:] = [i.lower <= truth <= i.upper for i, truth in ((one, a), (difference(one, other), a - b))]
    return found


def pairs(cell: Cell, samples: int) -> Array:
    sizes, rng, found = [int(size) for size in cell[0].split(", ")], stream(0, "pairs", *cell), []
    for seed in range(samples):
        groups = {str(g): _lives("censored", n, rng, 1.0) for g, n in enumerate(sizes)}
        overall = log_rank(list(groups.values()), 199, seed).p
        found.append([overall <= 0.05, any(pair.adjusted_p < 0.05 for pair in pairwise(groups))])
    return np.array(found)


TABLES = [
    Table(
        "cox",
        "Cox’s model",
        "How often the 95% intervals hold a binary and a normal term’s hazard ratio, and the reliability "
        "at one condition; and how often the 5% test rejects hazards that are proportional. Where lives are "
        "censored, 30 and 150 units give about 20 and 100 events.",
        ["Data", "n"],
        [
            *product(["censored", "heavy ties", "late entry", "changing covariate"], [30, 150]),
            *product(["recurring events"], [20, 100]),
            *product(["length-biased", "length-biased, censored", "prevalent-cohort"], [30, 150]),
            ("area-biased", 100),
            ("six terms", 150),
        ],
        [Column("binary", 93, 97), Column("normal", 93, 97), Column("curve", 93), Column("test", 3, 6.5)],
        3000,
        ratios,
    ),
    Table(
        "culprit",
        "Which covariate is not proportional",
        "One covariate’s effect stops halfway, and an innocent one is correlated with it. How often each is "
        "named, and how often the test of one term alone would accuse the innocent one.",
        ["Correlation", "n"],
        list(product([0.0, 0.8], [300])),
        [Column("guilty"), Column("innocent", 0, 6.5), Column("innocent, by the test alone")],
        600,
        culprit,
    ),
    Table(
        "restricted",
        "The restricted mean",
        "How often the 95% interval holds one group’s restricted mean at the default time, and the gap "
        "between two groups. With few events, a tenth of the units have one.",
        ["Data", "Units in each group"],
        list(product(["complete", "censored", "few events"], [15, 50, 200])),
        [Column("mean", 93), Column("difference", 93)],
        600,
        restricted,
    ),
    Table(
        "resampled-restricted",
        "The restricted mean where it is resampled",
        "The same, for the curves whose variance comes from resampling.",
        ["Data", "Units in each group"],
        list(product(["length-biased", "prevalent-cohort", "inspected"], [50])),
        [Column("mean", 93), Column("difference", 93)],
        200,
        restricted,
    ),
    Table(
        "pairs",
        "Small groups and pairs of groups",
        "How often the 5% log-rank test, and any adjusted test of a pair, finds a false difference.",
        ["Units in each group"],
        [("1, 30, 30",), ("8, 8, 8, 8, 8, 8",), ("3, 10, 40, 100",), ("60, 60, 60, 60",)],
        [Column("log-rank", 3.5, 6.5), Column("any pair", 0, 6.5)],
        600,
        pairs,
    ),
]

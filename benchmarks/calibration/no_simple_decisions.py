"""Regressions and forecasts where no simple law is true, with the choice among all the models."""

from contextlib import suppress
from itertools import product

import numpy as np
from no_simple_law import END, REPLICATES, TRUTHS, figures_of
from tables import Cell, Column, Table

from lengthwise import NoEstimateError, Sample, distribution
from lengthwise.analysis.answers import Answer, answer_for
from lengthwise.analysis.questions.forecast import forecast_fleet, is_extrapolated
from lengthwise.analysis.regression.choice import RegressionChoice
from lengthwise.analysis.regression.leading import leading
from lengthwise.analysis.workings import Workings
from lengthwise.decisions.forecast import risk
from lengthwise.estimation.regression.predictors import Predictors
from lengthwise.laws import Law
from lengthwise.laws.limited import Limited
from lengthwise.numerics import quiet
from lengthwise.sample import Array
from lengthwise.settings.analysis import AnalysisSettings
from lengthwise.streams import stream

DRAWS, FUTURES, HORIZON = 1000, 300, 150.0
SIZES = [150, 600, 3000]
EARLY = distribution("weibull", shape=1.8, scale=300)
LEVELS: dict[str, tuple[Law, Law]] = {
    "shapes 1 and 2.5": tuple(distribution("weibull", shape=k, scale=900) for k in (1, 2.5)),
    "shapes 1.5 and 2": tuple(distribution("weibull", shape=k, scale=s) for k, s in ((1.5, 700), (2, 1000))),
    "40% and 70% can fail": (Limited(EARLY, np.log(4 / 6)), Limited(EARLY, np.log(7 / 3))),
}


def _ages(units: int, rng: np.random.Generator) -> Array:
    """Of units that entered service in twenty lots."""
    return END * rng.integers(1, 21, units) / 20


def _scored(parts: list[tuple[Sample, Answer]], chance: Array, rng: np.random.Generator) -> list[float]:
    """How often the forecast covers and is too low, and whether it is marked or refused.

    `chance` is each running unit's true chance of failing in the horizon.
    """
    fleets = [
        (sample, np.flatnonzero(sample.right), answer) for sample, answer in parts if sample.right.any()
    ]
    with suppress(NoEstimateError):
        told = forecast_fleet(fleets, HORIZON, parts[0][1].settings, DRAWS, steps=1).total
        counts = (rng.random((FUTURES, len(chance))) < chance).sum(axis=1)
        below, above = np.mean(counts < told.lower), np.mean(counts > told.upper)
        return [1 - below - above, above, is_extrapolated(told), 0]
    return [np.nan, np.nan, 0, 1]


@quiet
def forecasts(cell: Cell, samples: int) -> Array:
    (truth, units), rng, found = cell, stream(0, "no simple forecast", *cell), []
    biased = truth == "length-biased Weibull"
    law = distribution("length-biased-weibull", shape=1.5, scale=700) if biased else TRUTHS[truth]
    for seed in range(samples):
        lives, ages = law.rvs(units, rng), _ages(units, rng)
        sample = Sample.right_censored(np.minimum(lives, ages), lives <= ages).collapsed()
        sampling = "length-biased" if biased else "unknown"
        answer = answer_for(sample, AnalysisSettings(replicates=REPLICATES, seed=seed, sampling=sampling))
        found.append(_scored([(sample, answer)], risk(law, ages[lives > ages], HORIZON), rng))
    return np.array(found, dtype=float)


def _misses(answer: Answer, law: Law) -> list[tuple[float, float]]:
    """For each figure: whether its lower limit is too high, and its upper too low; NaN if it is marked."""
    targets, truth = figures_of(law)
    return [
        (shown.lower > true, shown.upper < true)
        if np.isfinite(shown.estimate) and not answer.extrapolated(target, shown.estimate)
        else (np.nan, np.nan)
        for target, true, shown in zip(targets, truth, answer.intervals(targets), strict=True)
    ]


@quiet
def regressions(cell: Cell, samples: int) -> Array:
    (truth, units), rng, found = cell, stream(0, "no simple regression", *cell), []
    laws, level = dict(zip("ab", LEVELS[truth], strict=True)), np.repeat(["a", "b"], units // 2)
    for seed in range(samples):
        lives, ages = np.concatenate([law.rvs(units // 2, rng) for law in laws.values()]), _ages(units, rng)
        sample = Sample(
            np.minimum(lives, ages), np.where(lives <= ages, lives, np.inf), covariates={"level": level}
        )
        settings, workings = AnalysisSettings(replicates=REPLICATES, seed=seed), Workings()
        shown = leading(sample, RegressionChoice.of(Predictors.of(sample), settings, workings), workings)
        misses = np.array([_misses(shown.at({"level": a}), law) for a, law in laws.items()], dtype=float)
        chance = np.concatenate(
            [risk(law, ages[sample.right & (level == a)], HORIZON) for a, law in laws.items()]
        )
        parts = [(sample.take(rows), answer) for rows, answer in shown.parts()]
        (high, low), b10 = np.nanmean(misses, axis=(0, 1)), 1 - misses[:, 1].sum(axis=1)
        found.append([1 - high - low, *b10, high, shown.basis == "levels", *_scored(parts, chance, rng)[:2]])
    return np.array(found, dtype=float)


TABLES = [
    Table(
        "unlike-levels",
        "Levels that no one regression describes",
        "Two levels of a factor, with half the units each, and ages spread evenly up to 2,000. How often the "
        "95% intervals of the figures with no † hold the truth, over B1, B10, the median, the mean and two "
        "reliabilities of each level; and how often the forecast for the next 150 holds its count.",
        ["Levels", "n"],
        list(product(LEVELS, SIZES)),
        [
            Column("figures", 93),
            *(Column(f"B10 of the {which}", 93) for which in ("first", "second")),
            Column("lower limit too high", 0, 5),
            Column("each level by itself"),
            Column("forecast", 93),
            Column("more failed", 0, 5),
        ],
        100,
        regressions,
    ),
    Table(
        "no-simple-forecast",
        "Forecasts where no simple law is true",
        "How often the 95% interval for the next 150 holds the count that follows, marked with † or not. The "
        "truths are those of the table of page one, with ages spread evenly up to 2,000. The length-biased "
        "sample declares its bias. Each sample is scored against 300 futures.",
        ["Truth", "n"],
        list(product([*TRUTHS, "length-biased Weibull"], SIZES)),
        [Column("covered", 93), Column("more failed", 0, 5), Column("marked"), Column("no forecast")],
        100,
        forecasts,
    ),
]

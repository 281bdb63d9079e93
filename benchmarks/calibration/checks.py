"""The level and the power of the tests."""

from collections.abc import Callable
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import studies
from tables import Cell, Column, Table

import lengthwise
from lengthwise import NoEstimateError, Sample
from lengthwise.analysis.comparison import compare
from lengthwise.checks import exponent
from lengthwise.checks.length_bias import bias_ratio
from lengthwise.models import FAMILIES
from lengthwise.sample import Array
from lengthwise.settings.analysis import AnalysisSettings
from lengthwise.simulation.p_values import p_value
from lengthwise.streams import stream

LEVEL = 0.05
# A Monte Carlo test has its level with any number of replicates, so a few do for measuring it.
FEW, ENOUGH = 20, 99


def rejected(p: float | None, replicates: int) -> float:
    """The chance of rejecting with the p-value smoothed, which removes the grain of few replicates."""
    assert p is not None
    return float(np.clip((LEVEL - p) * (replicates + 1) + 1, 0, 1)) if replicates else float(p < LEVEL)


def draw(model: str, kind: str, n: int, rng: np.random.Generator) -> Sample:
    if "declared" not in kind:
        return studies.draw(model, kind, n, rng)
    sample, step = studies.draw(model, kind, n, rng), studies.law_of(model).median() / 4
    lower = np.where(sample.lower > 1.1 * step, sample.lower - step / 2, 0.0)
    return Sample(np.where(sample.right, sample.lower, lower), sample.upper + step / 2)


def repeated(measure: Callable[[Cell, np.random.Generator, int], list[Any]]) -> Callable[[Cell, int], Array]:
    """From the figures of one study to those of many. A study with no estimate is drawn again."""

    def run(cell: Cell, samples: int) -> Array:
        rng = stream(0, measure.__name__, *cell)
        rows: list[list[Any]] = []
        while len(rows) < samples:
            with suppress(NoEstimateError):
                rows.append(measure(cell, rng, int(rng.integers(1 << 31))))
        return np.array(rows, dtype=float)

    return run


@repeated
def goodness(cell: Cell, rng: np.random.Generator, seed: int) -> list[float]:
    tests = lengthwise.goodness_of_fit(lengthwise.fit(draw(*cell, rng), cell[0]), FEW, seed)
    return [rejected(test.p, tests.replicates) for test in (tests.ks, tests.cvm, tests.ad)]


@repeated
def bias(cell: Cell, rng: np.random.Generator, seed: int) -> list[float]:
    sample = draw(*cell, rng)
    plain, biased = (lengthwise.fit(sample, name) for name in (cell[0], f"length-biased-{cell[0]}"))
    ratio = bias_ratio(plain, biased, FEW, seed, LEVEL)
    return [rejected(ratio.p_unbiased, len(ratio.under_unbiased))]


@repeated
def power(cell: Cell, rng: np.random.Generator, seed: int) -> list[float]:
    parent = "inverse-weibull" if "inverse" in cell[0] else "weibull"
    test = lengthwise.length_bias_test(draw(*cell, rng), parent, ENOUGH, seed, significance=LEVEL + 1e-9)
    return [rejected(test.p_unbiased, len(test.under_unbiased)), test.verdict == "favours-biased"]


@repeated
def exponent_level(cell: Cell, rng: np.random.Generator, seed: int) -> list[float]:
    """Only the true exponent is tested, as `exponent_test` would test it."""
    family = FAMILIES[cell[0]]
    profile = exponent.ExponentProfile(draw(*cell, rng), family.parent or family, seed)
    held = profile.at(family.bias)
    if not profile.small:
        return [profile.statistic(held) > 3.841]
    null = profile.simulated(family.bias, held, FEW)
    return [rejected(p_value(null, profile.statistic(held)), len(null))]


@repeated
def group_level(cell: Cell, rng: np.random.Generator, seed: int) -> list[float]:
    """As in a report, the likelihood ratio is in the model that suits the groups best."""
    parts = [part.split(" ", 1) for part in cell[0].split(", ")]
    groups = {str(i): draw("weibull", kind, int(n), rng).collapsed() for i, (n, kind) in enumerate(parts)}
    settings = AnalysisSettings(replicates=FEW, seed=seed)
    fits: dict[str, dict[str, Any]] = {
        label: {
            name: lengthwise.fit(rows, name) for name in ("weibull", "inverse-weibull", "lognormal", "gamma")
        }
        for label, rows in groups.items()
    }
    found = compare(groups, fits, settings)
    return [rejected(t.p, t.replicates) if t else np.nan for t in (found.log_rank, found.likelihood_ratio)]


KEYS = ["True model", "Data", "n"]
REJECTED = [Column("rejected", 3.5, 6.5)]
DISTANCES = [Column(name, 3.5, 6.5) for name in ("KS", "CvM", "AD")]
TABLES = [
    Table(
        "goodness",
        "Goodness of fit",
        "How often the 5% test rejects the true model.",
        KEYS,
        [
            *product(["weibull"], ["complete", "censored", "rounded"], [10, 23, 100]),
            *product(list(studies.TRUTH)[1:4], ["complete", "censored"], [23]),
            ("weighted-weibull", "complete", 23),
        ],
        DISTANCES,
        1500,
        goodness,
    ),
    Table(
        "designs",
        "Goodness of fit in other designs",
        "How often the 5% test rejects the true model. Declared rounding is given as intervals.",
        KEYS,
        [
            *product(["weibull"], ["censored and rounded"], [23, 100]),
            *product(["weibull"], ["censored and rounded, declared", "inspected", "late entry"], [50]),
        ],
        DISTANCES,
        1200,
        goodness,
    ),
    Table(
        "bias",
        "Level of the length-bias test",
        "How often `p_unbiased` is below 5% when the parent is true.",
        KEYS,
        [
            *product(["weibull", "inverse-weibull"], ["complete"], [10, 23, 100]),
            ("weibull", "censored", 23),
        ],
        REJECTED,
        1500,
        bias,
    ),
    Table(
        "power",
        "Power of the length-bias test",
        "The lognormal and gamma samples are not biased.",
        KEYS,
        list(product(["length-biased-weibull", "lognormal", "gamma"], ["complete"], [23, 100])),
        [Column("parent rejected"), Column("favours-biased")],
        500,
        power,
    ),
    Table(
        "exponent",
        "Tests of the exponent",
        "How often the 5% test rejects the true c, which is also how often the 95% interval misses it. "
        "With over 100 events, or 60 under censoring, the test is referred to chi-square.",
        KEYS,
        [
            ("weibull", "complete", 15),
            ("length-biased-inverse-weibull", "complete", 15),
            ("weibull", "complete", 101),
            ("weibull", "censored", 25),
        ],
        REJECTED,
        1000,
        exponent_level,
    ),
    Table(
        "groups",
        "Tests between groups",
        "How often the 5% tests find a difference between groups with one Weibull law. With 50 events in "
        "every group, they are referred to chi-square.",
        ["Units in each group"],
        [
            ("10 complete, 10 complete",),
            ("10 complete, 17 censored, 17 censored",),
            ("5 complete, 60 censored",),
            ("50 complete, 50 complete",),
        ],
        [Column("log-rank", 3.5, 6.5), Column("likelihood ratio", 3.5, 6.5)],
        1200,
        group_level,
    ),
]

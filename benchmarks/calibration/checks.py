"""The level and the power of the tests."""

from collections.abc import Callable
from contextlib import suppress
from itertools import product

import numpy as np
from studies import TRUTH, draw
from tables import Cell, Column, Table

import lengthwise
from lengthwise import NoEstimateError, Sample
from lengthwise.sample import Array
from lengthwise.streams import stream

PAPER, SIZES, KINDS = list(TRUTH)[:5], (10, 23, 100), ("complete", "censored", "rounded")
LEVEL = 0.05
# A Monte Carlo test has its level with any number of replicates, so a few do for measuring it.
FEW, ENOUGH = 39, 199


def rejected(p: float, replicates: int) -> float:
    """The chance of rejecting with the p-value smoothed, which removes the grain of few replicates."""
    return float(np.clip((LEVEL - p) * (replicates + 1) + 1, 0, 1))


def _repeat(part: str, cell: Cell, samples: int, measure: Callable[[Sample, int], list[float]]) -> Array:
    rng, rows = stream(0, part, *cell), []
    while len(rows) < samples:
        with suppress(NoEstimateError):
            rows.append(measure(draw(*cell, rng), int(rng.integers(1 << 31))))
    return np.array(rows, dtype=float)


def goodness(cell: Cell, samples: int) -> Array:
    def measure(sample: Sample, seed: int) -> list[float]:
        tests = lengthwise.goodness_of_fit(lengthwise.fit(sample, cell[0]), FEW, seed)
        return [rejected(test.p, tests.replicates) for test in (tests.ks, tests.cvm, tests.ad)]

    return _repeat("goodness", cell, samples, measure)


def bias(cell: Cell, samples: int) -> Array:
    def measure(sample: Sample, seed: int) -> list[float]:
        test = lengthwise.length_bias_test(sample, cell[0], FEW, seed)
        return [rejected(test.p_unbiased, len(test.under_unbiased))]

    return _repeat("bias", cell, samples, measure)


def power(cell: Cell, samples: int) -> Array:
    parent = "inverse-weibull" if "inverse" in cell[0] else "weibull"

    def measure(sample: Sample, seed: int) -> list[float]:
        test = lengthwise.length_bias_test(sample, parent, ENOUGH, seed, significance=LEVEL + 1e-9)
        return [rejected(test.p_unbiased, len(test.under_unbiased)), test.verdict == "favours-biased"]

    return _repeat("power", cell, samples, measure)


KEYS = ["True model", "Data", "n"]
DISTANCES = [Column(name, 3.5, 6.5) for name in ("KS", "CvM", "AD")]
TABLES = [
    Table(
        "goodness",
        "Goodness of fit",
        "How often the 5% test rejects the true model.",
        KEYS,
        list(product(PAPER, KINDS, SIZES)),
        DISTANCES,
        2000,
        goodness,
    ),
    Table(
        "designs",
        "Goodness of fit in other designs",
        "How often the 5% test rejects the true model.",
        KEYS,
        list(product(PAPER[:1], ["inspected", "late entry", "censored and rounded"], SIZES[1:])),
        DISTANCES,
        2000,
        goodness,
    ),
    Table(
        "bias",
        "Level of the length-bias test",
        "How often `p_unbiased` is below 5% when the parent is true.",
        KEYS,
        list(product(PAPER[0:3:2], KINDS, SIZES)),
        [Column("rejected", 3.5, 6.5)],
        2000,
        bias,
    ),
    Table(
        "power",
        "Power of the length-bias test",
        "The lognormal and gamma samples are not biased.",
        KEYS,
        list(product([*PAPER[1:4:2], "lognormal", "gamma"], ["complete"], SIZES)),
        [Column("parent rejected"), Column("favours-biased")],
        2000,
        power,
    ),
]

"""The test of steady onsets, and page one's median for a prevalent cohort with entry ages."""

from itertools import product

import numpy as np
from studies import biased_law, law_of
from tables import Cell, Column, Table

import lengthwise
from lengthwise import Sample
from lengthwise.sample import Array
from lengthwise.streams import stream


def cohort(model: str, n: int, growth: float, rng: np.random.Generator) -> Sample:
    """Onsets are multiplied by `growth` in each mean life, and about 30% of the units are censored."""
    mean, lives = law_of(model).mean(), biased_law(model).rvs(60 * n, rng)
    entry = lives * rng.random(len(lives))
    # The drift goes back six mean lives, beyond which hardly any unit is alive.
    kept = np.flatnonzero(rng.random(len(lives)) * max(1, growth**-6) < growth ** (-entry / mean))
    if len(kept) < n:
        return cohort(model, n, growth, rng)
    lives, entry = lives[kept[:n]], entry[kept[:n]]
    ends = entry + rng.exponential(1.8 * mean, n)
    return Sample.right_censored(np.minimum(lives, ends), lives <= ends, entry=entry)


def rejections(cell: Cell, samples: int) -> Array:
    rng = stream(0, "onsets", *cell)
    found = [lengthwise.stationarity_test(cohort(*cell, rng)) for _ in range(samples)]
    tests = [[each, each.tests["model_free"], each.tau] for each in found]
    return np.array([[test.p < 0.05 for test in row] for row in tests], dtype=float)


def medians(cell: Cell, samples: int) -> Array:
    rng, truth, found = stream(0, "onset medians", *cell), law_of(cell[0]).median(), []
    for seed in range(samples):
        answer = lengthwise.headline(cohort(*cell, rng), "prevalent-cohort", replicates=20, seed=seed)
        median = answer.quantile(0.5)
        found.append([median.lower <= truth <= median.upper, answer.settings.sampling == "unknown"])
    return np.array(found, dtype=float)


KEYS = ["True model", "n", "Onsets multiplied in a mean life by"]
TESTS = ["steady onsets", "Addona–Wolfson alone", "Kendall's tau"]
TABLES = [
    Table(
        "onsets",
        "Level of the test of steady onsets",
        "How often the 5% tests reject when the onsets are steady. About 30% of the units are censored.",
        KEYS,
        list(product(["weibull", "gamma", "lognormal"], [50, 200], [1])),
        [Column(TESTS[0], 3.5, 6.5), *(Column(name, 0, 6.5) for name in TESTS[1:])],
        800,
        rejections,
    ),
    Table(
        "onset-power",
        "Power of the test of steady onsets",
        "How often they reject when the onsets double. Kendall's tau does not look for that.",
        KEYS,
        [("weibull", 100, 2)],
        [Column(TESTS[0], 70), *map(Column, TESTS[1:])],
        600,
        rejections,
    ),
    Table(
        "onset-medians",
        "Page one's median for a prevalent cohort",
        "How often its 95% interval holds the truth, after the test of the onsets and the choice of model.",
        KEYS,
        [*product(["weibull"], [100], [1, 1.5, 2, 0.7]), ("lognormal", 100, 1.5)],
        [Column("median", 93), Column("given the entry ages")],
        300,
        medians,
    ),
]

"""Do the p-values and intervals mean what they say? Prints the tables of docs/calibration.md.

python benchmarks/calibration.py [intervals] [population] [goodness] [designs] [bias] [power] [--samples N]
"""

import argparse
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import cache, partial
from itertools import product

import numpy as np

import lengthwise
from lengthwise import NoEstimateError, Sample
from lengthwise.batch import Batch, Block
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.intervals.profile import Profile
from lengthwise.estimation.intervals.profile_intervals import limits
from lengthwise.estimation.intervals.targets import (
    MEAN,
    Coordinate,
    Target,
    quantile_target,
    reliability_target,
)
from lengthwise.laws import Distribution
from lengthwise.models import FAMILIES, PARENTS
from lengthwise.numerics import bisect
from lengthwise.sample import Array
from lengthwise.streams import stream

TRUTH: dict[str, dict[str, float]] = {
    "weibull": {"shape": 1.5, "scale": 100.0},
    "length-biased-weibull": {"shape": 1.5, "scale": 100.0},
    "inverse-weibull": {"shape": 2.5, "scale": 100.0},
    "length-biased-inverse-weibull": {"shape": 3.0, "scale": 100.0},
    "weighted-weibull": {"shape": 1.5, "scale": 100.0, "alpha": 3.0},
    "lognormal": {"shape": 0.6, "scale": 100.0},
    "gamma": {"shape": 3.0, "scale": 100.0},
}
PAPER, SIZES, KINDS = list(TRUTH)[:5], (10, 23, 100), ("complete", "censored", "rounded")
LEVEL = 0.05
# A Monte Carlo test has its level with any number of replicates, so a few do for measuring it.
FEW, ENOUGH = 39, 199

Cell = tuple[str, str, int]


@cache
def law_of(model: str) -> Distribution:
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


def stacked(batches: list[Batch]) -> Batch:
    blocks = {}
    for kind in {kind for batch in batches for kind in batch.blocks}:
        parts = [batch.blocks.get(kind) for batch in batches]
        filler = next(part for part in parts if part)
        shape = len(parts), max(part.y.shape[1] for part in parts if part)
        y, weight, end = np.empty(shape), np.zeros(shape), np.empty(shape)
        for i, part in enumerate(parts):
            source = part or filler
            y[i] = np.resize(source.y, shape[1])
            end[i] = np.resize(source.y if source.end is None else source.end, shape[1])
            if part:
                weight[i, : part.y.shape[1]] = part.weights
        blocks[kind] = Block(y, weight, None if filler.end is None else end)
    return Batch(**blocks)


def covered(fits: list[Fit], target: Target, truth: Array) -> Array:
    """Whether each fit's interval holds the truth: the search of `Fit.intervals`, on many fits at once."""
    family, count = fits[0].family, len(fits)
    data = stacked([fit.unrounded.batch for fit in fits])
    profile = Profile.of(family, data, [target] * count)
    theta = np.array([fit.unrounded.solution.theta for fit in fits])
    lower, upper = (limits(profile, theta, theta, np.full(count, side), 0.95) for side in (-1.0, 1.0))
    estimate = profile.value(np.array([fit.solution.theta for fit in fits]))
    value = profile.value(np.tile(truth, (count, 1)))
    return (np.minimum(lower, estimate) <= value) & (value <= np.maximum(upper, estimate))


def _coverage(fits: list[Fit], model: str, targets: list[Target]) -> Array:
    truth = fits[0].family.coordinates(TRUTH[model])
    chunks = [fits[i : i + 250] for i in range(0, len(fits), 250)]
    return np.array([np.concatenate([covered(chunk, t, truth) for chunk in chunks]) for t in targets]).T


def intervals(cell: Cell, samples: int) -> Array:
    model, rng, fits = cell[0], stream(0, "intervals", *cell), []
    while len(fits) < samples:
        with suppress(NoEstimateError):
            fits.append(lengthwise.fit(draw(*cell, rng), model))
    lives = [quantile_target(0.1), quantile_target(0.5), reliability_target(float(law_of(model).ppf(0.25)))]
    return _coverage(fits, model, [Target(Coordinate(1)), *lives])


def population(cell: Cell, samples: int) -> Array:
    model, _, n = cell
    family, rng = FAMILIES[model].weighted(1), stream(0, "population", *cell)
    draws = family.law(family.coordinates(TRUTH[model])).rvs((samples, n), rng)
    fits = [lengthwise.fit(x, model, sampling="length-biased") for x in draws]
    means = [lengthwise.nonparametric(x, sampling="length-biased").mean() for x in draws]
    free = [mean.lower <= law_of(model).mean() <= mean.upper for mean in means]
    return np.c_[_coverage(fits, model, [MEAN]), free]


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


# The measure, its cells, its columns, and the range in percent that each should lie in.
PARTS = {
    "intervals": (
        intervals,
        [*product(PAPER[:4], ["complete"], [5]), *product(PAPER[:4], KINDS, SIZES)],
        ["shape", "B10", "median", "reliability"],
        (93.5, 96.5),
    ),
    "population": (
        population,
        list(product(PARENTS, ["complete"], [100])),
        ["fitted", "model-free"],
        (93.5, 96.5),
    ),
    "goodness": (goodness, list(product(PAPER, KINDS, SIZES)), ["KS", "CvM", "AD"], (3.5, 6.5)),
    "designs": (
        goodness,
        list(product(PAPER[:1], ["inspected", "late entry", "censored and rounded"], SIZES[1:])),
        ["KS", "CvM", "AD"],
        (3.5, 6.5),
    ),
    "bias": (bias, list(product(PAPER[0:3:2], KINDS, SIZES)), ["rejected"], (3.5, 6.5)),
    "power": (
        power,
        list(product([*PAPER[1:4:2], "lognormal", "gamma"], ["complete"], SIZES)),
        ["parent rejected", "favours-biased"],
        (0, 100),
    ),
}


def row(part: str, samples: int, cell: Cell) -> str:
    """Among hundreds of figures a few miss by chance, so a cell that misses gets five times the samples."""
    measure, _, _, (low, high) = PARTS[part]
    for size in (samples, 5 * samples):
        rows = measure(cell, size)
        rates, errors = 100 * rows.mean(axis=0), 100 * rows.std(axis=0) / np.sqrt(size)
        marks = ["" if low <= round(rate, 1) <= high else "**" for rate in rates]
        if not any(marks):
            break
    texts = [f"{m}{rate:.1f}{m} ± {error:.1f}" for m, rate, error in zip(marks, rates, errors, strict=True)]
    return "| " + " | ".join([*map(str, cell), f"{size:,}", *texts]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--samples", type=int, default=2000, help="in each cell")
    parser.add_argument("--only", default="", help="the cells with these words, such as 'weibull rounded 23'")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        for part in options.parts:
            _, cells, columns, _ = PARTS[part]
            cells = [c for c in cells if set(options.only.split()) <= set(" ".join(map(str, c)).split())]
            cells.sort(key=lambda c: list(TRUTH).index(c[0]))
            header = ["True model", "Data", "n", "Samples", *columns]
            print(f"\n{part}: percent ± its Monte Carlo error\n")
            print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
            for line in pool.map(partial(row, part, options.samples), cells):
                print(line, flush=True)


if __name__ == "__main__":
    main()

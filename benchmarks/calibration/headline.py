"""Page one's intervals, after the choice of model.

The choice is the product's own, sample by sample. Only the fitting of the two-parameter models and r* are
done for many samples at once, and a model with more parameters is fitted only where it could matter.
"""

from contextlib import suppress
from itertools import product

import numpy as np
from batches import Fits, stacked
from studies import law_of, study
from tables import Cell, Column, Table

import lengthwise
from lengthwise import Fit, NoEstimateError, Sample
from lengthwise.analysis.answers import Answer, answer_by
from lengthwise.analysis.choice import (
    EVENTS_FOR_THREE_PARAMETERS,
    FEWEST_EVENTS,
    aic_excess,
    choose,
    reduced_confidence,
)
from lengthwise.analysis.workings import Workings
from lengthwise.batch import Batch
from lengthwise.estimation.intervals.profile_intervals import cutoffs, limits
from lengthwise.estimation.intervals.targets import (
    MEAN,
    Target,
    quantile_target,
    reliability_target,
)
from lengthwise.estimation.mle.interior import highest_peak
from lengthwise.estimation.mle.search import Solution, refit
from lengthwise.models import FAMILIES, PARENTS, PLAIN_MODELS
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Mask
from lengthwise.sampling import DESIGNS
from lengthwise.settings import AnalysisSettings
from lengthwise.streams import stream

REPLICATES = 20
"""The fewest with which a test has its level."""
WIDTHS = 200
"""The samples whose limits are searched for, to measure their width."""


def _could_matter(data: Batch, near: dict[str, Fit], batched: dict[str, Fits], rich: Mask) -> dict[str, Mask]:
    """For each model of more than two parameters, the samples in which its AIC may be low enough to count."""
    ordinary = [f for name, f in batched.items() if FAMILIES[name].unweighted]
    best = np.max([np.where(f.found, f.loglik - f.family.size, -np.inf) for f in ordinary], axis=0)
    found = {}
    for name in FAMILIES.keys() - batched.keys() if near.keys() > batched.keys() else ():
        family, weibull = FAMILIES[name], batched["weibull"]
        rows = np.flatnonzero(weibull.found if family.extension else rich)
        found[name] = np.zeros(len(rich), dtype=bool)
        if family.knots:  # its knots are each sample's own
            found[name] = rich
        elif len(rows) and family.extension:
            top = highest_peak(family, data.take(rows), weibull.theta[rows], weibull.loglik[rows], 1e-3)[1]
            found[name][rows] = top - family.size > best[rows] - 0.1
        elif len(rows):
            top = refit(family, data.take(rows), near[name].solution)[1]
            found[name][rows] = top - family.size > best[rows] - 0.1
    return found


@quiet
def answers_of(
    drawn: list[Sample], pilot: Sample, sampling: str = "unknown", replicates: int = REPLICATES
) -> tuple[list[Answer], dict[str, Fits]]:
    """What `lengthwise.headline` gives for each sample, seeded by its row; and the two-parameter fits."""
    design, data = DESIGNS[sampling], stacked(drawn)
    near = {}
    for name in PARENTS if design.bias else PLAIN_MODELS:
        with suppress(NoEstimateError):  # each sample is then fitted by itself
            near[name] = lengthwise.fit(pilot, name, sampling=sampling)
    batched = {n: Fits.of(f.family, data, f.solution.theta) for n, f in near.items() if f.family.size < 3}
    rich = np.array([sample.events >= EVENTS_FOR_THREE_PARAMETERS for sample in drawn])
    matters = _could_matter(data, near, batched, rich)

    def answer(row: int, everything: bool = False) -> Answer:
        sample, fits = drawn[row].collapsed(), {}
        for name in PARENTS if design.bias else FAMILIES:
            if name in batched and batched[name].found[row]:
                solution = Solution(batched[name].theta[row], float(batched[name].loglik[row]))
                fits[name] = Fit(batched[name].family, sample, solution, design=design)
            elif everything or name not in matters or matters[name][row]:
                with suppress(NoEstimateError):
                    fits[name] = lengthwise.fit(sample, name, sampling=sampling)
        settings = AnalysisSettings(sampling=sampling, replicates=replicates, seed=row)
        workings = Workings()
        choice = choose(dict(fits) if sample.events >= FEWEST_EVENTS else {}, settings, workings)
        if not everything and any(test.rejected(0.05) for test in choice.tests.values()):
            return answer(row, everything=True)
        return answer_by(choice, sample, settings, workings)

    return [answer(row) for row in range(len(drawn))], batched


@quiet
def coverage(cell: Cell, samples: int) -> Array:
    truth, kind, n = cell
    rng, law, sampling = stream(0, "headline", *cell), law_of(truth), kind if kind in DESIGNS else "unknown"
    drawn = [study(truth, kind, n, rng) for _ in range(samples)]
    pilot = study(truth, kind if kind in DESIGNS else "complete", 300, rng)
    answers, batched = answers_of(drawn, pilot, sampling)
    quartile = float(law.ppf(0.25))
    targets = [*map(quantile_target, (0.01, 0.1, 0.5)), reliability_target(quartile), MEAN]
    values = np.array([*law.ppf([0.01, 0.1, 0.5]), 0.75, law.mean()])
    psi = np.log(np.where(np.arange(5) == 3, 1 / 3, values))

    # Whether some lower limit is below the truth, and some upper limit above it.
    low_enough, high_enough = np.zeros((2, samples, 5), dtype=bool)
    ends = np.full((samples, 2, 2), np.nan)
    levels = {name: np.zeros(samples) for name in batched}
    simple = np.zeros(samples, dtype=bool)
    for row, answer in enumerate(answers):
        if answer.fits and all(fit.interval_censored_refit is fit for fit in answer.fits):
            pairs = list(zip(answer.fits, aic_excess(answer.fits, answer.workings), strict=True))
            quick = [
                (f.model, excess) for f, excess in pairs if f.model in batched and batched[f.model].found[row]
            ]
            for name, excess in quick:
                levels[name][row] = reduced_confidence(0.95, excess)
            simple[row] = len(quick) == len(pairs) and not answer.also
    for name, fits in batched.items():
        rows = np.flatnonzero(levels[name])
        if not len(rows):
            continue
        part = fits.take(rows)
        cutoff = cutoffs(part.profile(MEAN), levels[name][rows])
        for j, target in enumerate(targets):
            root = part.signed_roots(target, psi[j], np.median(part.theta, axis=0)) * (-1 if j == 3 else 1)
            endless = np.isinf(part.profile(target).value(part.theta))  # it then gives no lower limit
            low_enough[rows, j] |= (root < cutoff) & ~endless
            high_enough[rows, j] |= (root > -cutoff) | endless
        if kind == "complete" and len(rows := rows[rows < WIDTHS]):
            own = _ends(fits.take(rows), levels[name][rows])
            ends[rows] = np.stack(
                [np.fmin(ends[rows], own)[..., 0], np.fmax(ends[rows], own)[..., 1]], axis=-1
            )

    # Anything else can only widen an interval, so it is worked out only for a miss or a width.
    wanted = ~(low_enough & high_enough).all(axis=1) | ((kind == "complete") & (np.arange(samples) < WIDTHS))
    for row in np.flatnonzero(wanted & ~simple):
        found = shown(answers[row], targets)
        low_enough[row], high_enough[row] = ~(found[:, 0] > values), ~(found[:, 1] < values)
        ends[row] = np.log(found[1:3])

    covered = low_enough & high_enough
    for row in [*np.flatnonzero(~covered[:, 1])[:2], 0]:  # against the public function
        public = lengthwise.headline(drawn[row], sampling, replicates=REPLICATES, seed=int(row))
        lower, upper = shown(public, targets)[1]
        borderline = min(abs(lower / values[1] - 1), abs(upper / values[1] - 1)) < 0.01
        assert borderline or covered[row, 1] == (not (lower > values[1] or upper < values[1])), (cell, row)
    widths = np.full((samples, 2), np.nan)
    if kind == "complete":
        rows = np.arange(min(WIDTHS, samples))
        widths[rows] = np.ptp(ends[rows], axis=-1) / np.ptp(_ends(batched[truth].take(rows), 0.95), axis=-1)
    return np.c_[covered, ~low_enough[:, 1], widths, [answer.model is None for answer in answers]]


def shown(answer: Answer, targets: list[Target]) -> Array:
    """The limits as a user gets them. A figure that is not given has NaN, and cannot be wrong."""
    try:
        found = answer.intervals(targets)
    except NoEstimateError:
        return np.full((len(targets), 2), np.nan)
    return np.array([[each.lower, each.upper] for each in found])


def _ends(fits: Fits, confidence: Array | float) -> Array:
    """The log limits of B10 and the median: (samples x 2 x 2)."""
    profiles, ones = [fits.profile(quantile_target(p)) for p in (0.1, 0.5)], np.ones(len(fits.theta))
    found = [
        [limits(p, fits.theta, fits.theta, side * ones, confidence) for side in (-1, 1)] for p in profiles
    ]
    return np.moveaxis(found, -1, 0)


TRUTHS = ("weibull", "lognormal", "gamma", "log-logistic")
STUDIES = [
    *product(["complete", "censored", "80% censored", "length-biased"], [10, 23, 100]),
    ("80% stopped", 100),
]
TABLES = [
    Table(
        "headline",
        "Page one's intervals",
        "How often the 95% interval holds the truth, after the choice of model. Reliability (R) is "
        "taken at the true lower quartile. A width is the median ratio, in log time, to the true model's own "
        "interval. Where no model is chosen, the model-free interval counts.",
        ["True model", "Data", "n"],
        [(truth, *design) for truth in TRUTHS for design in STUDIES],
        [
            *(Column(name, 93) for name in ("B1", "B10", "median", "R", "mean")),
            Column("B10's lower limit too high"),
            *(Column(f"{name} width", 0, 1.7, ratio=True) for name in ("B10", "median")),
            Column("no model"),
        ],
        600,
        coverage,
    )
]

"""A sample with entry ages: the test of its onsets, and which estimates lead because of it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from lengthwise.analysis import describe, drawing
from lengthwise.analysis.headline import Answer
from lengthwise.checks.stationarity import Cohort
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit, Interval, fit
from lengthwise.estimation.intervals.targets import Target
from lengthwise.estimation.nonparametric.curve import nonparametric
from lengthwise.results.base import Life
from lengthwise.results.checks import Basis, Stationarity
from lengthwise.results.plots import EntryAges
from lengthwise.sampling import COHORT, UNKNOWN
from lengthwise.settings.analysis import AnalysisSettings


@dataclass(frozen=True, eq=False)
class SteadyAnswer(Answer):
    """Its estimates take the onsets as steady, and its intervals do not.

    The test misses most drifts that would move the median by a tenth, so passing it is not enough.
    """

    drifting: Answer = field(repr=False)

    def intervals(self, targets: Sequence[Target], confidence: float | None = None) -> list[Interval]:
        pairs = zip(
            super().intervals(targets, confidence), self.drifting.intervals(targets, confidence), strict=True
        )
        return [
            Interval(
                own.estimate, float(np.fmin(own.lower, other.lower)), float(np.fmax(own.upper, other.upper))
            )
            for own, other in pairs
        ]


def allowing_for_drift(cohort: Cohort, stationary: Answer) -> SteadyAnswer | None:
    """None if there is no model with steady onsets, or none with a drift."""
    if cohort.obstacle or not (stationary.fits and cohort.drifting):
        return None
    drifting = Answer(stationary.sample, list(cohort.drifting.values()), None, stationary.settings)
    return SteadyAnswer(stationary.sample, stationary.fits, None, stationary.settings, drifting)


def without_design(settings: AnalysisSettings) -> AnalysisSettings:
    return settings.model_copy(update={"sampling": UNKNOWN.name})


def leading(cohort: Cohort, found: Stationarity, declared: Answer) -> Answer | None:
    """From the answer under the declared design. None where that given the entry ages should lead."""
    if cohort.settings.sampling != COHORT.name or found.verdict == "untested":
        return declared
    return allowing_for_drift(cohort, declared) if found.verdict == "steady" else None


def _width(life: Life | None) -> float:
    """Of the median's interval, in log time."""
    lower, upper = (life.median.lower, life.median.upper) if life else (None, None)
    return float(np.log(upper / lower)) if lower and upper else np.inf


def described(cohort: Cohort, found: Stationarity, answer: Answer) -> Stationarity:
    """With the basis of the leading answer, and the likeliest model's lives on each of the three."""
    if answer.settings.sampling == COHORT.name:
        found = found.model_copy(update={"leads": "stationary"})
    if found.model is None:
        return found
    sample, confidence = cohort.sample, cohort.settings.confidence
    fits: dict[Basis, Fit] = {"drifting": cohort.drifting[found.model]}
    with suppress(NoEstimateError):
        fits["stationary"] = fit(sample, found.model, confidence=confidence, sampling=COHORT.name)
    with suppress(NoEstimateError):
        fits["conditional"] = fit(sample, found.model, confidence=confidence)
    curve, lives = nonparametric(sample), {}
    for basis, each in fits.items():
        lives[basis] = describe.lives_and_reliability(each, each.intervals(describe.LIVES), [], curve)[0]
    stationary, conditional = _width(lives.get("stationary")), _width(lives.get("conditional"))
    narrower = 1 - stationary / conditional if np.isfinite(stationary + conditional) else None
    return found.model_copy(update={"lives": lives, "narrower": narrower})


def entry_plot(cohort: Cohort) -> EntryAges | None:
    """The entry ages, and the densities that the likeliest models give them."""
    if cohort.obstacle:
        return None
    sample = cohort.sample
    last = float(np.quantile(sample.entry, 0.999, weights=sample.count, method="inverted_cdf"))
    edges = np.linspace(0, last, int(np.clip(2 * sample.n ** (1 / 3), 5, 40)) + 1)
    ages = np.linspace(0, 1.1 * last, 80)

    def density(fits: dict[str, Fit]) -> list[float | None]:
        likeliest = next(iter(fits.values()), None)
        return cohort.onsets.entry_density(likeliest.distribution, ages).tolist() if likeliest else []

    return EntryAges(
        histogram=drawing.histogram(sample.entry, edges, sample.count),
        age=ages.tolist(),
        steady=density(cohort.steady),
        drifting=density(cohort.drifting),
    )

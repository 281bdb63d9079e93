"""The answer on page one: one model's estimates, with intervals that allow for the choice of it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import special

from lengthwise.analysis import describe
from lengthwise.analysis.risk import risk
from lengthwise.analysis.selection import ModelSelection, parameters
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit, Interval
from lengthwise.estimation.intervals.targets import MEAN, Target, quantile_target, reliability_target
from lengthwise.estimation.nonparametric.curve import Curve, nonparametric
from lengthwise.results.base import Estimate, Life
from lengthwise.results.headline import Headline, NoModel
from lengthwise.results.models import AS_GOOD
from lengthwise.sample import Sample
from lengthwise.settings.analysis import AnalysisSettings

FEWEST_EVENTS = 3


def _aics(fits: list[Fit]) -> list[float]:
    """Of the likelihoods that give the intervals, in which coarse times stand for their cells."""
    alike = len({fit.unrounded is fit for fit in fits}) == 1
    return [(fit.unrounded if alike else fit).aic for fit in fits]


def handicaps(fits: list[Fit]) -> list[float]:
    """How far each fit is from doing as well as the chosen one, which is the first, in AIC.

    A chosen model of one parameter says nothing of the spread, so the best with two sets the standard.
    """
    aics = _aics(fits)
    richer = [aic for fit, aic in zip(fits, aics, strict=True) if parameters(fit) == 2]
    standard = min(richer) if richer and parameters(fits[0]) == 1 else aics[0]
    return [0.0, *(max(aic - standard - AS_GOOD, 0.0) for aic in aics[1:])]


def level(confidence: float, handicap: float) -> float:
    """The confidence of the interval that a model adds: its chi-square cut-off loses its handicap."""
    left = special.chdtri(1, 1 - confidence) - handicap
    return float(special.chdtr(1, max(left, 0.0))) if handicap else confidence


def contenders(selection: ModelSelection) -> list[Fit]:
    """The chosen fit, and the others that the data cannot rule out.

    One of more than two parameters counts only if it beats all those with two. It would otherwise always
    be close, since it contains some of them, and where the data are few its interval says nothing. An
    extension of the Weibull is usable only if it has passed such a comparison already.
    """
    chosen = selection.fits[selection.best or ""]
    usable = selection.usable
    best_of_two = min((fit.aic for fit in usable if parameters(fit) == 2), default=np.inf)
    others = [
        fit
        for fit in usable
        if parameters(fit) == 2 or fit.family.extension or (parameters(fit) > 2 and fit.aic < best_of_two)
    ]
    fits = [chosen, *(fit for fit in others if fit is not chosen)]
    return [
        fit for fit, behind in zip(fits, handicaps(fits), strict=True) if level(fit.confidence, behind) > 0.1
    ]


@dataclass(frozen=True, eq=False)
class Answer:
    """Lives and reliability as on page one. With no model they come from the model-free curve."""

    sample: Sample
    fits: list[Fit] = field(repr=False)
    reason: NoModel | None
    settings: AnalysisSettings = field(repr=False)

    @classmethod
    def of(cls, sample: Sample, selection: ModelSelection, settings: AnalysisSettings) -> "Answer":
        reason: NoModel | None = None
        if sample.events < FEWEST_EVENTS:
            reason = "few-events"
        elif selection.best is None or _only_for_want_of_a_spread(selection, settings):
            reason = "no-fit"
        elif selection.rejected:
            reason = "rejected"
        return cls(sample.collapsed(), [] if reason else contenders(selection), reason, settings)

    @property
    def model(self) -> str | None:
        """The model that gives the estimates."""
        return self.fits[0].model if self.fits else None

    @property
    def models(self) -> list[str]:
        """The models that the intervals allow for."""
        return [fit.model for fit in self.fits]

    @cached_property
    def _curve(self) -> Curve:
        given = self.settings
        return nonparametric(
            self.sample, confidence=given.confidence, sampling=given.sampling, seed=given.seed
        )

    @cached_property
    def _prepared(self) -> dict[Target, Interval]:
        return {}

    def prepare(self, times: Sequence[float]) -> None:
        """Find the lives and the reliability at the times wanted later: one search costs less than two."""
        targets = [*describe.LIVES, *map(reliability_target, times)]
        self._prepared.update(zip(targets, self.intervals(targets), strict=True))

    def intervals(self, targets: Sequence[Target], confidence: float | None = None) -> list[Interval]:
        """The chosen model's estimates, with limits that span every contender's. There must be a model."""
        if confidence is None and all(target in self._prepared for target in targets):
            return [self._prepared[target] for target in targets]
        levels = (level(confidence or self.settings.confidence, behind) for behind in handicaps(self.fits))
        each = [
            (fit if wanted == fit.confidence else replace(fit, confidence=wanted)).intervals(targets)
            for fit, wanted in zip(self.fits, levels, strict=True)
            if wanted > 0
        ]
        return [
            Interval(
                found[0].estimate,
                float(np.fmin.reduce([interval.lower for interval in found])),
                float(np.fmax.reduce([interval.upper for interval in found])),
            )
            for found in zip(*each, strict=True)
        ]

    def quantile(self, p: float) -> Interval:
        """The age by which the share p has had the event: B10 is quantile(0.1)."""
        return self.intervals([quantile_target(p)])[0] if self.fits else self._curve.quantile(p)

    def reliability(self, time: float) -> Interval:
        """The chance of outliving `time`."""
        if time == 0:
            return Interval(1.0, 1.0, 1.0)
        target = reliability_target(time)
        return self.intervals([target])[0] if self.fits else self._curve.reliability(time)

    def mean(self) -> Interval:
        """Infinite where the chosen law has no mean, and NaN where neither a model nor the data give one."""
        return self.intervals([MEAN])[0] if self.fits else self._curve.mean()

    def record(self, times: list[float]) -> Headline:
        if self.fits:
            found = self.intervals([*describe.LIVES, *map(reliability_target, times)])
            curve = None
            with suppress(NoEstimateError):
                curve = self._curve
            life, reliability = describe.lives_and_reliability(self.fits[0], found, times, curve)
            return Headline(
                model=self.model,
                models=self.models,
                life=life,
                reliability=reliability,
                risk=risk(self.fits[0]),
            )
        try:
            life, reliability = (
                describe.curve_life(self._curve),
                describe.curve_reliability(self._curve, times),
            )
        except NoEstimateError as error:
            nothing = Estimate(estimate=None, note=str(error))
            life, reliability = Life(b10=nothing, median=nothing, mean=nothing), []
        return Headline(model=None, reason=self.reason, models=[], life=life, reliability=reliability)


def _only_for_want_of_a_spread(selection: ModelSelection, settings: AnalysisSettings) -> bool:
    """Whether a one-parameter model is left because the others have no fit, which says nothing for it."""
    return len(selection.fits) < len(settings.models) and all(
        f.family.size == 1 for f in selection.fits.values()
    )

"""Page one's answer at one condition."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy import special

from lengthwise.analysis import describe
from lengthwise.analysis.fits import report_times
from lengthwise.analysis.headline import Answer, contenders
from lengthwise.analysis.regression.choice import RegressionChoice, without_slopes
from lengthwise.analysis.regression.conditions import At
from lengthwise.analysis.risk import risk
from lengthwise.analysis.selection import ModelSelection
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit, Interval
from lengthwise.estimation.intervals.targets import reliability_target
from lengthwise.estimation.likelihood import unit_scores
from lengthwise.estimation.nonparametric.curve import Curve
from lengthwise.estimation.regression.model import Regression
from lengthwise.models.weibull import WEIBULL
from lengthwise.results.base import Estimate, Life, Reliability
from lengthwise.results.headline import Headline, Risk
from lengthwise.sample import Array, Sample

Marked = TypeVar("Marked", bound=Estimate)


def slope_covariance(regression: Regression) -> Array:
    """Huber's sandwich, which holds even where the law is wrong."""
    data, size = regression.data.small, regression.plain.size
    scores = unit_scores(regression.family, regression.peak.theta, data)[0]
    bread = np.linalg.pinv(-regression.peak.hessian[0])
    return (bread @ np.einsum("ij,ik,i->jk", scores, scores, data.unit_weights[0]) @ bread)[size:, size:]


@dataclass(frozen=True, eq=False, kw_only=True)
class StretchedCurve(Curve):
    """The curve of the adjusted times, moved to a condition. Its limits add the error of that move."""

    factor: float
    margin: float
    """Of error in the log of the factor."""

    def _moved(self, life: Interval) -> Interval:
        ends = np.array([life.lower, life.upper])
        with np.errstate(all="ignore"):
            arms = np.hypot(np.log(ends / life.estimate), self.margin)
        if np.isnan(life.estimate):
            lower, upper = ends * np.exp([-self.margin, self.margin])
        else:
            lower, upper = life.estimate * np.exp(arms * [-1, 1])
        return Interval(life.estimate * self.factor, float(lower * self.factor), float(upper * self.factor))

    def quantile(self, p: float) -> Interval:
        return self._moved(super().quantile(p))

    def mean(self) -> Interval:
        return self._moved(super().mean())

    def reliability(self, time: float) -> Interval:
        own = super().reliability
        here, later, earlier = (own(time / self.factor * np.exp(k * self.margin)) for k in (0, 1, -1))
        if np.isnan(here.estimate):
            return replace(here, upper=earlier.upper)
        down = np.hypot(here.estimate - here.lower, here.estimate - np.nan_to_num(later.estimate))
        up = np.hypot(here.upper - here.estimate, earlier.estimate - here.estimate)
        return Interval(here.estimate, max(here.estimate - down, 0.0), min(here.estimate + up, 1.0))


def _stretch(regression: Regression, at: At) -> float:
    """How many times longer the lives are there than at the mean of every term."""
    return float(np.exp(np.clip(np.sum(regression.slopes * regression.predictors.position(at)), -600, 600)))


def lives_and_reliability(
    choice: RegressionChoice, regression: Regression, at: At, found: list[Interval], times: list[float]
) -> tuple[Life, list[Reliability]]:
    """As `describe.lives_and_reliability`, with each age judged by the times adjusted to this condition."""
    factor = _stretch(regression, at)
    centred = [replace(each, estimate=each.estimate / factor) for each in found[:3]]
    life, reliability = describe.lives_and_reliability(
        without_slopes(regression, choice.adjusted),
        centred + found[3:],
        [t / factor for t in times],
        choice.curve,
    )
    lives = {
        name: Estimate.model_validate(dict(each) | {"estimate": interval.estimate})
        for (name, each), interval in zip(life, found, strict=False)
    }
    return Life(**lives), [
        each.model_copy(update={"time": t}) for each, t in zip(reliability, times, strict=True)
    ]


def marked(figure: Marked, span: describe.Span, outside: bool) -> Marked:
    """Also an extrapolation: any figure at a condition outside the data, or far from every recorded age."""
    age = figure.time if isinstance(figure, Reliability) else figure.estimate
    far = figure.estimate is not None and (outside or span.beyond(age or 0.0))
    return figure.model_copy(update={"extrapolated": True}) if far else figure


def marked_life(life: Life, span: describe.Span, outside: bool) -> Life:
    return Life(**{name: marked(each, span, outside) for name, each in life})


def reached(choice: RegressionChoice) -> list[str]:
    """The lives that the adjusted times reach, and so could be checked at some condition."""
    if choice.rejected:
        life = choice.curve and describe.curve_life(choice.curve)
    else:
        fit = without_slopes(choice.best, choice.adjusted)
        law = fit.distribution
        points = [Interval(age, age, age) for age in (*law.ppf([0.1, 0.5]), law.mean())]
        life = describe.lives_and_reliability(fit, points, [], choice.curve)[0]
    return [name for name, each in life or () if each.estimate is not None and not each.extrapolated]


def risk_at_centre(choice: RegressionChoice) -> Risk:
    """That of the adjusted times. A steady rise or fall must also survive the error in the slopes."""
    found = risk(without_slopes(choice.best, choice.adjusted))
    if found.shape in ("increasing", "decreasing") and (weibull := choice.fits.get(WEIBULL.name)):
        shape = weibull.intervals(["shape"])["shape"]
        return found if shape.lower > 1 or shape.upper < 1 else Risk()
    return found


@dataclass(frozen=True, eq=False)
class ConditionalAnswer(Answer):
    """If every law is rejected, the figures take only the slopes from the best model."""

    choice: RegressionChoice = field(repr=False)
    at: At

    @classmethod
    def at_condition(cls, choice: RegressionChoice, at: At) -> "ConditionalAnswer":
        fits: dict[str, Fit] = {name: each.at(at) for name, each in choice.fits.items()}
        kept = [] if choice.rejected else contenders(ModelSelection(fits, {}, {}, choice.best.model, False))
        return cls(
            choice.best.sample, kept, "rejected" if choice.rejected else None, choice.settings, choice, at
        )

    @cached_property
    def _curve(self) -> Curve:
        best, curve = self.choice.best, self.choice.curve
        if curve is None:
            raise NoEstimateError(
                "No law fits, and this biased sample does not give the population without one."
            )
        sample, x = best.sample, best.predictors.x
        move = best.predictors.position(self.at) - np.average(x, axis=1, weights=sample.count * ~sample.right)
        margin = special.ndtri(0.5 + curve.confidence / 2) * np.sqrt(move @ slope_covariance(best) @ move)
        own = {each.name: getattr(curve, each.name) for each in fields(curve)}
        return StretchedCurve(**own, factor=_stretch(best, self.at), margin=float(margin))

    def times(self) -> list[float]:
        """Those asked for, or round ones that span the events as they would be at this condition."""
        rows, factor = self.choice.adjusted, _stretch(self.choice.best, self.at)
        return report_times(Sample(rows.lower * factor, rows.upper * factor, rows.count), self.settings)

    def record(self, times: list[float]) -> Headline:
        """With no `risk`, which is the same for every condition."""
        if not self.fits:
            return super().record(times).model_copy(update={"at": self.at})
        found = self.intervals([*describe.LIVES, *map(reliability_target, times)])
        life, reliability = lives_and_reliability(self.choice, self.choice.best, self.at, found, times)
        return Headline(model=self.model, models=self.models, at=self.at, life=life, reliability=reliability)

    def headline(self, course: Risk, span: describe.Span, outside: bool) -> Headline:
        """`course` is the risk at the mean of every term, and `span` that of the recorded times."""
        found, turn = self.record(self.times()), course.turning_point
        return found.model_copy(
            update={
                "life": marked_life(found.life, span, outside),
                "reliability": [marked(each, span, outside) for each in found.reliability],
                "risk": Risk(
                    shape=course.shape, turning_point=turn and turn * _stretch(self.choice.best, self.at)
                ),
            }
        )

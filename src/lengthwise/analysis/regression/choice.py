"""Every model's regression, and the choice of one by the same rules as without covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from numpy.typing import ArrayLike

from lengthwise.analysis.answers.base import reach_of
from lengthwise.analysis.choice import ModelChoice, choose, model_names
from lengthwise.analysis.reach import Reach, Span
from lengthwise.analysis.regression.conditions import At, comparable, outside
from lengthwise.analysis.risk import risk
from lengthwise.analysis.workings import Tried, Workings, each_or_why_not, successes
from lengthwise.checks.regression import fit_of_residuals
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.mle.search import Solution
from lengthwise.estimation.nonparametric.curve import Curve
from lengthwise.estimation.regression.model import MODELS, Regression
from lengthwise.estimation.regression.predictors import Predictors
from lengthwise.models.weibull import WEIBULL
from lengthwise.results.headline import Risk
from lengthwise.results.models import GoodnessOfFit
from lengthwise.sample import Array, Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings


def without_slopes(regression: Regression, adjusted: Sample) -> Fit:
    """Its law at the mean of every term, as a plain fit to the times adjusted to there."""
    solution = Solution(regression.solution.theta[: regression.plain.size], regression.loglik)
    return Fit(regression.plain, adjusted, solution, regression.confidence, design=regression.design)


@dataclass(frozen=True, eq=False)
class RegressionChoice:
    settings: AnalysisSettings
    workings: Workings
    tried: dict[str, Regression | str]
    """Each model's fit, or why it has none."""
    models: ModelChoice

    @classmethod
    def of(
        cls,
        predictors: Predictors,
        settings: AnalysisSettings,
        workings: Workings,
        *,
        models: Sequence[str] = MODELS,
        tested: bool = True,
        prefer: str | None = None,
    ) -> "RegressionChoice":
        """Among those `models` that the settings list. Raises NoEstimateError unless one has a fit.

        Untested, the first in rank is the best.
        """
        design, fits = design_named(settings.sampling), dict[str, Regression]()
        workings = workings.within(f"regression by {models[0]}", "")
        if not (names := [name for name in model_names(settings) if name in models]):
            raise NoEstimateError(f"A regression needs one of these among the models: {', '.join(models)}.")

        def fitted(name: str) -> Regression:
            data = next((each.data for each in fits.values()), None)
            fits[name] = Regression.of(
                predictors, name, design, settings.confidence, data, partial(workings.peaks, name)
            )
            return fits[name]

        def test(name: str) -> GoodnessOfFit:
            if not tested:
                raise NoEstimateError("Not tested.")
            simulate = partial(
                fit_of_residuals, fits[name], settings.replicates, settings.seed, settings.significance
            )
            return workings.record(f"test {name}", GoodnessOfFit, simulate)

        tried = each_or_why_not(names, fitted)
        plain: Tried = {name: each for name, each in tried.items() if isinstance(each, str)}
        if fits:
            adjusted = min(fits.values(), key=lambda each: each.aic).adjusted()
            plain |= {name: without_slopes(each, adjusted) for name, each in fits.items()}
        if (choice := choose(plain, settings, workings, test=test, prefer=prefer)).reason == "no-fit":
            raise NoEstimateError(next(iter(plain.values())))
        return cls(settings, workings, tried, choice)

    @cached_property
    def fits(self) -> dict[str, Regression]:
        return successes(self.tried)

    @property
    def best(self) -> Regression:
        return self.fits[self.models.order[0]]

    @property
    def rejected(self) -> bool:
        return self.models.reason == "rejected"

    @property
    def predictors(self) -> Predictors:
        return self.best.predictors

    def contenders(self, at: At) -> list[Fit]:
        return replace(self.models, fits={name: each.at(at) for name, each in self.fits.items()}).contenders

    @cached_property
    def adjusted(self) -> Sample:
        """By the best model's slopes, to the mean of every term."""
        return self.best.adjusted().collapsed()

    @cached_property
    def curve(self) -> Curve | None:
        """The model-free curve of the adjusted times; None if a biased sample does not give one."""
        try:
            return self.workings.curve(self.adjusted, self.settings)
        except NoEstimateError:
            return None

    @cached_property
    def reach(self) -> Reach:
        """That of the adjusted times."""
        return reach_of(self.adjusted, self.settings, self.workings)

    def ages_at(self, at: At, ages: ArrayLike, regression: Regression | None = None) -> Array:
        """The equivalents there of adjusted ages, by the best model's slopes or by those of another."""
        return (regression or self.best).equivalent_ages(ages, self.predictors.position(at), back=True)

    def reach_at(self, at: At, regression: Regression | None = None) -> Reach:
        """A life must be reached both by the adjusted times and by the follow-up of comparable units."""
        (beyond,), equivalent = (
            outside(self.predictors, [at]),
            partial(self.ages_at, at, regression=regression),
        )
        moved = self.reach.moved(equivalent, Span.of(self.best.sample), bool(beyond))
        return moved if beyond else moved.within_follow_up(comparable(self.best, at))

    @cached_property
    def risk(self) -> Risk:
        """That of the adjusted times. A steady rise or fall must also survive the error in the slopes."""
        found = risk(without_slopes(self.best, self.adjusted))
        if found.shape in ("increasing", "decreasing") and (weibull := self.fits.get(WEIBULL.name)):
            shape = weibull.intervals(["shape"])["shape"]
            return found if shape.lower > 1 or shape.upper < 1 else Risk()
        return found

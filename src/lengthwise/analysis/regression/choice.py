"""Every model's regression, and the choice of one by the same rules as without covariates."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from lengthwise.analysis.selection import ranked
from lengthwise.checks.regression import fit_of_residuals
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.mle.search import Solution
from lengthwise.estimation.nonparametric.curve import Curve, nonparametric
from lengthwise.estimation.regression.model import MODELS, Regression
from lengthwise.estimation.regression.predictors import Predictors
from lengthwise.models import PARENTS
from lengthwise.results.models import GoodnessOfFit
from lengthwise.sample import Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings


def without_slopes(regression: Regression, adjusted: Sample) -> Fit:
    """Its law at the mean of every term, as a plain fit to the times adjusted to there."""
    solution = Solution(regression.solution.theta[: regression.plain.size], regression.loglik)
    return Fit(regression.plain, adjusted, solution, regression.confidence, design=regression.design)


@dataclass(frozen=True, eq=False)
class RegressionChoice:
    settings: AnalysisSettings
    fits: dict[str, Regression]
    unfitted: dict[str, str]
    """Why a model has no fit."""
    order: list[str]
    """By rank, or after `tested` with the chosen model first."""
    tests: dict[str, GoodnessOfFit] = field(default_factory=dict)
    rejected: bool = False

    @classmethod
    def of(cls, sample: Sample, settings: AnalysisSettings) -> "RegressionChoice":
        """Raises NoEstimateError unless some model has a fit."""
        design, predictors = design_named(settings.sampling), Predictors.of(sample)
        names = [name for name in MODELS if name in (PARENTS if design.bias else settings.models)]
        if not names:
            raise NoEstimateError(f"A regression needs one of these among the models: {', '.join(MODELS)}.")
        fits: dict[str, Regression] = {}
        unfitted = {}
        for name in names:
            data = next((each.data for each in fits.values()), None)
            try:
                fits[name] = Regression.of(predictors, name, design, settings.confidence, data)
            except NoEstimateError as error:
                unfitted[name] = str(error)
        # A model with no shape says nothing for itself by being the only one left.
        if unfitted and not any(each.plain.axes for each in fits.values()):
            raise NoEstimateError(next(iter(unfitted.values())))
        adjusted = min(fits.values(), key=lambda each: each.aic).adjusted()
        order = ranked({name: without_slopes(each, adjusted) for name, each in fits.items()})
        return cls(settings, fits, unfitted, order)

    def tested(self) -> "RegressionChoice":
        """In order of rank, until one passes."""
        given, tests = self.settings, {}
        for name in self.order:
            with suppress(NoEstimateError):
                tests[name] = fit_of_residuals(
                    self.fits[name], given.replicates, given.seed, given.significance
                )
            if name not in tests or not tests[name].rejected(given.significance):
                return replace(self, tests=tests, order=sorted(self.order, key=lambda other: other != name))
        return replace(self, tests=tests, rejected=True)

    @property
    def best(self) -> Regression:
        return self.fits[self.order[0]]

    @property
    def predictors(self) -> Predictors:
        return self.best.predictors

    @cached_property
    def adjusted(self) -> Sample:
        """By the best model's slopes, to the mean of every term."""
        return self.best.adjusted().collapsed()

    @cached_property
    def curve(self) -> Curve | None:
        """The model-free curve of the adjusted times; None if a biased sample does not give one."""
        given = self.settings
        try:
            return nonparametric(
                self.adjusted, confidence=given.confidence, sampling=given.sampling, seed=given.seed
            )
        except NoEstimateError:
            return None

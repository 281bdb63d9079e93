"""The regression's stored results."""

from dataclasses import dataclass

from lengthwise.analysis import describe
from lengthwise.analysis.headline import FEWEST_EVENTS
from lengthwise.analysis.regression import conditions, drawing
from lengthwise.analysis.regression.answer import (
    ConditionalAnswer,
    lives_and_reliability,
    marked_life,
    reached,
    risk_at_centre,
)
from lengthwise.analysis.regression.choice import RegressionChoice
from lengthwise.analysis.regression.effects import effects
from lengthwise.checks import regression as checks
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.regression.model import MODELS, Regression
from lengthwise.estimation.regression.predictors import GROUP
from lengthwise.estimation.regression.terms import present
from lengthwise.models.weibull import WEIBULL
from lengthwise.results.base import Estimate, Life, Parameter
from lengthwise.results.headline import Headline, Risk
from lengthwise.results.models import fits_as_well
from lengthwise.results.regression import (
    CovariateSummary,
    LivesAt,
    RegressionModel,
    RegressionResults,
    UseCondition,
)
from lengthwise.results.regression_plots import RegressionPlots
from lengthwise.sample import Sample
from lengthwise.settings.analysis import AnalysisSettings


@dataclass(frozen=True, eq=False)
class RegressionAnalysis:
    results: RegressionResults
    plots: RegressionPlots | None
    answers: list[ConditionalAnswer]
    """For each condition; none where no model has a fit."""


def _covariates(sample: Sample) -> dict[str, CovariateSummary]:
    return {
        name: CovariateSummary(kind=each.kind, missing=int(sample.count[~present(each)].sum()))
        for name, each in sample.covariates.items()
    }


def _unfitted(sample: Sample, reason: str) -> RegressionResults:
    used = sample.count.copy()
    for covariate in sample.covariates.values():
        used *= present(covariate)
    n, events = int(used.sum()), int(used[~sample.right].sum())
    nothing = Estimate(estimate=None, note=reason)
    headline = Headline(
        model=None,
        reason="few-events" if events < FEWEST_EVENTS else "no-fit",
        models=[],
        life=Life(b10=nothing, median=nothing, mean=nothing),
    )
    return RegressionResults(
        reason=reason,
        n=n,
        events=events,
        missing=sample.n - n,
        covariates=_covariates(sample),
        use=[UseCondition(headline=headline)],
    )


def _model(
    choice: RegressionChoice, name: str, use: list[conditions.At], outside: list[list[str]]
) -> RegressionModel:
    if name in choice.unfitted:
        return RegressionModel(status="no-fit", reason=choice.unfitted[name])
    fitted, span, lives = choice.fits[name], describe.Span.of(choice.best.sample), []
    for at, beyond in zip(use, outside, strict=True):
        here = fitted.at(at)
        life, _ = lives_and_reliability(choice, fitted, at, here.intervals(describe.LIVES), [])
        lives.append(
            LivesAt(at=at, scale=here.parameters["scale"], life=marked_life(life, span, bool(beyond)))
        )
    found = {key: Parameter(**vars(interval)) for key, interval in fitted.intervals().items()}
    return RegressionModel(
        status="ok",
        loglik=fitted.loglik,
        aic=fitted.aic,
        parameters={key: found[key] for key in fitted.parameters},
        coefficients={key: found[key] for key in fitted.coefficients},
        use=lives,
        gof=choice.tests.get(name),
    )


def conditions_of(choice: RegressionChoice) -> list[conditions.At]:
    use = choice.settings.use
    return conditions.asked(choice.best, use) if use else conditions.typical(choice.best)


def _fitted(
    sample: Sample, choice: RegressionChoice, use: list[conditions.At], outside: list[list[str]]
) -> RegressionResults:
    predictors, covariates = choice.predictors, _covariates(sample)
    for variable in predictors.variables:
        summary = covariates.get(variable.name) or CovariateSummary(kind="factor", missing=0)
        ends = (None, None) if variable.kind == "factor" else variable.range
        covariates[variable.name] = summary.model_copy(update={"lowest": ends[0], "highest": ends[1]})
    notes = []
    if predictors.without_groups:
        notes.append(f"The groups are not a term of the regression. {predictors.without_groups}")
    elif GROUP in covariates and GROUP not in sample.covariates:
        notes.append(f"The groups count as one more factor, “{GROUP}”.")
    return RegressionResults(
        best=choice.best.model,
        n=predictors.sample.n,
        events=predictors.sample.events,
        missing=sample.n - predictors.sample.n,
        covariates=covariates,
        models={
            name: _model(choice, name, use, outside)
            for name in MODELS
            if name in choice.fits | choice.unfitted
        },
        typical=not choice.settings.use,
        notes=notes,
    )


def untested(sample: Sample, settings: AnalysisSettings) -> RegressionResults:
    """Each model's fit, with no simulation. `best` is the first in rank."""
    try:
        choice = RegressionChoice.of(sample, settings)
    except NoEstimateError as error:
        return _unfitted(sample, str(error))
    use = conditions_of(choice)
    return _fitted(sample, choice, use, conditions.outside(choice.predictors, use))


def _for_the_shape(choice: RegressionChoice) -> Regression | None:
    """The Weibull, whose shape readers know, if it fits as well as the best; else the first with a shape."""
    weibull = choice.fits.get(WEIBULL.name)
    if weibull and fits_as_well(weibull.aic, choice.best.aic):
        return weibull
    return next((choice.fits[name] for name in choice.order if choice.fits[name].plain.axes), None)


def run(sample: Sample, settings: AnalysisSettings) -> RegressionAnalysis:
    try:
        choice = RegressionChoice.of(sample, settings)
    except NoEstimateError as error:
        return RegressionAnalysis(_unfitted(sample, str(error)), None, [])
    use = conditions_of(choice)
    choice, outside = choice.tested(), conditions.outside(choice.predictors, use)
    results, best = _fitted(sample, choice, use, outside), choice.best
    answers = [ConditionalAnswer.at_condition(choice, at) for at in use]
    course, span = Risk() if choice.rejected else risk_at_centre(choice), describe.Span.of(best.sample)
    found = effects(answers[0])
    shaped, simulation = _for_the_shape(choice), (settings.replicates, settings.seed)
    update = {
        "covariates": {
            v.name: results.covariates[v.name].model_copy(
                update={"effects": found[v.name], "test": checks.covariate_test(best, v, *simulation)}
            )
            for v in choice.predictors.variables
        },
        "use": [
            UseCondition(headline=answer.headline(course, span, bool(beyond)), outside=beyond)
            for answer, beyond in zip(answers, outside, strict=True)
        ],
        "reached": reached(choice),
        "shape_tests": checks.shape_tests(shaped, *simulation) if shaped else [],
        "line_test": checks.line_test(best, *simulation),
    }
    return RegressionAnalysis(results.model_copy(update=update), drawing.plots(answers), answers)

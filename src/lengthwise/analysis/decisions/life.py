"""Decisions that rest on one life distribution: B-lives, a requirement and a replacement age."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lengthwise.analysis.describe import Span
from lengthwise.analysis.headline import FEWEST_EVENTS, Answer
from lengthwise.decisions import demonstration
from lengthwise.decisions.ensemble import Ensemble
from lengthwise.decisions.replacement import best_policy, cost_rate, policy_limits
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.intervals.targets import quantile_target, reliability_target
from lengthwise.estimation.regression.model import ConditionalFit
from lengthwise.laws import Law
from lengthwise.models import distribution
from lengthwise.results.base import Estimate
from lengthwise.results.decisions import BLife, CostCurve, Demonstration, Replacement, ShapeBound
from lengthwise.results.headline import Risk
from lengthwise.sampling import design_named
from lengthwise.settings.decisions import Costs, Requirement

USUAL_SHAPES = (1.0, 1.5, 2.0, 3.0)
LEAST_SAVING = 0.01


def _unseen(answer: Answer, age: float) -> bool:
    """Whether no unit reached this age; with covariates, the age that is its equal at the unit's own."""
    span, chosen = Span.of(answer.sample), next(iter(answer.fits), None)
    if isinstance(chosen, ConditionalFit):
        farthest = np.min(chosen.regression.laws().logsf(chosen.sample.lower))
        return span.beyond(age) or bool(chosen.distribution.logsf(age) < farthest)
    return span.beyond(age) or age > span.last


def b_lives(answer: Answer) -> list[BLife]:
    percents = sorted(set(answer.settings.lives))
    if answer.fits:
        found = answer.intervals([quantile_target(p / 100) for p in percents])
    else:
        found = [answer.quantile(p / 100) for p in percents]
    return [
        BLife(
            percent=percent,
            estimate=life.estimate,
            lower=life.lower,
            upper=life.upper,
            extrapolated=bool(answer.fits) and _unseen(answer, life.estimate),
            note="The data do not show this without a model."
            if np.isnan(life.estimate)
            else f"Fewer than {percent:g}% of units ever fail, by the chosen model."
            if np.isinf(life.estimate)
            else None,
        )
        for percent, life in zip(percents, found, strict=True)
    ]


def shape_bounds(answer: Answer) -> list[ShapeBound] | None:
    """Where there are too few failures for a model, and a shape is known or a requirement is set."""
    settings, sample = answer.settings, answer.sample
    known, required = settings.known.shape, settings.requirement
    if sample.events >= FEWEST_EVENTS or design_named(settings.sampling).bias or not (known or required):
        return None
    bounds = []
    for shape in (known,) if known else USUAL_SHAPES:
        scale = demonstration.scale_bound(sample, shape, settings.confidence)
        if 0 < scale < np.inf:
            law = distribution("weibull", shape=shape, scale=scale)
            reliability = float(law.sf(required.time)) if required else None
            bounds.append(ShapeBound(shape=shape, scale=scale, b10=law.ppf(0.1), reliability=reliability))
    return bounds or None


def _one_sided(answer: Answer, time: float) -> Interval:
    level = demonstration.two_sided(answer.settings.confidence)
    if answer.fits:
        return answer.intervals([reliability_target(time)], level)[0]
    settings = answer.settings.model_copy(update={"confidence": level})
    return replace(answer, settings=settings).reliability(time)


def requirement(answer: Answer, required: Requirement) -> Demonstration:
    settings, time = answer.settings, required.time
    fields: dict[str, object] = {"basis": "model" if answer.fits else "model-free"}
    if answer.fits or answer.sample.covariates or design_named(settings.sampling).bias:
        found = _one_sided(answer, time)
    else:
        found = demonstration.model_free(answer.sample, time, settings.confidence)
        fields["reached"] = demonstration.witnesses(answer.sample, time)
        if settings.known.shape and (bounds := shape_bounds(answer)):
            fields |= {"basis": "known-shape", "model_free_lower": found.lower}
            found = Interval(np.nan, bounds[0].reliability or 0.0, found.upper)
    refuted, shown = found.upper < required.reliability, found.lower >= required.reliability
    return Demonstration.model_validate(
        {
            **required.model_dump(),
            "verdict": "refuted" if refuted else "shown" if shown else "not-shown",
            "estimate": found.estimate if answer.sample.events else None,
            "lower": found.lower,
            "upper": found.upper,
            "extrapolated": fields["basis"] != "model-free" and _unseen(answer, time),
            **fields,
        }
    )


def _cost_curve(law: Law, age: float, costs: Costs, last: float) -> CostCurve:
    end = min(3 * age, max(float(law.ppf(0.99)), 1.5 * age)) if np.isfinite(age) else float(law.ppf(0.95))
    ages = np.linspace(0, end if np.isfinite(end) and (np.isfinite(age) or end < 3 * last) else 3 * last, 81)[
        1:
    ]
    return CostCurve(age=ages.tolist(), cost=cost_rate(law, ages, costs.planned, costs.failure).tolist())


def replacement(answer: Answer, ensemble: Ensemble, costs: Costs, risks: Sequence[Risk]) -> Replacement:
    """An age is advised only if the data show wear, and the chosen model saves at least LEAST_SAVING.

    Wear is shown where one of the `risks` rises.
    """
    if not answer.fits:
        raise NoEstimateError(
            "No replacement age is given: it needs a model of the lives, and none is chosen."
        )
    law, last = ensemble.law(), Span.of(answer.sample).last
    policy = best_policy(law, costs.planned, costs.failure)
    worn = any(risk.shape in ("increasing", "bathtub", "hump", "rises-at-first") for risk in risks)
    fields: dict[str, object] = {"age": None, "saving": 0.0, "cost": policy.run_to_failure}
    if policy.saving >= LEAST_SAVING and worn:
        ages, savings = policy_limits(
            ensemble, policy, costs.planned, costs.failure, last, answer.settings.confidence
        )
        far = _unseen(answer, policy.age)
        fields = {
            "age": Estimate(estimate=policy.age, lower=ages[0], upper=ages[1], extrapolated=far),
            "saving": policy.saving,
            "saving_lower": savings[0],
            "saving_upper": savings[1],
            "cost": policy.cost,
        }
    # That nothing is saved is a claim too: every model must agree, and the hazard's course be known.
    known = worn or all(risk.shape == "decreasing" for risk in risks)
    pointless = costs.failure <= costs.planned or (
        known
        and all(
            best_policy(each, costs.planned, costs.failure).saving < LEAST_SAVING
            for each in ensemble.laws().values()
        )
    )
    return Replacement.model_validate(
        {
            **costs.model_dump(),
            "verdict": "replace" if fields["age"] else "no-saving" if pointless else "wear-not-shown",
            "run_to_failure": policy.run_to_failure,
            "curve": _cost_curve(law, policy.age if policy.saving >= LEAST_SAVING else np.inf, costs, last),
            **fields,
        }
    )

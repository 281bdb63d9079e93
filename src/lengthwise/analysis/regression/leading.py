"""How the lives depend on the covariates, by the first of several kinds of regression that the data accept.

A regression leads only if its law passes the test of fit, and it agrees with the data's own curves by level.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from lengthwise.analysis.answers import Answer, answer_for
from lengthwise.analysis.answers.conditional import Regressed, at_condition
from lengthwise.analysis.answers.proportional import ProportionalHazards
from lengthwise.analysis.hazards.choice import CoxChoice
from lengthwise.analysis.reach import ENOUGH_EVENTS
from lengthwise.analysis.regression.choice import RegressionChoice
from lengthwise.analysis.regression.conditions import At
from lengthwise.analysis.regression.departures import (
    departing,
    departures_of,
    levels_of,
    with_proportionality,
)
from lengthwise.analysis.regression.dependence import Dependence, Part, nothing, single
from lengthwise.analysis.workings import Workings
from lengthwise.checks.regression import shape_tests
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.regression.predictors import Predictors
from lengthwise.estimation.regression.terms import Variable
from lengthwise.models.weibull import WEIBULL
from lengthwise.sample import Array, Covariate, Sample

SPLINE = "spline"
DOUBTFUL = 0.2
"""At about this p, a curve for each level has the better AIC. Its intervals are then allowed for too."""
MOST_DIVISIONS = 3
"""By one covariate after another. Beyond that the parts are too small to check."""


def _by_level(
    accelerated: RegressionChoice, variable: Variable, workings: Workings, depth: int
) -> Dependence:
    """Each level of a covariate by itself. A number that varies within its level stays a covariate there."""
    predictors, settings, levels = accelerated.predictors, accelerated.settings, levels_of(variable)

    @cache
    def own(level: int) -> tuple[Array, Predictors | None, Dependence]:
        rows, within = (
            np.flatnonzero(levels.number == level),
            workings.within(variable.name, levels.labels[level]),
        )
        sample = predictors.sample.take(rows, grouped=False)
        columns = {v.name: Covariate(v.values[rows], v.kind) for v in predictors.variables}
        sample.covariates = {
            name: each for name, each in columns.items() if (each.values != each.values[0]).any()
        }
        if not sample.covariates:
            answer = answer_for(sample, settings, within)
            return (
                rows,
                None,
                Dependence("levels", lambda at: answer, lambda: [Part(np.arange(len(rows)), answer)]),
            )
        try:
            inner = RegressionChoice.of(Predictors.of(sample, settings.reference), settings, within)
        except NoEstimateError as error:
            return (
                rows,
                None,
                nothing(
                    sample,
                    settings,
                    within,
                    f"Among units with {variable.name} {levels.labels[level]}: {error}",
                ),
            )
        return rows, inner.predictors, leading(sample, inner, within, depth + 1)

    def at(condition: At) -> Answer:
        value, why = condition[variable.name], "No regression fits, and no unit was tested at this condition."
        if variable.kind != "factor" and len(levels.labels) < len(np.unique(variable.values)):
            value = variable.values[np.argmin(np.abs(variable.values - float(value)))]
        if not len(rows := np.flatnonzero(variable.values == value)):
            return nothing(predictors.sample, settings, workings, why).at(condition)
        numbers, inner, found = own(int(levels.number[rows[0]]))
        varying = [v.name for v in inner.variables] if inner else []
        fixed = [v for v in predictors.variables if v.name not in varying and found.basis != "none"]
        try:
            if any(v.values[numbers[0]] != condition[v.name] for v in fixed):
                raise InputError(why)
            return found.at(inner.understood({name: condition[name] for name in varying}) if inner else {})
        except InputError:  # a label that this level lacks
            return nothing(predictors.sample, settings, workings, why).at(condition)

    def parts() -> list[Part]:
        found = map(own, range(len(levels.labels)))
        return [Part(rows[part.rows], part.answer) for rows, _, each in found for part in each.parts()]

    return Dependence("levels", at, parts, by=variable.name)


def _widened(found: Dependence, other: Dependence) -> Dependence:
    """Its intervals also span the other's, wherever that has a model of its own."""

    def at(condition: At) -> Answer:
        own, rival = found.at(condition), other.at(condition)
        usable = rival.model and rival.sample.events >= ENOUGH_EVENTS and not rival.reach.outside
        return replace(own, also=[rival]) if usable and isinstance(own, Regressed) else own

    return replace(found, at=at)


def candidates(accelerated: RegressionChoice, workings: Workings) -> Iterator[Dependence]:
    """The single regressions whose laws pass the test of fit, each fitted only when it is asked for."""
    predictors = accelerated.predictors
    if not accelerated.rejected:
        yield single("accelerated", predictors, partial(at_condition, accelerated), accelerated)
    with suppress(NoEstimateError):
        spline = RegressionChoice.of(predictors, accelerated.settings, workings, models=[SPLINE])
        if not spline.rejected:
            yield single("proportional", predictors, partial(at_condition, spline), spline)


def _shapes_differ(accelerated: RegressionChoice) -> bool:
    """Whether a shape for each level of some factor has the better AIC."""
    factors = {variable.name for variable in _factors(accelerated)}
    shaped = accelerated.best if accelerated.best.plain.axes else accelerated.fits.get(WEIBULL.name)
    tests = shape_tests(shaped, 0, 0) if shaped and factors else []
    return any(
        factors & set(t.by.split(", ")) and (t.statistic or 0) > 2 * t.degrees_of_freedom for t in tests
    )


def _factors(choice: RegressionChoice) -> list[Variable]:
    """A column of 0 and 1 counts as one."""
    return [
        v
        for v in choice.predictors.variables
        if v.kind == "factor" or (v.kind == "linear" and np.isin(v.values, (0, 1)).all())
    ]


def _worst(variables: list[Variable], p: dict[str, float]) -> Variable:
    return min(variables, key=lambda variable: p.get(variable.name, 1.0))


def _cox(sample: Sample, accelerated: RegressionChoice, workings: Workings) -> tuple[Dependence | None, bool]:
    """Cox's model unless its proportionality is rejected, and whether covariates change during a life."""
    try:
        choice = CoxChoice.of(sample, accelerated.settings, workings)
    except NoEstimateError:
        return None, bool(sample.continued.any())

    def at(condition: At) -> Answer:
        try:
            return ProportionalHazards.of(choice, condition)
        except NoEstimateError as error:  # a stratum with no event
            return nothing(choice.fit.sample, choice.settings, workings, str(error)).at(condition)

    alike = len(choice.fit.sample.lower) == len(accelerated.predictors.sample.lower)
    found = single("cox", accelerated.predictors, at) if alike and not choice.rejected else None
    return found, bool(choice.fit.changing)


def _accepted(
    found: Dependence, p: dict[str, float], accelerated: RegressionChoice, workings: Workings, depth: int
) -> Dependence:
    """With intervals that allow for a shape at each level of a factor, where that is in doubt.

    It always is for the spline, which leads only where the covariates do not simply stretch one law. Its
    test misses ratios that drift by a quarter, as they do between levels of which unlike shares ever fail.
    """
    factors = _factors(accelerated)
    if depth or not factors:
        return found
    factor = _worst(factors, p)
    differ = found.basis == "proportional" or workings.record(
        "shapes", bool, partial(_shapes_differ, accelerated)
    )
    doubtful = differ or p.get(factor.name, 1) < DOUBTFUL
    return _widened(found, _by_level(accelerated, factor, workings, depth)) if doubtful else found


def leading(sample: Sample, accelerated: RegressionChoice, workings: Workings, depth: int = 0) -> Dependence:
    """The first that the data accept, in the order of the manual's page on covariates."""
    predictors, settings, factors = accelerated.predictors, accelerated.settings, _factors(accelerated)
    stretched = single("accelerated", predictors, partial(at_condition, accelerated), accelerated)

    def p_values(found: Dependence) -> dict[str, float]:
        return with_proportionality(departures_of(found, accelerated, workings), found, sample, workings)

    departures = departing(p := p_values(stretched), settings.significance)
    cox = cache(partial(_cox, sample, accelerated, workings))
    # A life whose covariates change has no one factor by which it is stretched.
    changing = bool(sample.continued.any()) and cox()[1]

    def agrees(found: Dependence | None) -> Dependence | None:
        return found if found and not departing(p_values(found), settings.significance) else None

    def first() -> Dependence:
        if changing and (found := agrees(cox()[0])):
            return found
        last = p
        for each in candidates(accelerated, workings):
            if agrees(each) and not (changing and each.basis == "accelerated"):
                return _accepted(each, p_values(each), accelerated, workings, depth)
            last = p_values(each)
        worst, divisible = _worst(predictors.variables, last), depth < MOST_DIVISIONS
        if divisible and factors and (worst.kind == "factor" or not departures):
            return _by_level(accelerated, _worst(factors, last), workings, depth)
        if found := agrees(cox()[0]):
            return found
        if accelerated.rejected and not (departures or changing):
            return replace(stretched, basis="adjusted-curve")
        if divisible:
            return _by_level(accelerated, worst, workings, depth)
        return nothing(predictors.sample, settings, workings, "No regression fits the units like these.")

    return replace(first(), departures=departures)

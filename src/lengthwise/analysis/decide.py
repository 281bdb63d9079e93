"""The stage `decide`: each case's answers to the sidecar's questions. It repeats no fit."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lengthwise.analysis.cases import Case, Cases, Part, cases, with_no_model
from lengthwise.analysis.questions import forecast, restricted_mean, returns
from lengthwise.analysis.questions.lives import b_lives
from lengthwise.analysis.questions.replacement import replacement
from lengthwise.analysis.questions.requirement import requirement, shape_bounds
from lengthwise.analysis.questions.units import write_units
from lengthwise.analysis.sampling.cohort import without_design
from lengthwise.analysis.workings import Workings, each_or_why_not, successes
from lengthwise.errors import NoEstimateError
from lengthwise.repairs.log import Gaps
from lengthwise.results.decisions import RUNNING_UNITS, Decisions, Forecast
from lengthwise.results.stages import AnswerStage, DecideStage
from lengthwise.sample import Sample
from lengthwise.settings.analysis import AnalysisSettings

QUESTIONS: dict[str, tuple[str, Callable[[Case, Any], Any]]] = {
    "lives": ("lives", lambda case, _: b_lives(case.deciding)),
    "requirement": ("requirement", lambda case, asked: requirement(case.answer, asked, case.known_shape)),
    "replacement": ("costs", lambda case, costs: replacement(case.deciding, costs)),
}
"""By their key in the results: the setting that asks each, and what answers it for one case."""


def ask(case: Case) -> dict[str, Any]:
    """The answer to each question that is asked, or the reason why there is none."""
    asked = {
        key: value
        for key, (setting, _) in QUESTIONS.items()
        if (value := getattr(case.answer.settings, setting))
    }
    found = each_or_why_not(asked, lambda key: QUESTIONS[key][1](case, asked[key]))
    return found | {"shape_bounds": shape_bounds(case.answer, case.known_shape)}


def _divisions(found: Cases) -> Iterator[tuple[dict[Any, Part], str]]:
    """The ways to share the units among answers, the best first, and what to say of each."""
    if found.dependence:
        used, note = found.conditions[0].rows, "Each unit is forecast at its own values of the covariates."
        yield dict(enumerate(Part(used[rows], answer) for rows, answer in found.dependence.parts())), note
        return
    if several := len(found.groups) > 1:
        yield (
            {each: Part(each.rows, each.deciding) for each in found.groups},
            "Each unit is forecast from its own group.",
        )
    note = "Some group has no forecast of its own, so this one treats all groups alike." * several
    yield {None: Part(found.whole.rows, found.whole.deciding)}, note


def _forecasts(
    sample: Sample, found: Cases, settings: AnalysisSettings, tables: Path | None
) -> dict[Any, Forecast]:
    """For all the running units, and for each group's."""
    running, refusal = (
        sample.right & ~sample.continued,
        NoEstimateError("No forecast is given: no unit is still running."),
    )
    for division, note in _divisions(found):
        parts = {key: part for key, part in division.items() if running[part.rows].any()}
        fleets = [
            (sample.take(rows), np.flatnonzero(running[rows]), answer) for rows, answer in parts.values()
        ]
        try:
            if fleets:
                notes = [note] * bool(note)
                if sample.shipments:
                    told = returns.forecast_returns(fleets, settings, notes)
                else:
                    told = forecast.forecast_fleet(fleets, settings.horizon or 0, settings)
                break
        except NoEstimateError as error:
            refusal = error
    else:
        raise refusal
    if lacking := int(sample.count[running].sum()) - sum(
        int(own.count[rows].sum()) for own, rows, _ in fleets
    ):
        notes.append(f"Not counted, for lack of a covariate: {lacking:,} more still running.")
    if told.overruled:
        notes.append(
            "At the ages of the running units the model’s risk is at odds with the failures seen, so the "
            "forecast follows those failures and not the model."
        )
    record = (
        partial(returns.returns_record, sample.shipments) if sample.shipments else partial(forecast.record)
    )
    if tables and not sample.shipments:
        write_units(
            sample,
            told.fleets,
            [part.rows for part in parts.values()],
            told.total.horizon,
            tables / RUNNING_UNITS,
        )
    of_groups = {key: record(own) for key, own in zip(parts, told.parts, strict=True) if key in found.groups}
    return of_groups | {found.whole: record(told.total, notes)}


def _asked(
    sample: Sample, settings: AnalysisSettings, answers: AnswerStage, workings: Workings, tables: Path | None
) -> DecideStage:
    """With covariates only the conditions are asked."""
    if isinstance(sample, Gaps):  # A system may fail again and again, so its own stage forecasts it.
        settings = settings.model_copy(update={"horizon": None})
    nothing = [Decisions()] * len(answers.cases)
    keys = [key for key, (setting, _) in QUESTIONS.items() if getattr(settings, setting)] + [
        "forecast"
    ] * bool(settings.horizon or sample.shipments)
    fitted = answers.regression
    restrict = fitted and fitted.use and (settings.restricted_mean or "mean" not in fitted.reached)
    if not (keys or settings.known.shape or restrict):
        return DecideStage(cases=nothing)
    found = cases(sample, settings, workings)
    asked = found.conditions if sample.covariates else found.all
    if not asked:
        why = "There is no answer, since the regression on the covariates has no fit."
        return DecideStage(cases=nothing, omitted=dict.fromkeys(keys, why))
    each = {case: ask(case) if case in asked else {} for case in found.all}
    for case in found.conditions if restrict else ():
        with suppress(NoEstimateError):
            each[case]["restricted_mean"] = restricted_mean.by_its_model(
                case.answer, settings.restricted_mean
            )
    omitted = {key: why for key, why in each[asked[0]].items() if isinstance(why, str)}
    if "forecast" in keys:
        try:
            for case, own in _forecasts(sample, found, settings, tables).items():
                each[case]["forecast"] = own
        except NoEstimateError as error:
            omitted["forecast"] = str(error)
    return DecideStage(cases=[Decisions(**successes(own)) for own in each.values()], omitted=omitted)


def run(
    sample: Sample, settings: AnalysisSettings, answers: AnswerStage, tables: Path | None = None
) -> DecideStage:
    """The whole sample and each group get a restricted mean unasked. Running units are listed in `tables`."""
    workings = Workings(dict(answers.workings))
    found = _asked(sample, settings, answers, workings, tables)
    assumed = settings if answers.cases[0].basis == "population" else without_design(settings)
    try:
        means = restricted_mean.of_the_data(*with_no_model(sample, assumed, workings))
    except NoEstimateError:
        return found
    pairs = zip(found.cases, means, strict=False)
    own = [case.model_copy(update={"restricted_mean": mean}) for case, mean in pairs]
    return found.model_copy(update={"cases": [*own, *found.cases[len(own) :]]})

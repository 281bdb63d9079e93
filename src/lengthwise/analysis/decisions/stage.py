"""Everything that the settings ask for: for the whole sample, each group, and each condition of use."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lengthwise.analysis.decisions import fleet, life
from lengthwise.analysis.decisions.units import write_units
from lengthwise.analysis.headline import Answer
from lengthwise.analysis.modes.combined import CombinedAnswer
from lengthwise.analysis.risk import risk
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.intervals.targets import reliability_target
from lengthwise.estimation.regression.model import ConditionalFit
from lengthwise.results.decisions import RUNNING_UNITS, Decisions, DecisionsAt, Forecast
from lengthwise.results.headline import Risk
from lengthwise.results.plots import Band
from lengthwise.results.regression import UseCondition
from lengthwise.sample import Sample

_MOST_BANDS = 3
_SETTINGS = {"lives": "lives", "requirement": "requirement", "costs": "replacement", "horizon": "forecast"}
"""What each asks for."""
Uses = Sequence[tuple[Answer, UseCondition]]
"""A regression's answer at each condition of use; none if it has no fit."""


class Decided(NamedTuple):
    overall: Decisions
    groups: dict[str, Decisions]
    conditions: list[DecisionsAt] | None
    omitted: dict[str, str]
    """Why `overall` lacks something that was asked for."""


def _risks(answer: Answer) -> list[Risk]:
    if isinstance(answer, CombinedAnswer):
        return answer.risks
    return [risk(answer.fits[0])] if answer.fits else []


def _of_one_life(
    answer: Answer, task: str = "", risks: Sequence[Risk] = ()
) -> tuple[Decisions, dict[str, str]]:
    settings = answer.settings
    asked: dict[str, Callable[[], Any]] = {"shape_bounds": lambda: life.shape_bounds(answer)}
    if settings.lives:
        asked["lives"] = lambda: life.b_lives(answer)
    if required := settings.requirement:
        asked["requirement"] = lambda: life.requirement(answer, required)
    if costs := settings.costs:
        ensemble = fleet.ensemble_of(answer, settings.seed, task)
        asked["replacement"] = lambda: life.replacement(answer, ensemble, costs, risks or _risks(answer))
    found, omitted = {}, {}
    for name, answer_to in asked.items():
        try:
            found[name] = answer_to()
        except NoEstimateError as error:
            omitted[name] = str(error)
    return Decisions(**found), omitted


def _extrapolated(found: Decisions) -> Decisions:
    """Every figure, at a condition outside those of the data."""

    def marked(record: Any) -> Any:
        return record and record.model_copy(update={"extrapolated": True})

    replacement = found.replacement
    return Decisions(
        lives=found.lives and list(map(marked, found.lives)),
        requirement=marked(found.requirement),
        replacement=replacement and replacement.model_copy(update={"age": marked(replacement.age)}),
    )


def _forecasts(
    sample: Sample, whole: Answer, groups: Mapping[str, Answer], horizon: float, tables: Path | None
) -> tuple[Forecast, dict[str, Forecast]]:
    """Each group's units follow that group's fit, if every group that has some has a model."""
    settings, numbers, notes = whole.settings, np.arange(len(sample.lower)), []
    if whole.fits and isinstance(chosen := whole.fits[0], ConditionalFit):
        used = chosen.regression.predictors.used
        notes.append("Each unit is forecast at its own values of the covariates.")
        if lacking := int(sample.count[sample.right & ~used].sum()):
            notes.append(f"Not counted, for lack of a covariate: {lacking:,} more still running.")
        sample, numbers = chosen.sample, numbers[used]
    if not sample.right.any():
        raise NoEstimateError("No forecast is given: no unit is still running.")
    running = {label: answer for label, answer in groups.items() if answer.sample.right.any()}
    if len(groups) > 1 and all(answer.fits for answer in running.values()):
        parts = {
            name: (np.flatnonzero(sample.right & (sample.group == name)), a) for name, a in running.items()
        }
        notes.append("Each unit is forecast from its own group.")
    else:
        parts, running = {"": (np.flatnonzero(sample.right), whole)}, {}
        if len(groups) > 1:
            notes.append("Some group has no model of its own, so the forecast treats all groups alike.")
    found = fleet.foresee(sample, parts, horizon, settings)
    if found.overruled:
        notes.append(
            "At the ages of the running units the model’s risk is at odds with the failures seen, so the "
            "forecast follows those failures and not the model."
        )
    if tables:
        write_units(found.fleets, horizon, tables / RUNNING_UNITS, numbers)
    return fleet.record(found.total, notes), dict(zip(running, map(fleet.record, found.parts), strict=False))


def decide(
    sample: Sample,
    whole: Answer,
    groups: Mapping[str, Answer],
    uses: Uses = (),
    tables: Path | None = None,
) -> Decided:
    """`whole` is page one's answer. With covariates, the `uses` stand for it and for the groups.

    The table of running units is written in the folder `tables`.
    """
    asked = [name for setting, name in _SETTINGS.items() if getattr(whole.settings, setting)]
    parts, conditions = dict.fromkeys(groups, Decisions()), []
    if not sample.covariates:
        overall, omitted = _of_one_life(whole)
        parts = {label: _of_one_life(answer, label)[0] for label, answer in groups.items()}
    elif not (uses and asked):
        why = "There is no answer, since the regression on the covariates has no fit."
        return Decided(Decisions(), parts, None, dict.fromkeys(asked, why))
    else:
        whole, groups, each = uses[0][0], {}, []
        for answer, use in uses:
            found, why_not = _of_one_life(answer, risks=[use.headline.risk])
            each.append((_extrapolated(found) if use.outside else found, why_not))
            conditions.append(DecisionsAt(**dict(each[-1][0]), at=use.headline.at or {}))
        overall, omitted = each[0]
    if horizon := whole.settings.horizon:
        try:
            total, of_groups = _forecasts(sample, whole, groups, horizon, tables)
            overall = overall.model_copy(update={"forecast": total})
            parts = {
                name: p.model_copy(update={"forecast": of_groups.get(name)}) for name, p in parts.items()
            }
        except NoEstimateError as error:
            omitted["forecast"] = str(error)
    return Decided(overall, parts, conditions if asked != ["forecast"] and conditions else None, omitted)


def condition_bands(uses: Uses) -> list[Band]:
    """Reliability at the first few conditions, for the HTML's look-up: from 0.999 down to 0.02."""
    bands = []
    for answer, _ in uses[:_MOST_BANDS]:
        if answer.fits:
            ages = np.exp(answer.fits[0].distribution.log_quantile(np.r_[-7, -5.5, np.arange(-4, 4.1, 0.8)]))
            times = sorted({float(f"{age:.4g}") for age in ages if 0 < age < np.inf})
            found = answer.intervals([reliability_target(time) for time in times])
            values = {key: [getattr(each, key) for each in found] for key in ("estimate", "lower", "upper")}
            bands.append(Band(time=times, **values))
    return bands

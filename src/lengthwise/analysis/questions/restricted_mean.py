"""The restricted mean: how much of the first stretch of life units live, on average."""

import numpy as np

from lengthwise.analysis.answers import Answer
from lengthwise.decisions.ensemble import limits
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.nonparametric import restricted
from lengthwise.estimation.regression.predictors import GROUP
from lengthwise.estimation.regression.terms import Variable
from lengthwise.results.base import Parameter
from lengthwise.results.decisions import RestrictedMean
from lengthwise.sampling import design_named

_AGES, _DRAWS = 100, 2000
"""For a model's area: the midpoint rule's ages, and the laws behind the limits."""


def _record(found: Interval | str, time: float, since: float, asked: bool = True) -> RestrictedMean:
    fields = {"estimate": None, "note": found} if isinstance(found, str) else vars(found)
    return RestrictedMean.model_validate({**fields, "time": time, "since": since or None, "asked": asked})


def of_the_data(whole: Answer, groups: dict[str, Answer]) -> list[RestrictedMean]:
    """By their own curves: for all the units, and each group, with its difference from the reference."""
    sample, settings = whole.sample, whole.settings
    design, asked = design_named(settings.sampling), bool(settings.restricted_mean)
    time = settings.restricted_mean or restricted.default_time(
        [each.sample for each in groups.values()] or [sample]
    )
    # After late entry, the first age from which every curve runs. A design says what came before entry.
    large = [whole, *(each for each in groups.values() if each.sample.n >= restricted.FEWEST_UNITS)]
    since = max(each.curve.start for each in large) if sample.truncated and not design.bias else 0.0

    def mean(units: Answer) -> Interval | str:
        try:
            return restricted.restricted_mean(
                units.sample, time, design, settings.confidence, settings.seed, since, units.curve
            )
        except NoEstimateError as error:
            return str(error)

    each = {label: mean(units) for label, units in groups.items()}
    known = {label: found for label, found in each.items() if not isinstance(found, str)}
    records = {label: _record(found, time, since, asked) for label, found in each.items()}
    if sample.group is not None:
        reference = Variable(GROUP, "factor", sample.group, sample.count, settings.reference).levels[0]
        for label in known if reference in known else ():
            if label != reference:
                gap = Parameter(**vars(restricted.difference(known[label], known[reference])))
                records[label] = records[label].model_copy(update={"reference": reference, "difference": gap})
    return [_record(mean(whole), time, since, asked), *records.values()]


def by_its_model(answer: Answer, asked: float | None) -> RestrictedMean:
    """For a condition, which has no curve of its own. By default, up to an age that it reaches."""
    if not answer.model:
        raise NoEstimateError("No restricted mean is given at a condition: it needs a model, and none fits.")
    time = asked or restricted.default_time([answer.sample])
    y = np.log(time * (np.arange(_AGES) + 0.5) / _AGES)
    estimate, *drawn = time * np.exp(-answer.draws(answer.settings.seed, size=_DRAWS).table(y)).mean(axis=1)
    lower, upper = limits(np.array(drawn), answer.settings.confidence)
    found = _record(
        Interval(estimate, min(lower, estimate), max(upper, estimate), float(np.std(drawn))),
        time,
        0.0,
        bool(asked),
    )
    unseen = answer.reach.unseen(time) or (answer.sample.truncated and answer.sample.entry.min() > 0)
    if unseen and not asked:
        raise NoEstimateError("No restricted mean is given at a condition that the data do not reach.")
    return found.model_copy(update={"extrapolated": bool(unseen)})

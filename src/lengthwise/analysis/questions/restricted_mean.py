"""The restricted mean: how much of the first stretch of life units live, on average."""

import numpy as np

from lengthwise.analysis.answers import Answer
from lengthwise.analysis.workings import Workings
from lengthwise.decisions.ensemble import limits
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.nonparametric import restricted
from lengthwise.estimation.nonparametric.curve import Curve
from lengthwise.estimation.regression.predictors import GROUP
from lengthwise.estimation.regression.terms import Variable
from lengthwise.results.base import Parameter
from lengthwise.results.decisions import RestrictedMean
from lengthwise.sample import Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings

_AGES, _DRAWS = 100, 2000
"""For a model's area: the midpoint rule's ages, and the laws behind the limits."""


def _record(found: Interval | str, time: float, since: float, asked: bool = True) -> RestrictedMean:
    fields = {"estimate": None, "note": found} if isinstance(found, str) else vars(found)
    return RestrictedMean.model_validate({**fields, "time": time, "since": since or None, "asked": asked})


def of_the_data(sample: Sample, settings: AnalysisSettings, workings: Workings) -> list[RestrictedMean]:
    """With no model: for all the units, and then each group, with its difference from the reference."""
    groups, design, asked = sample.groups(), design_named(settings.sampling), bool(settings.restricted_mean)
    time = settings.restricted_mean or restricted.default_time(list(groups.values()) or [sample])

    def curve(label: str | None) -> Curve:
        if label is None:
            return workings.curve(sample, settings)
        return workings.within("group", label).curve(groups[label], settings)

    def mean(rows: Sample, label: str | None = None) -> Interval | str:
        try:
            return restricted.restricted_mean(
                rows, time, design, settings.confidence, settings.seed, since, curve(label)
            )
        except NoEstimateError as error:
            return str(error)

    # After late entry, the first age from which every curve runs. A design says what came before entry.
    large = [label for label, rows in groups.items() if rows.n >= restricted.FEWEST_UNITS]
    since = (
        max(curve(label).start for label in (None, *large)) if sample.truncated and not design.bias else 0.0
    )
    each = {label: mean(rows, label) for label, rows in groups.items()}
    known = {label: found for label, found in each.items() if not isinstance(found, str)}
    records = {label: _record(found, time, since, asked) for label, found in each.items()}
    if sample.group is not None:
        reference = Variable(GROUP, "factor", sample.group, sample.count, settings.reference).levels[0]
        for label in known if reference in known else ():
            if label != reference:
                gap = Parameter(**vars(restricted.difference(known[label], known[reference])))
                records[label] = records[label].model_copy(update={"reference": reference, "difference": gap})
    return [_record(mean(sample), time, since, asked), *records.values()]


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

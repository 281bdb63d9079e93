"""The limits with no model, for widening the intervals of a law that may be only nearly right."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lengthwise.analysis.answers.model_free import ModelFree
from lengthwise.analysis.reach import age_of
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.intervals.targets import MEAN, ShareFailed, Target

_NONE = Interval(np.nan, np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class DataLimits(ModelFree):
    """Only for the mean, or a figure with enough events on each side: there the curve is nearly as sure.

    A spline's own intervals take its knots as given, and so can be off by half a standard error. A Gompertz
    often passes for a bathtub in a sample too small to show the difference.
    """

    early: bool = field(default=False, kw_only=True)
    """Before the tenth event, give the lower limits too. A few early failures suit a Gompertz's level risk,
    but if they are a short-lived part of the population, its B10 can be four times the truth."""

    def intervals(self, targets: Sequence[Target], confidence: float | None = None) -> list[Interval]:
        try:
            if self.curve.start > 0:  # the curve is then only of the units that reach its start
                return [_NONE] * len(targets)
        except NoEstimateError:  # a biased sample may give no curve
            return [_NONE] * len(targets)
        first, last, _ = self.reach.events

        def kept(target: Target, found: Interval) -> Interval:
            age = age_of(target) if isinstance(target.quantity, ShareFailed) else found.estimate
            if self.early and target != MEAN and age < first and np.isfinite(found.estimate):
                return replace(_NONE, lower=found.lower)
            bounded = found.lower > 0 and np.isfinite(found.upper)
            return found if bounded and (target == MEAN or first <= age <= last) else _NONE

        return [kept(*pair) for pair in zip(targets, super().intervals(targets, confidence), strict=True)]

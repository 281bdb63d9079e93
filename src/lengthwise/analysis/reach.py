"""Reach: the ages that the data speak for. It alone decides which figures are extrapolations, marked †."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from lengthwise.estimation.intervals.targets import MEAN, Quantile, ShareFailed, Target
from lengthwise.estimation.nonparametric.curve import Curve, nonparametric
from lengthwise.laws import Law
from lengthwise.sample import Array, Sample

REACH = 2.0
"""Even if every life has ended, an age this factor above the longest time or below the first is unseen."""
MOST_UNSEEN = 0.25
"""A mean, a forecast or a share of all failures is an extrapolation if more of it lies beyond the data."""
ENOUGH_EVENTS = 10
"""With this many on each side of an age, the data check a model there by themselves."""
TAIL = 0.075
"""Of the share failed by the last event. B5 lies in the lower tail, and B10 of a complete sample does not."""


def age_of(target: Target) -> float:
    """That of a reliability, as it was given: the trip through its logarithm changes the last digits."""
    return float(f"{np.exp(target.at):.14g}")


@dataclass(frozen=True)
class Span:
    """The shortest and the longest time recorded."""

    first: float
    last: float

    @classmethod
    def of(cls, sample: Sample) -> "Span":
        times = np.r_[sample.lower[sample.lower > 0], sample.upper[~sample.right]]
        return cls(float(times.min()), float(times.max())) if len(times) else cls(np.nan, np.nan)


def _landmarks(sample: Sample) -> tuple[float, float, float]:
    rows = sample.collapsed()
    ended, count = rows.upper[~rows.right], rows.count[~rows.right]
    if sample.events < ENOUGH_EVENTS:
        return np.inf, 0.0, float(ended.max(initial=0.0))
    shares = np.array([ENOUGH_EVENTS, sample.events + 1 - ENOUGH_EVENTS, sample.events]) - 0.5
    early, late, last = np.quantile(
        ended, shares / sample.events, weights=count, method="inverted_cdf"
    ).tolist()
    return early, late, last


@dataclass(frozen=True)
class Reach:
    earliest: float
    latest: float
    """The ages between which a model can be checked."""
    oldest: float
    """The longest time."""
    least_share: float
    most_share: float
    """The shares failed between which the curve with no model gives an age."""
    events: tuple[float, float, float]
    """The ages of the tenth event, of the tenth from the end, and of the last."""
    outside: bool = False
    """The figures are for a condition that the data do not cover."""

    @classmethod
    def of(cls, sample: Sample, curve: Curve | None = None) -> "Reach":
        """By default the `curve` is the sample's own. Under a declared bias, give the population's."""
        span, curve = Span.of(sample), curve or nonparametric(sample)
        left = float(curve.levels[-1])
        unplaced = len(curve.lower) and curve.lower[0] == 0  # those found failed at the first inspection
        return cls(
            earliest=max(span.first / REACH, curve.start),
            latest=min(REACH * span.last, curve.end if left > 0 else np.inf),
            oldest=span.last,
            least_share=float(1 - curve.after[0]) if unplaced else 0.0,
            most_share=1 - left,
            events=_landmarks(sample),
        )

    def moved(self, equivalent: Callable[[Array], Array], recorded: Span, outside: bool) -> "Reach":
        """From times adjusted to one condition, to their `equivalent` ages at another."""
        earliest, latest, oldest, *events = equivalent(
            np.array([self.earliest, self.latest, self.oldest, *self.events])
        ).tolist()
        earliest, latest = max(earliest, recorded.first / REACH), min(latest, recorded.last * REACH)
        return Reach(
            earliest,
            latest,
            oldest,
            self.least_share,
            self.most_share,
            (events[0], events[1], events[2]),
            outside,
        )

    def within_follow_up(self, comparable: Sample) -> "Reach":
        """No later than these units were watched, unless they were all watched to their ends."""
        if not comparable.right.any():
            return self
        last = Span.of(comparable).last
        running = comparable.lower[comparable.right].max() == last
        most = min(self.most_share, np.nextafter(1, 0)) if running else self.most_share
        return replace(
            self, latest=min(self.latest, last), oldest=min(self.oldest, last), most_share=float(most)
        )

    def unseen(self, age: float) -> bool:
        """An age at either end is seen, though a move between conditions has changed its last digits."""
        return self.outside or bool(age < self.earliest * (1 - 1e-12) or age > self.latest * (1 + 1e-12))

    def _in_the_tail(self, law: Law, age: float) -> bool:
        """Hardly an event comes before this age, so the figure is the law's and not the data's."""
        return bool(age < self.events[0] and law.cdf(age) < TAIL * law.cdf(self.events[2]))

    def extrapolated(self, law: Law, target: Target, estimate: float) -> bool:
        """For a life, a reliability or the mean, estimated by this law."""
        if isinstance(target.quantity, ShareFailed):
            return self.unseen(age_of(target)) or self._in_the_tail(law, age_of(target))
        if np.isinf(estimate) and (law.cdf(np.inf) < 1 or (np.isinf(law.log_moment(1)) and target == MEAN)):
            return False  # there is no such life
        if isinstance(target.quantity, Quantile):
            placed = self.least_share - 1e-9 <= special.expit(target.at) <= self.most_share + 1e-9
            amid_events = self.events[0] <= estimate <= self.events[1]
            return self.unseen(estimate) or self._in_the_tail(law, estimate) or not (placed or amid_events)
        # A heavy tail can put much of the mean beyond even a complete sample.
        beyond = float(law.sf(self.oldest) * law.mean_residual_life(self.oldest))
        return self.unseen(estimate) or self.most_share < 1 or beyond > MOST_UNSEEN * estimate

"""Whether a posterior is proper, and which of its moments exist.

No grid or chain can tell, since an integral may diverge where it never looks. The answers come from
the likelihood's limits as the shape goes to 0 and to infinity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lengthwise.errors import NoEstimateError
from lengthwise.models import Family
from lengthwise.sample import Array, Sample


def located(sample: Sample) -> int:
    """The units whose life is bounded on both sides: each makes a tiny shape less likely."""
    return int(sample.count[sample.exact | sample.interval].sum())


def require_proper(family: Family, sample: Sample) -> None:
    """Raise NoEstimateError unless a prior flat in the shape and the log scale gives a proper posterior."""
    rows = sample.collapsed()
    if not ((rows.entry == 0) & (rows.lower > 0)).any():
        cause = "every unit entered late and the likelihood levels off as the scale goes to 0"
    elif not located(rows) and not family.bias:
        cause = "every time is left- or right-censored and the likelihood levels off as the shape goes to 0"
    elif LargeShapeLimit(rows).decay <= 0:
        cause = "the data allow every unit the same life and no shape is too large"
    else:
        return
    raise NoEstimateError(f"The posterior is improper, since {cause}.")


@dataclass(frozen=True)
class LargeShapeLimit:
    """The posterior of a light-tailed law as its shape b grows without limit.

    The log scale m cannot then be below `least_log_scale`, and the density falls as exp(-b decay_rate(m)).
    """

    rows: Sample
    power: int = 1
    """F(t) starts as (t / scale)^(power b)."""
    floor: float = -np.inf
    """A log scale below which the prior vanishes."""

    @cached_property
    def least_log_scale(self) -> float:
        alive = self.rows.lower[self.rows.lower > self.rows.entry]
        return max(float(np.log(alive.max())) if len(alive) else -np.inf, self.floor)

    @cached_property
    def events(self) -> tuple[Array, Array]:
        """The log times by which events had happened, and their counts."""
        ended = ~self.rows.right
        return np.log(self.rows.upper[ended]), self.rows.count[ended]

    def decay_rate(self, m: float) -> float:
        y, count = self.events
        return self.power * float(np.sum(count * np.maximum(m - y, 0.0)))

    @cached_property
    def decay(self) -> float:
        return self.decay_rate(self.least_log_scale)

    def falling_moments(self, y: float, extra: float = 0.0) -> int:
        """How many of two moments (e^y / scale)^b has, where a prior adds `extra` to the decay."""
        return sum(order * (y - self.least_log_scale) < self.decay + extra for order in (1, 2))

    def rising_moments(self) -> int:
        """How many of two moments scale^b has. The decay rate is linear between events, so check those."""
        y = self.events[0]
        corners = np.maximum(np.partition(y, min(2, len(y) - 1))[:3], self.least_log_scale)
        return sum(
            self.rows.events > order
            and all(order * m < self.decay_rate(m) for m in (self.least_log_scale, *corners))
            for order in (1, 2)
        )

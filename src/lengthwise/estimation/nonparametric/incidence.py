"""Aalen and Johansen's cumulative incidence: the share of units that fail by one of several causes."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from lengthwise.estimation.fit import Interval
from lengthwise.estimation.nonparametric.curve import at_risk
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Mask, Sample


@dataclass(frozen=True)
class CumulativeIncidence:
    """For exact and right-censored times, with any late entry. The arrays run over all the event times."""

    time: Array
    share: Array
    at_risk: Array
    events: Array
    own: Array
    """The events of this cause."""
    before: Array
    """The share of units free of every cause just before each time."""

    @classmethod
    def of(cls, sample: Sample, cause: Mask) -> "CumulativeIncidence":
        """`cause` marks the rows that failed by the cause of interest."""
        time, which = np.unique(sample.lower[sample.exact], return_inverse=True)
        events, own = (np.bincount(which, (sample.count * rows)[sample.exact]) for rows in (True, cause))
        risk = at_risk(sample, time)
        before = np.r_[1.0, np.cumprod(1 - events / risk)[:-1]]
        return cls(time, np.cumsum(before * own / risk), risk, events, own, before)

    @quiet
    def at(self, time: float, confidence: float) -> Interval:
        """With the delta method's variance, and limits on the scale of log(-log share)."""
        done = slice(int(np.searchsorted(self.time, time, "right")))
        n, events, own, before = (a[done] for a in (self.at_risk, self.events, self.own, self.before))
        if not own.any():
            return Interval(0.0, np.nan, np.nan)
        share = self.share[done][-1]
        later = share - self.share[done]
        variance = np.sum(
            later**2 * events / (n * np.maximum(n - events, 1))
            + before**2 * own * (n - own) / n**3
            - 2 * later * before * own / n**2
        )
        se = np.sqrt(max(variance, 0.0))
        power = np.exp(special.ndtri(0.5 + confidence / 2) * se / (share * np.abs(np.log(share))))
        return Interval(float(share), float(share**power), float(share ** (1 / power)), float(se))

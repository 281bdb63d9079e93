"""A mixture of two laws."""

from dataclasses import dataclass

import numpy as np
import scipy

from lengthwise.laws.law import Law, Size
from lengthwise.laws.limited import Limited
from lengthwise.numerics import quiet
from lengthwise.sample import Array


@dataclass(frozen=True)
class Mixed(Law):
    """F = p F1 + (1 - p) F2."""

    first: Law
    second: Law
    logit: Array
    """Of p."""

    def _mix(self, first: Array, second: Array) -> Array:
        log_expit = scipy.special.log_expit
        return np.logaddexp(log_expit(self.logit) + first, log_expit(-self.logit) + second)

    def log_density(self, y: Array) -> Array:
        return self._mix(self.first.log_density(y), self.second.log_density(y))

    @quiet
    def log_tails(self, y: Array) -> tuple[Array, Array]:
        first, second = self.first.log_tails(y), self.second.log_tails(y)
        return self._mix(first[0], second[0]), self._mix(first[1], second[1])

    def log_moment(self, order: float) -> Array:
        return self._mix(self.first.log_moment(order), self.second.log_moment(order))

    @quiet
    def log_quantile(self, logit: Array) -> Array:
        """By Newton's method on logit F, bisecting where a step would leave the bracket."""
        own = self.first.log_quantile(logit), self.second.log_quantile(logit)
        # Each part alone reaches F later than both together. That is close where the parts lie apart.
        alone = Limited(self.first, self.logit), Limited(self.second, -self.logit)
        high = np.minimum(np.maximum(*own), np.minimum(*(part.log_quantile(logit) for part in alone)))
        low, y = np.minimum(*own), high
        for _ in range(100):
            log_cdf, log_sf = self.log_tails(y)
            miss = log_cdf - log_sf - logit
            low, high = np.where(miss < 0, y, low), np.where(miss > 0, y, high)
            newton = y - miss * np.exp(log_cdf + log_sf - self.log_density(y))
            inside = (newton >= low) & (newton <= high) & (np.abs(miss) < 30)
            last, y = y, np.where(inside, newton, (low + high) / 2)
            if not (np.abs(y - last) > np.where(inside, 1e-8, 1e-12)).any():
                break
        return y

    def log_sample(self, rng: np.random.Generator, size: Size) -> Array:
        in_first = rng.logistic(size=size) < self.logit
        return np.where(in_first, self.first.log_sample(rng, size), self.second.log_sample(rng, size))

    @property
    def spread(self) -> Array:
        return np.minimum(self.first.spread, self.second.spread)

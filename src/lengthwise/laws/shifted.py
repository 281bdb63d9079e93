"""A law with a threshold: no life ends before it."""

from dataclasses import dataclass

import numpy as np

from lengthwise.laws.law import Law, Size
from lengthwise.laws.special import LOGIT_WEIGHTS, LOGITS
from lengthwise.numerics import quiet
from lengthwise.sample import Array


@dataclass(frozen=True)
class Shifted(Law):
    """T = threshold + a life of the base law."""

    base: Law
    threshold: Array

    def _excess(self, y: Array) -> tuple[Array, Array]:
        """Whether each time is past the threshold, and if so log(t - threshold)."""
        share = self.threshold * np.exp(np.minimum(-y, 700.0))
        return share < 1, y + np.log1p(-np.where(share < 1, share, 0.0))

    @quiet
    def log_density(self, y: Array) -> Array:
        past, excess = self._excess(y)
        return np.where(past, self.base.log_density(excess) + y - excess, -np.inf)

    @quiet
    def log_tails(self, y: Array) -> tuple[Array, Array]:
        past, excess = self._excess(y)
        log_cdf, log_sf = self.base.log_tails(excess)
        return np.where(past, log_cdf, -np.inf), np.where(past, log_sf, 0.0)

    @quiet
    def log_quantile(self, logit: Array) -> Array:
        return np.log(self.threshold + np.exp(self.base.log_quantile(logit)))

    @quiet
    def log_sample(self, rng: np.random.Generator, size: Size) -> Array:
        return np.log(self.threshold + np.exp(self.base.log_sample(rng, size)))

    def entropy(self) -> float:
        """A shift leaves it as it is. The earliest quantiles round to the threshold, where f is 0."""
        return self.base.entropy()

    @quiet
    def log_moment(self, order: float) -> Array:
        mean = np.log(self.threshold + np.exp(self.base.log_moment(1)))
        if order == 1:
            return mean
        shape = (-1,) + (1,) * np.ndim(mean)
        relative = np.exp(order * (self.log_quantile(LOGITS.reshape(shape)) - mean))
        return order * mean + np.log(np.sum(LOGIT_WEIGHTS.reshape(shape) * relative, axis=0))

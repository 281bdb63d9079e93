"""Laws given by their cumulative hazards on one grid of ages, so that thousands can be handled at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lengthwise.laws import Law
from lengthwise.laws.special import log1mexp
from lengthwise.numerics import quiet
from lengthwise.sample import Array


@quiet
def grid(laws: Sequence[Law], last: float) -> Array:
    """Log ages that follow each of the laws, and run far beyond the `last` age observed."""
    logits = np.r_[np.arange(-14, -4, 1.0), np.arange(-4, 3, 1 / 3), 3, 4, 6, 9, 14, 25]
    y = np.concatenate(
        [*(law.log_quantile(logits) for law in laws), np.log(last) + np.geomspace(0.05, 60, 36)]
    )
    y = np.sort(y[np.abs(y - np.log(last)) < 61])
    return y[np.r_[True, np.diff(y) > 1e-7]]


@dataclass(frozen=True)
class Tabulated(Law):
    """log H is linear in log time between the ages `y`, and beyond both ends: a Weibull in each piece.

    `log_hazard` is one row, or has a row for each law. Many laws take one logit at a time.
    """

    y: Array
    log_hazard: Array

    @classmethod
    @quiet
    def of(cls, y: Array, cumulative_hazard: Array) -> "Tabulated":
        return cls(y, np.log(np.nan_to_num(cumulative_hazard, nan=np.inf).clip(1e-300, 1e100)))

    def _hazard_and_slope(self, y: Array) -> tuple[Array, Array]:
        j = np.searchsorted(self.y, y).clip(1, len(self.y) - 1)
        slope = (self.log_hazard[..., j] - self.log_hazard[..., j - 1]) / (self.y[j] - self.y[j - 1])
        return np.exp(self.log_hazard[..., j] + slope * (y - self.y[j])), slope

    @quiet
    def log_density(self, y: Array) -> Array:
        hazard, slope = self._hazard_and_slope(y)
        return np.log(hazard * slope) - hazard

    @quiet
    def log_tails(self, y: Array) -> tuple[Array, Array]:
        hazard, _ = self._hazard_and_slope(y)
        return log1mexp(-hazard), -hazard

    @quiet
    def log_quantile(self, logit: Array) -> Array:
        table, target = self.log_hazard, np.log(np.logaddexp(0, logit))
        many = table.ndim > 1
        j = ((table < target).sum(axis=1) if many else np.searchsorted(table, target)).clip(
            1, len(self.y) - 1
        )
        before, after = (table[np.arange(len(table)), k] if many else table[k] for k in (j - 1, j))
        return self.y[j] + (target - after) / np.abs(after - before) * (self.y[j] - self.y[j - 1])

    @quiet
    def areas(self, order: float = 1) -> Array:
        """E min(T, age)^order at each age of the grid, in units of the first age."""
        logs = order * (self.y - self.y[0]) - np.exp(self.log_hazard)
        pieces = order * np.diff(self.y) * np.exp(logs[..., :-1]) * special.exprel(np.diff(logs))
        return np.cumsum(np.concatenate([np.exp(logs[..., :1]), np.nan_to_num(pieces)], axis=-1), axis=-1)

    @quiet
    def log_moment(self, order: float) -> Array:
        return np.log(whole_area(self.areas(order))) + order * self.y[0]


def whole_area(areas: Array) -> Array:
    """Infinite if the last piece of the grid still adds to it."""
    return np.where(areas[..., -2] < 0.99 * areas[..., -1], np.inf, areas[..., -1])

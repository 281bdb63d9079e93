"""Which rows belong to one unit, and the sandwich variance that allows for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lengthwise.numerics import gram
from lengthwise.sample import Array, Sample

MOST_LEVERAGE = 0.75
"""Fay and Graubard's bound, which keeps one unit from making the variance infinite."""


@dataclass(frozen=True, eq=False)
class Clusters:
    """Rows with one id are one unit. Without a recurring id, each of a row's `count` is a unit."""

    sample: Sample
    number: Array | None
    """Each row's unit; None unless an id recurs."""

    @classmethod
    def of(cls, sample: Sample) -> "Clusters":
        if sample.id is None:
            return cls(sample, None)
        number, nameless = np.unique(sample.id, return_inverse=True)[1], sample.id == ""
        number[nameless] = len(number) + np.arange(nameless.sum())
        units, number = np.unique(number, return_inverse=True)
        return cls(sample, number if len(units) < len(number) else None)

    @cached_property
    def size(self) -> int:
        return self.sample.n if self.number is None else int(self.number.max()) + 1

    @cached_property
    def with_events(self) -> int:
        """How many units had an event. The sandwich rests on them."""
        return self.sample.events if self.number is None else len(np.unique(self.number[self.sample.exact]))

    @property
    def recurrent(self) -> bool:
        return self.with_events < self.sample.events

    def _totals(self, values: Array, source: Array) -> Array:
        count = self.sample.count
        if self.number is None:
            return np.bincount(source, values, len(count))
        return np.bincount(self.number[source], values * count[source], self.size)

    @property
    def _weights(self) -> Array:
        return self.sample.count if self.number is None else np.ones(self.size)

    def sandwich(self, influence: Array, source: Array, leverage: Array | None = None) -> Array:
        """The sum over the units of their influences' outer products.

        Args:
            influence: (quantities x rows of the likelihood), for one of a row's `count`.
            source: The sample's row behind each of those.
            leverage: Of the same rows. The fit is drawn towards a unit of leverage h, which shrinks its
                residuals, so its product is divided by 1 - h (Kauermann and Carroll).
        """
        weights = self._weights
        if leverage is not None:
            weights = weights / (1 - self._totals(leverage, source).clip(0, MOST_LEVERAGE))
        if self.number is None and np.bincount(source).max() == 1:  # Each row is its own total.
            return gram(influence, weights[source])
        return gram(np.array([self._totals(each, source) for each in influence]), weights)

    def effective(self, shares: Array, source: Array) -> float:
        """Satterthwaite's degrees of freedom: how many equal units these shares amount to."""
        return 1 / max(float(np.sum(self._weights * self._totals(shares, source) ** 2)), 1 / self.size)

"""Two accounts of how the rate of repairs changes with age: the power law, and steps that assume no law."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from lengthwise.numerics import total_below
from lengthwise.repairs.log import RepairLog
from lengthwise.sample import Array

_FEWEST_IN_STEP = 5
"""Repairs. With fewer, a step's rate is not known to within a factor of three."""


@dataclass(frozen=True)
class Rate(ABC):
    """The rate of an average system, fitted to a log. A `horizon` of None asks for the rate at the end."""

    log: RepairLog

    @abstractmethod
    def cumulative(self, ages: Array) -> Array:
        """The repairs expected by each age."""

    @abstractmethod
    def at(self, ages: Array) -> Array:
        """The rate just before each age."""

    @abstractmethod
    def draws(self, horizon: float | None, dispersion: float, size: int, rng: np.random.Generator) -> Array:
        """Values of the sum of `ahead` that the log allows."""

    @abstractmethod
    def influence(self, horizon: float | None) -> Array:
        """How far the estimate of that sum would move, to first order, were each system's rate doubled."""

    def expected(self) -> Array:
        """The repairs over each system's watch."""
        return np.asarray(self.cumulative(self.log.end) - self.cumulative(self.log.entry))

    def ahead(self, horizon: float | None) -> Array:
        """The repairs within the horizon, after each system's end."""
        end = self.log.end
        return self.at(end) if horizon is None else self.cumulative(end + horizon) - self.cumulative(end)

    def detrended(self) -> RepairLog:
        """The log on the clock of the repairs expected, on which the rate is steady if this one is true."""
        ages = {part: self.cumulative(getattr(self.log, part)) for part in ("time", "entry", "end")}
        ages["end"] = np.maximum(ages["end"], np.nextafter(ages["entry"], np.inf))
        return replace(self.log, **ages)  # type: ignore[arg-type]


@dataclass(frozen=True)
class StepRate(Rate):
    """A constant rate within each span of ages, the last of which goes on.

    Each span holds about the root of the number of repairs, so that the lag behind a changing rate
    shrinks faster than the error of counting.
    """

    edges: Array
    """The age at which each span starts."""
    counts: Array
    exposures: Array

    @classmethod
    def of(cls, log: RepairLog) -> Self:
        ages, size = np.sort(log.time), max(_FEWEST_IN_STEP, round(log.repairs**0.5))
        cuts = ages[::-1][size : max(log.repairs - size // 2, 0) : size]
        edges = np.unique(np.r_[0.0, cuts[cuts < ages.max(initial=0)]])
        counts = np.bincount(np.searchsorted(edges, ages) - 1, minlength=len(edges))
        return cls(log, edges, counts, time_in_spans(log.entry, log.end, edges))

    @cached_property
    def rates(self) -> Array:
        return np.asarray(self.counts / self.exposures)

    @property
    def parameters(self) -> int:
        return len(self.edges)

    def aic(self, dispersion: float) -> float:
        """With the likelihood to the power 1 / dispersion, and less a constant that all spans share."""
        return float(2 * self.parameters - 2 * special.xlogy(self.counts, self.rates).sum() / dispersion)

    def cumulative(self, ages: Array) -> Array:
        return self._integral(self.rates, ages)

    def at(self, ages: Array) -> Array:
        return np.asarray(self.rates[self._span(ages)])

    def draws(self, horizon: float | None, dispersion: float, size: int, rng: np.random.Generator) -> Array:
        weights, fitted = self._weights(horizon), self.rates * self.exposures
        total, spread = self.rates @ self._ahead_in_spans(horizon), weights**2 @ fitted
        # One gamma law with the sum's mean and variance, and half a repair more, as under Jeffreys' prior.
        weight = dispersion * (spread / total if total else weights.max())
        return rng.gamma(total / weight + 0.5, weight, size)

    def influence(self, horizon: float | None) -> Array:
        slopes = self.rates * self._weights(horizon)
        return np.asarray(self._integral(slopes, self.log.end) - self._integral(slopes, self.log.entry))

    def _weights(self, horizon: float | None) -> Array:
        """What one more repair in each span would add to the sum of `ahead`."""
        return np.asarray(self._ahead_in_spans(horizon) / self.exposures)

    def _span(self, ages: Array) -> Array:
        return np.maximum(np.searchsorted(self.edges, ages) - 1, 0)

    def _integral(self, slopes: Array, ages: Array) -> Array:
        span, before = self._span(ages), np.r_[0.0, np.cumsum(slopes[:-1] * np.diff(self.edges))]
        return np.asarray(before[span] + slopes[span] * (ages - self.edges[span]))

    def _ahead_in_spans(self, horizon: float | None) -> Array:
        if horizon is None:
            return np.bincount(self._span(self.log.end), minlength=len(self.edges))
        return time_in_spans(self.log.end, self.log.end + horizon, self.edges)


def time_in_spans(start: Array, stop: Array, edges: Array) -> Array:
    """How much of all the periods from start to stop lies after each edge and before the next."""
    ages, signs = np.r_[start, stop], np.repeat([1.0, -1.0], len(start))
    before = edges * total_below(ages, signs, edges) - total_below(ages, signs * ages, edges)
    return np.maximum(np.diff(np.r_[before, (stop - start).sum()]), 0)

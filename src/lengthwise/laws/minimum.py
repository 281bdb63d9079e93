"""The life of a unit that ends at the first of several independent causes."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from lengthwise.laws.law import Law
from lengthwise.laws.special import log1mexp
from lengthwise.numerics import quiet
from lengthwise.sample import Array

# Finer than the usual nodes: the quantile function bends sharply where a steep cause takes over.
_STEP = 0.05
_LOGITS = np.arange(-30, 60.01, _STEP)
_LOG_WEIGHTS = np.log(_STEP / (2 + 2 * np.cosh(_LOGITS)))
_FARTHEST = 745.0


@dataclass(frozen=True)
class Minimum(Law):
    """R is the product of the parts' R. Each part is one law, not an array of them."""

    parts: tuple[Law, ...]

    def _log_densities(self, y: Array) -> Array:
        """For each part, the density of failing by it at log time y."""
        alive = [part.log_reliability(y) for part in self.parts]
        return np.array(
            [part.log_density(y) + sum(alive[:j] + alive[j + 1 :]) for j, part in enumerate(self.parts)]
        )

    @quiet
    def log_density(self, y: Array) -> Array:
        return np.logaddexp.reduce(self._log_densities(y))

    def log_reliability(self, y: Array) -> Array:
        return reduce(np.add, (part.log_reliability(y) for part in self.parts))

    @quiet
    def log_tails(self, y: Array) -> tuple[Array, Array]:
        failed, alive = self.parts[0].log_tails(y)
        for part in self.parts[1:]:
            more, rest = part.log_tails(y)
            failed, alive = np.logaddexp(failed, alive + more), alive + rest
        return failed, alive

    @quiet
    def log_quantile(self, logit: Array) -> Array:
        """By Newton's method on the log of the cumulative hazard H.

        The answer lies between the first ages at which a part has H / (the number of parts), and all of H.
        """
        hazard = np.logaddexp(0, logit)
        bounds = [
            reduce(np.fmin, (part.log_quantile(h + log1mexp(-h)) for part in self.parts))
            for h in (hazard / len(self.parts), hazard)
        ]
        low, high = (np.clip(bound, -_FARTHEST, _FARTHEST) for bound in bounds)
        y = high
        for _ in range(80):
            alive = self.log_reliability(y)
            excess = np.log(-alive / hazard)
            low, high = np.where(excess < 0, y, low), np.where(excess < 0, high, y)
            newton = y + excess * alive * np.exp(alive - self.log_density(y))
            y, last = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2), y
            if not (np.abs(y - last) > 1e-12).any():
                break
        return np.where(np.abs(y) >= _FARTHEST, y * np.inf, y)

    @cached_property
    def _nodes(self) -> Array:
        return self.log_quantile(_LOGITS)

    @quiet
    def log_moment(self, order: float) -> Array:
        terms = _LOG_WEIGHTS + order * self._nodes
        fall = terms[-1] - terms[-2]
        if not fall < 0:
            return np.array(np.inf)
        # Beyond the nodes, the terms of a power-law tail are a geometric series.
        return np.logaddexp(np.logaddexp.reduce(terms), terms[-1] - np.log(np.expm1(-fall)))

    @quiet
    def shares(self) -> Array:
        """Each part's share of all failures, if every unit ran until it failed."""
        reached = np.isfinite(self._nodes)
        densities = self._log_densities(self._nodes[reached])
        shares = np.nansum(np.exp(_LOG_WEIGHTS[reached] + densities - np.logaddexp.reduce(densities)), axis=1)
        return shares / shares.sum()

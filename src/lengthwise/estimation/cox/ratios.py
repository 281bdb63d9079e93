"""The log hazard ratios, with the intervals and tests that suit how the rows came about."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lengthwise.estimation.cox.designs import Arranged
from lengthwise.estimation.cox.likelihood import Hazards, PartialLikelihood, roots
from lengthwise.estimation.cox.profile import profile_limit
from lengthwise.estimation.cox.units import Clusters
from lengthwise.results.cox import CoxMethod
from lengthwise.sample import Array

_QUADRATIC = 0.03
"""A standard error over the term's whole range. Below it, Wald's limits are as good as the profile's."""


@dataclass(frozen=True, eq=False)
class LogRatios:
    likelihood: PartialLikelihood
    method: CoxMethod
    bias: int
    """The exponent of the bias that the method corrects."""
    clusters: Clusters
    source: Array
    """The sample's row behind each of the likelihood's."""
    confidence: float

    @classmethod
    def of(
        cls, data: Arranged, x: Array, clusters: Clusters, confidence: float, start: Array | None = None
    ) -> "LogRatios":
        """x has a column for each row of the sample."""
        own = x if data.source is None else x[:, data.source]
        likelihood = PartialLikelihood.of(data.rows, own, data.offset, data.copies, start)
        order = likelihood.sets.order
        return cls(
            likelihood,
            data.method,
            data.bias,
            clusters,
            order if data.source is None else data.source[order],
            confidence,
        )

    @property
    def beta(self) -> Array:
        return self.likelihood.peak.beta

    @cached_property
    def hazards(self) -> Hazards:
        return self.likelihood.hazards(self.beta)

    @property
    def dependent(self) -> bool:
        """Whether a unit can stand for several events. Cutting lives into spells does not do that."""
        return self.method == "composite" or self.clusters.recurrent

    @cached_property
    def robust(self) -> bool:
        return self.method in ("weighted", "composite") or self.clusters.number is not None

    @cached_property
    def residuals(self) -> Array:
        return self.likelihood.residuals(self.hazards)

    @cached_property
    def sandwich(self) -> Array:
        bread = self.likelihood.covariance
        return bread @ self.clusters.sandwich(self.residuals, self.source) @ bread

    @cached_property
    def freedom(self) -> Array:
        """Of Student's t for each robust interval, from how evenly the units inform that term."""
        likelihood, found = self.likelihood, []
        for j, row in enumerate(likelihood.covariance):
            shares = likelihood.leverage(self.hazards, row[None] / np.sqrt(row[j]))
            found.append(self.clusters.effective(shares, self.source))
        return np.clip(found, 1, self.clusters.with_events - 1)

    @cached_property
    def leverage(self) -> Array:
        """Each row's, on the coefficients and on the level of the baseline hazard."""
        likelihood, at, sets = self.likelihood, self.hazards, self.hazards.sets
        share = at.risk * sets.accrued(sets.weight / at.denominators) / sets.weight.sum()
        return share + likelihood.leverage(at, roots(likelihood.covariance))

    @cached_property
    def covariance(self) -> Array:
        """Behind the intervals: a robust one is corrected for leverage."""
        bread = self.likelihood.covariance
        if not self.robust:
            return bread
        return bread @ self.clusters.sandwich(self.residuals, self.source, self.leverage) @ bread

    @cached_property
    def cutoffs(self) -> Array:
        """The standard errors on each side of each term's interval."""
        level = 0.5 + self.confidence / 2
        return (
            special.stdtrit(self.freedom, level)
            if self.robust
            else np.full(len(self.beta), special.ndtri(level))
        )

    def _is_profiled(self, term: int) -> bool:
        error = np.sqrt(abs(self.likelihood.covariance[term, term])) * np.ptp(self.likelihood.x[term])
        return not (self.robust or error < _QUADRATIC)

    def limits(self, term: int) -> tuple[float, float]:
        cutoff = float(self.cutoffs[term])
        if self._is_profiled(term):
            return profile_limit(self.likelihood, term, -cutoff), profile_limit(self.likelihood, term, cutoff)
        margin = cutoff * float(np.sqrt(self.covariance[term, term]))
        return float(self.beta[term]) - margin, float(self.beta[term]) + margin

    def p(self, term: int) -> float:
        """Of no effect. It is below 1 - confidence just where the interval leaves out 0."""
        if not self._is_profiled(term):
            root = -abs(self.beta[term]) / self.covariance[term, term] ** 0.5
            return float(2 * (special.stdtr(self.freedom[term], root) if self.robust else special.ndtr(root)))
        likelihood, free = self.likelihood, np.arange(len(self.beta)) != term
        start = max(likelihood.at(self.beta * free), likelihood.null, key=lambda point: point.loglik)
        deviance = 2 * (likelihood.peak.loglik - likelihood.climb(start, free, 1e-6).loglik)
        return float(special.chdtrc(1, max(deviance, 0.0)))

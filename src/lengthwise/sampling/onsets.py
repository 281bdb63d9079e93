"""A prevalent cohort with entry ages, whose lives began at a rate that may have drifted.

If the rate was exp(drift a) at the time a before recruitment, a unit that entered at age a contributes its
usual term times exp(drift a), over the integral of exp(drift u) R(u). With no drift that is the mean life.
"""

from dataclasses import dataclass

import numpy as np

from lengthwise.laws import Law
from lengthwise.models.family import Axis, Family
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Sample

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True)
class Drifted(Law):
    """A law of lives, with the drift of their onsets beside it."""

    lives: Law
    drift: Array

    def log_density(self, y: Array) -> Array:
        return self.lives.log_density(y)

    def log_tails(self, y: Array) -> tuple[Array, Array]:
        return self.lives.log_tails(y)

    def log_reliability(self, y: Array) -> Array:
        return self.lives.log_reliability(y)

    def log_quantile(self, logit: Array) -> Array:
        return self.lives.log_quantile(logit)

    def log_moment(self, order: float) -> Array:
        return self.lives.log_moment(order)


@dataclass(frozen=True, eq=False)
class Onsets:
    """The likelihoods of one cohort. The integral can diverge, so it ends at twice the longest time."""

    mean_entry: float
    ages: Array
    """The nodes of that integral."""
    log_weights: Array

    @classmethod
    def of(cls, sample: Sample) -> "Onsets":
        """Gauss's rule in log time, on panels that are narrow wherever R can fall."""
        mean_entry = float(np.average(sample.entry, weights=sample.count))
        times = np.where(sample.right, sample.lower, sample.upper)
        shares = [0, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98, 1]
        marks = np.quantile(times[times > 0], shares, weights=sample.count[times > 0], method="inverted_cdf")
        first = np.r_[min(marks[0], mean_entry) * np.array([1e-8, 1e-5, 1e-3, 0.03]), marks[0] * 0.9]
        even = np.geomspace(first[3], 2 * marks[-1], int(np.log(marks[-1] / first[3])) + 2)
        edges = np.log(np.unique(np.r_[first, marks, marks[-1] * np.array([1.1, 1.3, 1.6]), even]))
        half = np.diff(edges)[:, None] / 2
        y = edges[:-1, None] + half * (1 + _NODES)
        return cls(mean_entry, np.exp(y).ravel(), (y + np.log(half * _WEIGHTS)).ravel())

    def log_integral(self, law: Law) -> Array:
        assert isinstance(law, Drifted)
        terms = self.log_weights + law.drift * self.ages + law.log_reliability(np.log(self.ages))
        top = terms.max(axis=-1, keepdims=True)
        return top + np.log(np.exp(terms - top).sum(axis=-1, keepdims=True))

    @quiet
    def entry_density(self, law: Law, ages: Array) -> Array:
        assert isinstance(law, Drifted)
        return np.exp(law.drift * ages + law.logsf(ages) - self.log_integral(law))

    def family(self, parent: Family, drifting: bool) -> Family:
        """To be fitted to the rows without their entry ages, of which only the mean matters."""
        unit = self.mean_entry
        drift = Axis("drift", lambda u: u / unit, lambda d: d * unit, -200.0, 200.0, (-np.inf, np.inf))

        def log_selection(law: Law) -> Array:
            assert isinstance(law, Drifted)
            return self.log_integral(law) - law.drift * unit

        return Family(
            parent.name,
            parent.label,
            (*parent.axes, drift) if drifting else parent.axes,
            lambda theta: Drifted(parent.law(theta), drift.value(theta[..., -1]) * drifting),
            free_spread=parent.free_spread,
            log_scale=parent.log_scale,
            corrected=True,
            log_selection=log_selection,
        )

"""Whether groups have the same lifetimes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.nonparametric.curve import at_risk, nonparametric
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Sample


@dataclass(frozen=True)
class ChiSquareTest:
    statistic: float
    degrees_of_freedom: int

    @property
    def p(self) -> float:
        return float(special.chdtrc(self.degrees_of_freedom, self.statistic))


def pooled(groups: Sequence[Sample]) -> Sample:
    return Sample(
        *(np.concatenate([getattr(g, name) for g in groups]) for name in ("lower", "upper", "count", "entry"))
    )


def _mantel_haenszel(groups: Sequence[Sample], whole: Sample) -> tuple[Array, Array]:
    """Observed less expected events by group, and their hypergeometric covariance."""
    times, which = np.unique(whole.lower[whole.exact], return_inverse=True)
    events, risk = np.bincount(which, whole.count[whole.exact]), at_risk(whole, times)
    score, covariance = np.array([float(g.events) for g in groups]), np.zeros((len(groups), len(groups)))
    for start in range(0, len(times), 100_000):
        part = slice(start, start + 100_000)
        shares = np.array([at_risk(g, times[part]) for g in groups]) / risk[part]
        weight = events[part] * (risk[part] - events[part]) / np.maximum(risk[part] - 1, 1)
        score -= np.einsum("gt,t->g", shares, events[part])
        covariance += np.diag(np.einsum("gt,t->g", shares, weight)) - np.einsum(
            "gt,ht->gh", shares * weight, shares
        )
    return score, covariance


@quiet
def _finkelstein(groups: Sequence[Sample], whole: Sample) -> tuple[Array, Array]:
    """Log-rank scores from the pooled Turnbull curve, and their permutation covariance."""
    curve = nonparametric(whole)

    def scores(g: Sample) -> Array:
        done = np.searchsorted(curve.upper, g.lower, "right")
        early = curve.levels[np.where(g.exact, np.searchsorted(curve.upper, g.lower, "left"), done)]
        late = np.where(g.right, 0.0, curve.levels[np.searchsorted(curve.upper, g.upper, "right")])
        spanned = (special.xlogy(early, early) - special.xlogy(late, late)) / (early - late)
        entered = np.log(curve.levels[np.searchsorted(curve.upper, g.entry, "right")])
        return np.nan_to_num(
            np.where(early > late, spanned, np.log(early) + ~g.right) - entered, posinf=0, neginf=0
        )

    values, sizes = [scores(g) for g in groups], np.array([float(g.n) for g in groups])
    totals = np.array([np.sum(v * g.count) for v, g in zip(values, groups, strict=True)])
    mean = totals.sum() / whole.n
    variance = sum(np.sum((v - mean) ** 2 * g.count) for v, g in zip(values, groups, strict=True)) / (
        whole.n - 1
    )
    return totals - sizes * mean, variance * (np.diag(sizes) - np.outer(sizes, sizes) / whole.n)


def log_rank(groups: Sequence[Sample]) -> ChiSquareTest:
    """The log-rank test; with left or interval censoring, Finkelstein's generalisation."""
    whole = pooled(groups)
    if not whole.events:
        raise NoEstimateError("The log-rank test needs at least one event.")
    score, covariance = (_finkelstein if (whole.left | whole.interval).any() else _mantel_haenszel)(
        groups, whole
    )
    values, vectors = np.linalg.eigh(covariance)
    informative = values > 1e-9 * max(values.max(), 1.0)
    if not informative.any():
        raise NoEstimateError("The log-rank test needs an event while units of two groups are at risk.")
    statistic = np.sum((score @ vectors[:, informative]) ** 2 / values[informative])
    return ChiSquareTest(float(statistic), int(informative.sum()))


def likelihood_ratio(separate: Sequence[Fit], together: Fit) -> ChiSquareTest:
    """One law for each group against one for all."""
    gain = sum(each.loglik for each in separate) - together.loglik
    return ChiSquareTest(2 * max(gain, 0.0), together.family.size * (len(separate) - 1))

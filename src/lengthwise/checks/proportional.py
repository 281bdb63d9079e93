"""Whether hazard ratios stay the same with age: the score test for adding x g(t) to Cox's model.

g is 1 minus the pooled Kaplan-Meier curve just before t, as in Grambsch and Therneau's test. Their
chi-square rejects 8% of true models with 20 events and two terms, and 12% with 40 and six. So the p-value
also draws on the residuals for the score's variance, and refers the statistic to F.
"""

import numpy as np
from scipy import special

from lengthwise.errors import NoEstimateError
from lengthwise.estimation.cox.model import CoxFit
from lengthwise.estimation.cox.risk_sets import RiskOrder
from lengthwise.numerics import gram, product, total_below
from lengthwise.results.cox import Proportionality, ProportionalTest
from lengthwise.sample import Array, Mask

MOST_KNOTS, EVENTS_A_KNOT = 4, 20
"""Of the plotted trend: enough for a rise and a fall, and few enough not to follow noise."""
TREND_POINTS = 60


def share_ended(sets: RiskOrder) -> Array:
    """g at each moment."""
    rows, (times, which) = sets.rows, np.unique(sets.times, return_inverse=True)
    at_risk = total_below(rows.entry, rows.count, times) - total_below(rows.time, rows.count, times)
    spared = 1 - np.bincount(which, sets.by_moment(sets.weight)) / at_risk
    # Under late entry a risk set can empty early on, and g must still rise after that.
    return 1 - np.cumprod(np.r_[1.0, np.where(spared > 0, spared, 0.5)])[which]


def _statistic(score: Array, variance: Array, part: Mask) -> tuple[float, int]:
    """Of some of the terms, with its degrees of freedom."""
    values, vectors = np.linalg.eigh(variance[np.ix_(part, part)])
    informative = values > 1e-9
    return float(np.sum((score[part] @ vectors[:, informative]) ** 2 / values[informative])), int(
        informative.sum()
    )


def proportionality(fit: CoxFit, significance: float = 0.05) -> Proportionality:
    ratios, likelihood = fit.ratios, fit.ratios.likelihood
    sets, at = likelihood.sets, ratios.hazards
    g = share_ended(sets)
    g -= np.average(g[sets.moment], weights=sets.weight)
    g /= max(np.abs(g).max(), 1e-6)
    expected, cross = likelihood.moments(at, sets.weight * g[sets.moment])
    score = np.einsum("ji,i->j", likelihood.x, sets.at_events(g) * sets.rows.count) - expected
    explained = cross @ likelihood.covariance
    variance = likelihood.moments(at, sets.weight * g[sets.moment] ** 2)[1] - explained @ cross
    residuals = likelihood.residuals(at, g)
    for row, shares in zip(residuals, explained, strict=True):  # one at a time, to spare the memory
        row -= product(shares, ratios.residuals)
    robust = ratios.clusters.sandwich(residuals, ratios.source)
    if not ratios.dependent:  # the two err on opposite sides: a large score inflates only the sandwich
        robust = (robust + variance) / 2
    spare_events = max(fit.sample.events - len(score), 1)

    def test(part: Mask, besides: Mask) -> ProportionalTest:
        """Of the terms in `part`, beyond those in `besides`."""

        def gain(matrix: Array) -> tuple[float, int]:
            (whole, more), (rest, fewer) = (
                _statistic(score, matrix, part | besides),
                _statistic(score, matrix, besides),
            )
            return max(whole - rest, 0.0), more - fewer

        (statistic, freedom), tested = gain(variance), gain(robust)[0]
        p = special.fdtrc(freedom, spare_events, tested / freedom) if freedom else 1.0
        return ProportionalTest(statistic=statistic, p=p, degrees_of_freedom=freedom, robust_statistic=tested)

    owners, none = np.array([v.name for v in fit.predictors.owners]), np.zeros(len(score), bool)
    overall = test(~none, none)
    if not overall.degrees_of_freedom:
        raise NoEstimateError("The events are at too few ages to test whether the hazards are proportional.")
    names = [variable.name for variable in fit.predictors.variables]
    conditional = {name: test(owners == name, owners != name) for name in names}
    return Proportionality(
        **dict(overall),
        alone={name: test(owners == name, none) for name in names},
        conditional=conditional,
        culprits=[n for n in names if max(overall.p, conditional[n].p * len(names)) < significance],
    )


def _natural_spline(g: Array, knots: Array) -> Array:
    """A basis with a column for each knot, of cubics that are straight beyond the first and the last."""
    cubes = (g[:, None] - knots).clip(0) ** 3
    parts = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    return np.c_[np.ones(len(g)), g, parts[:, :-1] - parts[:, -1:]]


def trends(fit: CoxFit) -> tuple[Array, Array, Array, Array]:
    """Each coefficient against age, as a spline in g through the scaled Schoenfeld residuals.

    Gives g and the age at some moments, and there the coefficients and their errors: (terms x moments).
    """
    ratios, likelihood = fit.ratios, fit.ratios.likelihood
    sets, g = likelihood.sets, share_ended(likelihood.sets)
    events = sets.by_moment(sets.weight)
    distinct, first = np.unique(g, return_index=True)
    size = int(np.clip(ratios.clusters.with_events // EVENTS_A_KNOT, 2, min(MOST_KNOTS, len(distinct))))
    basis = _natural_spline(g, np.quantile(distinct, np.linspace(0.05, 0.95, size)))
    inverse = np.linalg.pinv(gram(basis.T, events / events.sum()), hermitian=True)
    residuals = (
        np.add.reduceat(term * likelihood.events, sets.begin) - sets.by_moment(mean * sets.weight)
        for term, mean in zip(likelihood.x, ratios.hazards.means, strict=True)
    )
    weights = likelihood.covariance @ np.array([product(each, basis) for each in residuals]) @ inverse
    shown = first[np.unique(np.linspace(0, len(first) - 1, TREND_POINTS).astype(int))]
    spread = np.einsum("kb,bc,kc->k", basis[shown], inverse, basis[shown])
    errors = np.sqrt(np.outer(np.diag(ratios.covariance), spread))
    return g[shown], sets.times[shown], ratios.beta[:, None] + weights @ basis[shown].T, errors

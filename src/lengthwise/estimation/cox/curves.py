"""The reliability at one condition, from the baseline hazard that goes with Efron's ties."""

import numpy as np
from scipy import special

from lengthwise.errors import NoEstimateError
from lengthwise.estimation.cox.likelihood import roots
from lengthwise.estimation.cox.ratios import LogRatios
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.nonparametric.band import Limits
from lengthwise.estimation.nonparametric.curve import Curve
from lengthwise.numerics import quiet
from lengthwise.sample import Array

_ROBUST_AGES = 25
"""The cumulative hazard's sandwich variance takes a pass over the rows, so it is found at so many ages."""
_ASYMPTOTIC_EVENTS = 1000
"""With more than this, Wilson and Hilferty's gamma quantile is exact to six digits."""


def _gamma_quantile(mean: Array, variance: Array, p: float) -> Array:
    shape = mean**2 / variance
    found = (1 - 1 / (9 * shape) + special.ndtri(p) / (3 * np.sqrt(shape))) ** 3
    few = shape < _ASYMPTOTIC_EVENTS
    found[few] = special.gammaincinv(shape[few], p) / shape[few]
    return mean * found


def _sandwich_ratio(ratios: LogRatios, unit: Array, slope: Array, steps: Array, variance: Array) -> Array:
    """The robust variance of the cumulative hazard at each step, over the `variance` that it would have."""
    sets, at = ratios.hazards.sets, ratios.hazards
    chosen = np.unique(np.geomspace(1, len(steps), _ROBUST_AGES).round().astype(int) - 1)
    found = []
    for k in chosen:
        counted = unit * (sets.moment >= steps[k])
        own = sets.at_events(sets.by_moment(counted * sets.weight) / sets.by_moment(sets.weight))
        own -= at.risk * sets.accrued(counted * sets.weight / at.denominators)
        influence = own + np.einsum("j,ji->i", ratios.likelihood.covariance @ slope[:, k], ratios.residuals)
        found.append(
            ratios.clusters.sandwich(influence[None], ratios.source, ratios.leverage)[0, 0] / variance[k]
        )
    return np.interp(np.arange(len(steps)), chosen, found)


@quiet
def curve_at(ratios: LogRatios, x: Array, stratum: int) -> Curve:
    """The limits are Fay and Feuer's for a weighted sum of events, widened by the coefficients' error."""
    likelihood, at = ratios.likelihood, ratios.hazards
    sets, rows = likelihood.sets, likelihood.sets.rows
    inside = np.ones(len(rows.time), bool) if rows.stratum is None else rows.stratum == stratum
    steps = np.flatnonzero(inside[sets.begin])[::-1]
    if not len(steps):
        raise NoEstimateError("No unit of this stratum has had the event, so it has no curve.")
    offset = 0.0 if likelihood.offset is None else likelihood.offset[sets.begin][sets.moment]
    # What one event adds to the cumulative hazard at this condition.
    unit = (
        np.exp(np.minimum(x @ ratios.beta + offset - at.shift, 300))
        / at.denominators
        * inside[sets.begin][sets.moment]
    )

    def running(values: Array) -> Array:
        return np.cumsum(sets.by_moment(values * sets.weight)[..., steps], axis=-1)

    hazard, own, slope = running(unit), running(unit**2), running(unit * (x[:, None] - at.means))
    gradient = np.einsum("kj,ji->ki", roots(likelihood.covariance), slope)
    if ratios.robust:
        ratio = _sandwich_ratio(ratios, unit, slope, steps, own + (gradient**2).sum(axis=0))
        own, gradient = own * ratio, gradient * np.sqrt(ratio)
    shared, times, tail = (gradient**2).sum(axis=0), sets.times[steps], special.ndtr(-ratios.cutoffs.max())

    # The upper limit of the hazard allows for one more event, as heavy as any up to the next that was seen.
    # A biased sample misses short lives, which weigh more still.
    size = sets.by_moment(unit * sets.weight)[steps] / sets.by_moment(sets.weight)[steps]
    end, running_at_end = float(rows.time[inside].max()), inside & (rows.time == rows.time[inside].max())
    last = np.exp(x @ ratios.beta - at.shift) / np.sum((at.risk * rows.count)[running_at_end])
    if likelihood.offset is not None:
        last *= np.exp(likelihood.offset[running_at_end].max())
    ages = np.r_[0.0, times, (times[-1] + end) / 2]
    level, spread, more = (
        np.r_[0.0, hazard, hazard[-1]],
        np.r_[0.0, own, own[-1]],
        np.maximum.accumulate(np.r_[size * (1 + ratios.bias), size[-1], last]),
    )
    margin = -special.ndtri(tail) * np.sqrt(shared) / hazard
    margin = np.r_[margin[0], margin, margin[-1]]
    down = np.log(level / _gamma_quantile(level, spread, tail))
    centre = np.where(level > 0, level, more)
    up = np.log(_gamma_quantile(level + more, spread + more**2, 1 - tail) / centre)
    high, low = centre * np.exp(np.hypot(up, margin)), np.nan_to_num(level * np.exp(-np.hypot(down, margin)))
    lower, upper = np.exp(-np.minimum.accumulate(high[::-1])[::-1]), np.exp(-np.maximum.accumulate(low))
    limits = Limits(
        np.r_[ages, np.nextafter(end, np.inf)], np.r_[np.nan_to_num(lower), 0.0], np.r_[upper, upper[-1]]
    )

    binomial = np.fmax(np.expm1(np.minimum(hazard, 300)) / (own + shared), 1e-300)
    nothing = Interval(np.nan, np.nan, np.nan)
    return Curve(
        "cox",
        times,
        times,
        np.exp(-hazard),
        np.r_[binomial[0], binomial],
        limits,
        0.0 if ratios.method == "composite" else float(rows.entry[inside].min()),
        end,
        ratios.confidence,
        nothing,
    )

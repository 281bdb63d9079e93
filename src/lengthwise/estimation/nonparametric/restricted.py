"""The restricted mean with no model: the mean of min(life, time), which is the area under the curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.nonparametric.curve import Curve, at_risk, nonparametric, resampled_masses
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Sample
from lengthwise.sampling import Design

STILL_SEEN = 0.1
"""By default the mean ends while this share of each group is still seen: later, a few units set the curve."""
FEWEST_UNITS = 5
"""A smaller group does not shorten the others' time."""
FEWEST_EVENTS = 3
"""With fewer before the time there is no variance to speak of, and the limits come from the curve's band."""


def default_time(samples: Sequence[Sample]) -> float:
    """An age that every group reaches, rounded down to two digits."""
    reached = []
    for sample in [s for s in samples if s.n >= FEWEST_UNITS] or samples:
        ages, units = np.where(sample.right, sample.lower, sample.upper), sample.count * ~sample.continued
        reached.append(float(np.quantile(ages, 1 - STILL_SEEN, weights=units, method="inverted_cdf")))
    if not min(reached) > 0:
        raise NoEstimateError("Hardly any unit was seen beyond age 0.")
    digits = 1 - int(np.floor(np.log10(min(reached))))
    return round(float(np.floor(min(reached) * 10.0**digits + 1e-9) / 10.0**digits), digits)


@quiet
def _mean(lower: Array, upper: Array, mass: Array, since: float, time: float) -> Array:
    """Of those that outlive `since`. Each mass is spread evenly over its cell, along the last axis."""
    width, low = upper - lower, np.maximum(lower, since)
    mass = mass * np.where(width > 0, ((upper - low) / width).clip(0), upper > since * (1 + 1e-11))
    ended = np.where(upper > low, ((time - low) / (upper - low)).clip(0, 1), upper <= time)
    lost = ended * (time - (low + np.minimum(upper, time)) / 2)
    return time - (mass * lost).sum(axis=-1) / mass.sum(axis=-1)


def area(curve: Curve, since: float, time: float) -> float:
    """The restricted mean of the units that reach the age `since`."""
    mass = np.r_[-np.diff(curve.levels), curve.levels[-1]]
    return float(_mean(np.r_[curve.lower, time], np.r_[curve.upper, time], mass, since, time))


def areas_beyond(curve: Curve, since: float, time: float) -> Array:
    """From each step of a curve of exact times to `time`, for the units that reach `since`."""
    pieces = curve.after * np.diff(np.minimum(curve.upper, time), append=time)
    alive = curve.levels[np.searchsorted(curve.upper, since, "right")]
    return np.cumsum(pieces[::-1])[::-1] * (curve.upper > since) / alive


@quiet
def limits(curve: Curve, since: float, time: float, se: float, events: float) -> Interval:
    """Symmetric in the log odds of the share of the time that is lived, which is skewed near either end."""
    mean = area(curve, since, time)
    lived, lost = mean - since, time - mean
    if events >= FEWEST_EVENTS and se > 0 and min(lived, lost) > 0:
        cutoff = special.stdtrit(events - 1, 0.5 + curve.confidence / 2)
        odds = np.log(lived / lost) + np.array([-1, 1]) * cutoff * se * (1 / lived + 1 / lost)
        lower, upper = since + (time - since) * special.expit(odds)
    else:
        ages = np.unique(np.r_[since, curve.limits.time.clip(since, time)])
        bands = np.array(curve.limits.at(ages)) / curve.reliability(since).estimate
        lower, upper = since + (bands.clip(0, 1) * np.diff(ages, append=time)).sum(axis=1)
    return Interval(mean, float(min(lower, mean)), float(max(upper, mean)), se)


@quiet
def restricted_mean(
    sample: Sample,
    time: float,
    design: Design,
    confidence: float,
    seed: int = 0,
    since: float = 0.0,
    curve: Curve | None = None,
) -> Interval:
    """The population's, under a biased design. Under late entry it is for the units that reach `since`.

    Raises NoEstimateError unless the curve is known from `since` to `time`.
    """
    sample = sample.collapsed()
    curve = curve or nonparametric(sample, confidence=confidence, sampling=design.name, seed=seed)
    if time > curve.end and curve.levels[-1] > 0:
        raise NoEstimateError(f"No unit was followed beyond {curve.end:g}.")
    if not curve.start <= since < time:
        raise NoEstimateError(f"The units were followed only from {max(since, curve.start):g}.")
    if not curve.reliability(since).estimate > 0:
        raise NoEstimateError(f"No unit was seen to outlive {since:g}.")
    if curve.method in ("empirical", "kaplan-meier"):
        risk, hazard = at_risk(sample, curve.upper), 1 - curve.after / curve.levels[:-1]
        terms = np.where(hazard < 1, hazard / (risk * (1 - hazard)), 0.0)  # Greenwood's d / (n (n - d))
        se = np.sqrt(np.sum(areas_beyond(curve, since, time) ** 2 * terms))
    else:
        rows = design.recruitment.rows(sample) if design.recruitment else sample
        lower, upper, mass = resampled_masses(rows, design, seed)
        lower, upper = (np.c_[ends[:, :-1], np.full(len(ends), time)] for ends in (lower, upper))
        se = np.nanstd(_mean(lower, upper, mass, since, time), ddof=1) if sample.events else 0.0
    events = sample.count[~sample.right & (sample.lower < time) & (sample.upper > since)].sum()
    found = limits(curve, since, time, float(se), events)
    if not design.bias:
        return found
    # As the curve's band, it allows for one more short life, and for endless ones, which weigh nothing.
    unseen = curve.levels[-1]
    return replace(found, lower=max(float((found.lower - unseen * time) / (1 - unseen + curve.missed)), 0.0))


def difference(one: Interval, other: Interval) -> Interval:
    """Of two independent estimates, with limits that keep the skew of each (Zou and Donner)."""
    gap = one.estimate - other.estimate
    down = np.hypot(one.estimate - one.lower, other.upper - other.estimate)
    up = np.hypot(one.upper - one.estimate, other.estimate - other.lower)
    return Interval(gap, gap - float(down), gap + float(up), float(np.hypot(one.se, other.se)))

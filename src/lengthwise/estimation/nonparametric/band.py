"""Pointwise confidence limits for a model-free curve, from products of beta variables.

For complete data they are Clopper and Pearson's. Each lower limit allows for one more event among
the units still known to be alive, so it falls as they leave, whether or not any of them fails.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from lengthwise.numerics import quiet, total_below
from lengthwise.sample import Array, Sample

Beta = tuple[Array | float, Array | float]
"""The parameters (a, b). With b = 0 the variable is 1, and otherwise with a up to 1/2 it counts as 0."""


class Limits(NamedTuple):
    """Limits for reliability, each holding from its time until the next."""

    time: Array
    lower: Array
    upper: Array

    def at(self, times: Array | float) -> tuple[Array, Array]:
        i = (np.searchsorted(self.time, times, "right") - 1).clip(0)
        return self.lower[i], self.upper[i]


def _log_moments(a: Array | float, b: Array | float) -> tuple[Array, Array]:
    """The mean and variance of -log X, which add over independent factors.

    With log(x - 1/2) for the digamma function they can be inverted, and stay exact for a binomial.
    """
    shifted = np.maximum(a - 0.5, 0.0)
    mean, variance = np.log1p(b / shifted), b / (shifted * (shifted + b))
    return np.where(b > 0, mean, 0.0), np.where(b > 0, variance, 0.0)


def _matched(mean: Array, variance: Array) -> tuple[Array, Array]:
    """The beta law with these `_log_moments`."""
    shifted = np.where(mean > 0, -np.expm1(-mean) / variance, 1.0)
    return np.where(mean < np.inf, shifted + 0.5, 0.0), np.where(mean < np.inf, shifted * np.expm1(mean), 1.0)


def _product_quantile(factors: list[Beta], p: float) -> Array:
    """Of a product of independent beta variables, taken as the beta whose log has the same moments."""
    moments = [_log_moments(*factor) for factor in factors]
    a, b = _matched(*(sum(parts[1:], parts[0]) for parts in zip(*moments, strict=True)))
    # With hundreds on each side, the Cornish-Fisher expansion is the same to five decimals.
    n, z = a + b, special.ndtri(p)
    found = (a + z * np.sqrt(a * b / (n + 1)) + (z * z - 1) * (b - a) / (3 * (n + 2))) / n
    few = np.minimum(a, b) < 300
    found[few] = special.betaincinv(a[few], b[few], p)
    return np.where(b == 0, 1.0, np.where(a == 0, 0.0, found))


def _units_by(values: Array, count: Array, times: Array) -> Array:
    """The units whose value is at most each time."""
    return total_below(values, count, times, inclusive=True)


def _after(times: Array) -> Array:
    return np.nextafter(times, np.inf)


class RiskSets(NamedTuple):
    """The ages at which the limits can change, and what is known from each until the next."""

    time: Array
    alive: Array
    """Units under observation and known to be alive."""
    failed: Array
    """Units known to have had the event."""

    @classmethod
    def of(cls, sample: Sample, changes: Array) -> "RiskSets":
        """`changes` are the ages at which the curve's own steps begin and end."""
        leaves = np.where(sample.exact, sample.lower, _after(sample.lower))
        ends = np.where(sample.right, np.inf, sample.upper)
        time = np.unique(
            np.r_[0.0, leaves, ends[~sample.right], _after(sample.entry[sample.entry > 0]), changes]
        )

        def alive(times: Array) -> Array:
            entered = _units_by(_after(sample.entry), sample.count, times) if sample.truncated else sample.n
            return entered - _units_by(leaves, sample.count, times)

        # Counts that differ by under 0.1% share a limit, so that a large sample needs few of them.
        counts = np.stack([alive(time), _units_by(ends, sample.count, time)])
        moved = np.r_[True, np.diff(np.floor(1000 * np.log1p(counts))).any(axis=0)]
        moved[np.searchsorted(time, changes)] = True
        time, failed = time[moved], counts[1, moved]
        last = np.nextafter(np.r_[time[1:], np.inf], 0)
        present = alive(last)
        if sample.truncated:
            # An event could also have been missed earlier, while few had entered. The harmonic mean
            # of the risk set over the ages so far allows for that; a gap counts as half a unit.
            ages = np.unique(np.r_[_after(sample.entry), leaves])
            exposure = np.r_[0.0, np.cumsum(np.diff(ages) / np.maximum(alive(ages[:-1]), 0.5))]
            present = np.fmin(present, (last - ages[0]).clip(0) / np.interp(last, ages, exposure))
        return cls(time, present, failed)


def _monotone(time: Array, lower: Array, upper: Array) -> Limits:
    """Reliability never rises, so a later lower limit holds earlier too, and an earlier upper one later."""
    return Limits(time, np.maximum.accumulate(lower[::-1])[::-1], np.minimum.accumulate(upper))


@quiet
def beta_product(sample: Sample, times: Array, risk: Array, confidence: float) -> Limits:
    """For a Kaplan-Meier curve with `risk` units at risk at each of its event `times`.

    The procedure is Fay, Brittain and Proschan's: d events among r at risk give a factor
    Beta(r - d + 1, d), and the lower limit has one more, Beta(units still at risk, 1).
    """
    sets, tail = RiskSets.of(sample, times), (1 - confidence) / 2
    events = np.diff(_units_by(sample.upper, sample.count, times), prepend=0.0)
    done = np.searchsorted(times, sets.time, "right")
    so_far = _matched(*(np.r_[0.0, np.cumsum(v)][done] for v in _log_moments(risk - events + 1, events)))
    lower = _product_quantile([so_far, (sets.alive, 1.0)], tail)
    return _monotone(sets.time, lower, _product_quantile([so_far], 1 - tail))


@quiet
def binomial(
    sample: Sample,
    steps: tuple[Array, Array],
    levels: Array,
    size: Array,
    confidence: float,
    missed_share: float,
) -> Limits:
    """For any curve, as a binomial of the same variance in which no more are alive or dead than is known.

    Args:
        sample: The rows behind the curve.
        steps: The ages between which each of the curve's steps lies.
        levels: Reliability before the first step, and after each.
        size: The binomial's size at each level.
        confidence: Of the two limits together.
        missed_share: The weight, in a weighted curve, of a life shorter than any that was sampled.
    """
    begins = np.where(steps[0] == steps[1], steps[0], _after(steps[0]))
    sets, tail = RiskSets.of(sample, np.r_[begins, steps[1]]), (1 - confidence) / 2
    # Within a step, the lower limit takes it as over and the upper limit as still to come.
    begun, done = (np.searchsorted(ages, sets.time, "right") for ages in (begins, steps[1]))
    alive, dead = size * levels, size * (1 - levels)
    factors: list[Beta] = [(alive[begun] + 1, dead[begun]), (np.minimum(alive[begun], sets.alive), 1.0)]
    if missed_share:
        factors.append((1 / missed_share, 1.0))
    failed = _product_quantile(
        [(dead[done] + 1, alive[done]), (np.minimum(dead[done], sets.failed), 1.0)], tail
    )
    limits = _monotone(sets.time, _product_quantile(factors, tail), 1 - failed)
    return Limits(sets.time, np.minimum(limits.lower, levels[begun]), np.maximum(limits.upper, levels[done]))

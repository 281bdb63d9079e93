"""Estimates of alpha = scale^shape for the Weibull with known shape, under priors 1/alpha^(2c).

The LINEX loss is exp(a d) - a d - 1 in the relative error d = estimate / alpha - 1.
"""

import numpy as np
from scipy import special

from lengthwise.batch import Block
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.bayes.condense import condensed_block
from lengthwise.estimation.bayes.quantities import LARGEST_LOG, log_sum
from lengthwise.numerics import bisect, quiet
from lengthwise.results.bayes import KnownShapeBayes, LossEstimate
from lengthwise.sample import Array, Sample, Times


def squared_error_factor(events: float, c: float) -> float:
    """k in the posterior mean k S, where S is the sum of t^shape; NaN where there is no mean."""
    spare = events + 2 * c - 2
    return 1 / spare if spare > 0 else np.nan


def linex_factor(events: float, c: float, a: float) -> float:
    """k in the LINEX estimate k S; NaN where the posterior is improper."""
    return float(-np.expm1(-a / (events + 2 * c)) / a) if events + 2 * c > 1 else np.nan


class _Rate:
    """The likelihood of r = S / alpha, where S sums the t^shape that units are known to have survived.

    It is r^exact e^-r, times 1 - exp(-r gap) for each event known only to lie in a gap.
    """

    def __init__(self, rows: Sample, shape: float) -> None:
        def log_gap(start: Array, end: Array) -> Array:
            return shape * np.log(end) + np.log(-np.expm1(shape * np.log(start / end)))

        lived, vague = rows.lower > rows.entry, rows.left | rows.interval
        if not lived.any():
            raise NoEstimateError("No unit is known to have survived any time, so the posterior is improper.")
        self.log_total = log_sum(np.log(rows.count[lived]) + log_gap(rows.entry[lived], rows.lower[lived]))
        self.events = rows.events
        self.vague = float(rows.count[vague].sum())
        gaps = log_gap(rows.lower[vague], rows.upper[vague]) - self.log_total
        self.gaps = condensed_block(Block(gaps[None], rows.count[vague][None]))

    def _exprel(self, v: Array) -> Array:
        return special.exprel(np.exp(np.minimum(v[:, None] + self.gaps.y, 6.0)))

    def _peak(self, power: float, tilt: float = 0.0) -> float:
        """The v = log r at the top of the integrand of `_log_integral`."""

        def slope(v: Array) -> Array:
            return power - self.gaps.total(1 - 1 / self._exprel(v)) - np.exp(v + tilt)

        return bisect(slope, -self.gaps.y.max() - 60, np.log(power) - tilt + 1)

    def _log_integral(self, power: float, tilt: float = 0.0) -> float:
        """Over log r, of the likelihood with r^power for r^events and exp(-r e^tilt) for exp(-r)."""
        x = np.arange(-15.0, 15.0, 0.06)
        v = self._peak(power, tilt) + 3 * np.sinh(x) / np.sqrt(power + 1)
        z = v[:, None] + self.gaps.y
        lost = self.gaps.total(np.where(z > 6, z, -np.log(special.exprel(-np.exp(z)))))
        return log_sum(power * v - np.exp(v + tilt) - lost + np.log(np.cosh(x) / np.sqrt(power + 1)))

    def maximum_likelihood(self) -> float:
        """Like the two below, the log of the estimate of alpha over S."""
        if self.vague:
            return -self._peak(self.events)
        return -np.log(self.events) if self.events else np.nan

    def squared_error(self, c: float) -> float:
        factor, power = squared_error_factor(self.events, c), self.events + 2 * c - 1
        if not self.vague or np.isnan(factor):
            return np.log(factor)
        return self._log_integral(power - 1) - self._log_integral(power)

    def linex(self, c: float, a: float) -> float:
        """k solves E r exp(a k r) = e^a E r, and the tilt is log(1 - a k)."""
        if not self.vague:
            return np.log(linex_factor(self.events, c, a))
        power = self.events + 2 * c
        goal = self._log_integral(power) + a
        low, high = sorted((-a / power, -a / (power - self.vague)))
        while high - low > 1e-8 * abs(high):
            tilt = (low + high) / 2
            low, high = (tilt, high) if self._log_integral(power, tilt) > goal else (low, tilt)
        return np.log(-np.expm1(low) / a)


@quiet
def known_shape_bayes(
    x: Times, shape: float, *, jeffreys_extension: float = 0.5, linex: float = 1.0
) -> KnownShapeBayes:
    """Maximum likelihood, then each loss under Jeffreys' prior and under its extension, if that differs.

    An estimate that does not exist, or is too extreme for a number, is None.

    Args:
        x: The times, or a Sample.
        shape: The Weibull's shape, known beforehand.
        jeffreys_extension: c in the prior 1/alpha^(2c).
        linex: a in the LINEX loss. Above 0, overestimating costs more than underestimating.
    """
    if not (0 < shape < np.inf and 0 < jeffreys_extension < np.inf and 0 < abs(linex) < np.inf):
        raise InputError("shape and jeffreys_extension must be above 0, and linex must not be 0")
    rate = _Rate(Sample.of(x).collapsed(), shape)
    factors = {("none", "maximum-likelihood"): rate.maximum_likelihood()}
    for prior, c in (("jeffreys", 0.5), ("extended-jeffreys", jeffreys_extension)):
        if prior == "jeffreys" or c != 0.5:
            factors[prior, "squared-error"] = rate.squared_error(c)
            factors[prior, "linex"] = rate.linex(c, linex)
    estimates = []
    for (prior, loss), factor in factors.items():
        logs = (rate.log_total + factor) / np.array([1, shape])
        alpha, scale = np.where(np.abs(logs) < LARGEST_LOG, np.exp(logs), np.nan).tolist()
        estimates.append(LossEstimate(prior=prior, loss=loss, alpha=alpha, scale=scale))
    return KnownShapeBayes(
        shape=shape, jeffreys_extension=jeffreys_extension, linex=linex, estimates=estimates
    )

"""The power law of Crow and AMSAA: (t / scale)^shape repairs are expected by age t."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize, special

from lengthwise.errors import NoEstimateError
from lengthwise.numerics import quiet
from lengthwise.repairs.log import RepairLog
from lengthwise.repairs.rates import Rate
from lengthwise.repairs.trend import FEWEST_REPAIRS, irregularity
from lengthwise.results.base import Test
from lengthwise.sample import Array
from lengthwise.simulation.p_values import p_value, simulate

_SHAPES = 0.01, 200.0
"""Beyond these, the repairs all lie at one end of the watch, or it began late and they fall away fast."""
_GRID = 41
"""The shapes at which the likelihood is found for the draws. Its logarithm is nearly a parabola."""
_GRID_DROP = 12.0
"""The fall in log-likelihood at the ends of that grid, beyond which lies under 1e-5 of the draws."""
_MOST_SIMULATED = 200
"""Repairs in a replicate. The null law of the test of fit no longer changes by then."""
_BATCH = 2000
"""Replicates held in memory at once."""


@dataclass(frozen=True)
class PowerLaw(Rate):
    shape: float
    level: float
    """The repairs expected by the oldest age watched. Unlike the scale, it cannot overflow."""
    oldest: float
    log_ages: float
    """The sum over the repairs of ln(t / oldest age)."""

    @classmethod
    def fit(cls, log: RepairLog) -> Self:
        if log.repairs - log.ends_at_repair.sum() < FEWEST_REPAIRS:
            raise NoEstimateError(
                f"The power law needs {FEWEST_REPAIRS} repairs before the end of the watch."
            )
        oldest = float(log.end.max())
        start = cls(log, 1.0, 1.0, oldest, float(np.log(log.time / oldest).sum()))

        def score(shape: float) -> float:
            return start.log_ages - log.repairs * start._mean_log_age(shape)

        if not score(_SHAPES[0]) > 0 > score(_SHAPES[1]):
            way = "rises" if score(_SHAPES[0]) > 0 else "falls"
            raise NoEstimateError(f"The rate {way} more steeply than a power law can.")
        return start.with_shape(optimize.brentq(score, *_SHAPES, xtol=1e-13))

    @property
    @quiet
    def scale(self) -> float:
        return float(self.oldest * np.power(self.level, -1 / self.shape))

    @property
    def log_rates(self) -> float:
        """The sum over the repairs of the logarithm of the rate."""
        at_oldest = np.log(self.level * self.shape / self.oldest)
        return float(self.log.repairs * at_oldest + (self.shape - 1) * self.log_ages)

    @property
    def loglik(self) -> float:
        return self.log_rates - float(self.expected().sum())

    def with_shape(self, shape: float) -> Self:
        """The likeliest law of this shape."""
        exposure = ((self.log.end / self.oldest) ** shape - (self.log.entry / self.oldest) ** shape).sum()
        return type(self)(self.log, shape, self.log.repairs / exposure, self.oldest, self.log_ages)

    def cumulative(self, ages: Array) -> Array:
        return np.asarray(self.level * (ages / self.oldest) ** self.shape)

    def at(self, ages: Array) -> Array:
        return np.asarray(self.shape * self.cumulative(ages) / ages)

    def shape_limits(self, drop: float) -> tuple[float, float]:
        """Where the profile log-likelihood has fallen by `drop`; 0 or infinite if it never does."""
        floor = self.loglik - drop

        def excess(shape: float) -> float:
            return self.with_shape(shape).log_rates - self.log.repairs - floor

        return _limit(excess, self.shape, _SHAPES[0], 0.0), _limit(excess, self.shape, _SHAPES[1], np.inf)

    @quiet
    def scale_limits(self, drop: float) -> tuple[float, float]:
        """As `shape_limits`: the least and the greatest scale of all the laws within `drop` of the best."""
        floor, repairs = self.loglik - drop, self.log.repairs

        def log_scale(shape: float, branch: int) -> float:
            law = self.with_shape(shape)
            # A level r times the likeliest costs N (r - 1 - ln r), which Lambert's W inverts.
            spare = max(law.log_rates - repairs - floor, 1e-9) / repairs
            ratio = -special.lambertw(-np.exp(-1 - spare), branch, tol=1e-14).real
            return float(-np.log(law.level * np.nan_to_num(ratio, nan=1.0)) / shape)

        bounds = np.clip(self.shape_limits(drop), *_SHAPES)
        options = {"xatol": 1e-6 * (bounds[1] - bounds[0])}
        least = optimize.minimize_scalar(log_scale, bounds=bounds, args=(-1,), options=options).fun
        most = -optimize.minimize_scalar(lambda s: -log_scale(s, 0), bounds=bounds, options=options).fun
        return float(self.oldest * np.exp(least)), float(self.oldest * np.exp(most))

    def design_effect(self, dispersion: float, frailty: float) -> float:
        """The shape's variance over the Poisson one, with irregular gaps and systems of unlike rates."""
        return dispersion + frailty * float((self._scores() ** 2).sum()) / self._information()

    @quiet
    def draws(self, horizon: float | None, dispersion: float, size: int, rng: np.random.Generator) -> Array:
        """From the posterior with flat priors on the logarithms, and the likelihood to the 1 / dispersion."""
        low, high = np.log(np.clip(self.shape_limits(_GRID_DROP * dispersion), *_SHAPES))
        grid, fine = np.linspace(low, high, _GRID), np.linspace(low, high, 20 * _GRID)
        laws = map(self.with_shape, np.exp(grid))
        heights, totals = np.array([(law.log_rates, law.ahead(horizon).sum()) for law in laws]).T
        below = np.cumsum(np.exp(np.interp(fine, grid, heights - heights.max()) / dispersion))
        drawn = fine[np.searchsorted(below, (np.arange(size) + 0.5) / size * below[-1])]
        repairs = self.log.repairs / dispersion
        levels = rng.gamma(repairs, 1 / repairs, size)
        return np.asarray(np.exp(np.interp(drawn, grid, np.log(totals))) * levels)

    def influence(self, horizon: float | None) -> Array:
        step = 1e-4 * self.shape
        total, moved = self.ahead(horizon).sum(), self.with_shape(self.shape + step).ahead(horizon).sum()
        by_shape = (moved - total) / step * self._scores() / self._information()
        return np.asarray(total * self.expected() / self.log.repairs + by_shape)

    def test_of_fit(self, replicates: int, rng: np.random.Generator) -> Test:
        """Crow's Cramér-von Mises test, given each system's number of repairs.

        Irregular gaps inflate the statistic by their dispersion, so the p-value is that of the ratio.
        """
        log = self.detrended().within_watch
        shares = (log.time - log.entry[log.system]) / (log.end - log.entry)[log.system]
        statistic = float(_cramer_von_mises(np.sort(shares)[None])[0][0])
        batches = np.diff(np.r_[0:replicates:_BATCH, replicates])
        simulated = simulate(_null_ratios(rows, min(log.repairs, _MOST_SIMULATED), rng) for rows in batches)
        return Test(statistic=statistic, p=p_value(simulated, statistic / max(irregularity(log), 1)))

    def _mean_log_age(self, shape: float) -> float:
        """Of a repair, as ln(t / oldest age), under the law of this shape."""
        end, entry = ((ages / self.oldest) ** shape for ages in (self.log.end, self.log.entry))
        logs = special.xlogy(end, end).sum() - special.xlogy(entry, entry).sum()
        return float(logs / (end - entry).sum() - 1) / shape

    def _information(self) -> float:
        step = 1e-4 * self.shape
        slope = (self._mean_log_age(self.shape + step) - self._mean_log_age(self.shape - step)) / (2 * step)
        return self.log.repairs * slope

    def _scores(self) -> Array:
        """What each system is expected to add to the slope of the shape's profile log-likelihood."""
        step = 1e-4 * self.shape
        up, down = (self.with_shape(self.shape + move).expected() for move in (step, -step))
        return np.asarray((up - down) / (2 * step))


def _limit(excess: Callable[[float], float], inside: float, bound: float, otherwise: float) -> float:
    return otherwise if excess(bound) > 0 else float(optimize.brentq(excess, inside, bound, xtol=1e-12))


@quiet
def _cramer_von_mises(shares: Array) -> tuple[Array, Array]:
    """For rows of sorted shares of the watch: the statistic, and the shares to their own best power."""
    size, logs = shares.shape[1], np.log(np.maximum(shares, 1e-300))
    uniform = np.exp(logs * (size - 1) / np.maximum(-logs.sum(axis=1, keepdims=True), 1e-300))
    return 1 / (12 * size) + ((uniform - (np.arange(size) + 0.5) / size) ** 2).sum(axis=1), uniform


def _null_ratios(rows: int, size: int, rng: np.random.Generator) -> Array:
    """The statistic over the dispersion, for systems with `size` repairs. Every shape gives the same law."""
    sums = rng.standard_exponential((rows, size + 1)).cumsum(axis=1)
    found, uniform = _cramer_von_mises(sums[:, :-1] / sums[:, -1:])
    squares = ((np.diff(uniform, prepend=0, append=1) - 1 / (size + 1)) ** 2).sum(axis=1)
    return np.asarray(found / np.maximum((size + 1) * (size + 2) / size * squares, 1))

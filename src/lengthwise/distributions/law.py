"""A lifetime law, with the method names of scipy.stats."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lengthwise.distributions.special import LOGIT_WEIGHTS, LOGITS, bisect
from lengthwise.distributions.standard import Size, Standard
from lengthwise.sample import Array

quiet = np.errstate(all="ignore")
"""Marks a function in which infinities and NaN are expected values, dealt with in its result."""

HazardShape = Literal["constant", "increasing", "decreasing", "hump", "bathtub"]


@dataclass(frozen=True)
class Distribution:
    """log T = mu + sigma W. Functions of time broadcast over arrays of parameters."""

    mu: Array
    sigma: Array
    standard: Standard

    def _w(self, t: ArrayLike) -> Array:
        """Standardised log time. Times of 0 and infinity go to the ends of the floats."""
        return np.asarray(
            (np.log(np.clip(np.asarray(t, dtype=float), 5e-324, 1.7e308)) - self.mu) / self.sigma
        )

    def _time(self, w: Array | float) -> Any:
        return np.exp(self.mu + self.sigma * w)[()]

    def _at_zero(self) -> Array:
        """The limit of the density, and so of the hazard, at age 0."""
        excess = self.standard.hazard_slopes[0] - self.sigma
        w = self._w(0.0)
        finite = np.exp(self.standard.density(w)[0] - self.mu - self.sigma * w) / self.sigma
        return np.where(np.abs(excess) < 1e-12, finite, np.where(excess > 0, 0.0, np.inf))

    @quiet
    def logpdf(self, t: ArrayLike) -> Any:
        t = np.asarray(t, dtype=float)
        value = self.standard.density(self._w(t))[0] - np.log(self.sigma) - np.log(t)
        if (t <= 0).any():
            value = np.where(t == 0, np.log(self._at_zero()), np.where(t < 0, -np.inf, value))
        return value[()]

    def pdf(self, t: ArrayLike) -> Any:
        return np.exp(self.logpdf(t))

    @quiet
    def logcdf(self, t: ArrayLike) -> Any:
        value = self.standard.tails(self._w(t))[0]
        return np.where(np.less_equal(t, 0), -np.inf, np.where(np.equal(t, np.inf), 0.0, value))[()]

    @quiet
    def logsf(self, t: ArrayLike) -> Any:
        value = self.standard.tails(self._w(t))[1]
        return np.where(np.less_equal(t, 0), 0.0, np.where(np.equal(t, np.inf), -np.inf, value))[()]

    def cdf(self, t: ArrayLike) -> Any:
        return np.exp(self.logcdf(t))

    def sf(self, t: ArrayLike) -> Any:
        """Reliability: the chance of outliving t."""
        return np.exp(self.logsf(t))

    @quiet
    def hazard(self, t: ArrayLike) -> Any:
        t = np.asarray(t, dtype=float)
        value = self.standard.upper(self._w(t))[1] / self.sigma / t
        if (t <= 0).any():
            value = np.where(t == 0, self._at_zero(), np.where(t < 0, 0.0, value))
        return value[()]

    @quiet
    def reverse_hazard(self, t: ArrayLike) -> Any:
        """pdf / cdf."""
        return (self.standard.lower(self._w(t))[1] / self.sigma / np.asarray(t, dtype=float))[()]

    @quiet
    def ppf(self, p: ArrayLike) -> Any:
        return self._time(self.standard.quantile(special.logit(np.asarray(p, dtype=float))))

    @quiet
    def isf(self, p: ArrayLike) -> Any:
        return self._time(self.standard.quantile(-special.logit(np.asarray(p, dtype=float))))

    def median(self) -> Any:
        return self.ppf(0.5)

    @quiet
    def rvs(self, size: Size = None, random_state: np.random.Generator | int | None = None) -> Any:
        return self._time(self.standard.sample(np.random.default_rng(random_state), size))

    @quiet
    def log_moment(self, order: float) -> Array:
        return order * self.mu + self.standard.log_mgf(np.asarray(order * self.sigma))

    @quiet
    def moment(self, order: float) -> Any:
        """E T^order; infinite where the tail is too heavy."""
        return np.exp(self.log_moment(order))[()]

    def mean(self) -> Any:
        return self.moment(1)

    @quiet
    def _central(self) -> tuple[float, float, float]:
        """The second to fourth central moments of T / mean."""
        logs = [float(self.standard.log_mgf(np.asarray(r * self.sigma))) for r in (1, 2, 3, 4)]
        if logs[3] - 4 * logs[0] < 0.02:  # a narrow law, whose raw moments would cancel
            deviation = np.expm1(self.sigma * self.standard.quantile(LOGITS) - logs[0])
            second, third, fourth = (float(np.sum(LOGIT_WEIGHTS * deviation**r)) for r in (2, 3, 4))
            return second, third, fourth
        m2, m3, m4 = (np.expm1(logs[r - 1] - r * logs[0]) for r in (2, 3, 4))
        return m2, m3 - 3 * m2 if np.isfinite(m3) else m3, m4 - 4 * m3 + 6 * m2 if np.isfinite(m4) else m4

    def coefficient_of_variation(self) -> float:
        return float(np.sqrt(self._central()[0]))

    @quiet
    def std(self) -> float:
        mean = self.mean()
        return float(mean if np.isinf(mean) else mean * self.coefficient_of_variation())

    def var(self) -> float:
        return self.std() * self.std()

    @quiet
    def skewness(self) -> float:
        """Infinite without a third moment, and NaN without a second."""
        second, third, _ = self._central()
        return float(np.divide(third, np.power(second, 1.5)))

    @quiet
    def kurtosis(self) -> float:
        """The excess over the normal's 3. Infinite without a fourth moment, and NaN without a second."""
        second, _, fourth = self._central()
        return float(np.divide(fourth, np.square(second)) - 3)

    @quiet
    def entropy(self) -> float:
        w = self.standard.quantile(LOGITS)
        terms = self.mu + self.sigma * w + np.log(self.sigma) - self.standard.density(w)[0]
        return float(np.sum(LOGIT_WEIGHTS * terms))

    @quiet
    def mode(self) -> float:
        if self.standard.hazard_slopes[0] <= self.sigma * (1 + 1e-12):
            return 0.0
        return float(self._time(bisect(lambda w: self.standard.density(w)[1] - self.sigma, -500, 50)))

    @quiet
    def hazard_shape(self) -> tuple[HazardShape, float]:
        """How the hazard changes with age, and the age at which it turns (NaN if it never does)."""
        excess = np.array(self.standard.hazard_slopes, dtype=float) / self.sigma - 1
        early, late = np.sign(np.where(np.abs(excess) < 1e-12, 0, excess))
        if early * late >= 0:
            return (
                "increasing" if early + late > 0 else "decreasing" if early + late else "constant"
            ), np.nan

        def slope(w: Array) -> Array:
            return self.standard.density(w)[1] + self.standard.upper(w)[1] - self.sigma

        # The slope is a difference of two terms that grow like the hazard, so stop before they cancel.
        last = bisect(lambda w: self.standard.upper(w)[1] - 1e6, 0, 1000)
        first = float(self.standard.quantile(np.array(-600.0)))
        turn = bisect(slope, first, last if np.isfinite(last) else 1000)
        return ("hump" if early > 0 else "bathtub"), float(self._time(turn))

    @quiet
    def mean_residual_life(self, t: ArrayLike) -> Any:
        """E(T - t | T > t)."""
        t, mean = np.asarray(t, dtype=float), self.mean()
        if np.isinf(mean):
            return np.full(t.shape, np.inf)[()]
        w = self._w(t)
        log_sf, hazard = self.standard.upper(w)
        closed = mean * np.exp(self.standard.tilted_logsf(w, self.sigma) - log_sf) - t
        # Far into a light tail that difference cancels. There S(t e^(sigma v)) e^(sigma v) falls
        # almost exponentially in v, which suits Gauss-Laguerre; farther still, exactly so.
        rate = hazard - self.sigma
        nodes, weights = np.polynomial.laguerre.laggauss(40)
        v = nodes / rate[..., None]
        drop = self.standard.upper(w[..., None] + v)[0] - log_sf[..., None] + self.sigma * v
        factor = np.where(log_sf < -1e8, 1.0, np.sum(weights * np.exp(drop + nodes), axis=-1))
        far = (log_sf < -30) & (rate > 5 * self.sigma)
        return np.where(t <= 0, mean - t, np.where(far, t * self.sigma * factor / rate, closed))[()]

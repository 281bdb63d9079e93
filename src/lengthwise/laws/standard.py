"""Standard laws W of log time, in log T = mu + sigma W. Form parameters broadcast against w."""

from abc import ABC, abstractmethod

import numpy as np
import scipy

from lengthwise.laws.law import Size
from lengthwise.laws.special import log1mexp
from lengthwise.sample import Array

LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


def capped_exp(x: Array) -> Array:
    """e^x, held below overflow so that a hopeless trial point gives a huge number and not NaN."""
    return np.exp(np.minimum(x, 600.0))


class Standard(ABC):
    @abstractmethod
    def density(self, w: Array) -> tuple[Array, Array, Array]:
        """log f and its first two derivatives."""

    @abstractmethod
    def tails(self, w: Array) -> tuple[Array, Array]:
        """log F and log S, each to full relative accuracy."""

    @abstractmethod
    def upper(self, w: Array) -> tuple[Array, Array]:
        """log S and the hazard f/S."""

    @abstractmethod
    def lower(self, w: Array) -> tuple[Array, Array]:
        """log F and the reverse hazard f/F."""

    @abstractmethod
    def quantile(self, logit: Array) -> Array:
        """The w at which log(F/S) = logit."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: Size) -> Array: ...

    @abstractmethod
    def log_mgf(self, s: Array) -> Array:
        """log E exp(sW); infinite where that is."""

    @abstractmethod
    def tilted_logsf(self, w: Array, s: Array) -> Array:
        """log S of the law whose density is weighted by exp(sW)."""

    @property
    @abstractmethod
    def hazard_slopes(self) -> tuple[Array | float, Array | float]:
        """The limits of d log hazard / dw at both ends. Between them it is monotone."""


class Extreme(Standard):
    """The log of a standard exponential (sign 1, for the Weibull), or minus that (sign -1)."""

    def __init__(self, sign: int) -> None:
        self.sign = sign

    def density(self, w: Array) -> tuple[Array, Array, Array]:
        v = self.sign * w
        x = capped_exp(v)
        return v - x, self.sign * (1 - x), -x

    def tails(self, w: Array) -> tuple[Array, Array]:
        v = self.sign * w
        minus_x = -capped_exp(v)
        near = np.where(v < -40, v, log1mexp(minus_x))
        return (near, minus_x) if self.sign > 0 else (minus_x, near)

    def _tail(self, w: Array, side: int) -> tuple[Array, Array]:
        v = self.sign * w
        x = capped_exp(v)
        if side == self.sign:
            return -x, x
        return np.where(v < -40, v, log1mexp(-x)), 1 / scipy.special.exprel(x)

    def upper(self, w: Array) -> tuple[Array, Array]:
        return self._tail(w, 1)

    def lower(self, w: Array) -> tuple[Array, Array]:
        return self._tail(w, -1)

    def quantile(self, logit: Array) -> Array:
        return self.sign * np.log(np.logaddexp(0, self.sign * logit))

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return self.sign * np.log(rng.standard_exponential(size))

    def log_mgf(self, s: Array) -> Array:
        return scipy.special.gammaln(np.maximum(1 + self.sign * s, 0))

    def tilted_logsf(self, w: Array, s: Array) -> Array:
        k, v = 1 + self.sign * s, self.sign * w
        if self.sign > 0:
            return np.log(scipy.special.gammaincc(k, capped_exp(v)))
        return np.where(
            v < -40, k * v - scipy.special.gammaln(k + 1), np.log(scipy.special.gammainc(k, capped_exp(v)))
        )

    @property
    def hazard_slopes(self) -> tuple[float, float]:
        return (1.0, 1.0) if self.sign > 0 else (np.inf, 0.0)


class Normal(Standard):
    def density(self, w: Array) -> tuple[Array, Array, Array]:
        return -0.5 * w * w - LOG_ROOT_2PI, -w, np.full_like(w, -1.0)

    def tails(self, w: Array) -> tuple[Array, Array]:
        far = scipy.special.log_ndtr(-np.abs(w))
        near = np.log1p(-np.exp(far))
        return np.where(w < 0, far, near), np.where(w < 0, near, far)

    def upper(self, w: Array) -> tuple[Array, Array]:
        return scipy.special.log_ndtr(-w), np.sqrt(2 / np.pi) / scipy.special.erfcx(w / np.sqrt(2))

    def lower(self, w: Array) -> tuple[Array, Array]:
        return self.upper(-w)

    def quantile(self, logit: Array) -> Array:
        return -np.sign(logit) * scipy.special.ndtri_exp(-np.logaddexp(0, np.abs(logit)))

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return np.asarray(rng.standard_normal(size))

    def log_mgf(self, s: Array) -> Array:
        return s * s / 2

    def tilted_logsf(self, w: Array, s: Array) -> Array:
        return scipy.special.log_ndtr(s - w)

    @property
    def hazard_slopes(self) -> tuple[float, float]:
        return np.inf, 0.0

"""A limited population: only some units can ever have the event."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lengthwise.laws.law import Law, log_time
from lengthwise.numerics import quiet
from lengthwise.sample import Array


@dataclass(frozen=True)
class Limited(Law):
    """F = p G for the base law G. The other lives are infinite: so are the mean, and quantiles beyond p."""

    base: Law
    logit: Array
    """Of p."""

    def log_density(self, y: Array) -> Array:
        return scipy.special.log_expit(self.logit) + self.base.log_density(y)

    @quiet
    def log_tails(self, y: Array) -> tuple[Array, Array]:
        log_p, (log_cdf, log_sf) = scipy.special.log_expit(self.logit), self.base.log_tails(y)
        return log_p + log_cdf, np.logaddexp(scipy.special.log_expit(-self.logit), log_p + log_sf)

    @quiet
    def log_quantile(self, logit: Array) -> Array:
        # The odds of G are F / (p - F), and p - F = p (1 - F) (1 - exp(logit F - logit p)).
        gap = np.where(logit < self.logit, logit - self.logit, -1.0)
        within = logit - scipy.special.log_expit(self.logit) - np.log(-np.expm1(gap))
        return np.where(logit >= self.logit, np.inf, self.base.log_quantile(within))

    def log_moment(self, order: float) -> Array:
        moment = self.base.log_moment(order)
        if order > 0:
            return np.where(self.logit < np.inf, np.inf, moment)
        return moment + (order < 0) * scipy.special.log_expit(self.logit)

    @property
    def spread(self) -> Array:
        return self.base.spread

    @quiet
    def logcdf(self, t: ArrayLike) -> Any:
        return (scipy.special.log_expit(self.logit) + self.base.logcdf(t))[()]

    @quiet
    def logsf(self, t: ArrayLike) -> Any:
        return np.where(np.less_equal(t, 0), 0.0, self.log_tails(log_time(t))[1])[()]

    def _ages(self) -> Array:
        return self.base._ages()

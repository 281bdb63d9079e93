"""What a log says of the present and the future: the time between failures now, and the repairs to come."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from lengthwise.errors import NoEstimateError
from lengthwise.numerics import quiet
from lengthwise.repairs.differences import Frailty, p_beyond_irregularity
from lengthwise.repairs.log import RepairLog
from lengthwise.repairs.mean_function import MeanFunction
from lengthwise.repairs.power_law import PowerLaw
from lengthwise.repairs.rates import Rate, StepRate
from lengthwise.repairs.rivals import rivals
from lengthwise.repairs.trend import FEWEST_REPAIRS, irregularity
from lengthwise.results.base import Estimate, Test
from lengthwise.results.decisions import ForecastStep
from lengthwise.sample import Array
from lengthwise.streams import stream

_DRAWS = 10_000
"""A 95% limit is then good to about 1% of the interval's width."""
_LARGEST_MEAN = 1e15
"""NumPy draws no Poisson count with a mean near 2^63, and no forecast means anything by then."""


@dataclass(frozen=True)
class Outlook:
    """Alone decides what leads: the power law unless it is rejected, and systems alike unless they differ."""

    log: RepairLog
    rate: Rate
    significance: float
    seed: int
    power_law: PowerLaw | None = None
    test_of_fit: Test | None = None
    why_no_law: str | None = None

    @classmethod
    def of(cls, log: RepairLog, significance: float = 0.05, replicates: int = 1999, seed: int = 0) -> Self:
        try:
            law = PowerLaw.fit(log)
        except NoEstimateError as error:
            return cls(log, StepRate.of(log), significance, seed, why_no_law=str(error))
        test = law.test_of_fit(replicates, stream(seed, "power law"))
        return cls(log, law if test.p >= significance else StepRate.of(log), significance, seed, law, test)

    @cached_property
    def mean_function(self) -> MeanFunction:
        return MeanFunction.of(self.log)

    @cached_property
    def _irregularity(self) -> float:
        return irregularity(self.rate.detrended()) if self.log.repairs >= FEWEST_REPAIRS else 0.0

    @property
    def dispersion(self) -> float:
        return max(self._irregularity, 1.0)

    @property
    def safe_dispersion(self) -> float:
        """Raised for its error by about (t / z)^2: N gamma gaps give it N / (1 + d) degrees of freedom."""
        freedom = max(self.log.repairs, 1) / (1 + self.dispersion)
        return max(self._irregularity * (1 + 2.5 / freedom), 1.0)

    @cached_property
    def frailty(self) -> Frailty | None:
        return Frailty.fit(self.rate) if self.log.systems > 1 and self.log.repairs >= FEWEST_REPAIRS else None

    @property
    def frailty_variance(self) -> float:
        return self.frailty.variance if self.frailty else 0.0

    @cached_property
    def p_alike(self) -> float:
        """The likelihood ratio takes irregular gaps for unlike systems, so a second test must agree."""
        if not self.frailty:
            return 1.0
        scatter = p_beyond_irregularity(self.log.counts, self.rate.expected(), self.dispersion)
        return max(self.frailty.p, scatter)

    @property
    def systems_differ(self) -> bool:
        return self.p_alike < self.significance

    def ahead(self, horizon: float | None) -> Array:
        """Each system's repairs within the horizon, or for None its rate now."""
        return (self.frailty if self.frailty and self.systems_differ else self.rate).ahead(horizon)

    @quiet
    def time_between_failures(self, confidence: float) -> Estimate:
        """Of one system: the reciprocal of the mean of the systems' rates, each at its present age."""
        rng = stream(self.seed, "rate now")
        rates = _span((self._draws(rate, None, rng), tail) for rate, tail in self._tails(confidence))
        upper, lower = self.log.systems / rates
        if not self.log.repairs:
            return Estimate(estimate=None, lower=lower, note="There has been no repair.")
        return Estimate(estimate=self.log.systems / self.ahead(None).sum(), lower=lower, upper=upper)

    @quiet
    def forecast(self, horizon: float, confidence: float) -> ForecastStep:
        """The repairs of all the systems if each runs this much longer, with a prediction interval."""
        rng, extra = stream(self.seed, "repairs to come"), self.dispersion - 1

        def counts(rate: Rate) -> Array:
            means = np.fmin(self._draws(rate, horizon, rng), _LARGEST_MEAN)
            return rng.poisson(rng.gamma(means / extra, extra) if extra > 0 else means)

        lower, upper = _span((counts(rate), tail) for rate, tail in self._tails(confidence))
        expected = np.fmin(self.ahead(horizon).sum(), _LARGEST_MEAN)
        return ForecastStep(time=horizon, expected=expected, lower=lower, upper=upper)

    @cached_property
    def _rivals(self) -> list[tuple[Rate, float]]:
        return rivals(self.rate, self.dispersion) if self.log.repairs else []

    def _tails(self, confidence: float) -> list[tuple[Rate, float]]:
        """The rates that an interval spans, each with its tail. A rival's excess comes off the cut-off."""
        cut = special.chdtri(1, 1 - confidence)
        rates = [(self.rate, 0.0), *self._rivals]
        return [(rate, special.chdtrc(1, cut - excess) / 2) for rate, excess in rates if excess < cut]

    def _draws(self, rate: Rate, horizon: float | None, rng: np.random.Generator) -> Array:
        """Of the sum of `ahead`. They allow for unlike systems even where the test does not show them."""
        leading, ahead = self.rate.ahead(horizon), rate.ahead(horizon)
        moved = self.ahead(horizon).sum() / leading.sum() if self.systems_differ else 1.0
        draws = rate.draws(horizon, self.safe_dispersion, _DRAWS, rng)
        if self.frailty_variance and ahead.any():
            # A multiplier matters so far as its system's part in the future is not its part in the fit.
            spread = self.frailty_variance * (((ahead - rate.influence(horizon)) / ahead.sum()) ** 2).sum()
            draws = draws * rng.lognormal(0, np.sqrt(np.log1p(spread)), _DRAWS)
        too_young = self.log.end <= rate.log.entry.min()
        return np.asarray(moved * (draws + leading[too_young].sum()))


def _span(rows: Iterable[tuple[Array, float]]) -> Array:
    """Of the intervals that leave out each tail of its draws."""
    limits = np.array([np.quantile(draws, [tail, 1 - tail], method="inverted_cdf") for draws, tail in rows])
    return np.array([limits.min(), limits.max()])

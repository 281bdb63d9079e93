"""Rates that a log may follow in place of the power law, whose test of fit misses much in a short log.

Each is a Poisson regression of the repairs in narrow spans of age: ln(rate) = a + b ln(t) + c t. Without c
that is the power law, without b the law of Cox and Lewis, and with both a rate that can turn (Lee 1980).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from lengthwise.numerics import quiet
from lengthwise.repairs.log import RepairLog
from lengthwise.repairs.rates import Rate, StepRate, time_in_spans
from lengthwise.sample import Array

POWER, LOG_LINEAR, TURNING = (0, 1), (0, 2), (0, 1, 2)
"""Which of a, b and c each has."""
_SEEN = np.r_[0, np.geomspace(1e-5, 0.08, 30), np.linspace(0.1, 0.98, 45), 0.999]
"""Where the spans start, as shares of the ages watched. A power law changes fastest in the first."""
_UNSEEN = np.r_[0, np.geomspace(0.002, 9, 60)]
"""And past the oldest age. The last span's rate goes on."""
_HANDICAP = 2.0
"""Added to the AIC of all but the power law, whose intervals they would else widen by half in vain."""
_FEWEST_EACH = 5
"""Repairs for each coefficient. A rival from fewer would make any interval endless."""
_MOST_STEPS = 50
"""Of Newton's method, which needs under ten where there is a maximum."""


@dataclass(frozen=True)
class SmoothRate(StepRate):
    terms: Array
    """(spans x coefficients)."""
    coefficients: Array

    @classmethod
    @quiet
    def fit(cls, log: RepairLog, kind: tuple[int, ...]) -> Self | None:
        """None if the repairs are too few, or crowd too closely."""
        if log.repairs < _FEWEST_EACH * len(kind):
            return None
        first, oldest = log.entry.min(), log.end.max()
        edges = np.r_[first + (oldest - first) * _SEEN, oldest + (oldest - first) * _UNSEEN]
        counts = np.bincount(np.searchsorted(edges, log.time) - 1, minlength=len(edges))
        exposures = time_in_spans(log.entry, log.end, edges) * (edges < oldest)
        age = (edges + np.r_[edges[1:], edges[-1]]) / (2 * oldest)
        # Past the oldest age each goes on as a power law, since exponential growth would swamp any forecast.
        terms = np.c_[np.ones(len(age)), np.log(age), np.where(age < 1, age - 1, np.log(age))][:, kind]
        seen, found = edges < oldest, np.zeros(len(kind))
        x, found[0] = terms[seen], np.log(log.repairs / log.exposure)
        for _ in range(_MOST_STEPS):
            fitted = exposures[seen] * np.exp(x @ found)
            step = np.linalg.lstsq(x.T * fitted @ x, (counts[seen] - fitted) @ x)[0]
            # No span's expected count may grow at once by more than the whole log's.
            while np.nanmax(exposures[seen] * np.exp(x @ (found + step)) - fitted) > log.repairs:
                step /= 2
            found += step
            if not np.isfinite(np.exp(2 * terms @ found)).all():
                break
            if np.abs(step).max() < 1e-7:
                return cls(log, edges, counts, exposures, terms, found)
        return None

    @cached_property
    def rates(self) -> Array:
        return np.asarray(np.exp(self.terms @ self.coefficients))

    @property
    def parameters(self) -> int:
        return len(self.coefficients)

    def _weights(self, horizon: float | None) -> Array:
        information = self.terms.T * (self.rates * self.exposures) @ self.terms
        slopes = self.rates * self._ahead_in_spans(horizon) @ self.terms
        return np.asarray(self.terms @ np.linalg.lstsq(information, slopes)[0])


def rivals(lead: Rate, dispersion: float) -> list[tuple[Rate, float]]:
    """Each with its excess in AIC over the best. Where steps lead, a law of the later repairs has none."""
    log, found = lead.log, list[tuple[Rate, float]]()
    fits = {kind: fit for kind in (POWER, LOG_LINEAR, TURNING) if (fit := SmoothRate.fit(log, kind))}
    scores = {kind: fit.aic(dispersion) + _HANDICAP * (kind != POWER) for kind, fit in fits.items()}
    best = min(scores.values(), default=np.inf)
    if isinstance(lead, StepRate):
        best, later = min(best, lead.aic(dispersion) + _HANDICAP), log.after(np.median(log.time))
        if fit := SmoothRate.fit(later, POWER):
            found.append((fit, 0.0))
    return found + [(fits[kind], score - best) for kind, score in scores.items() if kind != POWER]

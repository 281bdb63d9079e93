"""Cox's partial likelihood and its maximum. The reader uses it too, so it needs only numpy."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lengthwise.estimation.cox.risk_sets import AtRisk, RiskOrder, Totals
from lengthwise.numerics import gram, product, quiet
from lengthwise.sample import Array, Mask

LONGEST_STEP = 5.0
"""In the log hazard for one standard deviation of a term. Newton's step overshoots on a rare level.
Nearly collinear terms have far to go, so a step may also be as long as the way so far."""
_COLLAPSE = 1e6
"""A variance that grows this many times on the way to the maximum belongs to an infinite coefficient."""
_FLAT = 1e-3
"""So does one that grew less from a poor start. A search for an infinite coefficient stops when its variance,
over the term's range, is about 1 / tolerance. This share of that will do, after a hundredfold growth."""
_PLAIN_VARIANCE = 1e3
"""Times the events. A term of unit spread usually has about 1, and an infinite or idle one billions."""
_PILOT_ROWS = 50_000
"""A sample of over four times as many rows starts from the maximum for about this many of them."""


def roots(covariance: Array) -> Array:
    """Rows whose outer products add up to the matrix."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(values.clip(0))).T


class Point(NamedTuple):
    """The likelihood at one beta."""

    beta: Array
    loglik: float
    score: Array
    information: Array

    @property
    def finite(self) -> bool:
        return math.isfinite(self.loglik + self.information.sum())


@dataclass(eq=False)
class Hazards:
    """The parts of the likelihood at one beta."""

    sets: RiskOrder
    """In the form that suits these risks."""
    risk: Array
    """exp(x beta + offset - shift) for one unit of each row."""
    shift: float
    risks: Totals
    terms: Totals
    """The total of the units' risks; and of x times them, over the first."""
    denominators: Array

    @cached_property
    def means(self) -> Array:
        """Of x in each denominator, weighted by risk: (terms x denominators)."""
        if self.terms.tied is None:
            return self.terms.at_risk
        return self.sets.sums(self.terms) * (self.risks.at_risk.take(self.sets.moment) / self.denominators)

    def squares(self, weight: Array) -> Array:
        """gram(means, weight). A moment's means lie on a line, so two squares stand for them all."""
        sets, at_risk = self.sets, self.risks.at_risk
        if self.terms.tied is None:
            return gram(self.means, weight)
        scaled = weight * (at_risk.take(sets.moment) / self.denominators) ** 2
        total, first = sets.by_moment(scaled), sets.by_moment(scaled * sets.fraction)
        middle = np.divide(first, total, out=np.zeros(len(total)), where=total != 0)
        spread = sets.by_moment(scaled * sets.fraction**2) - middle * first
        return gram(self.terms.at_risk - middle * self.terms.tied, total) + gram(self.terms.tied, spread)


@dataclass(eq=False)
class PartialLikelihood:
    sets: RiskOrder
    x: Array
    """(terms x rows), in the order of `sets`. The search expects terms of about unit spread."""
    offset: Array | None = None
    start: Array | None = None
    """A maximum that was found earlier."""

    @classmethod
    def of(
        cls, rows: AtRisk, x: Array, offset: Array | None = None, copies: int = 1, start: Array | None = None
    ) -> "PartialLikelihood":
        sets = RiskOrder.of(rows, copies)
        x = x.take(sets.order, axis=1, mode="wrap")  # which spares the check of each index
        return cls(sets, x, None if offset is None else offset[sets.order], start)

    def __post_init__(self) -> None:
        self.events = self.sets.rows.count * self.sets.rows.event
        """In each row."""
        self._all_events = float(self.sets.weight.sum())
        self._observed = product(self.x, self.events)
        self.tolerance = 1e-13 * max(self._all_events, 1000.0)
        """The gain at which a search stops. Rounding in the likelihood grows with the events."""
        self._ridge = self.tolerance / 100 * np.eye(len(self.x))
        """A trace of it leaves alone any direction of which the data say nothing."""

    def _log_risk(self, beta: Array) -> Array:
        return product(beta, self.x) if self.offset is None else product(beta, self.x) + self.offset

    @quiet
    def hazards(self, beta: Array) -> Hazards:
        risk = self._log_risk(beta)
        shift = risk.item(risk.argmax())
        risk -= shift
        mass = np.exp(risk, out=risk) * self.sets.rows.count
        sets, risks = self.sets.weighing(mass)
        if self.x.shape[1] < _PILOT_ROWS:
            terms = sets.totals(self.x * mass)
        else:  # one at a time, to spare the memory
            both = np.empty((1 + sets.tied, len(beta), len(sets.end)))
            for j, term in enumerate(self.x):
                both[:, j] = sets.totals(term * mass)[: len(both)]
            terms = Totals(both[0], both[1] if sets.tied else None)
        for totals in terms[: 1 + sets.tied]:
            totals /= risks.at_risk
        return Hazards(sets, risk, shift, risks, terms, sets.sums(risks))

    def moments(self, at: Hazards, weight: Array) -> tuple[Array, Array]:
        """The sums over the denominators, with these weights, of the mean of x and of its covariance.

        The weights of one moment have one sign.
        """
        expected = at.risk * self.sets.rows.count * at.sets.accrued(weight / at.denominators)
        return product(self.x, expected), gram(self.x, expected) - at.squares(weight)

    @quiet
    def at(self, beta: Array) -> Point:
        hazards, weight = self.hazards(beta), self.sets.weight
        expected, information = self.moments(hazards, weight)
        offset = 0.0 if self.offset is None else product(self.offset, self.events)
        logs = product(weight, np.log(hazards.denominators) + hazards.shift)
        return Point(
            beta, float(self._observed @ beta + offset - logs), self._observed - expected, information
        )

    @cached_property
    def null(self) -> Point:
        return self.at(np.zeros(len(self.x)))

    @quiet
    def residuals(self, at: Hazards, factor: Array | None = None) -> Array:
        """Each row's part in the score, for one of its units; with `factor`, that of x times it by moment."""
        sets = at.sets
        factor = np.ones(len(sets.end)) if factor is None else factor
        rate = factor[sets.moment] * sets.weight / at.denominators
        martingale = sets.at_events(factor) - at.risk * sets.accrued(rate)
        share = factor / sets.by_moment(sets.weight)
        found = np.empty_like(self.x)
        for term, mean, row in zip(self.x, at.means, found, strict=True):
            row[:] = term * martingale + at.risk * sets.accrued(mean * rate)
            row -= sets.at_events(sets.by_moment(mean * sets.weight) * share)
        return found

    @quiet
    def leverage(self, at: Hazards, directions: Array) -> Array:
        """The share of the information in one unit of each row, along directions of unit information."""
        sets = at.sets
        rate = sets.weight / at.denominators
        exposure, total = sets.accrued(rate), np.zeros(len(at.risk))
        for direction in directions:
            term, mean = product(direction, self.x), product(direction, at.means)
            total += term * (term * exposure - 2 * sets.accrued(rate * mean)) + sets.accrued(rate * mean**2)
        return at.risk * total

    def solve(self, information: Array, score: Array) -> Array:
        return np.linalg.solve(information + self._ridge[: len(score), : len(score)], score)

    def _inverse(self, information: Array) -> Array:
        return np.linalg.inv(information + self._ridge)

    @quiet
    def climb(self, point: Point, free: Mask | None = None, tolerance: float = 0.0) -> Point:
        """Newton's method, with steps halved until they help. The last and least step is taken unchecked."""
        tolerance = max(tolerance, self.tolerance)
        for _ in range(100):
            if free is None:
                step = self.solve(point.information, point.score)
            else:
                step = np.zeros(len(free))
                step[free] = self.solve(point.information[np.ix_(free, free)], point.score[free])
            gain = float(step @ point.score) / 2
            if gain < tolerance:
                score = point.score - point.information @ step
                return Point(point.beta + step, point.loglik + gain, score, point.information)
            step /= max(np.abs(step).max() / max(LONGEST_STEP, np.abs(point.beta).max()), 1.0)
            for _ in range(20):
                trial = self.at(point.beta + step)
                if trial.loglik > point.loglik - 100 * tolerance and trial.finite:
                    break
                step /= 2
            else:
                break
            point = trial
        return point

    def _expected(self, beta: Array) -> Array:
        """The events to be expected of each row."""
        mass = np.exp(self._log_risk(beta)) * self.sets.rows.count
        sets, risks = self.sets.weighing(mass)
        return mass * sets.accrued(sets.weight / sets.sums(risks))

    @quiet
    def _approach(self) -> Array | None:
        """The maximum by quasi-Newton (SR1) steps, which need only the score; or None if they falter.

        The curvature starts as if the baseline hazard were known, and is taken so once more near the maximum.
        """
        beta = step = score = np.zeros(len(self.x))
        gain = np.inf
        for turn in range(100):
            expected = self._expected(beta)
            total = product(self.x, expected)
            before, score = score, self._observed - total
            if turn in (0, 2):
                inverse = self._inverse(gram(self.x, expected) - total * (total / self._all_events)[:, None])
            if turn:
                fall = before - score
                miss = step - inverse.dot(fall)
                inverse += miss[:, None] * (miss / miss.dot(fall))
            step = inverse.dot(score)
            last, gain = gain, step.dot(score) / 2
            if not 0 <= gain < last / 2 or step.dot(step) > LONGEST_STEP**2:
                return None
            beta = beta + step
            if turn and gain * gain / last < self.tolerance:  # the next gain, at this rate
                return beta
        return None

    @cached_property
    def _near(self) -> Array | None:
        """`start`, or the maximum for part of a large sample. If a part has one, so has the whole."""
        every = self.x.shape[1] // _PILOT_ROWS
        if self.start is not None or every <= 4 or not self.sets.rows.event[::every].any():
            return self.start
        offset = None if self.offset is None else self.offset[::every]
        pilot = self.of(self.sets.rows.take(slice(None, None, every)), self.x[:, ::every], offset)
        return None if (pilot.uninformed | pilot.unbounded).any() else pilot.peak.beta

    @cached_property
    def peak(self) -> Point:
        """The maximum, or where the likelihood levels off if it has none."""
        start = self._approach() if self._near is None else self._near
        near = None if start is None else self.at(start)
        return self.climb(near if near and near.finite else self.null)

    @cached_property
    def covariance(self) -> Array:
        return self._inverse(self.peak.information)

    @cached_property
    def _regular(self) -> bool:
        """Whether the maximum is plainly finite and unique, which spares a closer look."""
        if self._near is not None:
            return True
        most, variances = _PLAIN_VARIANCE / self._all_events, self.covariance.diagonal().tolist()
        return not self._stalled and all(0 < variance < most for variance in variances)

    @property
    def _stalled(self) -> bool:
        """A search that stalls has run into risks too unequal for floating point."""
        return not abs(self.covariance.dot(self.peak.score).dot(self.peak.score)) < 1e-4

    @cached_property
    def uninformed(self) -> Mask:
        """The terms in some combination that never varies within a risk set."""
        if self._regular:
            return np.zeros(len(self.x), bool)
        values, vectors = np.linalg.eigh(self.null.information)
        return (np.abs(vectors[:, values < 100 * self.tolerance]) > 1e-4).any(axis=1)

    @cached_property
    def unbounded(self) -> Mask:
        """The terms along which the likelihood keeps rising."""
        if self._regular:
            return np.zeros(len(self.x), bool)
        before, after = self._inverse(self.null.information).diagonal(), self.covariance.diagonal()
        flat = (after > 100 * before) & (after * np.ptp(self.x, axis=1) ** 2 > _FLAT / self.tolerance)
        found = (after <= 0) | (after > _COLLAPSE * before) | flat
        return found | (self._stalled & (np.abs(self.peak.beta) == np.abs(self.peak.beta).max()))

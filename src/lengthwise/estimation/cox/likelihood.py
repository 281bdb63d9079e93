"""Cox's partial likelihood, its maximum and its profile. The reader uses it too, so it needs only numpy."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lengthwise.estimation.cox.risk_sets import AtRisk, RiskOrder
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Mask

_ONE_THREAD = 200_000
"""BLAS keeps a product of fewer multiplications than this to one thread, so its rounding never varies."""
_LONGEST_STEP = 5.0
"""In the log hazard for one standard deviation of a term. Newton's step overshoots on a rare level."""
_COLLAPSE = 1e6
"""A variance that grows this many times on the way to the maximum belongs to an infinite coefficient."""
_PILOT_ROWS = 50_000
"""A sample of over four times as many rows starts from the maximum for about this many of them."""


def gram(x: Array, weights: Array) -> Array:
    """The sum of weight times x x' over the last axis."""
    step = max(_ONE_THREAD // len(x) ** 2, 1) if len(x) > 4 else 8000
    total = np.zeros((len(x), len(x)))
    for start in range(0, x.shape[1], step):
        part = x[:, start : start + step]
        total += (part * weights[start : start + step]) @ part.T
    return total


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


class Hazards(NamedTuple):
    """The parts of the likelihood at one beta."""

    risk: Array
    """exp(x beta + offset - shift) for one unit of each row."""
    shift: float
    denominators: Array
    means: Array
    """Of x in each denominator, weighted by risk: (terms x denominators)."""


@dataclass(frozen=True, eq=False)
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
        return cls(sets, x.take(sets.order, axis=1), None if offset is None else offset[sets.order], start)

    @cached_property
    def events(self) -> Array:
        """In each row."""
        return self.sets.rows.count * self.sets.rows.event

    @cached_property
    def _observed(self) -> tuple[Array, float]:
        """The totals of x and of the offset over the events."""
        offset = 0.0 if self.offset is None else float(np.einsum("i,i", self.offset, self.events))
        return np.einsum("ji,i->j", self.x, self.events), offset

    @cached_property
    def tolerance(self) -> float:
        """The gain at which a search stops. Rounding in the likelihood grows with the events."""
        return 1e-13 * max(float(self.sets.weight.sum()), 1000.0)

    @quiet
    def hazards(self, beta: Array) -> Hazards:
        risk = np.einsum("j,ji->i", beta, self.x)
        if self.offset is not None:
            risk += self.offset
        shift = float(risk.max())
        risk = np.exp(risk - shift, out=risk)
        mass = risk * self.sets.rows.count
        denominators = self.sets.sums(mass)
        if self.x.shape[1] < _PILOT_ROWS:
            return Hazards(risk, shift, denominators, self.sets.sums(self.x * mass) / denominators)
        means = np.empty((len(beta), len(denominators)))
        for term, mean in zip(self.x, means, strict=True):  # one at a time, to spare the memory
            np.divide(self.sets.sums(term * mass), denominators, out=mean)
        return Hazards(risk, shift, denominators, means)

    def moments(self, at: Hazards, weight: Array) -> tuple[Array, Array]:
        """The sums over the denominators, with these weights, of the mean of x and of its covariance."""
        expected = at.risk * self.sets.rows.count * self.sets.accrued(weight / at.denominators)
        return np.einsum("jk,k->j", at.means, weight), gram(self.x, expected) - gram(at.means, weight)

    @quiet
    def at(self, beta: Array) -> Point:
        hazards, (observed, offset), weight = self.hazards(beta), self._observed, self.sets.weight
        expected, information = self.moments(hazards, weight)
        logs = np.einsum("k,k", weight, np.log(hazards.denominators) + hazards.shift)
        return Point(beta, float(observed @ beta + offset - logs), observed - expected, information)

    @cached_property
    def null(self) -> Point:
        return self.at(np.zeros(len(self.x)))

    @quiet
    def residuals(self, at: Hazards, factor: Array | None = None) -> Array:
        """Each row's part in the score, for one of its units; with `factor`, that of x times it by moment."""
        sets = self.sets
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
        sets = self.sets
        rate = sets.weight / at.denominators
        exposure, total = sets.accrued(rate), np.zeros(len(at.risk))
        for direction in directions:
            term, mean = np.einsum("j,ji->i", direction, self.x), np.einsum("j,jk->k", direction, at.means)
            total += term * (term * exposure - 2 * sets.accrued(rate * mean)) + sets.accrued(rate * mean**2)
        return at.risk * total

    def _solve(self, information: Array, score: Array) -> Array:
        """A trace of ridge leaves alone any direction of which the data say nothing."""
        return np.linalg.solve(information + self.tolerance / 100 * np.eye(len(score)), score)

    @quiet
    def climb(self, point: Point, free: Mask | None = None, tolerance: float = 0.0) -> Point:
        """Newton's method, with steps halved until they help. The last and least step is taken unchecked."""
        tolerance = max(tolerance, self.tolerance)
        for _ in range(100):
            if free is None:
                step = self._solve(point.information, point.score)
            else:
                step = np.zeros(len(free))
                step[free] = self._solve(point.information[np.ix_(free, free)], point.score[free])
            gain = float(step @ point.score) / 2
            if gain < tolerance:
                score = point.score - point.information @ step
                return Point(point.beta + step, point.loglik + gain, score, point.information)
            step /= max(np.abs(step).max() / _LONGEST_STEP, 1.0)
            for _ in range(20):
                trial = self.at(point.beta + step)
                if trial.loglik > point.loglik - 100 * tolerance and _finite(trial):
                    break
                step /= 2
            else:
                break
            point = trial
        return point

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
        near = None if self._near is None else self.at(self._near)
        return self.climb(near if near and _finite(near) else self.null)

    @cached_property
    def covariance(self) -> Array:
        return self._solve(self.peak.information, np.eye(len(self.x)))

    @cached_property
    def uninformed(self) -> Mask:
        """The terms in some combination that never varies within a risk set."""
        if self._near is not None:
            return np.zeros(len(self.x), bool)
        values, vectors = np.linalg.eigh(self.null.information)
        return (np.abs(vectors[:, values < 100 * self.tolerance]) > 1e-4).any(axis=1)

    @cached_property
    def unbounded(self) -> Mask:
        """The terms along which the likelihood keeps rising."""
        if self._near is not None:
            return np.zeros(len(self.x), bool)
        before, after = (
            np.diag(self._solve(self.null.information, np.eye(len(self.x)))),
            np.diag(self.covariance),
        )
        found = (after <= 0) | (after > _COLLAPSE * before)
        # A search that stalls has run into risks too unequal for floating point.
        stalled = not abs(self.peak.score @ self.covariance @ self.peak.score) < 1e-4
        return found | (stalled & (np.abs(self.peak.beta) == np.abs(self.peak.beta).max()))

    @quiet
    def limit(self, term: int, root: float) -> float:
        """Where the signed root of the profile's deviance is `root`. It is infinite if that is never."""
        peak, side, free = self.peak, np.sign(root), np.arange(len(self.x)) != term
        if self.uninformed[term] or (self.unbounded[term] and side * peak.beta[term] > 0):
            return float(side * np.inf)
        if self.unbounded.any():  # the curvature at the peak is then no guide
            point, error = self.null, 1.0
            value = 0.0 if self.unbounded[term] else peak.beta[term] + side * 0.1
        else:
            point, error = peak, np.sqrt(self.covariance[term, term])
            value = peak.beta[term] + side * min(abs(root) * error, _LONGEST_STEP)
        inside, outside = peak.beta[term], side * np.inf
        for _ in range(60):
            beta, information = point.beta.copy(), point.information
            if not self.unbounded.any():
                tangent = self._solve(information[np.ix_(free, free)], information[free, term])
                beta[free] -= tangent * (value - beta[term])
            beta[term] = value
            trial = self.at(beta)
            reached, following = np.inf, np.nan
            if _finite(trial):
                point = self.climb(trial, free, 1e-6)
                reached = np.sqrt(max(2 * (peak.loglik - point.loglik), 0.0))
                move = (abs(root) - reached) * reached / abs(point.score[term])
                following = value + side * np.clip(move, -_LONGEST_STEP, _LONGEST_STEP)
                if abs(reached - abs(root)) < 1e-3:  # Newton's step squares what error is left
                    return float(following)
            inside, outside = (value, outside) if reached < abs(root) else (inside, value)
            if side * inside < side * following < side * outside:
                value = following
            else:
                value = (inside + outside) / 2 if np.isfinite(outside) else value + side * error
        return float(outside)


def _finite(point: Point) -> bool:
    return bool(np.isfinite(point.loglik + point.information.sum()))

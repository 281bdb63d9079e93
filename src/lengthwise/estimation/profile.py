"""Profile-likelihood limits, all of a fit's at once.

A target is a coordinate of theta, or a log time theta[0] + offset(the other coordinates). Replacing
theta[0] by that log time makes every constraint a matter of holding one coordinate fixed.

With one or two parameters the signed root r of the likelihood ratio is replaced by
Barndorff-Nielsen's r* = r + log(q/r)/r, with q from Fraser, Reid and Wu's tangent exponential
model. That keeps the coverage in small samples.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import special

from lengthwise.distributions import Family, quiet
from lengthwise.estimation.batch import Batch
from lengthwise.estimation.likelihood import STEP, Surface, log_time_scores, log_times, loglik, surface
from lengthwise.estimation.newton import Rows, Summit, maximise, restricted
from lengthwise.sample import Array, Mask

FARTHEST = 690.0
"""A log time or a logit beyond this is as good as infinite."""


class Kind(IntEnum):
    AXIS = 0
    SCALE = 1
    QUANTILE = 2
    MEAN = 3
    FAILED = 4


class Target(NamedTuple):
    """`at` is the coordinate's number (AXIS), a logit (QUANTILE) or a log time (FAILED).

    A target's value is the coordinate, a log time, or for FAILED the logit of the share failed.
    """

    kind: Kind
    at: float = 0.0


@dataclass(frozen=True)
class Profile:
    """Rows of targets, each with its own theta; `data` has one row for all, or one for each."""

    family: Family
    data: Batch
    kind: Rows
    at: Array
    held: Mask
    """Coordinates that are known. The first stands for the scale."""
    population: bool = False
    """Lives refer to the law before weighting."""

    def take(self, rows: Rows) -> "Profile":
        return Profile(
            self.family, self.data.take(rows), self.kind[rows], self.at[rows], self.held, self.population
        )

    def _offset(self, theta: Array, logit: Array) -> Array:
        """For theta of shape (..., rows, coordinates)."""
        zero = theta * (np.arange(self.family.size) > 0)
        offset = np.where(self.kind <= Kind.SCALE, self.family.log_scale(zero), 0.0)
        law_of = self.family.population if self.population else self.family.law
        if (rows := (self.kind == Kind.QUANTILE) | (self.kind == Kind.FAILED)).any():
            law = law_of(zero[..., rows, :])
            offset[..., rows] = law.mu + law.sigma * law.standard.quantile(logit[rows])
        if (rows := self.kind == Kind.MEAN).any():
            offset[..., rows] = law_of(zero[..., rows, :]).log_moment(1)
        # Unless the scale is held, a coordinate is profiled in theta itself, which is better conditioned.
        return offset if self.held[0] else np.where(self.kind == Kind.AXIS, 0.0, offset)

    @property
    def _pinned(self) -> Mask:
        return np.arange(self.family.size) == np.where(self.kind == Kind.AXIS, self.at, 0)[:, None]

    @quiet
    def value(self, theta: Array) -> Array:
        value = theta[..., 0] + self._offset(theta, np.where(self.kind == Kind.QUANTILE, self.at, 0.0))
        law = (self.family.population if self.population else self.family.law)(theta)
        log_cdf, log_sf = law.standard.tails((self.at - law.mu) / law.sigma)
        value = np.where(self.kind == Kind.FAILED, log_cdf - log_sf, value)
        return np.where(self.kind == Kind.AXIS, (theta * self._pinned).sum(axis=-1), value)

    @quiet
    def slope(self, theta: Array) -> Array:
        """d value / d theta."""
        moves = 1e-6 * np.eye(self.family.size)[:, None, :]
        return (self.value(theta + moves) - self.value(theta - moves)).T / 2e-6

    def _logit(self, psi: Array) -> Array:
        return np.where(self.kind == Kind.FAILED, psi, self.at)

    def _theta(self, eta: Array, psi: Array) -> Array:
        theta = eta.copy()
        theta[..., 0] -= self._offset(eta, self._logit(psi))
        return theta

    def _surface(self, eta: Array, psi: Array) -> Surface:
        size = self.family.size
        axes = STEP * np.eye(size)[1:]
        moves = np.concatenate([np.zeros((1, size)), axes, -axes, [axes.sum(axis=0), -axes.sum(axis=0)]])
        offsets = self._offset(eta + moves[: 2 * size - 1 + 2 * (size == 3), None, :], self._logit(psi))
        theta = eta.copy()
        theta[:, 0] -= offsets[0]
        at = surface(self.family, theta, self.data)

        up, down = offsets[1:size], offsets[size : 2 * size - 1]
        change = np.tile(np.eye(size), (len(eta), 1, 1))
        change[:, 0, 1:] = (down - up).T / (2 * STEP)
        bend, second = np.zeros_like(change), up + down - 2 * offsets[0]
        bend[:, range(1, size), range(1, size)] = second.T
        if size == 3:
            bend[:, 1, 2] = bend[:, 2, 1] = (
                offsets[5] + offsets[6] - 2 * offsets[0] - second.sum(axis=0)
            ) / 2
        hessian = change.transpose(0, 2, 1) @ at.hessian @ change - at.gradient[:, :1, None] * bend / STEP**2
        return Surface(at.value, np.einsum("ri,rij->rj", at.gradient, change), hessian)

    def _eta(self, theta: Array, psi: Array) -> Array:
        """The point that meets the constraint and is otherwise like theta."""
        eta = np.clip(theta, *self.family.bounds)
        if self.held[0]:
            eta[:, 0] = self.family.log_scale(theta)
        return np.where(self._pinned, np.where(self.kind == Kind.FAILED, self.at, psi)[:, None], eta)

    @quiet
    def best(self, psi: Array, *guesses: Array, tolerance: float = 1e-7) -> tuple[Array, Summit]:
        """The best theta at which each target equals psi, climbing from the likeliest of the guesses."""
        etas = np.stack([self._eta(guess, psi) for guess in guesses])
        start = etas[0]
        if len(guesses) > 1:
            data = self.data.take(np.tile(np.arange(len(psi)), len(guesses)))
            values = loglik(self.family, self._theta(etas, psi).reshape(-1, self.family.size), data)
            start = etas[values.reshape(len(guesses), -1).argmax(axis=0), np.arange(len(psi))]
        fixed = self._pinned | self.held
        low, high = (np.where(fixed, start, bound) for bound in self.family.bounds)
        summit = maximise(
            lambda eta, rows: self.take(rows)._surface(eta, psi[rows]), start, low, high, tolerance, 60
        )
        return self._theta(summit.theta, psi), summit

    def _directions(self, theta: Array) -> Array:
        """How each log time would move with theta if its probability under the fit stayed the same."""
        y = log_times(self.data)
        law = self.family.law(theta[:, None, :])
        w = (y - law.mu) / law.sigma
        directions = [np.ones_like(w)]
        if self.family.free_spread:
            directions.append(w)
        elif self.family.size == 2:
            logit = np.clip(np.subtract(*law.standard.tails(w)), -FARTHEST, FARTHEST)
            up, down = (self.family.law(theta[:, None, :] + [0, h]) for h in (STEP, -STEP))
            moved = [np.subtract(*law.standard.tails((y - law.mu) / law.sigma)) for law in (up, down)]
            rate = law.standard.upper(w)[1] * (1 + np.exp(-logit))
            rate = np.where(logit < 0, law.standard.lower(w)[1] * (1 + np.exp(logit)), rate)
            directions.append((moved[1] - moved[0]) / (2 * STEP) / rate)
        return np.nan_to_num(np.stack(directions, axis=-1))

    def _tangent(self, points: Array, directions: Array) -> tuple[Array, Array]:
        """phi at points[0], and its derivatives from the pairs of points on either side that follow."""
        data = self.data.take(np.tile(np.arange(points.shape[1]), len(points)))
        scores = log_time_scores(self.family, points.reshape(-1, self.family.size), data)
        phi = np.einsum("prm,rmj->prj", scores.reshape(*points.shape[:2], -1), directions)
        size = self.family.size
        return phi[0], np.moveaxis(phi[1 : size + 1] - phi[size + 1 :], 0, -1) / 2e-6

    def _around(self, point: Array) -> Array:
        moves = 1e-6 * np.eye(self.family.size)[:, None, :]
        return np.concatenate([point[None], point + moves, point - moves])

    @quiet
    def limits(self, theta: Array, start: Array, side: Array, confidence: float) -> Array:
        """The lower (side -1) or upper (side 1) limit of each row's target; infinite if open-ended.

        theta is the maximum, and `start` the point from which each search sets out.
        """
        family, count = self.family, len(theta)
        top = surface(family, theta, self.data)
        estimate, origin = self.value(theta), self.value(start)
        corrected = family.size < 3 and not self.held.any()
        cutoff = np.full(count, special.ndtri(0.5 + confidence / 2))
        if corrected:
            directions = self._directions(theta)
            phi_top, phi_slope = self._tangent(self._around(theta), directions)
            scaling = np.sqrt(np.linalg.det(-top.hessian)) / np.abs(np.linalg.det(phi_slope))
        elif family.size == 3:
            # The cut-off that is exact for a normal linear model with as many parameters.
            events = np.broadcast_to(self.data.events, count)
            freedom = np.maximum(events - 2, 1)
            cutoff = np.sqrt(events * np.log1p(special.stdtrit(freedom, 0.5 + confidence / 2) ** 2 / freedom))

        # A third coordinate is often flat, so the first step is planned with it held still.
        free = (np.arange(family.size) < 2) | self._pinned
        matrix = restricted(top.hessian, free)
        slope = np.where(free, self.slope(start), 0.0)
        path = np.einsum(
            "rij,rj->ri", np.linalg.pinv(np.nan_to_num(matrix), 1e-30, hermitian=True), np.nan_to_num(slope)
        )
        variance = (path * slope).sum(axis=1)
        planned = (variance > 0) & np.isfinite(variance) & ~self.held.any()
        path = np.where(planned[:, None], path / variance[:, None], 0.0)
        low, high = (
            np.where(self.kind == Kind.AXIS, (np.nan_to_num(b) * self._pinned).sum(axis=1), s * FARTHEST)
            for b, s in zip(family.bounds, (-1, 1), strict=True)
        )
        origin = np.clip(origin, low, high)
        reach = side * (np.where(side > 0, high, low) - origin)

        # Distances from the origin: the farthest known to be inside, the nearest outside, and the next to try.
        inside, outside = np.zeros(count), np.full(count, np.inf)
        trial = np.where(planned, cutoff * np.sqrt(variance), 0.1)
        trial = np.minimum(np.where(self.kind == Kind.AXIS, np.minimum(trial, 1.0), trial), reach)
        last, last_excess, last_theta, inside_theta = np.zeros(count), -cutoff, start.copy(), start.copy()
        path *= side[:, None]
        answer = np.where(np.isfinite(estimate) & (reach <= 0), np.inf, np.nan)
        rows = np.flatnonzero(
            ~np.isnan(origin)
            & (reach > 0)
            & np.isfinite(np.where(self.kind == Kind.MEAN, self.value(start), 0))
        )
        for attempt in range(60):
            if not len(rows):
                break
            part, here = self.take(rows), trial[rows]
            psi = origin[rows] + side[rows] * here
            guess = last_theta[rows] + path[rows] * (here - last[rows])[:, None]
            # Along a steep constraint the last coordinate must move too, so offer both directions.
            nudge = np.eye(family.size)[min(1, family.size - 1)] * 0.5 * ~self.held
            found, summit = part.best(
                psi, guess, inside_theta[rows], inside_theta[rows] + nudge, inside_theta[rows] - nudge
            )
            root = np.sqrt(2 * np.maximum(top.value[rows] - summit.value, 0.0))
            if corrected:
                phi, columns = part._tangent(part._theta(part._around(summit.theta), psi), directions[rows])
                columns = np.where(part._pinned[:, None, :], (phi_top[rows] - phi)[:, :, None], columns)
                nuisance = np.linalg.det(restricted(summit.hessian, ~part._pinned))
                q = np.abs(np.linalg.det(columns)) * scaling[rows] / np.sqrt(nuisance)
                shift = np.log(q / root) / root
                root = root + np.where(np.isfinite(shift) & (root > 0.01), np.clip(shift, -1.5, 1.5), 0.0)
            excess = np.minimum(root - cutoff[rows], 50.0)

            within = excess < 0
            inside[rows[within]], inside_theta[rows[within]] = here[within], found[within]
            outside[rows[~within]] = here[~within]
            secant = here - excess * (here - last[rows]) / (excess - last_excess[rows])
            a, b = inside[rows], outside[rows]
            bracketed = (secant > a) & (secant < b) & (attempt < 12 or attempt % 2 == 0)
            onward = np.minimum(np.where(bracketed, secant, np.inf), np.minimum(3 * here, reach[rows]))
            trial[rows] = np.where(np.isinf(b), onward, np.where(bracketed, secant, (a + b) / 2))
            path[rows] = np.nan_to_num((found - last_theta[rows]) / (here - last[rows])[:, None])
            last[rows], last_excess[rows], last_theta[rows] = here, excess, found

            # Near the edge of the laws that have a mean, the mean runs off to infinity.
            law = (family.population if self.population else family.law)(found)
            endless = (part.kind == Kind.MEAN) & (side[rows] > 0) & np.isinf(law.log_moment(1.004))
            open_ended = within & ((here >= reach[rows]) | endless)
            close = (np.abs(excess) < 2e-4) | (b - a < 1e-6 * a) | (b < 1e-12)
            answer[rows] = np.where(
                open_ended, np.inf, np.where(bracketed & close, secant, np.where(close, here, b))
            )
            rows = rows[~(open_ended | close)]
        return origin + side * answer

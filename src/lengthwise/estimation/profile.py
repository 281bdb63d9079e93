"""The best fit under one constraint, for many constraints at once.

A target is a coordinate of theta, or a log time theta[0] + offset(the other coordinates). With that
log time in place of theta[0] (the coordinates eta), every constraint holds one coordinate fixed.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lengthwise.distributions import Distribution, Family, quiet
from lengthwise.estimation.batch import Batch
from lengthwise.estimation.likelihood import STEP, Surface, loglik, surface
from lengthwise.estimation.newton import Rows, Summit, maximise
from lengthwise.sample import Array, Mask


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
    log_scale: float = np.nan
    """Where the scale is held."""

    def take(self, rows: Rows) -> "Profile":
        return replace(self, data=self.data.take(rows), kind=self.kind[rows], at=self.at[rows])

    def law(self, theta: Array) -> Distribution:
        return (self.family.population if self.population else self.family.law)(theta)

    def _offset(self, theta: Array, logit: Array) -> Array:
        """For theta of shape (..., rows, coordinates)."""
        zero = theta * (np.arange(self.family.size) > 0)
        offset = np.where(self.kind <= Kind.SCALE, self.family.log_scale(zero), 0.0)
        if (rows := (self.kind == Kind.QUANTILE) | (self.kind == Kind.FAILED)).any():
            law = self.law(zero[..., rows, :])
            offset[..., rows] = law.mu + law.sigma * law.standard.quantile(logit[rows])
        if (rows := self.kind == Kind.MEAN).any():
            offset[..., rows] = self.law(zero[..., rows, :]).log_moment(1)
        # Unless the scale is held, a coordinate is profiled in theta itself, which is better conditioned.
        return offset if self.held[0] else np.where(self.kind == Kind.AXIS, 0.0, offset)

    @property
    def pinned(self) -> Mask:
        return np.arange(self.family.size) == np.where(self.kind == Kind.AXIS, self.at, 0)[:, None]

    @quiet
    def value(self, theta: Array) -> Array:
        value = theta[..., 0] + self._offset(theta, np.where(self.kind == Kind.QUANTILE, self.at, 0.0))
        law = self.law(theta)
        log_cdf, log_sf = law.standard.tails((self.at - law.mu) / law.sigma)
        value = np.where(self.kind == Kind.FAILED, log_cdf - log_sf, value)
        return np.where(self.kind == Kind.AXIS, (theta * self.pinned).sum(axis=-1), value)

    @quiet
    def slope(self, theta: Array) -> Array:
        """d value / d theta."""
        moves = 1e-6 * np.eye(self.family.size)[:, None, :]
        return (self.value(theta + moves) - self.value(theta - moves)).T / 2e-6

    def _logit(self, psi: Array) -> Array:
        return np.where(self.kind == Kind.FAILED, psi, self.at)

    def theta(self, eta: Array, psi: Array) -> Array:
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
            eta[:, 0] = self.log_scale
        return np.where(self.pinned, np.where(self.kind == Kind.FAILED, self.at, psi)[:, None], eta)

    @quiet
    def best(self, psi: Array, *guesses: Array, tolerance: float = 1e-7) -> tuple[Array, Summit]:
        """The best theta at which each target equals psi, climbing from the likeliest of the guesses."""
        etas = np.stack([self._eta(guess, psi) for guess in guesses])
        start = etas[0]
        if len(guesses) > 1:
            data = self.data.take(np.tile(np.arange(len(psi)), len(guesses)))
            values = loglik(self.family, self.theta(etas, psi).reshape(-1, self.family.size), data)
            start = etas[values.reshape(len(guesses), -1).argmax(axis=0), np.arange(len(psi))]
        fixed = self.pinned | self.held
        low, high = (np.where(fixed, start, bound) for bound in self.family.bounds)
        summit = maximise(
            lambda eta, rows: self.take(rows)._surface(eta, psi[rows]), start, low, high, tolerance, 60
        )
        return self.theta(summit.theta, psi), summit

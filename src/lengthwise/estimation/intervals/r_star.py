"""Barndorff-Nielsen's r* = r + log(q/r)/r, for the signed root r of a likelihood ratio.

q comes from Fraser, Reid and Wu's tangent exponential model. Its canonical parameter phi is the
likelihood's gradient along the directions in which the log times would move with theta if their
probabilities under the fit stayed the same. Censoring times move likewise.
"""

import numpy as np

from lengthwise.estimation.intervals.profile import Profile
from lengthwise.estimation.likelihood import log_time_scores, log_times
from lengthwise.estimation.mle.newton import NewtonResult, Rows, restricted
from lengthwise.models import Family
from lengthwise.numerics import STEP
from lengthwise.sample import Array

_NUDGE = 1e-6
_LARGEST_SHIFT = 1.5


def _directions(family: Family, theta: Array, y: Array) -> Array:
    """dy / d theta at a fixed F(y): (samples x times x coordinates)."""

    def logit(at: Array) -> Array:
        return np.subtract(*family.law(at[:, None, :]).log_tails(y))

    law = family.law(theta[:, None, :])
    directions = [np.ones((len(theta), y.shape[1]))]
    if family.free_spread:
        directions.append((y - theta[:, :1]) / law.spread)
    elif family.size == 2:
        step = np.array([0, STEP])
        logit_slope = np.exp(law.log_density(y) - np.add(*law.log_tails(y)))
        directions.append((logit(theta - step) - logit(theta + step)) / (2 * STEP) / logit_slope)
    return np.nan_to_num(np.stack(np.broadcast_arrays(*directions), axis=-1))


def _around(point: Array) -> Array:
    moves = _NUDGE * np.eye(point.shape[1])[:, None, :]
    return np.concatenate([point[None], point + moves, point - moves])


def _phi(profile: Profile, points: Array, directions: Array) -> tuple[Array, Array]:
    """phi at the first of the points of `_around`, and its derivatives from the rest."""
    size = profile.family.size
    data = profile.data.take(np.tile(np.arange(points.shape[1]), len(points)))
    scores = log_time_scores(profile.family, points.reshape(-1, size), data)
    phi = np.einsum("prm,rmj->prj", scores.reshape(*points.shape[:2], -1), directions)
    return phi[0], np.moveaxis(phi[1 : size + 1] - phi[size + 1 :], 0, -1) / (2 * _NUDGE)


class Correction:
    """For a family of one or two parameters, from the maximum and the Hessian there."""

    def __init__(self, profile: Profile, theta: Array, hessian: Array) -> None:
        self.profile = profile
        self.directions = _directions(profile.family, theta, log_times(profile.data))
        self.phi, slope = _phi(profile, _around(theta), self.directions)
        self.scaling = np.sqrt(np.linalg.det(-hessian)) / np.abs(np.linalg.det(slope))

    def root(self, rows: Rows, psi: Array, climbed: NewtonResult, root: Array) -> Array:
        """|r*| for some rows, from |r| and their constrained maxima."""
        part = self.profile.take(rows)
        phi, columns = _phi(part, part.constrained(_around(climbed.theta), psi), self.directions[rows])
        columns = np.where(part.pivots[:, None, :], (self.phi[rows] - phi)[:, :, None], columns)
        nuisance = np.linalg.det(restricted(climbed.hessian, ~part.pivots))
        q = np.abs(np.linalg.det(columns)) * self.scaling[rows] / np.sqrt(nuisance)
        shift = np.log(q / root) / root
        return root + np.where(
            np.isfinite(shift) & (root > 0.01), shift.clip(-_LARGEST_SHIFT, _LARGEST_SHIFT), 0
        )

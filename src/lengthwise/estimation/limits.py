"""Profile-likelihood limits, all of a fit's at once."""

import numpy as np
from scipy import special

from lengthwise.distributions import quiet
from lengthwise.estimation.correction import Correction
from lengthwise.estimation.likelihood import surface
from lengthwise.estimation.newton import restricted
from lengthwise.estimation.profile import Kind, Profile
from lengthwise.sample import Array

FARTHEST = 690.0
"""A log time or a logit beyond this is as good as infinite."""


def _cutoff(profile: Profile, confidence: float) -> Array:
    """For the root of twice the fall in log-likelihood."""
    events, size = np.broadcast_to(profile.data.events, len(profile.kind)), profile.family.size
    if size == 3:  # exact for a normal linear model with as many parameters
        freedom = np.maximum(events - 2, 1)
        return np.sqrt(events * np.log1p(special.stdtrit(freedom, 0.5 + confidence / 2) ** 2 / freedom))
    # What r* still lacks with a nuisance parameter, as simulation shows: 2% at five events.
    widening = 0.45 * (size - 1 - profile.held.sum()) / np.maximum(events, 2) ** 2
    return special.ndtri(0.5 + confidence / 2) * (1 + widening)


def _wald(profile: Profile, start: Array, hessian: Array) -> tuple[Array, Array]:
    """Each target's standard error, and how theta moves with the target, to plan the first step."""
    # A third coordinate is often flat, so it is taken to stand still.
    free = (np.arange(profile.family.size) < 2) | profile.pinned
    slope = np.nan_to_num(np.where(free, profile.slope(start), 0.0))
    covariance = np.linalg.pinv(np.nan_to_num(restricted(hessian, free)), 1e-30, hermitian=True)
    path = np.einsum("rij,rj->ri", covariance, slope)
    variance = (path * slope).sum(axis=1)
    planned = (variance > 0) & np.isfinite(variance) & ~profile.held.any()
    return np.where(planned, np.sqrt(variance), 0.05), np.where(
        planned[:, None], path / variance[:, None], 0.0
    )


def _range(profile: Profile) -> tuple[Array, Array]:
    axis = profile.kind == Kind.AXIS
    low, high = (bound[np.where(axis, profile.at, 0).astype(int)] for bound in profile.family.bounds)
    return np.maximum(low, -FARTHEST), np.minimum(high, FARTHEST)


@quiet
def limits(profile: Profile, theta: Array, start: Array, side: Array, confidence: float) -> Array:
    """The lower (side -1) or upper (side 1) limit of each row's target; infinite if open-ended.

    theta is the maximum, and `start` the point from which each search sets out. With one or two free
    parameters, r* stands in for the likelihood ratio's root, which keeps the coverage in small samples.
    """
    family, count = profile.family, len(theta)
    top, cutoff = surface(family, theta, profile.data), _cutoff(profile, confidence)
    correction = (
        Correction(profile, theta, top.hessian) if family.size < 3 and not profile.held.any() else None
    )
    low, high = _range(profile)
    origin = profile.value(start)
    exists = np.where(profile.kind == Kind.MEAN, np.isfinite(origin), ~np.isnan(origin))
    origin = origin.clip(low, high)
    reach = side * (np.where(side > 0, high, low) - origin)
    error, path = _wald(profile, start, top.hessian)
    path *= side[:, None]

    # Distances from the origin: the farthest inside, the nearest outside, the last tried and the next.
    inside, outside, last = np.zeros(count), np.full(count, np.inf), np.zeros(count)
    trial = np.minimum(cutoff * error, np.where(profile.kind == Kind.AXIS, np.minimum(reach, 1.0), reach))
    last_excess, last_theta, inside_theta = -cutoff, start.copy(), start.copy()
    answer = np.where(exists & (reach <= 0), np.inf, np.nan)
    rows = np.flatnonzero(exists & (reach > 0))
    # Under a steep constraint the shape must move too, so starts on both sides of it are offered.
    nudge = 0.5 * (np.arange(family.size) == 1) * ~profile.held
    for attempt in range(60):
        if not len(rows):
            break
        part, here, safe = profile.take(rows), trial[rows], inside_theta[rows]
        psi, moved = origin[rows] + side[rows] * here, here - last[rows]
        found, summit = part.best(
            psi, last_theta[rows] + path[rows] * moved[:, None], safe, safe + nudge, safe - nudge
        )
        root = np.sqrt(2 * np.maximum(top.value[rows] - summit.value, 0.0))
        if correction:
            root = correction.root(rows, psi, summit, root)
        excess = np.minimum(root - cutoff[rows], 50.0)

        within = excess < 0
        inside[rows[within]], inside_theta[rows[within]] = here[within], found[within]
        outside[rows[~within]] = here[~within]
        a, b = inside[rows], outside[rows]
        secant = here - excess * moved / (excess - last_excess[rows])
        bracketed = (secant > a) & (secant < b) & (attempt < 12 or attempt % 2 == 0)
        onward = np.minimum(np.where(bracketed, secant, np.inf), np.minimum(3 * here, reach[rows]))
        trial[rows] = np.where(np.isinf(b), onward, np.where(bracketed, secant, (a + b) / 2))
        path[rows] = np.nan_to_num((found - last_theta[rows]) / moved[:, None])
        last[rows], last_excess[rows], last_theta[rows] = here, excess, found

        # Near the edge of the laws that have a mean, the mean runs off to infinity.
        endless = (part.kind == Kind.MEAN) & (side[rows] > 0) & np.isinf(part.law(found).log_moment(1.004))
        open_ended = within & ((here >= reach[rows]) | endless)
        close = (np.abs(excess) < 2e-4) | (b - a < 1e-6 * a) | (b < 1e-12)
        answer[rows] = np.where(open_ended, np.inf, np.where(close, np.where(bracketed, secant, here), b))
        rows = rows[~(open_ended | close)]
    return origin + side * answer

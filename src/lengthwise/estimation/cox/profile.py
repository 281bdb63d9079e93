"""The limits of a coefficient, from the profile of the partial likelihood."""

import numpy as np

from lengthwise.estimation.cox.likelihood import LONGEST_STEP, PartialLikelihood
from lengthwise.numerics import quiet


@quiet
def profile_limit(likelihood: PartialLikelihood, term: int, root: float) -> float:
    """Where the signed root of the profile's deviance is `root`. It is infinite if that is never."""
    peak, side, free = likelihood.peak, np.sign(root), np.arange(len(likelihood.x)) != term
    if likelihood.uninformed[term] or (likelihood.unbounded[term] and side * peak.beta[term] > 0):
        return float(side * np.inf)
    if likelihood.unbounded.any():  # the curvature at the peak is then no guide
        point, error = likelihood.null, 1.0
        value = 0.0 if likelihood.unbounded[term] else peak.beta[term] + side * 0.1
    else:
        point, error = peak, np.sqrt(likelihood.covariance[term, term])
        value = peak.beta[term] + side * min(abs(root) * error, LONGEST_STEP)
    inside, outside = peak.beta[term], side * np.inf
    for _ in range(60):
        beta, information = point.beta.copy(), point.information
        if not likelihood.unbounded.any():
            tangent = likelihood.solve(information[np.ix_(free, free)], information[free, term])
            beta[free] -= tangent * (value - beta[term])
        beta[term] = value
        trial = likelihood.at(beta)
        reached, following = np.inf, np.nan
        if trial.finite:
            point = likelihood.climb(trial, free, 1e-6)
            reached = np.sqrt(max(2 * (peak.loglik - point.loglik), 0.0))
            move = (abs(root) - reached) * reached / abs(point.score[term])
            following = value + side * np.clip(move, -LONGEST_STEP, LONGEST_STEP)
            if abs(reached - abs(root)) < 1e-3:  # Newton's step squares what error is left
                return float(following)
        inside, outside = (value, outside) if reached < abs(root) else (inside, value)
        if side * inside < side * following < side * outside:
            value = following
        else:
            value = (inside + outside) / 2 if np.isfinite(outside) else value + side * error
    return float(outside)

"""Convergence of Markov chains, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021)."""

import numpy as np
from scipy import special

from lengthwise.numerics import quiet
from lengthwise.results.bayes import Convergence, Trace
from lengthwise.sample import Array

MAX_R_HAT = 1.01
MIN_EFFECTIVE_SIZE = 400


def _normal_scores(draws: Array) -> Array:
    """The draws replaced by the normal quantiles of their ranks, so that heavy tails do no harm."""
    _, which, ties = np.unique(draws, return_inverse=True, return_counts=True)
    rank = np.cumsum(ties) - (ties - 1) / 2
    return special.ndtri((rank - 0.375) / (draws.size + 0.25))[which].reshape(draws.shape)


def _variances(z: Array) -> tuple[float, float]:
    """Within the chains, and pooled."""
    within = z.var(axis=1, ddof=1).mean()
    return within, z.var(axis=1).mean() + z.mean(axis=1).var(ddof=1)


@quiet
def convergence(draws: Array) -> Convergence:
    """Split R-hat (the worse for location and for spread) and bulk effective size of (chains x draws)."""
    length = draws.shape[1] // 2
    halves = draws[:, -2 * length :].reshape(-1, length)
    z, folded = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    r_hat = np.sqrt(np.max([pooled / within for within, pooled in map(_variances, (z, folded))]))

    within, pooled = _variances(z)
    power = np.abs(np.fft.rfft(z - z.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=0))[: length - length % 2] / (length - 1)
    pairs = (1 - (within - covariance) / pooled).reshape(-1, 2).sum(axis=1)
    # Geyer's rule: the true sums of pairs are positive and fall.
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0)).sum() - 1
    return Convergence(r_hat=float(r_hat), effective_size=float(z.size / np.maximum(time, 1.0)))


def converged(found: Convergence) -> bool:
    return (found.r_hat or np.inf) <= MAX_R_HAT and (found.effective_size or 0) >= MIN_EFFECTIVE_SIZE


def trace(draws: Array, chains: int = 4, points: int = 200) -> Trace:
    count = np.arange(1, draws.shape[1] + 1)
    kept = count[:: -(-len(count) // points)]
    running = np.cumsum(draws[:chains], axis=1) / count
    return Trace(
        iteration=kept.tolist(),
        draws=draws[:chains, kept - 1].tolist(),
        running_mean=running[:, kept - 1].tolist(),
    )

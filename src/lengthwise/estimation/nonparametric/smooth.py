"""Smooth nonparametric estimates of reliability, for complete data."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lengthwise.errors import InputError, NoEstimateError
from lengthwise.sample import Array, Sample, Times

_BINS_PER_BANDWIDTH = 200


def _rows(x: Times) -> Sample:
    sample = Sample.of(x)
    if not sample.complete:
        raise NoEstimateError(
            "The kernel and shrinkage estimates need every life in full, with no censoring or late entry."
        )
    return sample.collapsed()


def bandwidth(x: Times) -> float:
    """1.06 min(s, IQR / 1.349) n^(-1/5); s alone where ties leave the quartiles equal."""
    rows = _rows(x)
    times, n = rows.lower, rows.n
    if len(times) < 2:
        raise NoEstimateError("The kernel and shrinkage estimates need at least two different times.")
    mean = np.sum(rows.count * times) / n
    deviation = mean * np.sqrt(np.sum(rows.count * (times / mean - 1) ** 2) / (n - 1))
    rank = (n - 1) * np.array([0.25, 0.75])
    below, above = times[np.searchsorted(np.cumsum(rows.count), [np.floor(rank), np.ceil(rank)], "right")]
    spread = np.ptp(below + rank % 1 * (above - below)) / 1.349
    return float(1.06 * min(deviation, spread or deviation) * n**-0.2)


def empirical_reliability(x: Times, times: ArrayLike) -> Array:
    """The share of lives longer than each time."""
    rows = _rows(x)
    return (rows.n - np.r_[0.0, np.cumsum(rows.count)][np.searchsorted(rows.lower, times, "right")]) / rows.n


def kernel_reliability(x: Times, times: ArrayLike) -> Array:
    """The mean over lives of Phi((life - t) / h). Some mass falls below age 0, so R(0) is under 1.

    Args:
        x: The lives, none censored.
        times: Where to estimate reliability.
    """
    rows, h, at = _rows(x), bandwidth(x), np.asarray(times, dtype=float)
    lives, count = rows.lower, rows.count
    if len(lives) > 10_000:  # a bin's mean stands for its lives, with an error below 1e-6
        bins = np.floor(lives / h * _BINS_PER_BANDWIDTH)
        first = np.flatnonzero(np.r_[True, bins[1:] != bins[:-1]])
        count = np.add.reduceat(rows.count, first)
        lives = np.add.reduceat(rows.count * lives, first) / count
    totals = [np.sum(count * special.ndtr((lives - t) / h)) for t in at.flat]
    return np.reshape(totals, at.shape) / rows.n


def shrinkage_weight(n: int, p: float = 0.5) -> float:
    """K = sqrt(n - p) / (n^p sqrt(n - 2p))."""
    if not 0 < p < n / 2:
        raise InputError(f"p must lie between 0 and n/2, not {p}")
    return float(np.sqrt((n - p) / (n - 2 * p)) * np.exp(-p * np.log(n)))


def shrinkage_reliability(x: Times, times: ArrayLike, p: float = 0.5) -> Array:
    """kernel + K (empirical - kernel), with the K of `shrinkage_weight`.

    Args:
        x: The lives, none censored.
        times: Where to estimate reliability.
        p: The power of n in the weight K = sqrt(n - p) / (n^p sqrt(n - 2p)).
    """
    sample = Sample.of(x)
    kernel = kernel_reliability(sample, times)
    moved = kernel + shrinkage_weight(sample.n, p) * (empirical_reliability(sample, times) - kernel)
    return np.clip(moved, 0.0, 1.0)

"""The interval for the mean of a model-free curve."""

import numpy as np
from scipy import special

from lengthwise.sample import Array


def influence_skewness(times: Array, mass: Array, c: int) -> float:
    """Of one observation's influence on the mean, for population masses at these times and weight t^c."""
    times, mass = times[mass > 0], mass[mass > 0]
    times = times / np.sum(mass * times)
    influence, share = (times - 1) / times**c, mass * times**c / np.sum(mass * times**c)
    return float(np.sum(share * influence**3) / np.sum(share * influence**2) ** 1.5)


def mean_limits(
    mean: float, spread: float, skewness: float, events: int, confidence: float, harmonic: bool
) -> tuple[float, float]:
    """Student's limits after Hall's transformation, which removes the effect of skewness.

    `spread` is the relative standard error. A harmonic mean is handled as the mean of reciprocals.
    """
    if not spread > 1e-9 or events < 2:
        return np.nan, np.nan
    skew = (-1 if harmonic else 1) * skewness / np.sqrt(events)
    t = special.stdtrit(events - 1, 0.5 + confidence / 2) * np.array([1.0, -1.0]) - skew / 6
    root = np.cbrt(1 + skew * t)
    ratios = (1 - spread * 3 * t / (root * root + root + 1)).clip(0)
    lower, upper = mean / ratios[::-1] if harmonic else mean * ratios
    return float(lower), float(upper)

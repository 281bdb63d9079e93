"""Sinha's Monte Carlo study: four estimators of a Weibull's reliability and hazard, on many samples."""

import numpy as np

from lengthwise.batch import Batch, Block
from lengthwise.estimation.bayes.lindley import Expansion
from lengthwise.estimation.mle import weibull_profile
from lengthwise.models import FAMILIES
from lengthwise.sample import Array

ESTIMATORS = ("MLE", "Lindley", "Bayes", "Full Lindley")
_WEIBULL = FAMILIES["weibull"]
_SHAPES = np.exp(np.arange(-3.5, 2.0, 0.08))
"""Quadrature nodes as multiples of the MLE, half a posterior standard deviation apart when n = 25."""
_BLOCK = 50


def _posterior_means(y: Array, shape: Array, log_times: Array) -> Array:
    """Equations (2.2) and (2.3), corrected: with complete data theta integrates out."""
    n, top, p = y.shape[1], y.max(axis=1, keepdims=True), shape[:, None] * _SHAPES
    log_sum = np.log(np.exp(p[..., None] * (y - top)[:, None]).sum(axis=2))
    weight = n * np.log(p) + p * (y - top).sum(axis=1, keepdims=True) - n * log_sum
    weight = np.exp(weight - weight.max(axis=1, keepdims=True))
    ratio = np.exp(p * (log_times[:, None, None] - top) - log_sum)
    values = np.stack([(1 + ratio) ** -n, n * p * ratio / np.exp(log_times)[:, None, None]])
    return np.einsum("qtsp,sp->sqt", values, weight / weight.sum(axis=1, keepdims=True))


def estimates(x: Array, times: Array) -> Array:
    """(samples x estimators x reliability and hazard x times), from complete samples in rows."""
    data = Batch(Block(np.log(x)))
    theta = weibull_profile.solve(_WEIBULL, data)[0]

    def logs(at: Array) -> Array:
        """Of both quantities at every time, in front of theta's own axes."""
        law, t = _WEIBULL.law(at), times.reshape(-1, *[1] * (at.ndim - 1))
        return np.stack([law.logsf(t), np.log(law.hazard(t))])

    diagonal, full = Expansion.diagonal(theta, data), Expansion.full(_WEIBULL, theta, data)
    exact = _posterior_means(np.log(x), _WEIBULL.parameters(theta)["shape"], np.log(times))
    found = np.exp(logs(theta)), diagonal.mean(logs), np.moveaxis(exact, 0, -1), full.mean(logs)
    return np.moveaxis(np.stack(found), -1, 0)


def likely_range(values: Array, size: int, rng: np.random.Generator) -> Array:
    """The central 99.7% of the mean of `size` rows, by resampling blocks of a much larger pool of rows."""
    blocks = values.reshape(-1, _BLOCK, *values.shape[1:]).mean(axis=1)
    total = np.zeros((4000, *values.shape[1:]))
    for picks in rng.integers(len(blocks), size=(size // _BLOCK, len(total))):
        total += blocks[picks]
    return np.quantile(total / (size // _BLOCK), [0.00135, 0.99865], axis=0)

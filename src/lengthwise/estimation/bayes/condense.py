"""A few hundred weighted rows that have the likelihood of a sample of any size."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from lengthwise.batch import Batch, Block, bin_numbers
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.likelihood import derivatives
from lengthwise.sample import Array, Sample

_BINS = 40
_INTERVAL_BINS = 8


def condensed(fit: Fit) -> Batch:
    """The fit's sample with each bin of log time replaced by points of the same mean and covariance.

    That moves a posterior by a few hundredths of its standard deviation at most.
    """
    intervals, data = _condensed(fit.sample.collapsed())
    if data.interval is intervals:
        return data
    assert data.interval is not None and intervals is not None
    return replace(data, interval=_calibrated(fit, data.interval, intervals))


@lru_cache(maxsize=2)
def _condensed(rows: Sample) -> tuple[Block | None, Batch]:
    """The full intervals and the condensed batch, made once however many models ask."""
    full = Batch.of(rows)
    blocks: dict[str, Any] = {kind: condensed_block(block) for kind, block in full.blocks.items()}
    return full.interval, replace(full, **blocks)


def _calibrated(fit: Fit, block: Block, full: Block) -> Block:
    """Intervals need coarse bins, so tilt their weights until they have the full rows' score at the fit."""
    assert block.end is not None
    theta, weight = fit.solution.theta[None], block.weights[0]
    each = Batch(interval=Block(block.y.T, None, block.end.T))
    scores = derivatives(fit.family, np.repeat(theta, len(weight), axis=0), each).gradient
    terms = np.c_[np.ones(len(weight)), scores * np.r_[fit.distribution.spread, np.ones(theta.size - 1)]]
    score = derivatives(fit.family, theta, Batch(interval=full)).gradient[0]
    score[0] *= fit.distribution.spread
    missing = np.r_[full.units, score] - np.einsum("ij,i->j", terms, weight)
    if not np.isfinite(missing).all():
        return block
    tilt = np.linalg.lstsq(np.einsum("ij,ik,i->jk", terms, terms, weight), missing, rcond=1e-7)[0]
    return replace(block, weight=(weight * np.maximum(1 + np.einsum("ij,j->i", terms, tilt), 0.1))[None])


def condensed_block(block: Block) -> Block:
    y, weight = block.y[0], block.weights[0]
    if len(y) <= 4 * _BINS:
        return block
    if block.end is None:
        number = bin_numbers(y, _BINS)
    else:
        end = block.end[0]
        number = bin_numbers(y, _INTERVAL_BINS) * 4 * _INTERVAL_BINS + bin_numbers(end, _INTERVAL_BINS)
    number = (np.cumsum(np.bincount(number) > 0) - 1)[number]
    total = np.bincount(number, weight)

    def mean(values: Array) -> Array:
        return np.bincount(number, weight * values) / total

    def centred(values: Array) -> tuple[Array, Array, Array]:
        centre = mean(values)
        deviation = values - centre[number]
        return centre, deviation, np.sqrt(mean(deviation**2))

    if block.end is None:
        centre, _, spread = centred(y)
        return Block(np.r_[centre - spread, centre + spread][None], np.tile(total / 2, 2)[None])
    if 4 * len(total) >= len(y):
        return block
    # Four points a bin. Widths are skewed, so they take Gauss's two nodes, which never turn negative.
    middle, across, spread = centred((y + end) / 2)
    width, along, width_spread = centred(end - y)
    along = along / np.maximum(width_spread, 1e-12 * width)[number]
    shared, half_skew = mean(across * along), mean(along**3) / 2
    own = np.sqrt(np.maximum(spread**2 - shared**2, 0.0))
    first, second = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])[..., None]
    node = half_skew + first * np.hypot(1, half_skew)
    middles = (middle + node * shared + second * own).reshape(1, -1)
    half = (width + node * width_spread).reshape(1, -1) / 2
    return Block(middles - half, (total / (1 + node**2) / 2).reshape(1, -1), middles + half)

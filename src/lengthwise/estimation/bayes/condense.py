"""A few hundred weighted rows that have the likelihood of a sample of any size."""

from dataclasses import replace
from typing import Any

import numpy as np

from lengthwise.estimation.batch import Batch, Block, bin_numbers
from lengthwise.sample import Array, Sample

_BINS = 40
_INTERVAL_BINS = 14


def condensed(sample: Sample) -> Batch:
    """The sample with each narrow bin of log time replaced by points of the same mean and covariance.

    That moves a posterior by about a hundredth of its standard deviation at most.
    """
    if "_condensed" not in vars(sample):
        data = Batch.of(sample.collapsed())
        blocks: dict[str, Any] = {kind: condensed_block(block) for kind, block in data.blocks.items()}
        vars(sample)["_condensed"] = replace(data, **blocks)
    return vars(sample)["_condensed"]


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
    # Four points a bin, in the middle and the log of the width, so that no width turns negative.
    middle, across, spread = centred((y + end) / 2)
    width, along, width_spread = centred(np.log(np.maximum(end - y, 1e-15)))
    shared = mean(across * along) / np.maximum(spread, 1e-300)
    own = np.sqrt(np.maximum(width_spread**2 - shared**2, 0.0))
    first, second = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])[..., None]
    middles = (middle + first * spread).reshape(1, -1)
    half = np.exp(width + first * shared + second * own).reshape(1, -1) / 2
    return Block(middles - half, np.tile(total / 4, 4)[None], middles + half)

"""Two Weibulls: a `fraction` of the units have `shape` and `scale`, and the rest `shape_2` and `scale_2`.

The first part has the smaller scale. The likelihood has no bound, since a part can close in on one failure,
and it has a small peak on every chance cluster of failures. Neither counts as a fit.
"""

from dataclasses import replace

import numpy as np
import scipy

from lengthwise.batch import Batch
from lengthwise.laws.mixed import Mixed
from lengthwise.models.extended.derivatives import events_of_first_part, mixture_derivatives
from lengthwise.models.extended.extension import Extension, Outline
from lengthwise.models.family import FRACTION, SHAPE_IS_ONE_OVER_SIGMA, Axis, Family, Pen
from lengthwise.models.weibull import WEIBULL
from lengthwise.numerics import Derivatives
from lengthwise.sample import Array, Mask

FEWEST_IN_A_PART = 4
"""Events. A part whose shape is k times the other's must also hold k events."""
WIDEST_SHAPE_RATIO = 60
"""Beyond it, the steeper part is closing in on a spike."""
_EMPTY = 0.5
"""A part with fewer units than this holds none."""
_SPLITS = np.array([0.03, 0.15, 0.35, 0.6, 0.85])
_WINDOWS = [(0.0, 0.6), (0.25, 0.75), (0.4, 1.0), (0.75, 1.0)]
_TO_PARTS = np.array(
    [[1, 0, 0, 0, 0], [1, 0, 0, 0, 1], [0, 1, 0, 0, 0], [0, 0, 0, 1, 0], [0, 0, 1, 0, 0]], float
)
"""From theta to the two mu, the two log sigma and the logit of the fraction."""


def _parts(theta: Array) -> tuple[Array, Array, Array]:
    return np.stack([theta[..., 0], theta[..., 0] + theta[..., 4]]), theta.T[1::2], theta[..., 2]


def _theta(first: Array, second: Array, logit: Array) -> Array:
    """From each part's (mu, log sigma)."""
    columns = first[..., 0], first[..., 1], logit, second[..., 1], second[..., 0] - first[..., 0]
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def _second(theta: Array) -> Array:
    return np.stack([theta[..., 0] + theta[..., 4], theta[..., 3]], axis=-1)


def _derivatives(theta: Array, data: Batch) -> Derivatives:
    value, gradient, hessian = mixture_derivatives(*_parts(theta), data)
    return Derivatives(value, gradient @ _TO_PARTS, _TO_PARTS.T @ hessian @ _TO_PARTS)


def _starts(outline: Outline, data: Batch) -> Array:
    """The events split into early and late ones; or a steep part on some of them, within a wide one."""
    count, failed = len(_SPLITS), outline.failed
    mu, sigma = outline.weibulls([*((0, q) for q in _SPLITS), *_WINDOWS, *((q, 1) for q in _SPLITS)])
    fraction = failed * np.r_[_SPLITS, 0.7 * np.diff(_WINDOWS)[:, 0]]
    # The other part holds the survivors too.
    reached = (failed - fraction) / (1 - fraction)
    wide = np.tile(1.3 * outline.sigma, len(_WINDOWS))
    other_sigma = np.c_[sigma[:, -count:] * (2 - reached[:, :count]), wide]
    other_mu = np.maximum(
        np.c_[mu[:, -count:], np.tile(outline.mu, len(_WINDOWS))],
        np.where(reached < 0.9, outline.last - other_sigma * np.log(-np.log1p(-reached)), -np.inf),
    )
    first = np.stack([mu[:, :-count], np.log(sigma[:, :-count])], axis=-1)
    starts = _theta(first, np.stack([other_mu, np.log(other_sigma)], axis=-1), scipy.special.logit(fraction))
    return np.where(outline.events[..., None] >= 2 * FEWEST_IN_A_PART, starts, np.nan)


def _at_edge(theta: Array, data: Batch) -> Mask:
    empty = data.recruited * scipy.special.expit(-np.abs(theta[:, 2])) < _EMPTY
    return empty | (np.abs(theta[:, 1] - theta[:, 3]) > np.log(WIDEST_SHAPE_RATIO))


def _spurious(theta: Array, data: Batch) -> Mask:
    first, ratio = events_of_first_part(*_parts(theta), data), np.exp(theta[:, 3] - theta[:, 1])
    needed = np.maximum([ratio, 1 / ratio], FEWEST_IN_A_PART - 0.5)
    return (first < needed[0]) | (data.events - first < needed[1])


def _ordered(theta: Array) -> Array:
    return np.where(theta[:, 4:] < 0, _theta(_second(theta), theta[:, :2], -theta[:, 2]), theta)


def _as_weibull(theta: Array, weibull: Array) -> Array:
    """With either part empty, and so free to be anything."""
    low, high = np.array(FRACTION.low), np.array(FRACTION.high)
    return np.stack([_theta(theta[:2], weibull, low), _theta(weibull, _second(theta), high)])


WEIBULL_MIXTURE = Family(
    name="weibull-mixture",
    label="Weibull mixture",
    formula=r"R(t) = p exp(-z^b) + (1 - p) exp(-(t \/ s_2)^(b_2))",
    pen=Pen("#aa4499", (4, 1, 4, 2.5)),
    axes=(
        SHAPE_IS_ONE_OVER_SIGMA,
        FRACTION,
        replace(SHAPE_IS_ONE_OVER_SIGMA, name="shape_2"),
        Axis("scale_2", np.exp, np.log, -1500.0, 1500.0, in_scales=True),
    ),
    law=lambda theta: Mixed(WEIBULL.law(theta), WEIBULL.law(_second(theta)), theta[..., 2]),
    extension=Extension(
        derivatives=_derivatives,
        starts=_starts,
        at_edge=_at_edge,
        no_peak="The likelihood has no peak at which two parts each hold several events.",
        margin=4.0,
        fewest_events=15,
        spurious=_spurious,
        ordered=_ordered,
        as_weibull=_as_weibull,
        steepness=(0.0, 1.0, 0.0, -1.0, 0.0),
    ),
)

"""The three-parameter Weibull: no unit fails before the `threshold`.

The coordinates are log(threshold + scale), log sigma and log(1 + threshold / scale), in which the
likelihood's ridge is nearly straight. With a shape below 1 the likelihood grows without bound as the
threshold nears the first failure, so the search stays above that.
"""

from dataclasses import replace

import numpy as np

from lengthwise.batch import Batch
from lengthwise.laws import Distribution
from lengthwise.laws.shifted import Shifted
from lengthwise.laws.standard import Extreme
from lengthwise.models.extended.derivatives import signed_weights, weibull_rows
from lengthwise.models.extended.extension import Extension, Outline
from lengthwise.models.family import SHAPE_IS_ONE_OVER_SIGMA, Axis, Family, Pen
from lengthwise.numerics import Derivatives, quiet
from lengthwise.sample import Array

_SHAPE = replace(SHAPE_IS_ONE_OVER_SIGMA, high=-0.005)


def _law(theta: Array) -> Shifted:
    base = Distribution(theta[..., 0] - theta[..., 2], np.exp(theta[..., 1]), Extreme(1))
    return Shifted(base, -np.exp(theta[..., 0]) * np.expm1(-theta[..., 2]))


def _log_excess(theta: Array, y: Array) -> tuple[Array, Array]:
    """v = log((t - threshold) / scale), and its gradient, which is 0 up to the threshold."""
    stretch = np.exp(theta[:, 2:])
    grown = stretch * np.exp(y - theta[:, :1])
    z = grown - np.expm1(theta[:, 2:])
    past, slope = z > 0, np.zeros((3, *z.shape))
    np.divide(-grown, z, out=slope[0], where=past)
    np.divide(z - 1, z, out=slope[2], where=past)
    return np.log(np.where(past, z, 1e-300)), slope


def _curvature(slope: Array, weights: Array) -> Array:
    """The weighted sum of v'' + v' v'^T, whose entries are those of v' itself."""
    location, _, ratio = np.einsum("irm,rm->ir", slope, np.broadcast_to(weights, slope.shape[1:]))
    matrix = np.zeros((len(ratio), 3, 3))
    matrix[:, 0, 0], matrix[:, 0, 2], matrix[:, 2, 0], matrix[:, 2, 2] = -location, location, location, ratio
    return matrix


def _outer(vectors: Array, weights: Array) -> Array:
    return np.einsum("irm,jrm->rij", vectors * weights, vectors)


@quiet
def _derivatives(theta: Array, data: Batch) -> Derivatives:
    precision = np.exp(-theta[:, 1:2])
    value, gradient, hessian = np.zeros(len(theta)), np.zeros(theta.shape), np.zeros((len(theta), 3, 3))
    for kind, block in data.blocks.items():
        weights = signed_weights(kind, block)
        logs = [_log_excess(theta, y) for y in (block.y, block.end) if y is not None]
        rows, ends = weibull_rows(kind, *(v * precision for v, _ in logs))
        scores = np.zeros((3, *rows.shape))
        for (w, a, b), (_, slope) in zip(ends, logs, strict=True):
            moves = slope * precision
            moves[1] = -w
            scores += a * moves
            # The density's factor 1 / (t - threshold) adds -v to its logarithm.
            on_v = (a * precision - (kind == "exact")) * weights
            hessian += _outer(moves, b * weights) + _curvature(slope, on_v) - _outer(slope, on_v)
            with_spread = np.einsum("irm,rm->ri", moves, a * weights)
            hessian[:, 1] -= with_spread
            hessian[:, ::2, 1] -= with_spread[:, ::2]
        hessian -= _outer(scores, weights)
        if kind == "exact":
            rows = rows - logs[0][0] + (theta[:, 2:] - theta[:, :1] - theta[:, 1:2])
            scores += np.array([-1.0, -1.0, 1.0])[:, None, None] - logs[0][1]
        if kind not in ("right", "entry"):
            rows = np.where((logs[-1][1][0] == 0) & (weights > 0), -np.inf, rows)
        value += (rows * weights).sum(axis=1)
        gradient += (scores * weights).sum(axis=2).T
    return Derivatives(np.where(np.isfinite(value), value, -np.inf), gradient, hessian)


def _starts(outline: Outline, data: Batch) -> Array:
    """Thresholds far from the first event and near it, with the Weibull fit's F at two ages."""
    early, late = np.moveaxis(
        outline.moments([(0, 0.5), (0.5, 1)])[0][..., None] - outline.first[..., None], 1, 0
    )
    threshold = np.maximum(1 - (np.expm1(early) + 0.02 * outline.sigma) * [2.0, 0.4, 0.08], [0.1, 0.5, 0.85])
    v_early, v_late = np.log(np.exp(early) - threshold), np.log(np.exp(late) - threshold)
    sigma = np.minimum(outline.sigma * (v_late - v_early) / (late - early), 0.85)
    log_scale = v_late - sigma * (late + outline.first - outline.mu) / outline.sigma
    ratio = np.log1p(threshold / np.exp(log_scale))
    starts = np.stack([outline.first + log_scale + ratio, np.log(sigma), ratio], axis=-1)
    # A threshold only lowers the shape.
    return np.where(outline.sigma[..., None] < 1, starts, np.nan)


THRESHOLD_WEIBULL = Family(
    name="threshold-weibull",
    label="threshold Weibull",
    formula=r'R(t) = exp(-((t - c) / s)^b) quad "after the threshold" c',
    pen=Pen("#7a4b00", (12, 1.2, 1, 1.2)),
    axes=(_SHAPE, Axis("threshold", np.expm1, np.log1p, 0.0, 14.0, closed=True, in_scales=True)),
    law=_law,
    log_scale=lambda theta: theta[..., 0] - theta[..., 2],
    extension=Extension(
        derivatives=_derivatives,
        starts=_starts,
        at_edge=lambda theta, _: (theta[:, 1] >= _SHAPE.high) | (theta[:, 2] <= 0),
        no_peak="The likelihood has no peak at a threshold between 0 and the first event.",
        margin=1.5,
        before_events=("threshold",),
    ),
)

"""Small numerical tools that know nothing of lifetimes."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lengthwise.sample import Array

quiet = np.errstate(all="ignore")
"""Marks a function in which infinities and NaN are expected values, dealt with in its result."""

STEP = 1e-4
"""Of a central difference in theta."""
_ONE_THREAD = 200_000
"""BLAS keeps a product of fewer multiplications than this to one thread, so its rounding never varies."""
_ONE_THREAD_DOT = 8000
"""The same for the product of two vectors."""


def product(a: Array, b: Array) -> Array:
    """a @ b, of which one at least is a vector, rounded alike on any number of cores."""
    if max(a.size, b.size) < (_ONE_THREAD if a.ndim + b.ndim > 2 else _ONE_THREAD_DOT):
        return a.dot(b)
    return np.einsum("i,i..." if a.ndim == 1 else "ji,i", a, b)


def gram(x: Array, weights: Array) -> Array:
    """The sum of weight times x x' over the last axis."""
    step = max(_ONE_THREAD // len(x) ** 2, 1) if len(x) > 4 else _ONE_THREAD_DOT
    if x.shape[1] <= step:
        return (x * weights) @ x.T
    parts = (slice(start, start + step) for start in range(0, x.shape[1], step))
    return sum((gram(x[:, part], weights[part]) for part in parts), np.zeros((len(x), len(x))))


class Derivatives(NamedTuple):
    """A function at several points: the shapes are (points), (points x size) and (points x size x size)."""

    value: Array
    gradient: Array
    hessian: Array


@cache
def stencil(size: int) -> Array:
    """The moves that `central_differences` needs: none, then each axis and each pair, up and down."""
    axes = np.eye(size)
    moves = np.array([*axes, *(a + b for a, b in combinations(axes, 2))]).reshape(
        size * (size + 1) // 2, size
    )
    return np.concatenate([np.zeros((1, size)), moves, -moves])


def central_differences(values: Array, size: int, step: float = STEP) -> Derivatives:
    """From a function's values at `step * stencil(size)`, which run along the first axis."""
    half = len(values) // 2
    up, down = values[1 : half + 1] - values[0], values[half + 1 :] - values[0]
    second = (up + down) / step**2
    hessian = np.empty((*values.shape[1:], size, size))
    for i in range(size):
        hessian[..., i, i] = second[i]
    for pair, (i, j) in enumerate(combinations(range(size), 2), size):
        hessian[..., i, j] = hessian[..., j, i] = (second[pair] - second[i] - second[j]) / 2
    return Derivatives(values[0], np.moveaxis((up - down)[:size], 0, -1) / (2 * step), hessian)


def total_below(values: Array, weights: Array, marks: Array, inclusive: bool = False) -> Array:
    """For each mark, the weight of the values below it, or with `inclusive` at it too."""
    order = np.argsort(values, kind="stable")
    place = np.searchsorted(values[order], marks, "right" if inclusive else "left")
    return np.r_[0.0, np.cumsum(weights[order])][place]


def bisect(function: Callable[[Array], Array], low: float, high: float) -> float:
    """The point between low and high at which a monotone function changes sign."""
    for _ in range(12):
        grid = np.linspace(low, high, 33)
        signs = function(grid) > 0
        change = np.flatnonzero(signs != signs[0])
        if not len(change):
            return np.nan
        low, high = grid[change[0] - 1], grid[change[0]]
    return float(low + high) / 2


def em_fixed_point(update: Callable[[Array], Array], start: Array, cycles: int) -> Array:
    """Run an EM update of positive numbers, extrapolating their logs as in SQUAREM."""
    x = start
    for cycle in range(cycles):
        first = update(x)
        if not (np.abs(first - x) > 1e-10).any():
            return first
        second = update(first)
        logs = [np.log(np.maximum(values, 1e-200)) for values in (x, first, second)]
        r, v = logs[1] - logs[0], logs[2] - 2 * logs[1] + logs[0]
        weight = np.minimum(second, 0.1)
        stride = np.sqrt((weight * r * r).sum(axis=1) / (weight * v * v).sum(axis=1))
        stride = np.clip(np.nan_to_num(stride, nan=1.0), 1.0, min(2.0 + 2 * cycle, 60.0))[:, None]
        x = update(second * np.exp(np.clip(2 * (stride - 1) * r + (stride**2 - 1) * v, -2, 2)))
    return x

"""The log-likelihood of any family for any mix of censoring, with its derivatives.

theta is (samples x coordinates). Derivatives in the location and a free spread are exact; those in a
coordinate that changes the law's form are central differences.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lengthwise.distributions import Distribution, Family, quiet
from lengthwise.distributions.special import log1mexp
from lengthwise.estimation.batch import Batch, Block
from lengthwise.sample import Array

STEP = 1e-4


class Surface(NamedTuple):
    value: Array
    gradient: Array
    hessian: Array


class _Term(NamedTuple):
    """A block's log-likelihood by row, and for each end of a row: w, d/dw, and d log f / dw."""

    block: Block
    sign: int
    value: Array
    ends: list[tuple[Array, Array, Array]]
    curvature: Array | None = None


def _terms(law: Distribution, data: Batch) -> Iterator[_Term]:
    standard, precision = law.standard, 1 / law.sigma
    for kind, block in data.blocks.items():
        w = (block.y - law.mu) * precision
        log_density, slope, curvature = standard.density(w)
        if kind == "exact":
            yield _Term(block, 1, log_density, [(w, slope, slope)], curvature)
        elif kind == "left":
            value, rate = standard.lower(w)
            yield _Term(block, 1, value, [(w, rate, slope)])
        elif block.end is None:
            value, rate = standard.upper(w)
            yield _Term(block, -1 if kind == "entry" else 1, value, [(w, -rate, slope)])
        else:
            w_end = (block.end - law.mu) * precision
            end_density, end_slope, _ = standard.density(w_end)
            (cdf, sf), (end_cdf, end_sf) = standard.tails(w), standard.tails(w_end)
            early = end_cdf < sf
            larger = np.where(early, end_cdf, sf)
            value = larger + log1mexp(np.where(early, cdf, end_sf) - larger)
            ends = [(w, -np.exp(log_density - value), slope), (w_end, np.exp(end_density - value), end_slope)]
            yield _Term(block, 1, value, ends)


def _law(family: Family, theta: Array) -> Distribution:
    return (family.population if family.prevalent else family.law)(theta[:, None, :])


def _recruited(data: Batch) -> Array:
    return data.units("exact", "right", "left", "interval") + data.uninformative


def _constant(family: Family, law: Distribution, data: Batch) -> Array:
    """What the change from log time to time adds, and a prevalent cohort's division by the mean."""
    value = np.zeros(len(law.mu))
    if data.exact is not None:
        value = value - data.exact.total(data.exact.y) - data.exact.units * np.log(law.sigma[:, 0])
    if family.prevalent:
        value = value - _recruited(data) * law.log_moment(1)[:, 0]
    return value


@quiet
def loglik(family: Family, theta: Array, data: Batch) -> Array:
    """The log-likelihood at each row of theta; minus infinity where it cannot be computed."""
    law = _law(family, theta)
    value = _constant(family, law, data)
    for term in _terms(law, data):
        value = value + term.sign * term.block.total(term.value)
    return np.where(np.isfinite(value), value, -np.inf)


def _exact_part(family: Family, theta: Array, data: Batch, second: bool = True) -> Surface:
    """Derivatives in the location and the free spread only."""
    law = _law(family, theta)
    value = _constant(family, law, data)
    # With D = d/dw and E = w d/dw summed over a row's ends: D, E, DD, DE and EE of the log-likelihood.
    sums = np.zeros((5, len(theta)))
    for block, sign, row_value, ends, curvature in _terms(law, data):
        value = value + sign * block.total(row_value)
        parts: list[Array | None] = [_add([first for _, first, _ in ends]), None, None, None, None]
        if family.free_spread:
            parts[1] = _add([w * first for w, first, _ in ends])
        if second and len(ends) == 1:
            w, first, slope = ends[0]
            parts[2] = dd = first * (slope - first) if curvature is None else curvature
            if family.free_spread:
                parts[3] = de = dd * w
                parts[4] = de * w
        elif second:
            d, e = parts[:2]
            bends = [(w, first * slope) for w, first, slope in ends]
            parts[2] = _add([bend for _, bend in bends]) - d * d  # type: ignore[operator]
            if e is not None:
                parts[3] = _add([bend * w for w, bend in bends]) - d * e
                parts[4] = _add([bend * w * w for w, bend in bends]) - e * e
        for i, part in enumerate(parts):
            if part is not None:
                sums[i] += sign * block.total(part)

    sigma = law.sigma[:, 0]
    gradient, hessian = np.zeros(theta.shape), np.zeros((*theta.shape, family.size))
    gradient[:, 0] = -sums[0] / sigma - (_recruited(data) if family.prevalent else 0)
    hessian[:, 0, 0] = sums[2] / sigma**2
    if family.free_spread:
        gradient[:, 1] = -sums[1] - data.units("exact")
        hessian[:, 0, 1] = hessian[:, 1, 0] = (sums[0] + sums[3]) / sigma
        hessian[:, 1, 1] = sums[1] + sums[4]
    return Surface(value, gradient, hessian)


def _add(terms: list[Array]) -> Array:
    return terms[0] if len(terms) == 1 else terms[0] + terms[1]


def _has_form(family: Family) -> bool:
    return family.size > 1 + family.free_spread


@quiet
def surface(family: Family, theta: Array, data: Batch, form: bool = True) -> Surface:
    """Value, gradient and Hessian. `form=False` skips the costly coordinate, for a caller that holds it."""
    if not (form and _has_form(family)):
        return _exact_part(family, theta, data)
    step = STEP * np.eye(family.size)[-1]
    if len(theta) * data.width < 5000:  # small arrays: one call costs less than three
        rows = np.tile(np.arange(len(theta)), 3)
        stacked = _exact_part(family, np.concatenate([theta, theta + step, theta - step]), data.take(rows))
        here, up, down = (Surface(*(a.reshape(3, -1, *a.shape[1:])[i] for a in stacked)) for i in range(3))
    else:
        here = _exact_part(family, theta, data)
        up, down = (_exact_part(family, theta + s, data, second=False) for s in (step, -step))
    here.gradient[:, -1] = (up.value - down.value) / (2 * STEP)
    here.hessian[:, -1, :] = here.hessian[:, :, -1] = (up.gradient - down.gradient) / (2 * STEP)
    here.hessian[:, -1, -1] = (up.value - 2 * here.value + down.value) / STEP**2
    return here


@quiet
def log_time_scores(family: Family, theta: Array, data: Batch) -> Array:
    """d loglik / dy for every recorded log time y, in the order of `log_times`."""
    law = _law(family, theta)
    scores = [
        term.sign * term.block.weights * first / law.sigma
        for term in _terms(law, data)
        for _, first, _ in term.ends
    ]
    return np.concatenate(scores, axis=1)


def log_times(data: Batch) -> Array:
    ends = [y for block in data.blocks.values() for y in (block.y, block.end) if y is not None]
    return np.concatenate([np.broadcast_to(y, (len(data), y.shape[1])) for y in ends], axis=1)

"""The log-likelihood of any family for any mix of censoring, with its derivatives.

theta is (samples x coordinates). For a log-location-scale law, the derivatives in the location and in a
free spread are exact. All others are central differences.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lengthwise.batch import Batch, Block
from lengthwise.laws import Distribution, Law
from lengthwise.laws.special import log1mexp
from lengthwise.models import Family
from lengthwise.numerics import STEP, Derivatives, central_differences, quiet, stencil
from lengthwise.sample import Array


def _scored_law(family: Family, theta: Array) -> Law:
    return (family.population if family.log_selection else family.law)(theta[:, None, :])


def _log_between(start: tuple[Array, Array], end: tuple[Array, Array]) -> Array:
    """The log of an interval's chance from (log F, log R) at its ends, using the smaller tail."""
    early = end[0] < start[1]
    larger = np.where(early, end[0], start[1])
    return larger + log1mexp(np.where(early, start[0], end[1]) - larger)


def _row_values(law: Law, kind: str, block: Block) -> Array:
    if kind == "exact":
        return law.log_density(block.y) - block.y
    if kind == "left":
        return law.log_tails(block.y)[0]
    if block.end is not None:
        return _log_between(law.log_tails(block.y), law.log_tails(block.end))
    return -law.log_reliability(block.y) if kind == "entry" else law.log_reliability(block.y)


def _selection(family: Family, law: Law, data: Batch) -> Array | float:
    return data.recruited * family.log_selection(law)[:, 0] if family.log_selection else 0.0


@quiet
def loglik(family: Family, theta: Array, data: Batch) -> Array:
    """The log-likelihood at each row of theta; minus infinity where it cannot be computed."""
    law = _scored_law(family, theta)
    value = np.zeros(len(theta)) - _selection(family, law, data)
    for kind, block in data.blocks.items():
        value = value + block.total(_row_values(law, kind, block))
    return np.where(np.isfinite(value), value, -np.inf)


@quiet
def unit_logliks(family: Family, theta: Array, data: Batch) -> Array:
    """What one unit of each row contributes, its entry included, in the order of `data.unit_weights`."""
    law, parts = _scored_law(family, theta), []
    for kind, block in data.observed.items():
        values = _row_values(law, kind, block)
        if block.entry is not None:
            late = block.entry > -np.inf
            values = values - late * law.log_reliability(np.where(late, block.entry, block.y))
        parts.append(values)
    values = np.concatenate([*parts, np.zeros((len(theta), int(data.uninformative > 0)))], axis=1)
    return values - family.log_selection(law) if family.log_selection else values


@quiet
def unit_scores(family: Family, theta: Array, data: Batch) -> Array:
    """The gradient of each of `unit_logliks`: (samples x rows x coordinates)."""
    moves = 1e-6 * np.eye(family.size)
    changes = [unit_logliks(family, theta + h, data) - unit_logliks(family, theta - h, data) for h in moves]
    return np.stack(changes, axis=-1) / 2e-6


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
            value = _log_between(standard.tails(w), standard.tails(w_end))
            ends = [(w, -np.exp(log_density - value), slope), (w_end, np.exp(end_density - value), end_slope)]
            yield _Term(block, 1, value, ends)


def _add(terms: list[Array]) -> Array:
    return terms[0] if len(terms) == 1 else terms[0] + terms[1]


def _row_derivatives(term: _Term, spread: bool, second: bool) -> dict[str, Array]:
    """With d = d/dw and e = w d/dw, each summed over a row's ends: d, e, dd, de and ee of its value."""
    found = {"d": _add([first for _, first, _ in term.ends])}
    if spread:
        found["e"] = _add([w * first for w, first, _ in term.ends])
    if second and len(term.ends) == 1:
        w, first, slope = term.ends[0]
        found["dd"] = first * (slope - first) if term.curvature is None else term.curvature
        if spread:
            found["de"] = found["dd"] * w
            found["ee"] = found["de"] * w
    elif second:
        d, bends = found["d"], [(w, first * slope) for w, first, slope in term.ends]
        found["dd"] = _add([bend for _, bend in bends]) - d * d
        if spread:
            found["de"] = _add([bend * w for w, bend in bends]) - d * found["e"]
            found["ee"] = _add([bend * w * w for w, bend in bends]) - found["e"] ** 2
    return found


def _closed_form(family: Family, theta: Array, data: Batch, second: bool = True) -> Derivatives:
    """The value, and those derivatives that are known exactly. The rest are left at 0."""
    law = _scored_law(family, theta)
    gradient, hessian = np.zeros(theta.shape), np.zeros((*theta.shape, family.size))
    if not isinstance(law, Distribution):
        return Derivatives(loglik(family, theta, data), gradient, hessian)
    sigma, value = law.sigma[:, 0], np.zeros(len(theta)) - _selection(family, law, data)
    if data.exact is not None:  # the change from w to time
        value = value - data.exact.total(data.exact.y) - data.exact.units * np.log(sigma)
    sums = {name: np.zeros(len(theta)) for name in ("d", "e", "dd", "de", "ee")}
    for term in _terms(law, data):
        value = value + term.sign * term.block.total(term.value)
        for name, rows in _row_derivatives(term, family.free_spread, second).items():
            sums[name] += term.sign * term.block.total(rows)

    gradient[:, 0] = -sums["d"] / sigma - (family.bias * data.recruited if family.log_selection else 0)
    hessian[:, 0, 0] = sums["dd"] / sigma**2
    if family.free_spread:
        gradient[:, 1] = -sums["e"] - data.units("exact")
        hessian[:, 0, 1] = hessian[:, 1, 0] = (sums["d"] + sums["de"]) / sigma
        hessian[:, 1, 1] = sums["e"] + sums["ee"]
    return Derivatives(value, gradient, hessian)


@quiet
def derivatives(family: Family, theta: Array, data: Batch, hold_last: bool = False) -> Derivatives:
    """The log-likelihood with its gradient and Hessian. `hold_last` skips the last coordinate."""
    first = 1 + family.free_spread if family.location_scale else 0
    count = family.size - hold_last - first
    if count <= 0:
        return _closed_form(family, theta, data)
    numeric = slice(first, first + count)
    points = theta + STEP * (stencil(count) @ np.eye(family.size)[numeric])[:, None, :]
    if len(theta) * data.width < 5000:  # small arrays: one call costs less than several
        rows = np.tile(np.arange(len(theta)), len(points))
        stacked = _closed_form(family, points.reshape(-1, family.size), data.take(rows))
        values, gradients, hessians = (a.reshape(len(points), -1, *a.shape[1:]) for a in stacked)
    else:
        each = [_closed_form(family, point, data, second=not i) for i, point in enumerate(points)]
        values, gradients, hessians = (np.stack(parts) for parts in zip(*each, strict=True))
    gradient, hessian = gradients[0], hessians[0]
    mixed = central_differences(gradients, count).gradient
    hessian[:, :, numeric], hessian[:, numeric, :] = mixed, mixed.transpose(0, 2, 1)
    _, gradient[:, numeric], hessian[:, numeric, numeric] = central_differences(values, count)
    return Derivatives(values[0], gradient, hessian)


@quiet
def log_time_scores(family: Family, theta: Array, data: Batch) -> Array:
    """d loglik / dy for every recorded log time y, in the order of `log_times`."""
    law = _scored_law(family, theta)
    assert isinstance(law, Distribution)
    scores = [
        term.sign * term.block.weights * first / law.sigma
        for term in _terms(law, data)
        for _, first, _ in term.ends
    ]
    return np.concatenate(scores, axis=1)


def log_times(data: Batch) -> Array:
    ends = [y for block in data.blocks.values() for y in (block.y, block.end) if y is not None]
    return np.concatenate([np.broadcast_to(y, (len(data), y.shape[1])) for y in ends], axis=1)

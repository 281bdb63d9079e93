"""Nonparametric maximum likelihood for many samples at once: Kaplan-Meier and Turnbull."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lengthwise.batch import Batch
from lengthwise.numerics import em_fixed_point, quiet
from lengthwise.sample import Array

Index = NDArray[np.intp]


class Steps(NamedTuple):
    """Reliability at every recorded log time, in order, from minus infinity on.

    An exact time stands twice, before and after its step. Where reliability falls between two
    different knots, the data do not say where. Padding knots are infinite.
    """

    knots: Array
    reliability: Array


def _tally(cell: Index, weight: Array, cells: int) -> Array:
    """Add up the weights by cell, for each row."""
    flat = cell + cells * np.arange(len(cell))[:, None]
    return np.bincount(flat.ravel(), weight.ravel(), len(cell) * cells).reshape(-1, cells)


@quiet
def steps(data: Batch, cycles: int = 3000, start: float = -np.inf) -> Steps:
    """Turnbull's estimate, with late entry; without left or interval censoring it is Kaplan-Meier's.

    The EM step spreads each event over the cells that it may lie in, and sets each cell's hazard to
    events over units at risk. The curve is conditional on reaching the log age `start`.
    """
    count = len(data)
    # At one time: the start of an exact step, then upper ends, then entries, then lower ends.
    order = [("exact", "start"), ("exact", "end"), ("left", "end"), ("interval", "end"), ("entry", "entry"),
             ("right", "start"), ("interval", "start")]  # fmt: skip
    columns, starts, spans, at = [np.full((count, 1), -np.inf)], [np.ones(1, dtype=bool)], {}, 1
    for kind, role in order:
        if block := data.blocks.get(kind):
            y = block.end if role == "end" and block.end is not None else block.y
            # Rounded, so that two ends meant to be equal do not overlap by a last bit.
            y = np.where(block.weights > 0, np.round(y, 11), np.inf)
            columns.append(np.broadcast_to(y, (count, y.shape[1])))
            starts.append(np.full(y.shape[1], role == "start"))
            spans[kind, role], at = slice(at, at + y.shape[1]), at + y.shape[1]
    unsorted = np.concatenate(columns, axis=1)
    rank = np.argsort(unsorted, axis=1, kind="stable")
    knots, is_start = np.take_along_axis(unsorted, rank, axis=1), np.concatenate(starts)[rank]

    # Mass can lie only between a lower end and an upper end or entry that comes right after it.
    passed = np.zeros(knots.shape, dtype=np.intp)
    np.cumsum(is_start[:, :-1] & ~is_start[:, 1:] & np.isfinite(knots[:, 1:]), axis=1, out=passed[:, 1:])
    cell = np.empty_like(passed)
    np.put_along_axis(cell, rank, passed, axis=1)
    cells = int(passed.max()) + 1

    def weights(kind: str) -> Array:
        return np.broadcast_to(data.blocks[kind].weights, (count, data.blocks[kind].y.shape[1]))

    def tally(kind: str, role: str) -> Array:
        if (kind, role) not in spans:
            return np.zeros((count, cells))
        return _tally(cell[:, spans[kind, role]], weights(kind), cells)

    from_birth = data.units("exact", "right", "left", "interval") - data.units("entry")
    present = from_birth[:, None] + np.cumsum(tally("entry", "entry") - tally("right", "start"), axis=1)
    certain = tally("exact", "start")

    def hazard(events: Array) -> Array:
        at_risk = present - np.cumsum(events, axis=1) + events
        return np.where(events > 1e-300, np.minimum(events / np.maximum(at_risk, events), 1.0), 0.0)

    def survivors(hazards: Array) -> Array:
        return np.concatenate([np.ones((count, 1)), np.cumprod(1 - hazards, axis=1)[:, :-1]], axis=1)

    vague = [kind for kind in ("left", "interval") if kind in data.blocks]
    if not vague:
        hazards = hazard(certain)
    else:
        last = np.concatenate([cell[:, spans[kind, "end"]] for kind in vague], axis=1)
        first = np.zeros_like(last)
        if "interval" in vague:
            lower = cell[:, spans["interval", "start"]]
            first[:, -lower.shape[1] :] = lower
        weight = np.concatenate([weights(kind) for kind in vague], axis=1)
        first, last = (index + cells * np.arange(count)[:, None] for index in (first, last))

        def update(hazards: Array) -> Array:
            hazards = np.minimum(hazards, 1 - 1e-6)
            alive = survivors(hazards)
            share = (weight / np.maximum(alive.take(first) - alive.take(last), 1e-300)).ravel()
            change = np.bincount(first.ravel(), share, alive.size) - np.bincount(
                last.ravel(), share, alive.size
            )
            return hazard(certain + alive * hazards * np.cumsum(change.reshape(alive.shape), axis=1).clip(0))

        remaining = (passed[:, -1:] - np.arange(cells)).clip(0)
        hazards = em_fixed_point(update, np.where(remaining > 0, 1 / (remaining + 1), 0.0), cycles)
        hazards = np.where(hazards > 1 - 1e-7, 1.0, hazards)
    if start > -np.inf:
        before = np.where(knots <= start + 1e-11, passed, 0).max(axis=1, keepdims=True)
        hazards = np.where(np.arange(cells) < before, 0.0, hazards)
    return Steps(knots, np.take_along_axis(survivors(hazards), passed, axis=1))

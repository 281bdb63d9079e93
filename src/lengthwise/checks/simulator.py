"""Simulating a study again: the same units, entering, watched and recorded in the same way."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from lengthwise.checks.design import Design
from lengthwise.distributions import Distribution, quiet
from lengthwise.distributions.special import bisect
from lengthwise.estimation.batch import Batch, Block
from lengthwise.sample import Array

Index = NDArray[np.intp]


def _stack(row: Index, rows: int, y: Array, weight: Array, end: Array | None = None) -> Block | None:
    """Lay values, sorted by row, out as a block. Padding repeats a real value with weight 0."""
    if not len(row):
        return None
    lengths = np.bincount(row, minlength=rows)
    place = np.arange(lengths.max())
    real = place < lengths[:, None]
    source = np.minimum((np.cumsum(lengths) - lengths)[:, None] + place * real, len(row) - 1)
    weights = None if real.all() and (weight == 1).all() else weight[source] * real
    return Block(np.log(y)[source], weights, None if end is None else np.log(end)[source])


def _merged(
    row: Index, rows: int, lower: Array, upper: Array, weight: Array
) -> tuple[Index, Array, Array, Array]:
    """Add up the events that share a sample and a cell, if many do."""
    key = np.log1p(lower / upper) + np.pi * np.log(upper)
    if len(np.unique(key[:500])) > 250:
        return row, lower, upper, weight
    cells = np.unique(key)
    if len(cells) > len(key) / 3:
        return row, lower, upper, weight
    cell, example = np.searchsorted(cells, key), np.empty(len(cells), dtype=np.intp)
    example[cell] = np.arange(len(key))
    total = np.bincount(row * len(cells) + cell, weight, rows * len(cells))
    used = np.flatnonzero(total)
    return (
        used // len(cells),
        lower[example][used % len(cells)],
        upper[example][used % len(cells)],
        total[used],
    )


class InverseHazard:
    """Log time at a cumulative hazard. In logs the curve is smooth, so a table replaces the slow inverse."""

    FIRST, STEP = -32.0, 0.02

    @quiet
    def __init__(self, law: Distribution, start: float = 0.0) -> None:
        table = np.exp(np.arange(self.FIRST, np.log(min(start + 50, 700)), self.STEP))
        self.log_time = law.mu + law.sigma * law.standard.quantile(np.log(np.expm1(table)))

    def __call__(self, cumulative: Array) -> Array:
        place = ((np.log(cumulative) - self.FIRST) / self.STEP).clip(0, len(self.log_time) - 1.001)
        below = place.astype(np.intp)
        return self.log_time[below] + (place - below) * np.diff(self.log_time)[below]


class Simulator:
    """A design under one law."""

    @quiet
    def __init__(self, design: Design, law: Distribution) -> None:
        self.design, self.law = design, law
        self.start = -law.logsf(design.entry)
        """The cumulative hazard at each plan's entry."""
        self.chance = np.nan_to_num(-np.expm1(law.logsf(design.end) + self.start)).clip(0, 1)
        """That a unit of each plan has its event while watched."""

    @cached_property
    def _inverse(self) -> InverseHazard:
        return InverseHazard(self.law, self.start.max())

    def _times(self, plan: Index, share: Array) -> Array:
        """The event times at which the given shares of their plans' events have happened."""
        y = self._inverse(self.start[plan] - np.log1p(-share * self.chance[plan]))
        return np.exp(y.clip(-700, 700)).clip(self.design.entry[plan] * (1 + 1e-9), self.design.end[plan])

    @quiet
    def draw(self, rows: int, rng: np.random.Generator) -> Batch:
        design = self.design
        if design.plain:
            y = self.law.standard.sample(rng, (rows, design.units))
            y *= self.law.sigma
            y += self.law.mu
            return Batch(Block(y))
        if design.follow_up is not None:
            return self._prevalent(rows, design.follow_up, rng)
        failures = rng.binomial(design.count, self.chance, (rows, len(design.count)))
        row, plan = np.divmod(np.repeat(np.arange(failures.size), failures.ravel()), len(design.count))
        times = self._times(plan, rng.random(len(plan)))
        return self._recorded(row, plan, times, np.ones(len(plan)), design.count - failures, rng)

    @quiet
    def expected(self, rng: np.random.Generator) -> Batch:
        """One sample with fractional counts and, as near as may be, no sampling error."""
        design = self.design
        nodes = max(100_000 // len(design.count), 100)
        logits = (np.arange(nodes) + rng.random((len(design.count), 1))) * 32 / nodes - 16
        weight = special.expit(logits) * special.expit(-logits)
        weight *= (design.count * self.chance)[:, None] / weight.sum(axis=1, keepdims=True)
        if design.plain:
            return Batch(Block(self.law.mu + self.law.sigma * self.law.standard.quantile(logits), weight))
        plan = np.repeat(np.arange(len(design.count)), nodes)
        times, survivors = self._times(plan, special.expit(logits).ravel()), design.count * (1 - self.chance)
        used = weight.ravel() > 0
        return self._recorded(
            0 * plan[used], plan[used], times[used], weight.ravel()[used], survivors[None], rng
        )

    def _recorded(
        self, row: Index, plan: Index, t: Array, weight: Array, survivors: NDArray, rng: np.random.Generator
    ) -> Batch:
        design, rows = self.design, len(survivors)
        entry, end = design.entry[plan], design.end[plan]
        lower, upper = (entry, end) if design.one_look else design.record(t, rng)
        exact = lower == upper
        if design.first_look is not None:
            first = np.maximum(-design.first_look.draw(np.full(len(t), -np.inf), rng), 0.0)
            early = t <= first
            lower, upper = np.where(early, 0.0, np.maximum(lower, first)), np.where(early, first, upper)
            exact &= ~early
        lower = np.where(exact, np.where(upper > entry, upper, t), np.maximum(lower, entry))
        upper = np.where(exact, lower, upper if design.coarse else np.minimum(upper, end))
        # An event beyond the last inspection is known only to have outlasted it.
        late = np.isinf(upper)
        upper = np.where(late, 2 * t, np.maximum(upper, lower * (1 + 1e-6) * ~exact))

        def block(chosen: NDArray[np.bool_], left: bool) -> Block | None:
            at, low, high, total = _merged(row[chosen], rows, lower[chosen], upper[chosen], weight[chosen])
            return _stack(at, rows, high, total) if left else _stack(at, rows, low, total, high)

        holder, held = np.nonzero((survivors > 0) & np.isfinite(design.end))
        entries, which = np.unique(design.entry, return_inverse=True)
        entered = np.bincount(which, design.count)[entries > 0]
        return Batch(
            _stack(row[exact], rows, upper[exact], weight[exact]),
            _stack(holder, rows, design.end[held], survivors[holder, held].astype(float)),
            block(~exact & (lower == 0), left=True),
            block(~exact & (lower > 0), left=False),
            Block(np.log(entries[entries > 0])[None], entered[None]) if len(entered) else None,
        )

    def _prevalent(self, rows: int, censored: float, rng: np.random.Generator) -> Batch:
        """Recruit at a uniform point of each life, and follow up for an exponential time.

        The data do not show the follow-up times, so their rate is set to censor as many as were.
        """
        lives = self.law.ppf((np.arange(400) + 0.5) / 400)
        middle = np.log(lives[200])
        log_rate = bisect(
            lambda r: 1 - special.exprel(-np.exp(r)[:, None] * lives).mean(axis=1) - censored,
            -middle - 40,
            40 - middle,
        )
        t = self.law.rvs(rows * self.design.units, rng)
        stop = t * rng.random(len(t)) + rng.standard_exponential(len(t)) / np.exp(log_rate)
        row, seen, ones = np.arange(len(t)) // self.design.units, t <= stop, np.ones(len(t))
        return Batch(
            _stack(row[seen], rows, t[seen], ones[seen]), _stack(row[~seen], rows, stop[~seen], ones[~seen])
        )

"""Recognising times that were rounded, and the intervals that such times stand for."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lengthwise.batch import Batch, Block, compact
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.likelihood import derivatives
from lengthwise.estimation.mle.search import Solution, solve
from lengthwise.models import Family
from lengthwise.models.inverse_weibull import INVERSE_WEIBULL
from lengthwise.models.weibull import WEIBULL
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Sample

HEAVY, SLIGHT = 0.12, 0.07
"""Of the coarseness sqrt(n) sum(d (d - 1)) / (n (n - 1)), for n events with d at each time.

That is the mean step of the empirical curve over 1 / sqrt(n), the size of its sampling error. Above HEAVY
the steps rival that error. Below SLIGHT they move no statistic, and the times count as unrounded.
"""
_WORTH_SKIPPING = 10
"""Rows. A large sample is first searched for ties in steps longer than this."""
FEWEST_TIED_PAIRS = 10
"""Fewer could be chance, unless the step is wide."""
WIDE_STEP = 0.15
"""In standard deviations of the times."""
OFF_GRID, VALUES_FOR_A_LOOSE_GRID = 0.03, 12
"""A time may miss its grid by this share of a step, as months written in years do. So few values could lie
that near a grid by chance, and must lie on it exactly."""
NEGLIGIBLE_SHIFT = 0.25
"""In standard errors. A 95% interval that is off by this much still covers 94.3%."""
PILOTS = (WEIBULL, INVERSE_WEIBULL)
"""They decide for all the models, whose likelihoods must compare. One has the longest early tail and the
other the shortest, so what moves neither moves no law between them."""
PLAUSIBLE_WITHIN = 4.0
"""In log-likelihood. A pilot further behind the other is ruled out, and how it moves does not matter."""


@dataclass(frozen=True)
class Rounding:
    """Times recorded as origin + j step, for whole j >= 0, or at `marks` if they lie on no such grid."""

    step: float
    origin: float
    heavy: bool
    ceiling: float = np.inf
    """No event could be seen after this time, the end of the study."""
    digits: int = 0
    """The significant digits kept, where they are coarser than the step for large times."""
    below: float = 0.5
    """The share of a step by which a true time may lie below its record: 1 when rounded up."""
    marks: Array | None = None

    def directions(self, latest: float) -> list["Rounding"]:
        """Rounding to the nearest, up, and (unless the latest event is at the very end) down."""
        return [replace(self, below=below) for below in (0.5, 1.0, 0.0)[: 3 if latest < self.ceiling else 2]]

    def _neighbours(self, t: Array) -> tuple[Array, Array]:
        """The recordable times on either side of t."""
        if self.marks is not None:
            i = np.searchsorted(self.marks, t, side="right")
            return np.r_[-np.inf, self.marks][i], np.r_[self.marks, np.inf][i]
        step: Array | float = self.step
        if self.digits:
            step = np.maximum(step, 10 ** (np.floor(np.log10(t)) - self.digits + 1))
        origin = 0.0 if self.digits else self.origin
        j = np.floor((t - origin) / step)
        early = t < self.origin
        return np.where(early, -np.inf, origin + j * step), np.where(
            early, self.origin, origin + (j + 1) * step
        )

    def _edge(self, before: Array, after: Array) -> Array:
        between = after - self.below * (after - before)
        return np.where(np.isinf(before), 0.0, np.where(np.isinf(after), np.inf, between))

    @quiet
    def record(self, t: Array) -> Array:
        """What would be written down for the true times t. Nothing is rounded to zero."""
        before, after = self._neighbours(t)
        return np.where(t > self._edge(before, after), after, before)

    @quiet
    def cell(self, recorded: Array) -> tuple[Array, Array]:
        """The true times that each record stands for."""
        nudge = self.step / 4
        lower, upper = (self._edge(*self._neighbours(recorded + side * nudge)) for side in (-1, 1))
        # The last mark stands for as much above it as below.
        upper = np.where(np.isinf(upper), recorded + np.maximum(recorded - lower, nudge), upper)
        return lower, np.where(lower < self.ceiling * (1 - 1e-9), np.minimum(upper, self.ceiling), upper)

    @quiet
    def actuarial(self, data: Batch) -> Batch:
        """Units censored within a cell, shared between its two ends by how far into it they were watched.

        A model-free curve would otherwise put all the cell's events after those units left, and yet count
        them as at risk throughout.
        """
        if data.right is None:
            return data
        times, weight = np.exp(data.right.y), data.right.weights
        lower, upper = self.cell(self.record(times))
        lower = np.maximum(lower, 1e-12 * upper)
        share = ((times - lower) / (upper - lower)).clip(0, 1).round(9)
        ends = np.log(np.c_[lower, np.where(times > upper, times, upper)])
        return replace(data, right=Block(ends, np.c_[weight * (1 - share), weight * share]))

    def widened(self, sample: Sample) -> Sample:
        """The sample with each exact time replaced by its cell."""
        lower, upper = sample.lower.copy(), sample.upper.copy()
        lower[sample.exact], upper[sample.exact] = self.cell(sample.lower[sample.exact])
        # Censoring times on the same grid were rounded the same way.
        running = (
            sample.right
            & (lower > 0)
            & (lower < self.ceiling)
            & np.isclose(self.record(lower), lower, 1e-9, 0)
        )
        lower[running] += (0.5 - self.below) * self.step
        entry = np.minimum(sample.entry, upper - self.step / 4).clip(0)
        entry = np.where(sample.exact, entry, sample.entry)
        return Sample(np.maximum(lower, entry), upper, sample.count, entry).collapsed()


def _step(values: Array) -> float | None:
    """The largest step on whose grid the sorted values all lie, allowing for their last decimal."""
    gaps = np.diff(values)
    for parts in range(1, 11):
        steps = np.r_[0, np.cumsum(np.round(gaps * parts / gaps.min()))]
        step = (values[-1] - values[0]) / steps[-1]
        allowed = OFF_GRID if len(values) > VALUES_FOR_A_LOOSE_GRID else 1e-6
        if np.abs(values - values[0] - steps * step).max() < allowed * step:
            return float(step)
    return None


def _digits(values: Array, step: float) -> int:
    """The significant digits kept, if that explains why the large values skip most of the grid."""
    decade = np.floor(np.log10(values) + 1e-12)
    for digits in (1, 2, 3, 4):
        unit = 10 ** (decade - digits + 1)
        if np.abs(values / unit - np.round(values / unit)).max() < 1e-6:
            decimal = abs(np.log10(step) - round(np.log10(step))) < 1e-6
            return digits if decimal and np.sum(unit > 2 * step) >= 3 else 0
    return 0


@lru_cache(maxsize=2)
def detect(sample: Sample) -> Rounding | None:
    """How the exact times were rounded, if ties among them show that they were."""
    times = sample.lower[sample.exact]
    counted = sample.n > len(sample.lower)
    # Ties that matter come in sets of SLIGHT sqrt(n) or more, so every half as many rows would show some.
    every = int(SLIGHT * np.sqrt(len(times)) / 2)
    if every > _WORTH_SKIPPING and not counted and np.diff(np.sort(times[::every])).all():
        return None
    values, rows = np.unique(times, return_counts=True)
    counts = np.bincount(values.searchsorted(times), sample.count[sample.exact]) if counted else 1.0 * rows
    events, pairs = counts.sum(), np.sum(counts * (counts - 1)) / 2
    if pairs == 0 or len(values) < 2:
        return None
    coarseness = 2 * pairs / (events * (events - 1)) * np.sqrt(events)
    if coarseness < SLIGHT:
        return None
    crowded = coarseness > HEAVY
    last = sample.lower[sample.right].max(initial=0.0)
    ceiling = float(last) if last >= values[-1] else np.inf
    step = _step(values)
    if step is None:
        if not (crowded and pairs >= FEWEST_TIED_PAIRS):
            return None
        return Rounding(
            float(np.diff(values, prepend=0).min()), float(values[0]), True, ceiling, marks=values
        )
    deviation = np.sqrt(np.average((values - np.average(values, weights=counts)) ** 2, weights=counts))
    origin = values[0] - step * np.floor(values[0] / step - 0.1)
    heavy = crowded and (pairs >= FEWEST_TIED_PAIRS or step > WIDE_STEP * deviation)
    return Rounding(step, float(min(origin, values[0])), bool(heavy), ceiling, _digits(values, step))


def coarse_grid(sample: Sample) -> Rounding | None:
    """The rounding, if its ties are heavy and its step is known."""
    found = detect(sample)
    return found if found and found.heavy and found.marks is None else None


@quiet
def shifts_estimates(pilots: Mapping[Family, Solution], recorded: Batch, cells: Batch) -> bool:
    """Whether taking the cells as exact would move an estimate of a plausible pilot by NEGLIGIBLE_SHIFT.

    The largest move is sqrt(g' I^-1 g), for the difference g of the two scores at the cells' maximum.
    """

    def moves(family: Family, theta: Array) -> bool:
        exact, coarse = (derivatives(family, theta[None], data) for data in (recorded, cells))
        change = (exact.gradient - coarse.gradient)[0]
        return not change @ np.linalg.pinv(-coarse.hessian[0]) @ change < NEGLIGIBLE_SHIFT**2

    least = max((top.loglik for top in pilots.values()), default=0.0) - PLAUSIBLE_WITHIN
    return any(moves(family, top.theta) for family, top in pilots.items() if top.loglik > least)


@lru_cache(maxsize=4)
def rows_to_fit(sample: Sample) -> Sample:
    """The sample itself, or its cells where rounding matters to the PILOTS."""
    if not (grid := coarse_grid(sample)):
        return sample
    cells, pilots = grid.widened(sample.collapsed()), {}
    for family in PILOTS:
        with suppress(NoEstimateError):
            pilots[family] = solve(family, compact(cells))
    return cells if shifts_estimates(pilots, compact(sample), compact(cells)) else sample

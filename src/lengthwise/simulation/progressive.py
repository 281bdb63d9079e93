"""Replicates of a right-censored sample that keep its order of events and censorings.

In the model's cumulative hazard, the total time on test from one event to the next is a standard
exponential, whatever the censoring. A replicate draws those totals afresh, and each censoring keeps
its relative place between its two events. Every replicate then has the data's Kaplan-Meier levels.
In small samples this holds the tests' level; replicates censored at fixed times reject too seldom.

Among the last few units at risk, one step of the curve matters, and so does the fact that a gap with
more censorings in it tends to be longer. There each observation gets a spacing of its own, at the
local rate of events and censorings together. The events' share of that rate rests on few
observations, so each replicate draws it from its beta posterior.
"""

import numpy as np
from numpy.typing import NDArray

from lengthwise.batch import Batch, Block
from lengthwise.laws import Law
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Sample
from lengthwise.simulation.simulator import InverseHazard

FEW = 0.7
"""Units at risk are few below this times the root of the sample's size."""


class Progressive:
    @quiet
    def __init__(self, sample: Sample, law: Law) -> None:
        """`sample` is collapsed, so sorted, with an event before a censoring at the same time."""
        repeats = np.where(sample.exact, sample.count, sample.lower > 0).astype(np.intp)
        rows = np.repeat(np.arange(len(repeats)), repeats)
        self.event = sample.exact[rows]
        self.count = np.where(self.event, 1.0, sample.count[rows])
        self.gap: NDArray[np.intp] = np.cumsum(self.event) - self.event
        at_risk = np.cumsum(self.count[::-1])[::-1]
        cumulative = np.minimum(-law.logsf(sample.lower[rows]), 1e200)
        on_test = np.diff(cumulative, prepend=0.0).clip(0) * at_risk
        total = np.bincount(self.gap, on_test)[self.gap]
        self.share = np.where(total > 0, on_test / total, self.event) / at_risk
        self.source: NDArray[np.intp] = self.gap.copy()
        """Which of a replicate's exponentials each row takes its share of."""
        self._separate_the_tail(at_risk)
        self.inverse: InverseHazard = InverseHazard(law)

    def _separate_the_tail(self, at_risk: Array) -> None:
        few = FEW * np.sqrt(at_risk[0])
        # Units censored together were stopped by the calendar, not at a rate.
        together = np.bincount(self.gap, self.count > 1)[self.gap] > 0
        tail = (at_risk[np.searchsorted(self.gap, self.gap)] <= few) & ~together
        late = self.event[at_risk <= 3 * few]
        self.tail, self.odds = tail, (late.sum() + 0.5, len(late) - late.sum() + 1e-9)
        self.share[tail] = 1 / at_risk[tail]
        self.source[tail] = self.gap[-1] + 1 + np.arange(tail.sum())

    @quiet
    def draw(self, rows: int, rng: np.random.Generator) -> Batch:
        totals = rng.standard_exponential((rows, self.source.max() + 1))
        steps = totals[:, self.source] * self.share
        steps[:, self.tail] *= rng.beta(*self.odds, (rows, 1))
        y = self.inverse(np.cumsum(steps, axis=1))
        return Batch(Block(y[:, self.event]), Block(y[:, ~self.event], self.count[None, ~self.event]))

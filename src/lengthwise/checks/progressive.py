"""Replicates of a right-censored sample that keep its order of events and censorings.

In the model's cumulative hazard, the total time on test from one event to the next is a standard
exponential, whatever the censoring. A replicate draws those totals afresh, and each censoring keeps
its relative place between its two events. Every replicate then has the data's Kaplan-Meier levels.
In small samples this holds the tests' level; replicates censored at fixed times reject too seldom.
"""

import numpy as np
from numpy.typing import NDArray

from lengthwise.checks.simulator import InverseHazard
from lengthwise.distributions import Distribution, quiet
from lengthwise.estimation.batch import Batch, Block
from lengthwise.sample import Sample


class Progressive:
    @quiet
    def __init__(self, sample: Sample, law: Distribution) -> None:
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
        self.inverse = InverseHazard(law)

    @quiet
    def draw(self, rows: int, rng: np.random.Generator) -> Batch:
        totals = rng.standard_exponential((rows, self.gap[-1] + 1))
        y = self.inverse(np.cumsum(totals[:, self.gap] * self.share, axis=1))
        return Batch(Block(y[:, self.event]), Block(y[:, ~self.event], self.count[None, ~self.event]))

"""What a sample shows of its study: when units entered, how long they were watched, how events were noted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lengthwise.batch import bin_numbers
from lengthwise.estimation.rounding import Rounding
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Sample
from lengthwise.simulation import inspection

MOST_PLANS = 600


@dataclass(frozen=True, eq=False)
class Scheme:
    """Plans of (entry, end of follow-up, units). Only events are drawn one by one, never survivors."""

    entry: Array
    end: Array
    count: NDArray[np.int64]
    events: float
    record: inspection.Recorder
    first_look: inspection.CensoringDistribution | None
    one_look: bool
    """Each unit is inspected once, at its end (current-status data)."""
    plain: bool
    """Complete and unrounded."""
    coarse: bool
    """Events are recorded as whole cells of rounding, even where follow-up ends within one."""

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @classmethod
    @quiet
    def of(
        cls,
        sample: Sample,
        rounding: Rounding | None,
        most_events: int,
        rng: np.random.Generator,
    ) -> "Scheme":
        """The scheme that a collapsed sample shows, thinned if it has too many events.

        An event hides when its unit's follow-up would have ended; that is drawn from the
        product-limit estimate of the follow-up times.
        """
        record, coarse = inspection.recorder(sample, rounding), bool(rounding and rounding.heavy)
        if sample.complete:
            units = np.array([min(sample.n, most_events)])
            everyone = np.zeros(1), np.full(1, np.inf), units
            return cls(*everyone, int(units[0]), record, None, False, rounding is None, coarse)

        count = sample.count.astype(np.int64)
        if sample.events > most_events:  # systematic sampling, which keeps the mix of rows
            share = most_events / sample.events
            count = np.diff(np.floor(np.r_[0, np.cumsum(count)] * share + rng.random())).astype(np.int64)
        one_look = bool((inspection.found_at_first_look(sample) | sample.right).all())
        failed = np.repeat(np.flatnonzero(~sample.right), count[~sample.right])
        end = sample.upper[failed]
        if not one_look:
            last = np.where(sample.right, sample.lower, sample.upper)
            end = inspection.CensoringDistribution.estimate(
                last, sample.right, sample.count, sample.entry
            ).draw(end, rng)
        alive = np.flatnonzero(sample.right & (sample.lower > sample.entry) & (count > 0))
        plans = _plans(
            sample.entry[np.r_[failed, alive]],
            np.r_[end, sample.lower[alive]],
            np.r_[np.ones(len(failed)), count[alive]],
        )
        first_look = None if one_look else inspection.first_look(sample)
        return cls(*plans, len(failed), record, first_look, one_look, False, coarse)


def _plans(entry: Array, end: Array, count: Array) -> tuple[Array, Array, NDArray[np.int64]]:
    """Merge equal plans, and neighbouring ones if there would be too many."""
    rows, which = np.unique(entry + 1j * np.minimum(end, 1e300), return_inverse=True)
    if len(rows) <= MOST_PLANS:
        total = np.bincount(which, count)
        return rows.real, np.where(rows.imag < 1e300, rows.imag, np.inf), total.astype(np.int64)
    bins = 12 if entry.any() else 150
    ends = np.where(
        np.isinf(end), 2 * bins + 3, bin_numbers(np.minimum(end, end[end < np.inf].max(initial=0)), bins)
    )
    _, which = np.unique(
        np.where(entry > 0, 1 + bin_numbers(entry, bins), 0) * 1000 + ends, return_inverse=True
    )
    total = np.bincount(which, count)
    return (
        np.bincount(which, count * entry) / total,
        np.bincount(which, count * end) / total,
        total.astype(np.int64),
    )

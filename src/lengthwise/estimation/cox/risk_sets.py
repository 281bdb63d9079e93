"""Who is at risk at each event, laid out so that every sum over the risk sets is one cumulative sum.

A row is at risk at t if entry < t <= time, within its stratum. With d events tied at t, Efron's
approximation has d denominators: the sum over the risk set, less j/d of that over the tied rows, for
j = 0 ... d - 1.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lengthwise.estimation.cox.spans import Spans
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Mask

EXACT_TIES = 1000
"""Beyond this many tied events, neighbouring denominators are summed in blocks, to about nine digits."""
_BLOCK_GROWTH = 1.02
_MOST_ABSENT = 1e4
"""Where the absent outweigh those at risk this many times, taking them away costs too many digits."""


@dataclass(frozen=True, eq=False)
class AtRisk:
    """Rows of `count` units, each at risk from `entry` to `time`."""

    entry: Array
    time: Array
    event: Mask
    count: Array
    stratum: Array | None = None
    """Numbered from 0."""

    def take(self, rows: Array | slice) -> "AtRisk":
        stratum = None if self.stratum is None else self.stratum[rows]
        return AtRisk(self.entry[rows], self.time[rows], self.event[rows], self.count[rows], stratum)


class Totals(NamedTuple):
    """Of the rows' values at each moment, along the last axis."""

    at_risk: Array
    tied: Array | None
    """Over its events; None if no events are tied."""
    absent: Array | None = None
    """What was taken from a running total to leave `at_risk`, if anything."""


def _running(values: Array) -> Array:
    """Totals along the last axis, from 0."""
    totals = np.zeros(
        (*values.shape[:-1], values.shape[-1] + 1), np.intp if values.dtype.kind in "bi" else float
    )
    np.add.accumulate(values, -1, None, totals[..., 1:])
    return totals


@quiet
def _outweighed(absent: Array, at_risk: Array) -> float:
    return float(np.mean(absent / at_risk.clip(0)))


def _blocks(tied: float) -> tuple[Array, Array]:
    """The fractions j/d and their weights, by Gauss's two-point rule for sums over runs of j."""
    edges = np.unique((tied ** np.linspace(0, 1, int(np.log(tied) / np.log(_BLOCK_GROWTH)))).round())
    size = np.diff(edges, prepend=0.0)
    middle, spread = edges - (size - 1) / 2, np.sqrt((size**2 - 1) / 12)
    return 1 - np.concatenate((middle - spread, middle + spread)) / tied, np.concatenate((size, size)) / 2


def _efron(tied: Array) -> tuple[Array, Array, Array]:
    """Each denominator's event time, its fraction j/d, and how many denominators it stands for."""
    many = {k: _blocks(tied[k]) for k in (tied > EXACT_TIES).nonzero()[0].tolist()}
    sizes = tied.astype(np.intp)
    for k, (fractions, _) in many.items():
        sizes[k] = len(fractions)
    moment, starts = np.arange(len(tied)).repeat(sizes), _running(sizes)
    fraction, weight = (np.arange(len(moment)) - starts[moment]) / tied[moment], np.ones(len(moment))
    for k, block in many.items():
        fraction[starts[k] : starts[k + 1]], weight[starts[k] : starts[k + 1]] = block
    return moment, fraction, weight


@dataclass(eq=False)
class RiskOrder:
    """The rows by stratum and then from the latest time back, with the censored first among equals.

    A *moment* is an event time of one stratum, and the moments are in the same order.
    """

    order: Array
    """Where each row stood in the data."""
    rows: AtRisk
    begin: Array
    end: Array
    """A moment's events are the rows from `begin` up to `end`. All its risk set comes before `end`."""
    first: Array
    """The first moment in this order at which each row may be at risk."""
    moment: Array
    fraction: Array
    weight: Array
    """These three are for each denominator."""
    until: Array | None = None
    """The first moment at which each row is no longer at risk: it has not entered, or its stratum is over."""
    by_entry: Array | None = None
    gone: Array | None = None
    """How many rows are out in that way at each moment. They are the first of `by_entry`."""
    spans: Spans | None = None
    """If set, it does the sums in place of the running totals."""

    @classmethod
    def of(cls, rows: AtRisk, copies: int = 1) -> "RiskOrder":
        """With `copies`, every event stands that many times in the rows, which does not make it a tie."""
        # The bits of a time that is not negative sort as it does, and leave one over for the event.
        key = ~(np.ascontiguousarray(rows.time).view(np.uint64) << np.uint64(1) | ~rows.event)
        order = key.argsort()
        if rows.stratum is not None:
            order = order[np.argsort(rows.stratum[order], kind="stable")]
        rows = rows.take(order)
        time, event, count, stratum = rows.time, rows.event, rows.count, rows.stratum
        apart = np.ones(len(time) + 1, bool)  # between each row and the one before it
        apart[1:-1] = time[1:] != time[:-1]
        if stratum is not None:
            apart[1:-1] |= stratum[1:] != stratum[:-1]
        closes = event & apart[1:]
        apart[1:] |= ~event
        begin, end = (event & apart[:-1]).nonzero()[0], closes.nonzero()[0] + 1
        events = np.add.reduceat(count * event, begin)
        if events[events.argmax()] <= copies:
            denominators = np.arange(len(end)), np.zeros(len(end)), events
        else:
            tied = np.ceil(events / copies)
            moment, fraction, weight = _efron(tied)
            denominators = moment, fraction, weight if copies == 1 else weight * (events / tied)[moment]
        return cls(order, rows, begin, end, _running(closes)[:-1], *denominators, *_absences(rows, begin))

    def __post_init__(self) -> None:
        moments = len(self.end)
        self.tied = len(self.moment) > moments
        self._place = moments - self.first
        """Each row's in the table of `accrued`."""
        if self.tied:
            self._place += self.rows.event * moments
            self._first_denominators = self.moment.searchsorted(np.arange(moments))
            cut = np.zeros(self.end[-1], bool)
            cut[0] = cut[self.begin] = cut[self.end[:-1]] = True
            self._runs = cut.nonzero()[0]
            """Where each run of censored rows or of tied events starts."""
            self._event_runs = self._runs.searchsorted(self.begin)

    @property
    def times(self) -> Array:
        """Of the moments."""
        return self.rows.time[self.begin]

    def by_moment(self, values: Array) -> Array:
        """Totals of values that belong to the denominators, which run along the last axis."""
        return np.add.reduceat(values, self._first_denominators, axis=-1) if self.tied else values

    def totals(self, values: Array) -> Totals:
        """Rows run along the last axis."""
        running = tied = absent = None
        if self.tied:
            runs = np.add.reduceat(values[..., : self.end[-1]], self._runs, -1)
            at_risk, tied = runs.cumsum(-1).take(self._event_runs, -1), runs.take(self._event_runs, -1)
        else:
            running = _running(values)
            at_risk = running.take(self.end, axis=-1)
        if self.spans is not None:
            at_risk = self.spans.over_rows(values)
        elif self.gone is not None:
            if self.by_entry is not None or running is None:
                running = _running(values if self.by_entry is None else values.take(self.by_entry, axis=-1))
            absent = running.take(self.gone, axis=-1)
            at_risk -= absent
        return Totals(at_risk, tied, absent)

    def weighing(self, risks: Array) -> tuple["RiskOrder", Totals]:
        """The risk sets in a form that sums such risks accurately, and their totals."""
        totals = self.totals(risks)
        if totals.absent is None or _outweighed(totals.absent, totals.at_risk) < _MOST_ABSENT:
            return self, totals
        return self._exact, self._exact.totals(risks)

    @cached_property
    def _exact(self) -> "RiskOrder":
        assert self.until is not None
        return replace(self, spans=Spans(self.first, self.until, len(self.end)))

    def sums(self, totals: Totals) -> Array:
        """The same over each denominator."""
        if totals.tied is None:
            return totals.at_risk
        at_risk, tied = totals.at_risk.take(self.moment, axis=-1), totals.tied.take(self.moment, axis=-1)
        return at_risk - self.fraction * tied

    def accrued(self, values: Array) -> Array:
        """For each row, the denominators' values times its share in them: the transpose of their sums."""
        if self.spans is not None:
            own = self.at_events(self.by_moment(values * self.fraction))
            return self.spans.over_moments(self.by_moment(values)) - own
        table = _running(self.by_moment(values)[::-1])
        if self.tied:  # the same again for a moment's own events, which leave its denominators one by one
            table = np.concatenate((table, table[1:] - self.by_moment(values * self.fraction)[::-1]))
        total = table.take(self._place)
        return total if self.until is None else total - table.take(len(self.end) - self.until)

    def at_events(self, values: Array) -> Array:
        """The moments' values, for the rows whose event they are, and 0 for the censored."""
        return values.take(self.first, axis=-1, mode="clip") * self.rows.event


def _absences(rows: AtRisk, begin: Array) -> tuple[Array | None, Array | None, Array | None]:
    """`until`, `by_entry` and `gone`, each None where it is not needed."""
    stratum = rows.stratum
    if not rows.entry.any():
        if stratum is None:
            return None, None, None
        return (
            np.searchsorted(stratum[begin], stratum, "right"),
            None,
            np.searchsorted(stratum, stratum[begin]),
        )
    stratum = np.zeros(len(rows.time), np.intp) if stratum is None else stratum
    grid = np.unique(rows.time[begin])
    leaves = stratum * (len(grid) + 1) - np.searchsorted(grid, rows.entry, "right")
    moments = stratum[begin] * (len(grid) + 1) - np.searchsorted(grid, rows.time[begin], "right")
    by_entry = np.argsort(leaves)
    return np.searchsorted(moments, leaves), by_entry, np.searchsorted(leaves[by_entry], moments, "right")

"""Tests of the entry ages that need no model of the lives."""

from functools import lru_cache

import numpy as np
import scipy
from scipy import special

from lengthwise.numerics import total_below
from lengthwise.results.base import Test
from lengthwise.sample import Array, Sample
from lengthwise.simulation.p_values import p_value
from lengthwise.streams import stream

MOST_ROWS = 2000
"""Kendall's tau compares every pair of rows, so a larger sample is represented by this many units."""
MANY_EVENTS = 40
"""Martin and Betensky's variance leaves out each pair's own square. With fewer events that matters."""
REPLICATES, _MOST_SIMULATED = 999, 200


def _below(values: Array, count: Array, marks: Array) -> Array:
    """How many units have a value under each mark, by more than a subtraction's rounding."""
    return total_below(values, count, marks - 1e-9 * np.abs(marks))


def before_against_after(sample: Sample) -> Test | None:
    """Addona and Wolfson's test: under steady onsets, the time before entry has the law of the time after.

    The statistic is nearly standard normal, and positive where the times before entry are the longer.
    """
    if (sample.left | sample.interval).any():
        return None
    before, after, count, failed = sample.entry, sample.lower - sample.entry, sample.count, sample.exact
    wins = _below(after[failed], count[failed], before) - _below(-after, count, -before)
    losses: Array = failed * _below(-before, count, -after) - _below(before, count, after)
    influence = wins + losses
    variance = np.sum(count * (influence - np.average(influence, weights=count)) ** 2)
    if not variance > 0:
        return None
    z = float(np.sum(count * wins) / np.sqrt(variance))
    # The variance is noisy. As simulation shows, Student's law with n / 3 degrees of freedom allows for that.
    return Test(statistic=z, p=2 * special.stdtr(sample.n / 3, -abs(z)))


def _gap_to_concave(ages: Array, count: Array) -> float:
    """How far the distribution function lies under its least concave majorant, times the root of n.

    The majorant is that of the function just before each age, so that ties alone make no gap.
    """
    n, up_to = count.sum(), np.cumsum(count)
    widths, rises = np.diff(ages, prepend=0.0), np.r_[0.0, count[:-1]]
    wide = widths > 0
    if not wide.any():
        return 0.0
    slopes = scipy.optimize.isotonic_regression(
        rises[wide] / widths[wide], weights=widths[wide], increasing=False
    ).x
    return float(max(np.max(np.cumsum(slopes * widths[wide]) - up_to[wide]), 0.0) / np.sqrt(n))


@lru_cache(maxsize=4)
def _level_gaps(n: int, seed: int) -> Array:
    """For uniform ages, measured between the far corners of the steps, which adds two units."""
    ages = np.sort(stream(seed, "entry ages").random((REPLICATES, n)), axis=1)
    return np.array([_gap_to_concave(row, np.ones(n)) for row in ages]) + 2 / np.sqrt(n)


def falling_density(sample: Sample, seed: int) -> Test:
    """Steady onsets give the entry ages the density R(a) / mean, which cannot rise.

    p is for the level density, which of all those that do not rise makes the widest gaps.
    """
    ages, which = np.unique(sample.entry, return_inverse=True)
    gap = _gap_to_concave(ages / ages[-1], np.bincount(which, sample.count))
    null = _level_gaps(min(sample.n, _MOST_SIMULATED), seed)
    observed = gap + 2 / np.sqrt(sample.n)
    # Kuiper's statistic is never smaller, so its tail bounds p beyond the reach of the replicates.
    bound = 8 * observed**2 * np.exp(-2 * observed**2) if observed > 1 else 1.0
    return Test(statistic=gap, p=min(p_value(null, observed), bound))


def conditional_tau(sample: Sample, seed: int) -> Test | None:
    """Kendall's tau between entry age and life, over the pairs in which either order could have been seen.

    Those are the pairs whose later entry is no later than their earlier exit, that exit being an event
    (Tsai; Martin and Betensky). A failure within an interval is earlier only if all its interval is.
    """
    rows, count = np.arange(len(sample.lower)), sample.count
    if len(rows) > MOST_ROWS:
        sample = sample.collapsed()
        drawn = stream(seed, "tau").choice(sample.n, min(MOST_ROWS, sample.n), replace=False)
        rows, count = np.unique(np.searchsorted(np.cumsum(sample.count), drawn, "right"), return_counts=True)
    entry, lower, upper = sample.entry[rows], sample.lower[rows], sample.upper[rows]
    # Row i failed while row j was known to be alive, and both had entered.
    first = (upper[:, None] <= lower) & (entry <= lower[:, None])
    comparable = first | first.T
    signs = comparable * (np.sign(lower - lower[:, None]) * np.sign(entry - entry[:, None])).astype(np.int8)
    own, squares = (np.einsum("ij,j->i", each, count) for each in (signs, np.abs(signs)))
    pairs = np.sum(count * (np.einsum("ij,j->i", comparable, count) - comparable.diagonal())) / 2
    n, few = count.sum(), np.sum(count[upper < np.inf]) < MANY_EVENTS
    variance = np.sum(count * (own**2 - squares / (1 + few))) * (n - 1) / max(n - 2, 1)
    if not variance > 0:
        return None
    total = np.sum(count * own) / 2
    return Test(statistic=total / pairs, p=2 * special.ndtr(-abs(total) / np.sqrt(variance)))

"""Are repairs coming faster or slower? Laplace's statistic, judged against the irregularity of the gaps.

With n repairs in a watch of length T, U = sum(t - T/2) is a weighted sum of the n + 1 spacings. With no trend
any order of a system's spacings is as likely as another, whatever their law and the system's rate. So U is
compared with its distribution over those orders, whose moments have closed forms (Pitman 1937).
"""

from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np
import scipy

from lengthwise.errors import NoEstimateError
from lengthwise.numerics import quiet
from lengthwise.repairs.log import RepairLog
from lengthwise.results.repairs import Trend
from lengthwise.sample import Array

FEWEST_REPAIRS = 3
"""With fewer, no order of the spacings is rare enough to count, and no rate has a shape."""
_MOST_IRREGULAR = 10.0
"""A bound on the gaps' squared coefficient of variation, which a few ties would otherwise make infinite."""
_MOST_EARLY = 0.5
"""Extra repairs of a new system. Gaps that would imply more are mostly bursts or ties, which bring none."""
_FAR_TAIL = 1e-3
"""Beyond this p-value, four moments no longer give the tail, and the normal law's longer one is used."""
_BEND_LEVEL = 0.2
"""The share of the significance at which a bend counts: it is a second look at the same gaps."""
_MOST_TIES = 0.2
"""Where more gaps than this are 0, a law of lives would describe the recording and not the systems."""


@quiet
def trend_test(log: RepairLog, significance: float = 0.05) -> Trend:
    inner = log.within_watch
    if inner.repairs < FEWEST_REPAIRS:
        raise NoEstimateError(f"A test of trend needs {FEWEST_REPAIRS} repairs before the end of the watch.")
    length = log.end - log.entry
    scores = inner.total(inner.time) - inner.counts * (log.entry + log.end) / 2
    # In units of the longest watch, so that fourth powers cannot overflow.
    scores, length = scores / length.max(), length / length.max()
    laplace = scores.sum() / np.sqrt(inner.counts @ length**2 / 12)

    second, fourth = _moments_over_orders(inner)
    variance = second @ length**2
    kurtosis = (fourth - 3 * second**2) @ length**4 / variance**2
    low, high = _start_up_effects(inner, length)
    distance, slack = abs(scores.sum() - (low + high) / 2), (high - low) / 2
    tails = _upper_tail((distance + np.array([-slack, slack])) / np.sqrt(variance), kurtosis)
    # The beta law ends too soon. No p-value is below the chance of one order and its reverse.
    normal = min(2 * scipy.special.ndtr((slack - distance) / np.sqrt(variance)), _FAR_TAIL)
    rarest = max(2 * np.exp(-scipy.special.gammaln(inner.counts + 2).sum()), normal)
    p = float(np.clip(tails.sum(), rarest, 1.0)) if variance > 1e-20 else 1.0
    verdict: Literal["faster", "slower", "steady"] = (
        "steady" if p >= significance else "faster" if scores.sum() > (low + high) / 2 else "slower"
    )
    alone, bend_p = log.systems == 1, _bend_p(log)
    own_p = None if alone or verdict == "steady" else _own_gaps_p(log, 1 if verdict == "faster" else -1)
    return Trend(
        laplace=laplace,
        laplace_p=2 * scipy.special.ndtr(-abs(laplace)),
        lewis_robinson=laplace * log.gaps.mean() / log.gaps.std(ddof=1) if alone else None,
        laplace_robust=None if alone else scores.sum() / np.sqrt(scores @ scores),
        p=p,
        verdict=verdict,
        own_gaps_p=own_p,
        may_be_start_up=own_p is not None and own_p >= significance,
        bend_p=bend_p,
        bends=bend_p is not None and bend_p < _BEND_LEVEL * significance,
    )


def irregularity(log: RepairLog) -> float:
    """The variance of a count of repairs over a Poisson count's, from the spacings of a log with no trend.

    It is 1 at random, and more for irregular gaps or bursts. The dispersion is this, but at least 1.
    """
    inner = log.within_watch
    return float(12 * _moments_over_orders(inner)[0].sum() / max(inner.repairs, 1))


def start_up_factors(log: RepairLog) -> Array:
    """The least and the most by which a shape must be multiplied to undo the effect of a start from new.

    `log` is on the clock of the fitted law. A new system gains (c - 1) / 2 repairs early in its first gap,
    and among n repairs each of those lowers ln(shape) by about (1 + ln n) / n.
    """
    inner = log.within_watch
    # Systems with fewer repairs have not settled, and say nothing of how irregular the gaps are.
    settled = inner.counts[inner.counts >= FEWEST_REPAIRS]
    early = min((_gap_variation(inner) - 1) / 2, _MOST_EARLY)
    return np.sort([1.0, np.exp(early * (1 + np.log(settled)).sum() / inner.repairs)])


def why_gaps_are_not_lives(log: RepairLog, significance: float) -> str | None:
    """One sentence, or None if the gaps may be analysed as lives."""
    if log.coarse:
        return "The repairs were counted by period, so the gaps between them are not known."
    try:
        trend = trend_test(log, significance)
    except NoEstimateError:
        return "There are too few repairs to tell whether the gaps between them are alike."
    if trend.may_be_start_up:
        return "The rate of repairs has changed with age, so the gaps may not be lives of one law."
    if trend.verdict != "steady":
        return f"Repairs are coming {trend.verdict}, so the gaps between them are not lives of one law."
    if trend.bends:
        return "The rate of repairs changed and changed back, so the gaps are not lives of one law."
    for group in (groups := log.groups().values()):
        with suppress(NoEstimateError):
            if trend_test(group, significance / len(groups)).verdict != "steady":
                return "Some group’s repairs have a trend, so the gaps are not lives of one law."
    if (log.gaps == 0).mean() > _MOST_TIES:
        return "Many repairs share their time with another, so the gaps between them are not known."
    return None


def _moments_over_orders(log: RepairLog) -> tuple[Array, Array]:
    """Each system's mean of (U/T)^2 and of (U/T)^4, over all orders of its spacings."""
    size, length = log.counts + 1.0, log.end - log.entry
    closed = (log.gaps / length[log.system] - 1 / size[log.system]) ** 2
    last = (log.open_gaps / length - 1 / size) ** 2
    d2, d4 = log.total(closed) + last, log.total(closed**2) + last**2
    w2 = size * (size**2 - 1) / 12  # The weights are the centred ranks.
    w4 = w2 * (3 * size**2 - 7) / 20
    # The products of four spacings, by how many of them differ.
    terms = (
        w4 * d4,
        4 * w4 * d4 + 3 * (w2**2 - w4) * (d2**2 - d4),
        6 * (2 * w4 - w2**2) * (2 * d4 - d2**2),
        9 * (w2**2 - 2 * w4) * (d2**2 - 2 * d4),
    )
    fourth, ways = np.zeros(log.systems), np.ones(log.systems)
    for taken, term in enumerate(terms):
        ways = ways * np.maximum(size - taken, 1)
        fourth += (size > taken) * term / ways
    return w2 * d2 / np.maximum(size - 1, 1), fourth


def _upper_tail(z: Array, kurtosis: float) -> Array:
    """Of the symmetric beta law with variance 1 and this excess kurtosis. At 0 that is the normal."""
    shape = max(-3 / min(kurtosis, -1e-6) - 1.5, 1e-3)
    return np.asarray(
        scipy.special.betainc(shape, shape, np.clip((1 - z / np.sqrt(2 * shape + 1)) / 2, 0, 1))
    )


def _between_repairs(log: RepairLog) -> tuple[Array, Array]:
    """The gaps with a repair at both ends, as shares of their system's sum and else 0; and their number."""
    gaps = np.where(log.place > 0, log.gaps, 0.0)
    total = log.total(gaps)
    return gaps / np.where(total > 0, total, 1)[log.system], np.where(total > 0, log.counts - 1.0, 0)


def _gap_variation(log: RepairLog) -> float:
    """c, the squared coefficient of variation of the gaps within a system."""
    shares, number = _between_repairs(log)
    squares = log.total(shares**2)  # For k gamma gaps, its mean is (1 + c) / (k + c).
    weight = number * (number > 1)
    return float(
        min(weight @ (number * squares - 1) / (weight @ (1 - squares)), _MOST_IRREGULAR)
        if weight.any()
        else 1
    )


def _start_up_effects(log: RepairLog, length: Array) -> tuple[float, float]:
    """The mean of sum(U) with no trend, if watches start at a renewal and if they start at random; sorted.

    A gap that is cut by a fixed end or start is not like the others. For gaps with squared coefficient of
    variation c, each moves U by (1 - c) T / 4. That is nothing in one system, but it adds up over a fleet.
    """
    c = _gap_variation(log)
    effect = (1 - c) * length / 4 * np.minimum(1, log.counts / max(c, 1))
    at_renewal, at_random = effect[~log.ends_at_repair].sum(), -effect[log.ends_at_repair].sum()
    return min(at_renewal, at_random), max(at_renewal, at_random)


def _own_gaps_p(log: RepairLog, sign: int) -> float:
    """One-sided: whether each system's finished gaps shorten (sign 1) or lengthen (-1).

    Where every repair renews a new system, all orders of those gaps are equally likely, however few they are.
    The effects above hold only after several repairs each, and only as well as c is known.
    """
    length = log.end - log.open_gaps - log.entry
    closed = replace(log, end=log.entry + np.where(length > 0, length, 1), ends_at_repair=log.counts > 0)
    inner, weight = closed.within_watch, length / length.max()
    shares = inner.total((inner.time - log.entry[inner.system]) / length[inner.system] - 0.5)
    second, fourth = _moments_over_orders(inner)
    if not (variance := second @ weight**2) > 1e-20:
        return 1.0
    kurtosis = (fourth - 3 * second**2) @ weight**4 / variance**2
    return float(_upper_tail(sign * (shares @ weight) / np.sqrt(variance), kurtosis))


def _bend_p(log: RepairLog) -> float | None:
    """Whether the middle gaps are longer or shorter than the early and late ones, as in a bathtub."""
    shares, number = _between_repairs(log)
    k = number[log.system]
    counted = (log.place > 0) & (k > 2)
    weight = np.where(counted, ((log.place - (k + 1) / 2) ** 2 - (k**2 - 1) / 12) / k**2, 0.0)
    relative = np.where(counted, k * shares - 1, 0.0)
    variance = log.total(weight**2) @ (log.total(relative**2) / np.maximum(number - 1, 1))
    return (
        float(2 * scipy.special.ndtr(-abs(weight @ relative) / np.sqrt(variance)))
        if variance > 1e-12
        else None
    )

"""Whether groups have the same lifetimes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import special

from lengthwise.batch import Batch, Block
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.mle.search import refit
from lengthwise.estimation.nonparametric.curve import at_risk, nonparametric
from lengthwise.numerics import quiet
from lengthwise.results.checks import ChiSquareTest
from lengthwise.sample import Array, Sample
from lengthwise.simulation.p_values import p_value
from lengthwise.simulation.study import Study, study_of
from lengthwise.streams import stream

CHI_SQUARE_FROM = 50
"""With this many events in every group, the tests are referred to chi-square."""
MOST_CELLS = 30_000
"""Groups times events, beyond which permuting or simulating would take too long."""


def resampled(groups: Sequence[Sample]) -> bool:
    """Whether the p-values come from permutations and simulations."""
    events = [g.events for g in groups]
    return min(events) < CHI_SQUARE_FROM and len(groups) * sum(events) <= MOST_CELLS


def _test(statistic: float, degrees_of_freedom: int, null: Array) -> ChiSquareTest:
    p = p_value(null, statistic) if len(null) else float(special.chdtrc(degrees_of_freedom, statistic))
    return ChiSquareTest(
        statistic=statistic, p=p, degrees_of_freedom=degrees_of_freedom, replicates=len(null)
    )


def pooled(groups: Sequence[Sample]) -> Sample:
    return Sample(
        *(np.concatenate([getattr(g, name) for g in groups]) for name in ("lower", "upper", "count", "entry"))
    )


def _quadratic_form(score: Array, covariance: Array) -> tuple[Array, Array]:
    """The statistic and its degrees of freedom, for any leading axes."""
    values, vectors = np.linalg.eigh(covariance)
    informative = values > 1e-9 * np.maximum(values.max(axis=-1, keepdims=True), 1.0)
    squares = np.einsum("...g,...gh->...h", score, vectors) ** 2
    return np.sum(squares / np.where(informative, values, np.inf), axis=-1), informative.sum(axis=-1)


def _permutations(count: Array, sizes: Array, replicates: int, seed: int) -> Iterator[Array]:
    """Batches of (permutations x groups x rows): how many of each row's units fall to each group."""
    rng, rows, groups, n = stream(seed, "permutations"), len(count), len(sizes), int(count.sum())
    at_once = max(400_000 // max(groups * rows, min(n, 5000)), 1)
    for done in range(0, replicates, at_once):
        size = min(at_once, replicates - done)
        if n > 5000:  # among so many, each unit's group is as good as independent of the others'
            counts = rng.multinomial(count.astype(np.int64), sizes / n, (size, rows)).transpose(0, 2, 1)
            if count.max() > n / 2:  # the commonest row makes up each group's size, so that ties stay ties
                counts[..., count.argmax()] += sizes.astype(np.int64) - counts.sum(axis=-1)
            yield counts.clip(0)
            continue
        labels = rng.permuted(np.tile(np.repeat(np.arange(groups), sizes.astype(int)), (size, 1)), axis=1)
        cell = (np.arange(size)[:, None] * groups + labels) * rows + np.repeat(range(rows), count.astype(int))
        yield np.bincount(cell.ravel(), minlength=size * groups * rows).reshape(size, groups, rows)


def _hypergeometric(risks: Array, events: Array) -> tuple[Array, Array]:
    """The events expected in each group, and their covariance, from (... x groups x times) units at risk."""
    risk = risks.sum(axis=-2, keepdims=True)
    shares = risks / risk
    weighted = shares * (events * (risk - events) / np.maximum(risk - 1, 1))
    diagonal = weighted.sum(axis=-1)[..., None] * np.eye(risks.shape[-2])
    return np.einsum("...t,t->...", shares, events), diagonal - np.einsum(
        "...gt,...ht->...gh", weighted, shares
    )


def _mantel_haenszel(groups: Sequence[Sample], replicates: int, seed: int) -> tuple[Array, Array, Array]:
    """Observed less expected events by group, their covariance, and the statistic under permutation."""
    whole = pooled(groups)
    times, which = np.unique(whole.lower[whole.exact], return_inverse=True)
    events = np.bincount(which, whole.count[whole.exact])
    score, covariance = np.array([float(g.events) for g in groups]), np.zeros((len(groups), len(groups)))
    for start in range(0, len(times), 100_000):
        part = slice(start, start + 100_000)
        expected, more = _hypergeometric(np.array([at_risk(g, times[part]) for g in groups]), events[part])
        score, covariance = score - expected, covariance + more
    null = [np.empty(0)]
    if replicates:
        # Rows differ only in the events at which they are first and last at risk, and in how they end.
        places = [np.searchsorted(times, ages, "right") for ages in (whole.lower, whole.entry)]
        (leaves, enters, failed), which = np.unique([*places, whole.exact], axis=1, return_inverse=True)
        sizes = np.array([g.n for g in groups])

        def reached(counts: Array, place: Array) -> Array:
            order = np.argsort(place, kind="stable")
            totals = np.cumulative_sum(counts[..., order], axis=-1, include_initial=True)
            return totals[..., np.searchsorted(place[order], np.arange(len(times)), "right")]

        for counts in _permutations(np.bincount(which, whole.count), sizes, replicates, seed):
            expected, spread = _hypergeometric(reached(counts, enters) - reached(counts, leaves), events)
            null.append(_quadratic_form(counts[..., failed == 1].sum(axis=-1) - expected, spread)[0])
    return score, covariance, np.concatenate(null)


@quiet
def _finkelstein(groups: Sequence[Sample], replicates: int, seed: int) -> tuple[Array, Array, Array]:
    """The same, from log-rank scores on the pooled Turnbull curve and their permutation covariance."""
    whole, sizes = pooled(groups), np.array([float(g.n) for g in groups])
    curve = nonparametric(whole)

    def level(ages: Array, side: Any = "right") -> Array:
        return curve.levels[np.searchsorted(curve.upper, ages, side)]

    early = np.where(whole.exact, level(whole.lower, "left"), level(whole.lower))
    late = np.where(whole.right, 0.0, level(whole.upper))
    spanned = (special.xlogy(early, early) - special.xlogy(late, late)) / (early - late)
    scores = np.where(early > late, spanned, np.log(early) + ~whole.right) - np.log(level(whole.entry))
    scores = np.nan_to_num(scores, posinf=0, neginf=0)
    scores -= np.average(scores, weights=whole.count)
    variance = np.sum(scores**2 * whole.count) / (whole.n - 1)
    covariance = variance * (np.diag(sizes) - np.outer(sizes, sizes) / whole.n)
    null = [np.empty(0)]
    if replicates:
        values, which = np.unique(scores, return_inverse=True)
        for counts in _permutations(np.bincount(which, whole.count), sizes, replicates, seed):
            null.append(_quadratic_form(np.einsum("rgi,i->rg", counts, values), covariance)[0])
    group = np.repeat(np.arange(len(groups)), [len(g.lower) for g in groups])
    return np.bincount(group, scores * whole.count), covariance, np.concatenate(null)


def log_rank(groups: Sequence[Sample], replicates: int = 999, seed: int = 0) -> ChiSquareTest:
    """The log-rank test; with left or interval censoring, Finkelstein's generalisation.

    With few events the units are permuted among the groups. Mantel and Haenszel's variance is worked out
    afresh each time, so that the test allows for groups that are censored differently.
    """
    if not any(g.events for g in groups):
        raise NoEstimateError("The log-rank test needs at least one event.")
    method = _finkelstein if any((g.left | g.interval).any() for g in groups) else _mantel_haenszel
    score, covariance, null = method(groups, replicates * resampled(groups), seed)
    statistic, degrees_of_freedom = _quadratic_form(score, covariance)
    if not degrees_of_freedom:
        raise NoEstimateError("The log-rank test needs an event while units of two groups are at risk.")
    return _test(float(statistic), int(degrees_of_freedom), null)


def _side_by_side(batches: Sequence[Batch], rows: int) -> Batch:
    """Each group's replicates, pooled row by row."""

    def joined(parts: list[Array]) -> Array:
        return np.concatenate([np.broadcast_to(part, (rows, part.shape[1])) for part in parts], axis=1)

    blocks: dict[str, Any] = {}
    for kind in {kind for batch in batches for kind in batch.blocks}:
        parts = [batch.blocks[kind] for batch in batches if kind in batch.blocks]
        ends = [part.end for part in parts if part.end is not None]
        y, weight = joined([part.y for part in parts]), joined([part.weights for part in parts])
        blocks[kind] = Block(y, weight, joined(ends) if ends else None)
    return Batch(**blocks)


def _simulated_gains(separate: Sequence[Fit], together: Fit, replicates: int, seed: int) -> Array:
    """Twice the gain from separate fits, when each group follows the common fit with its own censoring."""
    family, near, rng = together.family, together.solution, stream(seed, "groups")
    studies = [study_of(each.sample, seed, together.design) for each in separate]
    # The data's likelihoods take rounded times as exact, and so the replicates' times are exact.
    samplers = [
        Study(each.recorded, None, each.recruitment, seed).sampler(family.law(near.theta), keep_order=False)
        for each in studies
    ]
    at_once, gains = max(int(1 / sum(1 / max(rows, 1) for _, rows in samplers)), 16), []
    for done in range(0, replicates, at_once):
        rows = min(at_once, replicates - done)
        batches = [draw(rows, rng) for draw, _ in samplers]
        apart = sum(refit(family, batch, near)[1] for batch in batches)
        gains.append(apart - refit(family, _side_by_side(batches, rows), near)[1])
    found = np.concatenate(gains)
    return 2 * found[np.isfinite(found)]


def likelihood_ratio(
    separate: Sequence[Fit], together: Fit, replicates: int = 999, seed: int = 0, rivals: Sequence[Fit] = ()
) -> ChiSquareTest:
    """One law for each group against one for all. With few events it is simulated from the common fit.

    A model chosen to suit the separate groups flatters their gain. So p is that of their gain over the best
    of all the common fits, which are `together` and its `rivals`.
    """
    apart, null = sum(each.loglik for each in separate), np.empty(0)
    if resampled([each.sample for each in separate]):
        with suppress(NoEstimateError):  # the design has no simulator for these rows
            null = _simulated_gains(separate, together, replicates, seed)
    best = max(each.loglik for each in (together, *rivals))
    found = _test(2 * max(apart - best, 0.0), together.family.size * (len(separate) - 1), null)
    return found.model_copy(update={"statistic": 2 * max(apart - together.loglik, 0.0)})

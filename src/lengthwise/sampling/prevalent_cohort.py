"""A prevalent cohort: those alive on one day are recruited, and then followed.

If lives begin at a steady rate, the sampled ones are length-biased. Censoring cuts short only the
time after recruitment, so it is not independent of the life.
"""

from dataclasses import replace

import numpy as np
import scipy

from lengthwise.batch import Batch, Block, ragged_block
from lengthwise.errors import NoEstimateError
from lengthwise.laws import Law
from lengthwise.models import Family
from lengthwise.numerics import bisect, em_fixed_point, quiet
from lengthwise.sample import Array, Sample
from lengthwise.sampling.size_biased import SizeBiased


def _without_entry_ages(sample: Sample) -> Sample:
    """Steady onsets say how entry ages arise, so the likelihood must not be conditional on them."""
    return Sample(sample.lower, sample.upper, sample.count) if sample.truncated else sample


def _log_mean(law: Law) -> Array:
    return law.log_moment(1)


class CrossSection:
    curve = "vardi"
    note = (
        "The fit is measured against Vardi's curve. Replicates are recruited at a random point of "
        "life and followed for an exponential time that censors the same share as in the data."
    )

    def rows(self, sample: Sample) -> Sample:
        if (sample.left | sample.interval).any():
            raise NoEstimateError(
                "Vardi's estimator and a prevalent cohort's replicates take exact"
                " and right-censored times only."
            )
        return _without_entry_ages(sample).collapsed()

    def shares(self, data: Batch, cycles: int) -> Block:
        return vardi(data, cycles)

    @quiet
    def draw(self, sample: Sample, law: Law, units: int, rows: int, rng: np.random.Generator) -> Batch:
        """The data do not show the follow-up times, so their rate is set to censor as many as were."""
        lives, censored = law.ppf((np.arange(400) + 0.5) / 400), 1 - sample.events / sample.n
        middle = np.log(lives[200])
        log_rate = bisect(
            lambda r: 1 - scipy.special.exprel(-np.exp(r)[:, None] * lives).mean(axis=1) - censored,
            -middle - 40,
            40 - middle,
        )
        t = law.rvs(rows * units, rng)
        stop = t * rng.random(len(t)) + rng.standard_exponential(len(t)) / np.exp(log_rate)
        row, seen, ones = np.arange(len(t)) // units, t <= stop, np.ones(len(t))
        return Batch(
            ragged_block(row[seen], rows, t[seen], ones[seen]),
            ragged_block(row[~seen], rows, stop[~seen], ones[~seen]),
        )


class PrevalentCohort(SizeBiased):
    """An event contributes f(t) / mean and a censored time R(t) / mean, in the population's law."""

    recruitment = CrossSection()
    method = (
        r"In a prevalent cohort an event contributes $f(t) \/ E(T)$ and a censored time $R(t) \/ E(T)$, in "
        "the population’s own law. This assumes that lives began at a steady rate. The estimate with no "
        "model is Vardi’s, with intervals from resampling."
    )

    def __init__(self) -> None:
        super().__init__("prevalent-cohort", 1, "its length")

    def likelihood(self, sample: Sample, family: Family) -> tuple[Sample, Family]:
        family = replace(super().likelihood(sample, family)[1], log_selection=_log_mean)
        if sample.left.any():
            raise NoEstimateError(
                "A prevalent cohort's likelihood has no maximum with left-censored times: give each such "
                "unit its age at recruitment as `entry`."
            )
        return _without_entry_ages(sample), family

    def with_exponent(self, family: Family, c: float) -> Family:
        """The cohort is then that of a population which is itself weighted by t^(c - 1)."""
        return replace(family.weighted(c - 1), parent=None, bias=1, log_selection=_log_mean)

    def correction(self, censored: bool) -> str:
        return (
            "The correction uses the prevalent-cohort likelihood, in which censoring cuts short the "
            "follow-up after recruitment."
        )


@quiet
def vardi(data: Batch, cycles: int = 1000) -> Block:
    """Vardi's estimate for a prevalent cohort: the length-biased law, as shares at sorted log times.

    An event contributes the share p at its time; a time censored at y, the sum of p/t over t >= y.
    """
    blocks = [(block, kind == "exact") for kind, block in data.blocks.items() if kind in ("exact", "right")]
    shapes = [(len(data), block.y.shape[1]) for block, _ in blocks]
    # Censored times first, so that an event at the same time counts as lying at or beyond them.
    y = np.concatenate(
        [np.broadcast_to(b.y, s) for (b, _), s in zip(blocks, shapes, strict=True)][::-1], axis=1
    )
    signed = [
        np.broadcast_to(b.weights * (1 if e else -1), s) for (b, e), s in zip(blocks, shapes, strict=True)
    ]
    rank = np.argsort(y, axis=1, kind="stable")
    y, weight = (np.take_along_axis(a, rank, axis=1) for a in (y, np.concatenate(signed[::-1], axis=1)))
    events, censored = weight.clip(0), (-weight).clip(0)
    inverse, total = np.exp(y[:, :1] - y), np.abs(weight).sum(axis=1, keepdims=True) + data.uninformative

    def update(shares: Array) -> Array:
        scaled = shares * inverse
        beyond = np.maximum(np.cumsum(scaled[:, ::-1], axis=1)[:, ::-1], 1e-300)
        return (
            events + scaled * (np.cumsum(censored / beyond, axis=1) + data.uninformative / beyond[:, :1])
        ) / total

    return Block(y, em_fixed_point(update, np.abs(weight) / total, cycles))

"""The likelihood-ratio test of a parent against its length-biased version."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from lengthwise.checks.goodness import bootstrap, judged, refitted
from lengthwise.errors import InputError
from lengthwise.estimation.fit import Fit, fit
from lengthwise.estimation.mle.search import Solution, refit
from lengthwise.models import Family
from lengthwise.sample import Array, Sample, Times
from lengthwise.simulation.distances import distances
from lengthwise.simulation.study import Study, p_value, study_of

Verdict = Literal["favours-biased", "favours-unbiased", "neither-fits", "inconclusive"]
TESTED_PARENTS = ("weibull", "inverse-weibull")
"""A length-biased gamma is a gamma and a length-biased lognormal a lognormal: nothing to test there."""


@dataclass(frozen=True)
class LengthBias:
    statistic: float
    """2 (loglik biased - loglik parent)."""
    p_unbiased: float
    p_biased: float
    power: float
    verdict: Verdict
    ad_p_unbiased: float
    ad_p_biased: float
    replicates: int
    notes: list[str]
    under_unbiased: Array = field(repr=False, compare=False)
    under_biased: Array = field(repr=False, compare=False)


def check_parent(parent: str) -> None:
    if parent not in TESTED_PARENTS:
        raise InputError(f"parent must be 'weibull' or 'inverse-weibull', not {parent!r}")


def power(null: Array, alternative: Array, significance: float) -> float:
    """The share of `alternative` whose p-value against `null` is below the level."""
    exceeding = len(null) - np.searchsorted(np.sort(null), alternative, "left")
    return float(np.mean((1 + exceeding) / (1 + len(null)) < significance))


def enlarged(simulated: Array, centre: float, growth: float) -> Array:
    """A sum's law at full size: its own centre, and a spread that grows as the root of the size."""
    return centre + (simulated - simulated.mean()) * np.sqrt(growth)


def verdict(
    p_unbiased: float, p_biased: float, ad_unbiased: float, ad_biased: float, level: float
) -> Verdict:
    """A model stands when neither its p-value here nor its Anderson-Darling p-value is below the level."""
    parent_stands, biased_stands = min(p_unbiased, ad_unbiased) >= level, min(p_biased, ad_biased) >= level
    if p_unbiased < level and biased_stands:
        return "favours-biased"
    if p_biased < level and parent_stands:
        return "favours-unbiased"
    return "inconclusive" if parent_stands or biased_stands else "neither-fits"


def _null(
    study: Study, truth: tuple[Family, Solution], rival: tuple[Family, Solution], replicates: int
) -> tuple[float, Array]:
    """The Anderson-Darling p-value of `truth`, and twice the rival's gain on samples from it."""
    # One set of replicates serves both tests, unless the test of fit keeps the order of events and
    # censorings. The likelihood ratio must not: it would reject a true parent up to 9% of the time.
    shared, parts, simulated = not study.progressive, [], []
    for each in refitted(study, *truth, replicates, keep_order=False):
        parts.append(refit(rival[0], each.data, rival[1])[1] - each.loglik)
        if shared:
            simulated.append(distances(truth[0], each.theta, each.data))
    tests = judged(study, *truth, simulated, replicates) if shared else bootstrap(study, *truth, replicates)
    gains = np.concatenate(parts)
    gains = gains[np.isfinite(gains)]
    if study.growth > 1:
        data, growth = study.expected(truth[0].law(truth[1].theta))
        own, other = (refit(family, data.compressed(), near)[1][0] for family, near in (truth, rival))
        gains = enlarged(gains, growth * (other - own), study.growth)
    return tests.ad.p, 2 * gains


def compare(parent: Fit, biased: Fit, replicates: int, seed: int, significance: float) -> LengthBias:
    study = study_of(parent.sample, seed).with_likeliest_rounding(parent.family, biased.family)
    plain, weighted = ((each.family, study.solution(each)) for each in (parent, biased))
    statistic = 2 * (weighted[1].loglik - plain[1].loglik)
    ad_unbiased, under_unbiased = _null(study, plain, weighted, replicates)
    ad_biased, against_biased = _null(study, weighted, plain, replicates)
    p_unbiased, p_biased = p_value(under_unbiased, statistic), p_value(against_biased, -statistic)
    return LengthBias(
        statistic,
        p_unbiased,
        p_biased,
        power(under_unbiased, -against_biased, significance),
        verdict(p_unbiased, p_biased, ad_unbiased, ad_biased, significance),
        ad_unbiased,
        ad_biased,
        min(len(under_unbiased), len(against_biased)),
        study.notes(keep_order=False),
        under_unbiased,
        -against_biased,
    )


def length_bias_test(
    x: Times, parent: str = "weibull", replicates: int = 1999, seed: int = 0, *, significance: float = 0.05
) -> LengthBias:
    """Fit the parent and its length-biased version freely, and simulate their likelihood ratio under each.

    Times alone cannot prove biased sampling: this compares two shapes, assuming the parent family.
    """
    check_parent(parent)
    sample = Sample.of(x)
    plain, biased = fit(sample, parent), fit(sample, f"length-biased-{parent}")
    return compare(plain, biased, replicates, seed, significance)

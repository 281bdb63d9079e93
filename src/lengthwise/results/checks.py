"""Stored results of the length-bias tests and the comparison of groups."""

from typing import Annotated, Literal

from lengthwise.results.base import OMITTED, Estimate, Number, Record, Test

Verdict = Literal["favours-biased", "favours-unbiased", "neither-fits", "inconclusive"]


class LengthBias(Record):
    statistic: Number
    p_unbiased: Number
    p_biased: Number
    power: Number
    verdict: Verdict
    ad_p_unbiased: Number = None
    """The parent's Anderson-Darling p-value, which the verdict also rests on."""
    ad_p_biased: Number = None
    replicates: int = 0
    reason: Annotated[str | None, OMITTED] = None
    """Why the test could not be run; the verdict is then inconclusive."""
    notes: list[str] = []


class Exponent(Record):
    """c in the weight t^c, fitted freely on one parent."""

    c: Estimate
    tests: dict[str, Test] = {}
    """Likelihood-ratio tests of c = "0", "1" and "2"."""
    reason: Annotated[str | None, OMITTED] = None
    """Why c has no estimate, or lies at a limit."""


class KnownParent(Record):
    model: str
    shape: float
    scale: float
    exponent: float
    statistic: Number
    """Twice the log of the likelihood ratio, weighted against parent."""
    p: Number
    power: Number
    replicates: int


class ChiSquareTest(Test):
    degrees_of_freedom: int


class Comparison(Record):
    model: str | None
    """The family with the lowest AIC summed over the groups: the overlay and the likelihood ratio use it."""
    log_rank: ChiSquareTest | None
    likelihood_ratio: ChiSquareTest | None
    notes: list[str] = []

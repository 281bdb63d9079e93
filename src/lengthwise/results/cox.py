"""Stored results of Cox's model."""

from typing import Annotated, Literal

from lengthwise.results.base import OMITTED, Estimate, Number, Record
from lengthwise.results.checks import ChiSquareTest
from lengthwise.results.headline import Headline
from lengthwise.results.regression import Kind

COX = "cox"
"""The model's name in a headline."""

CoxMethod = Literal["partial", "weighted", "composite", "conditional"]
"""The plain partial likelihood; with each life weighted against its chance of being sampled; Huang and
Qin's for a prevalent cohort; and the plain one for a cohort, given its entry ages."""


class HazardRatio(Record):
    """One term of Cox's model."""

    estimate: Number
    """The log of the hazard ratio for one unit of the term."""
    se: Number
    """From the information."""
    robust_se: Number
    """The plain sandwich, summed by unit."""
    p: Number
    """Of no effect, by the method of the interval."""
    ratio: Estimate
    """For one unit of the term."""
    covariate: str
    kind: Kind
    start: float | str
    end: float | str
    two_values: bool = False
    """The covariate is a number that takes only these."""
    effect: Estimate
    """The hazard at `end` of the covariate, over that at `start`."""


class ProportionalTest(ChiSquareTest):
    """The score test of hazard ratios that change with 1 minus the pooled Kaplan-Meier curve."""

    robust_statistic: Annotated[Number, OMITTED] = None
    """With a variance that draws on the residuals. It gives p, as F with the events to spare."""


class Proportionality(ProportionalTest):
    """Of all the covariates together."""

    alone: dict[str, ProportionalTest] = {}
    """Of each, if the others are proportional. This blames a covariate for those that it goes with."""
    conditional: dict[str, ProportionalTest] = {}
    """Of each, whatever the others do."""
    culprits: list[str] = []
    """Those whose conditional test rejects, allowing for their number, where the overall test does."""


class CoxResults(Record):
    reason: Annotated[str | None, OMITTED] = None
    """Why the model has no estimate."""
    n: int = 0
    """The rows used, with their counts. A life that is cut into spells has one for each."""
    units: int = 0
    events: int = 0
    missing: int = 0
    """The rows left out for lack of a covariate."""
    loglik: Number = None
    null_loglik: Number = None
    method: CoxMethod = "partial"
    robust: bool = False
    """The intervals come from the sandwich with a small-sample correction, and not from the profile."""
    strata: Annotated[str | None, OMITTED] = None
    stratum_count: int = 1
    changing: list[str] = []
    """The covariates that change during a life."""
    recurrent: bool = False
    """Some unit has several events."""
    coefficients: dict[str, HazardRatio] = {}
    """By term: a covariate's name, or "NAME=LEVEL" for a factor. They are the population's, if biased."""
    proportional: Proportionality | None = None
    use: list[Headline] = []
    """Its own figures at each condition, where there are covariates."""
    reference: Annotated[str | None, OMITTED] = None
    groups: dict[str, Estimate] = {}
    """Each other group's hazard ratio against the reference, within any strata but with no covariate."""

"""Stored results of the tests of length bias and of steady onsets, and the comparison of groups."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from lengthwise.results.base import OMITTED, AtMost, Estimate, Life, Number, Record, Test, mark_floors
from lengthwise.results.models import GoodnessOfFit

Verdict = Literal["favours-biased", "favours-unbiased", "neither-fits", "inconclusive"]


def verdict(
    p_unbiased: float, p_biased: float, ad_unbiased: float | None, ad_biased: float | None, level: float
) -> Verdict:
    """A model stands when neither its p-value here nor its Anderson-Darling p-value is below the level."""
    parent_stands, biased_stands = (
        p >= level and (ad is None or ad >= level)
        for p, ad in ((p_unbiased, ad_unbiased), (p_biased, ad_biased))
    )
    if p_unbiased < level and biased_stands:
        return "favours-biased"
    if p_biased < level and parent_stands:
        return "favours-unbiased"
    return "inconclusive" if parent_stands or biased_stands else "neither-fits"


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

    def model_post_init(self, context: Any) -> None:
        mark_floors(self.replicates, self, "p_unbiased", "p_biased")

    def with_verdict(self, parent: str, tests: Mapping[str, GoodnessOfFit], level: float) -> Self:
        """Completed from the models' tests of fit, by name."""
        if self.p_unbiased is None or self.p_biased is None:
            return self
        names = (parent, f"length-biased-{parent}")
        plain, biased = (tests[name].ad.p if name in tests else None for name in names)
        found = verdict(self.p_unbiased, self.p_biased, plain, biased, level)
        return self.model_copy(update={"ad_p_unbiased": plain, "ad_p_biased": biased, "verdict": found})


class Exponent(Record):
    """c in the weight t^c, fitted freely on one parent."""

    c: Estimate
    tests: dict[str, Test] = {}
    """Likelihood-ratio tests of c = "0", "1" and "2"."""
    reason: Annotated[str | None, OMITTED] = None
    """Why c has no estimate, or lies at a limit."""
    replicates: int = 0
    """Behind each p-value; 0 where they come from chi-square."""

    def model_post_init(self, context: Any) -> None:
        for test in self.tests.values():
            mark_floors(self.replicates, test, "p")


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

    def model_post_init(self, context: Any) -> None:
        mark_floors(self.replicates, self, "p")


OnsetVerdict = Literal["steady", "drifting", "irregular", "untested"]
Basis = Literal["stationary", "drifting", "conditional"]


class Stationarity(Record):
    """What the entry ages say of the rate at which lives began."""

    p: Number
    """Of steady onsets, from all of `tests` together."""
    drift: Estimate
    """The onset rate was exp(drift a) at the time a before recruitment: below 0 if it has been rising."""
    verdict: OnsetVerdict
    """Steady onsets are not rejected; or a drift rejects them; or only the entry ages' density does."""
    reason: Annotated[str | None, OMITTED] = None
    """Why they are untested."""
    model: str | None = None
    """The likeliest with a drift. It gives `drift` and `lives`."""
    tests: dict[str, Test] = {}
    """Of "likelihood_ratio", "model_free" and "falling_density", those that could be run."""
    tau: Test | None = None
    """The conditional Kendall's tau. Late entry assumes that it is 0."""
    lives: dict[Basis, Life] = {}
    """With steady onsets, with a drift, and given the entry ages, each with its own intervals."""
    narrower: Number = None
    """How much narrower the median's stationary interval is than its conditional one, in log time."""
    leads: Basis = "conditional"
    """Which gives the headline's estimates."""
    replicates: int = 0
    """Behind the test of a falling density."""
    simulated: bool = False
    """Whether that test gives `p`."""

    def model_post_init(self, context: Any) -> None:
        if falling := self.tests.get("falling_density"):
            mark_floors(self.replicates, falling, "p")
            if self.simulated and self.p and isinstance(falling.p, AtMost):
                self.__dict__["p"] = AtMost(self.p)


class ExponentLives(Record):
    """The population's lives if a life's chance of being sampled were in proportion to t^exponent."""

    exponent: float
    b10: Number = None
    median: Number = None
    mean: Number = None
    """All are null where the model then has no fit."""


class Sensitivity(Record):
    model: str
    rows: list[ExponentLives]


class ChiSquareTest(Test):
    """A statistic that is chi-square in large samples."""

    degrees_of_freedom: int
    replicates: int = 0
    """The permutations or simulated samples behind the p-value; 0 where it comes from chi-square."""

    def model_post_init(self, context: Any) -> None:
        mark_floors(self.replicates, self, "p")


class PairTest(Test):
    """The log-rank test of two groups."""

    groups: tuple[str, str]
    adjusted_p: float
    """By Holm's method, for the number of pairs."""


class Comparison(Record):
    model: str | None
    """The family with the lowest AIC summed over the groups: the overlay and the likelihood ratio use it."""
    log_rank: ChiSquareTest | None
    likelihood_ratio: ChiSquareTest | None
    pairs: list[PairTest] = []
    """With three groups or more."""
    notes: list[str] = []

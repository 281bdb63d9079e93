"""What is stored about a log of repairs."""

from typing import Annotated, Any, Literal

from lengthwise.results.base import OMITTED, Estimate, Number, Record, Test, mark_floors
from lengthwise.results.decisions import Forecast

SYSTEMS = "systems.csv"
"""In the report's tables/ folder, with a row for each system."""


class MeanRepairs(Estimate):
    """The repairs of an average system by an age, with no model. Null beyond the oldest system."""

    time: float
    se: Number = None
    """The robust error, with no small-sample factor. Null for one system."""
    poisson_se: Number = None
    watched: int
    """The systems watched at that age."""


class Trend(Record):
    laplace: Number
    """Positive if repairs are coming faster."""
    laplace_p: float
    """It holds only if repairs come at random, and does not decide the verdict."""
    lewis_robinson: Annotated[Number, OMITTED] = None
    """For one system."""
    laplace_robust: Annotated[Number, OMITTED] = None
    """For several."""
    p: float
    """Over all orders of each system's gaps. It holds with irregular gaps and unlike systems."""
    verdict: Literal["faster", "slower", "steady"]
    """Steady means only that no trend is shown."""
    own_gaps_p: Annotated[Number, OMITTED] = None
    """For a fleet with a trend: one-sided, of the same trend in each system's own finished gaps."""
    may_be_start_up: bool = False
    """Those do not confirm it. New systems can show such a trend though every repair renews them."""
    bend_p: Number = None
    """For a rate that falls and then rises, or the reverse."""
    bends: bool = False

    @property
    def is_shown(self) -> bool:
        """The systems themselves are getting worse or better."""
        return self.verdict != "steady" and not self.may_be_start_up


class PowerLawFit(Record):
    """(t / scale)^shape repairs are expected by age t. The limits are the Poisson profile likelihood's."""

    shape: Estimate
    scale: Estimate
    loglik: float
    widened_shape: Estimate
    """With limits that allow for irregular gaps, for unlike systems and for a start from new."""
    forecast: Annotated[Number, OMITTED] = None
    """The repairs that it expects within `horizon` if the systems are alike, whether or not it leads."""
    fit: Test
    """Cramér-von Mises, with a simulated p-value."""
    replicates: int

    def model_post_init(self, context: Any) -> None:
        mark_floors(self.replicates, self.fit, "p")


class SystemRecord(Record):
    name: str
    watched: float
    """For how long."""
    repairs: int
    expected: float
    """Of an average system over the same ages."""
    p: float
    """Of so many repairs, multiplied by the number of systems."""


class Heterogeneity(Record):
    """Each system's rate has a gamma multiplier of its own, with mean 1."""

    variance: float
    likelihood_ratio: float
    p: float
    """Of the likelihood ratio."""
    p_irregular: float
    """The same, or more if irregular gaps could explain the scatter. It decides `differ`."""
    differ: bool
    shape: Annotated[Number, OMITTED] = None
    """With `scale` and `loglik`, of the power law under this model, where that law leads."""
    scale: Annotated[Number, OMITTED] = None
    loglik: Annotated[Number, OMITTED] = None
    worst: list[SystemRecord]
    """The systems whose excess of repairs is least likely to be chance."""


class RepairCurve(Record):
    """For the plots. The mean cumulative function steps up at each time."""

    time: list[float]
    estimate: list[Number]
    lower: list[Number]
    upper: list[Number]
    edges: list[float]
    """Of spans of age with about as many repairs each."""
    mtbf: list[Estimate]
    """In each span."""


class RepairAnalysis(Record):
    """What is estimated for the whole log, and again for each group."""

    systems: int
    repairs: int
    exposure: float
    """The time watched, over all systems."""
    oldest: float
    mcf: list[MeanRepairs]
    trend: Trend | None
    power_law: PowerLawFit | None
    leads: Literal["power-law", "model-free"]
    """What gives `mtbf` and `forecast`. With no model they take the latest rate to go on."""
    band_is_robust: bool
    """There are systems enough for the limits of `mcf` to allow for how systems vary."""
    dispersion: float
    """The variance of a count over a Poisson count's, by which the intervals are widened."""
    mtbf: Estimate
    """The mean time between one system's failures now."""
    mtbf_overall: Estimate
    """The same over the whole log."""
    forecast: Annotated[Forecast | None, OMITTED] = None
    """The repairs of all the systems, if each runs for `horizon` more."""
    heterogeneity: Annotated[Heterogeneity | None, OMITTED] = None
    curve: RepairCurve
    omitted: dict[str, str] = {}
    """For each method left out, one sentence on why."""


class RepairGroup(RepairAnalysis):
    ratio: Estimate
    """Its rate over the reference group's, at equal ages."""


class Repairs(RepairAnalysis):
    assumed: list[str]
    """What was taken as each system's start and end."""
    ignored: list[str] = []
    """What the sidecar gives or asks that only lives can use."""
    groups: Annotated[dict[str, RepairGroup] | None, OMITTED] = None
    reference: Annotated[str | None, OMITTED] = None
    comparison: Annotated[Test | None, OMITTED] = None
    """The F test that the groups have one rate."""
    gaps_are_lives: bool
    """If so, the results outside `repairs` describe the gaps. If not, `omitted` says why under "gaps"."""

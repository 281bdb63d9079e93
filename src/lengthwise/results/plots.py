"""What the figures need besides results.json. Each list is thinned to what a figure can show."""

from lengthwise.results.base import Number, Record
from lengthwise.results.bayes import Trace
from lengthwise.results.regression_plots import RegressionPlots


class Band(Record):
    """Reliability with a pointwise band. A step curve holds each value from its time to the next."""

    time: list[float]
    estimate: list[Number]
    lower: list[Number]
    upper: list[Number]


class ConditionCurves(Record):
    """Reliability at one condition: by page one's model, and with none."""

    line: Band | None
    steps: Band | None


class Histogram(Record):
    edges: list[float]
    density: list[float]


class Points(Record):
    """Plotting positions: the estimated share failed by each event time."""

    time: list[float]
    probability: list[float]


class Null(Record):
    """The length-bias statistic, simulated under each of the two fits."""

    unbiased: Histogram
    biased: Histogram


class EntryAges(Record):
    histogram: Histogram
    age: list[float]
    steady: list[Number]
    """The density that steady onsets imply at each age; empty if no model has a fit."""
    drifting: list[Number]


class RatioByAge(Record):
    """A term's hazard ratio over its step, at each of `CoxPlots.age`."""

    estimate: list[Number]
    lower: list[Number]
    upper: list[Number]


class CoxPlots(Record):
    curves: list[Band] = []
    """At the first few conditions."""
    share: list[float] = []
    age: list[float] = []
    """The ages by which those shares of all the units have ended."""
    trends: dict[str, RatioByAge] = {}
    """By term, the least proportional first."""


class NumbersAtRisk(Record):
    """The units known to be alive and under observation at some round ages."""

    times: list[float]
    even: list[int]
    decades: list[int]
    """The places among `times` of those that suit a plain axis, and a logarithmic one."""
    whole: list[int]
    groups: dict[str, list[int]] = {}
    censored: dict[str, list[float]] = {}
    """Each group's times of right-censoring, for tick marks."""


class Plots(Record):
    steps: Band | None = None
    """The Kaplan-Meier or Turnbull curve."""
    censored: list[float] = []
    """Times of right-censoring, for tick marks."""
    histogram: Histogram | None = None
    """Complete data only."""
    points: Points | None = None
    band: Band | None = None
    """The sample's reliability by the chosen model, with limits that allow for that choice."""
    weibull_band: Band | None = None
    """The Weibull fit's own, for the probability plot."""
    smooth: dict[str, Band] = {}
    """The "kernel" and "shrinkage" estimates, without bands."""
    population_steps: Band | None = None
    population_band: Band | None = None
    """Like `band`, for the population behind a biased sample."""
    condition_bands: list[Band] = []
    """Like `band`, at a regression's first few conditions."""
    conditions: list[ConditionCurves] = []
    """Where no accelerated-life regression leads."""
    groups: dict[str, Band] = {}
    """Each group's step curve."""
    group_histograms: dict[str, Histogram] = {}
    """Empty unless every group has one."""
    at_risk: NumbersAtRisk | None = None
    regression: RegressionPlots | None = None
    cox: CoxPlots | None = None
    entry_ages: EntryAges | None = None
    nulls: dict[str, Null] = {}
    traces: dict[str, dict[str, Trace]] = {}

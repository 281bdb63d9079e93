"""What the fit, goodness-of-fit and length-bias rules store for the rules after them."""

from typing import Literal

from lengthwise.results import Analysis, Group
from lengthwise.results.base import Record
from lengthwise.results.checks import Comparison, Exponent, KnownParent, LengthBias, Sensitivity, Stationarity
from lengthwise.results.decisions import Decisions, DecisionsAt
from lengthwise.results.evidence import Evidence
from lengthwise.results.headline import Headline
from lengthwise.results.models import GoodnessOfFit
from lengthwise.results.modes import Modes
from lengthwise.results.plots import Band, EntryAges, Null, Plots
from lengthwise.results.regression import RegressionResults
from lengthwise.results.regression_plots import RegressionPlots


class Maximum(Record):
    """A solved likelihood in the search's own coordinates, so that no later rule solves it again."""

    theta: list[float]
    loglik: float
    status: Literal["ok", "boundary"]
    reason: str | None
    ridge: list[list[float]] | None


class Maxima(Record):
    models: dict[str, Maximum] = {}
    population: dict[str, Maximum] = {}


class FitStage(Record):
    times: list[float]
    """Where reliability is reported."""
    overall: Analysis
    maxima: Maxima
    groups: dict[str, Group] = {}
    group_maxima: dict[str, Maxima] = {}
    comparison: Comparison | None = None
    plots: Plots
    omitted: dict[str, str] = {}


class Selected(Record):
    """The tests of one sample's fits, and the choice that follows from them."""

    models: dict[str, GoodnessOfFit] = {}
    population: dict[str, GoodnessOfFit] = {}
    evidence: dict[str, Evidence] = {}
    best: str | None = None
    best_population: str | None = None
    headline: Headline
    decisions: Decisions = Decisions()


class GoodnessStage(Record):
    overall: Selected
    groups: dict[str, Selected] = {}
    modes: Modes | None = None
    stationarity: Stationarity | None = None
    sensitivity: Sensitivity | None = None
    entry_ages: EntryAges | None = None
    decisions_at: list[DecisionsAt] | None = None
    band: Band | None = None
    condition_bands: list[Band] = []
    population_band: Band | None = None
    regression: RegressionResults | None = None
    regression_plots: RegressionPlots | None = None
    omitted: dict[str, str] = {}


class BiasStage(Record):
    length_bias: dict[str, LengthBias] = {}
    """Without their verdicts, which need the tests of fit."""
    goodness: dict[str, GoodnessOfFit] = {}
    """For the models that the verdicts need and the settings leave out."""
    exponent: dict[str, Exponent] = {}
    known_parent: KnownParent | None = None
    nulls: dict[str, Null] = {}
    omitted: dict[str, str] = {}

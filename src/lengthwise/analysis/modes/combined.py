"""The life of a unit that is open to every mode, and whether page one leads with it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lengthwise.analysis import describe
from lengthwise.analysis.headline import Answer
from lengthwise.analysis.modes import split
from lengthwise.analysis.modes.split import FittedMode
from lengthwise.analysis.risk import risk
from lengthwise.decisions.ensemble import DRAWS, CompetingModes, FittedModels, limits
from lengthwise.decisions.tabulated import Tabulated, grid
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit, Interval, fit
from lengthwise.estimation.intervals.targets import Target, reliability_target
from lengthwise.estimation.mle.search import Solution
from lengthwise.laws import Law
from lengthwise.laws.minimum import Minimum
from lengthwise.models import Family
from lengthwise.numerics import quiet
from lengthwise.results.base import Life, Reliability
from lengthwise.results.headline import Headline, Risk
from lengthwise.results.modes import COMBINED
from lengthwise.sample import Array, Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings

LARGEST_SPLITTING_ERROR = 0.25


def _without_parameters(law: Law) -> Family:
    """So that a quantity of a family's laws can be read from this law."""
    return Family(COMBINED, "combined failure modes", (), lambda _: law)


@quiet
def drawn_intervals(
    law: Law, table: Tabulated, targets: Sequence[Target], confidence: float
) -> list[Interval]:
    """The law's own values, with limits from the table's draws. Its first row is that law, tabulated."""
    exact, drawn, theta, found = _without_parameters(law), _without_parameters(table), np.zeros(1), []
    for quantity, at in targets:
        estimate, values = (quantity.value(family, theta, np.array(at)) for family in (exact, drawn))
        low, high = limits(values[1:], confidence) + np.nan_to_num(estimate - values[0], posinf=0, neginf=0)
        ends = np.sort(quantity.natural(exact, np.array([min(low, estimate), max(high, estimate)])))
        found.append(Interval(float(quantity.natural(exact, estimate)), *ends.tolist()))
    return found


def described(
    sample: Sample, law: Law, table: Tabulated, times: list[float], confidence: float
) -> tuple[Life, list[Reliability]]:
    found = drawn_intervals(law, table, [*describe.LIVES, *map(reliability_target, times)], confidence)
    as_fit = Fit(_without_parameters(law), sample, Solution(np.zeros(1), np.nan))
    return describe.lives_and_reliability(as_fit, found, times, None)


@dataclass(frozen=True, eq=False)
class CombinedAnswer(Answer):
    """Its `fits` are the modes' chosen ones. Its intervals allow for every mode's choice of model."""

    modes: list[FittedMode] = field(repr=False)
    ensemble: CompetingModes = field(repr=False)

    @property
    def model(self) -> str:
        return COMBINED

    @property
    def models(self) -> list[str]:
        return list(dict.fromkeys(each.model for mode in self.modes for each in mode.fits))

    @property
    def law(self) -> Minimum:
        return self.ensemble.minimum

    @cached_property
    def ages(self) -> Array:
        """The log ages of `hazards`."""
        return grid([self.law, *self.law.parts], describe.Span.of(self.sample).last)

    @cached_property
    def hazards(self) -> Array:
        """Cumulative: (modes x laws x ages). Of each mode's laws, the first is chosen and the rest drawn."""
        return np.array([mode.table(self.ages) for mode in self.ensemble.modes])

    @cached_property
    def table(self) -> Tabulated:
        return Tabulated.of(self.ages, self.hazards.sum(axis=0))

    def intervals(self, targets: Sequence[Target], confidence: float | None = None) -> list[Interval]:
        return drawn_intervals(self.law, self.table, targets, confidence or self.settings.confidence)

    @cached_property
    def risks(self) -> list[Risk]:
        """The course of each mode's hazard."""
        return [risk(mode.fits[0]) if mode.selection else Risk() for mode in self.modes]

    def _risk(self) -> Risk:
        """The combined hazard's course, where the modes show every part of it."""
        shape, turn = self.law.hazard_shape()
        span, shown = describe.Span.of(self.sample), {each.shape for each in self.risks}
        if shape == "bathtub" and {"increasing", "decreasing"} <= shown and span.first < turn < span.last:
            return Risk(shape="bathtub", turning_point=turn)
        # The sum of the hazards may show a trend that some mode is too rare to show by itself.
        return Risk() if {"increasing", "decreasing"} <= shown else self._pooled_risk()

    def _pooled_risk(self) -> Risk:
        try:
            return risk(fit(self.sample, confidence=self.settings.confidence))
        except NoEstimateError:
            return Risk()

    def record(self, times: list[float]) -> Headline:
        life, reliability = described(self.sample, self.law, self.table, times, self.settings.confidence)
        return Headline(
            model=COMBINED, models=self.models, life=life, reliability=reliability, risk=self._risk()
        )

    @property
    def objection(self) -> str | None:
        """Why page one should not lead with this, and should ignore the modes."""
        for mode in self.modes:
            if mode.selection and mode.selection.rejected:
                return f"No model fits the failures by {mode.label}."
        if 2 * sum(mode.failures for mode in self.modes if mode.selection) <= self.sample.events:
            return "Half of the failures or more are in modes that are too rare for a model of their own."
        return None


def combine(sample: Sample, settings: AnalysisSettings, draws: int = DRAWS) -> CombinedAnswer | None:
    """None unless two modes or more are named. NoEstimateError says why they cannot be fitted."""
    rows, _ = split.labelled(sample)
    if not rows:
        return None
    if design_named(settings.sampling).bias:
        raise NoEstimateError(
            f"The failure modes are not fitted one by one: with {settings.sampling} sampling, a unit’s "
            "chance of being sampled depends on all its modes together. The lives are those from all causes."
        )
    if sample.covariates:
        raise NoEstimateError(
            "The failure modes are not fitted one by one, since each may depend on the covariates in its "
            "own way. To study one, mark the other modes’ failures as censored."
        )
    modes = [split.fitted(label, sample, mask, settings) for label, mask in rows.items()]
    if not split.splitting_error(sample, modes) <= LARGEST_SPLITTING_ERROR:
        raise NoEstimateError(
            "The failure modes are not fitted one by one: failures are known only by intervals so wide that "
            "the modes’ likelihood does not split, and separate fits would be biased. The lives are those "
            "from all causes."
        )
    ensembles = [FittedModels(m.fits, settings.seed, m.label, causes=len(modes), size=draws) for m in modes]
    chosen = [mode.fits[0] for mode in modes]
    return CombinedAnswer(sample.collapsed(), chosen, None, settings, modes, CompetingModes(ensembles))

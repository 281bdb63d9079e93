"""Answer: what is known of some units' lives. Page one and every question use only this."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lengthwise import display
from lengthwise.analysis import describe
from lengthwise.analysis.reach import Reach, age_of
from lengthwise.analysis.times import report_times
from lengthwise.analysis.workings import Workings
from lengthwise.decisions import demonstration
from lengthwise.decisions.ensemble import DRAWS, Ensemble
from lengthwise.decisions.life_table import LifeTable
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit, Interval
from lengthwise.estimation.intervals.targets import MEAN, Target, quantile_target, reliability_target
from lengthwise.estimation.nonparametric.curve import Curve
from lengthwise.laws import Law
from lengthwise.results.base import Estimate
from lengthwise.results.headline import Headline, NoModel, Risk
from lengthwise.sample import Array, Sample
from lengthwise.sampling import UNKNOWN, design_named
from lengthwise.settings.analysis import AnalysisSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def union(each: Iterable[list[Interval]]) -> list[Interval]:
    """The first list's estimates, with limits that span those of every list."""
    return [
        Interval(
            found[0].estimate,
            float(np.fmin.reduce([interval.lower for interval in found])),
            float(np.fmax.reduce([interval.upper for interval in found])),
        )
        for found in zip(*each, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Answer(ABC):
    """Lives and reliability as on page one. A new kind of answer gives `intervals`, `law` and `draws`."""

    sample: Sample
    settings: AnalysisSettings = field(repr=False)
    """With the design that the answer assumes."""
    workings: Workings = field(repr=False)
    fits: list[Fit] = field(default_factory=list, repr=False, kw_only=True)
    """The chosen fit first."""
    reason: NoModel | None = field(default=None, kw_only=True)
    """Why there is no model."""

    @abstractmethod
    def intervals(self, targets: Sequence[Target], confidence: float | None = None) -> list[Interval]: ...

    @abstractmethod
    def draws(self, seed: int, sampled: bool = False, size: int = DRAWS) -> Ensemble:
        """Laws as the data support them: the population's, or if `sampled` those of the units in the sample.

        Raises NoEstimateError where there is no model.
        """

    @property
    def law(self) -> Law:
        """The one that gives the estimates. There must be a model."""
        return self.fits[0].distribution

    @property
    def model(self) -> str | None:
        """The model that gives the estimates."""
        return next(iter(self.models), None)

    @property
    def models(self) -> list[str]:
        """The models that the intervals allow for."""
        return list(dict.fromkeys(fit.model for fit in self.fits))

    def roughly(self) -> "Answer":
        """For a plot: with quicker limits, where they are as good."""
        return self

    def risk(self) -> Risk:
        """The course of the hazard, as far as the data show it."""
        return Risk()

    @property
    def curve(self) -> Curve:
        """With no model, under the answer's design. Raises NoEstimateError if a biased sample gives none."""
        return self.workings.curve(self.sample, self.settings)

    @cached_property
    def reach(self) -> Reach:
        return reach_of(self.sample, self.settings, self.workings)

    def extrapolated(self, target: Target, estimate: float) -> bool:
        return bool(self.model) and self.reach.extrapolated(self.law, target, estimate)

    def oldest(self, rows: Array) -> Array | float:
        """The greatest age that the data reach, for a unit like each of these rows of the sample."""
        return self.reach.oldest

    def unit_laws(self, rows: Array) -> Law:
        """The fitted laws of these rows of the sample, as they were sampled."""
        seed = self.settings.seed
        table = None if self.model else self.life_table(seed, size=2)
        return (table or self.draws(seed, sampled=True)).law(rows)

    def life_table(self, seed: int, size: int = DRAWS) -> Ensemble | None:
        """The sampled units' laws with no model, if the data give them."""
        return life_table_of(self.sample, self.settings, self.workings, seed, size)

    def without_model(self) -> "Answer | None":
        """For the same units, from their own curve; None where no units are just like these."""
        from lengthwise.analysis.answers.model_free import ModelFree  # which is itself an Answer

        return ModelFree(self.sample, self.settings, self.workings)

    def one_sided(self, target: Target) -> Interval:
        """With limits that each hold alone at the settings' confidence."""
        return self.intervals([target], demonstration.two_sided(self.settings.confidence))[0]

    def quantile(self, p: float) -> Interval:
        """The age by which the share p has had the event: B10 is quantile(0.1)."""
        return self.intervals([quantile_target(p)])[0]

    def reliability(self, time: float) -> Interval:
        """The chance of outliving `time`."""
        return Interval(1.0, 1.0, 1.0) if time == 0 else self.intervals([reliability_target(time)])[0]

    def mean(self) -> Interval:
        """Infinite where the chosen law has no mean, and NaN where neither a model nor the data give one."""
        return self.intervals([MEAN])[0]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw reliability with its band, and the data's own curve, on these axes or on new ones."""
        if self.model is None:
            return self.curve.plot(ax)
        ages = display.ages(self.sample.lower, self.sample.upper)
        ax = display.plot_intervals(ax, self.model, ages, self.intervals([*map(reliability_target, ages)]))
        with suppress(NoEstimateError):
            if (own := self.without_model()) and not own.curve.start:  # after late entry it is conditional
                corners, step = own.curve.corners
                ax.plot(corners, own.curve.levels[step], color=ax.lines[-1].get_color(), linewidth=0.7)
        return ax

    def _repr_html_(self) -> str:
        found = self.record(self.times())
        lives = {} if self.reason == "few-events" else {name.title(): each for name, each in found.life}
        caption = f"The {self.model} model, allowing for that choice" if self.model else "No model"
        figures = lives | {f"Outlasting {each.time:g}": each for each in found.reliability}
        return display.table(caption, self.settings.confidence, figures)

    def times(self) -> list[float]:
        """Those asked for, or round ones that span these units' events."""
        return report_times(self.sample, self.settings)

    @property
    def last_age(self) -> float:
        """The greatest that the data reach."""
        return min(self.reach.oldest, self.reach.latest)

    def figure(self, target: Target, interval: Interval) -> Estimate:
        return describe.figure(self.law, self.reach, target, interval)

    def record(self, times: list[float]) -> Headline:
        age = self.last_age  # the trip through its logarithm must not take it past the data
        ages = [*times, age if age_of(reliability_target(age)) <= age else age * (1 - 1e-13)]
        *found, b90 = self.intervals([*describe.headline_targets(ages), describe.B90])
        life, (*reliability, last) = describe.lives_and_reliability(self.law, self.reach, found, ages)
        return Headline(
            model=self.model,
            models=self.models,
            life=life,
            b90=self.figure(describe.B90, b90),
            reliability=reliability,
            last=last,
            risk=self.risk(),
        )


def reach_of(sample: Sample, settings: AnalysisSettings, workings: Workings) -> Reach:
    def reach() -> Reach:
        try:
            return Reach.of(sample, workings.curve(sample, settings))
        except NoEstimateError:  # the sample's own curve stands in for its population's
            return Reach.of(sample)

    return workings.record(f"reach {settings.sampling}", Reach, reach)


def life_table_of(
    sample: Sample, settings: AnalysisSettings, workings: Workings, seed: int, size: int
) -> LifeTable | None:
    """None for a cohort without its entry ages, whose times as recorded do not show the survivors' risk."""
    if design_named(settings.sampling).recruitment and not sample.truncated:
        return None
    curve = workings.curve(sample, settings.model_copy(update={"sampling": UNKNOWN.name}))
    return LifeTable.of(curve, sample, seed, workings.task, size)

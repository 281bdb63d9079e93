"""Workings: the maxima and the simulated tests of one dataset, each worked out once.

A stage stores its workings, and the next starts from them. So any stage can ask for an answer afresh,
and repeats no search and no simulation.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass, field, replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter

from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit, Interval, fit, restored
from lengthwise.estimation.mle.newton import NewtonResult
from lengthwise.estimation.mle.search import Solution
from lengthwise.estimation.nonparametric.band import Limits
from lengthwise.estimation.nonparametric.curve import Curve, nonparametric
from lengthwise.estimation.regression.model import Peaks
from lengthwise.models.weibull import WEIBULL
from lengthwise.sample import Array, Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings

T = TypeVar("T")
Arrays = TypeVar("Arrays")

Tried = dict[str, Fit | str]
"""Each model's fit, or the reason why it has none."""

FEWEST_REACHING_ENTRY = 0.5
"""If a spline allows that most lives ended before anyone was watched, its lower limits all tend to 0."""
MOST_STORED_ROWS = 5000
"""The curve of a larger sample would take longer to store in each stage's JSON than to work out again."""

_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _flat_curve(curve: Curve) -> Curve:
    flat: dict[str, Any] = {
        "limits": np.array(curve.limits),
        "mean_interval": np.array(astuple(curve.mean_interval)),
    }
    return replace(curve, **flat)


def _restored_curve(limits: Array, mean_interval: Array, **fields: Any) -> Curve:
    return Curve(limits=Limits(*limits), mean_interval=Interval(*mean_interval.tolist()), **fields)


def _worth_a_place(found: Fit) -> Solution:
    """The maximum, unless the data cannot check the model, or it is a spline that adds nothing."""
    rows = found.fitted_rows
    if found.family.size > WEIBULL.size and not rows.exact.any():
        ages = len(np.setdiff1d([rows.lower[~rows.right], rows.upper[~rows.right]], 0))
        if ages <= found.family.size:
            raise NoEstimateError(
                f"The events are counted at only {ages} age{'s' * (ages != 1)}, and a law of "
                f"{found.family.size} parameters can pass through them all, whether it is true or not."
            )
    if found.family.knots:
        if found.family.size == WEIBULL.size:
            raise NoEstimateError("No knot improves on the Weibull, so the data need no spline.")
        first = float(found.sample.entry.min())
        if first and not found.reliability(first).lower > FEWEST_REACHING_ENTRY:
            raise NoEstimateError(
                "No unit was watched from age 0, and a spline cannot tell how many failed before any entered."
            )
    return found.solution


@dataclass(frozen=True)
class Workings:
    """For one set of units. Whatever has no estimate raises the same NoEstimateError each time."""

    stored: dict[str, Any] = field(default_factory=dict)
    """Plain values, which a stage writes as JSON. A string is the reason why there is no value."""
    place: tuple[str, ...] = ()
    """Which units these are, as kinds and labels in turn: ("group", "A", "mode", "wear")."""
    _live: dict[str, Any] = field(default_factory=dict, repr=False)

    def within(self, kind: str, label: str) -> "Workings":
        return replace(self, place=(*self.place, kind, label))

    @property
    def task(self) -> str:
        """Sets these units' random draws apart from those of another group or mode."""
        return " ".join(self.place[1::2])

    def _once(self, store: dict[str, Any], name: str, work: Callable[[], Any]) -> Any:
        key = json.dumps([*self.place, name])
        if key not in store:
            try:
                store[key] = work()
            except NoEstimateError as error:
                store[key] = str(error)
        if isinstance(store[key], str):
            raise NoEstimateError(store[key])
        return store[key]

    def kept(self, name: str, work: Callable[[], T]) -> T:
        """Any object, for as long as this process lasts."""
        return self._once(self._live, name, work)

    def record(self, name: str, kind: type[T], work: Callable[[], T]) -> T:
        """A record or a dataclass of plain values, for later stages too."""
        adapter = _adapter(kind)
        return adapter.validate_python(self._once(self.stored, name, lambda: adapter.dump_python(work())))

    def arrays(self, name: str, kind: Callable[..., Arrays], work: Callable[[], Any]) -> Arrays:
        """A named tuple or a dataclass that holds arrays, for later stages too."""

        def fields() -> dict[str, Any]:
            found = work()
            values = found._asdict() if hasattr(found, "_asdict") else vars(found)
            return {key: _plain(value) for key, value in values.items()}

        found = self._once(self.stored, name, fields)
        return kind(**{key: np.array(v) if isinstance(v, list) else v for key, v in found.items()})

    def maximum(self, name: str, search: Callable[[], Solution]) -> Solution:
        return self.arrays(f"maximum {name}", Solution, search)

    def peaks(self, name: str, search: Callable[[], Peaks]) -> Peaks:
        """A regression's."""
        search = cache(search)
        whole = self.arrays(f"peak {name}", NewtonResult, lambda: search()[0])
        return whole, self.arrays(f"thinned peak {name}", NewtonResult, lambda: search()[1])

    def curve(self, sample: Sample, settings: AnalysisSettings) -> Curve:
        """As `lengthwise.nonparametric`. One that is iterated and resampled is for later stages too."""
        name, design = f"curve {settings.sampling} {settings.confidence}", design_named(settings.sampling)
        work = partial(
            nonparametric, sample, confidence=settings.confidence, sampling=design.name, seed=settings.seed
        )
        resampled = (sample.left | sample.interval).any() or (design.bias and not sample.complete)
        if not resampled or len(sample.collapsed().lower) > MOST_STORED_ROWS:
            return self.kept(name, work)
        return self.kept(name, lambda: self.arrays(name, _restored_curve, lambda: _flat_curve(work())))

    def fit(self, sample: Sample, model: str, settings: AnalysisSettings, shape: float | None = None) -> Fit:
        """As `lengthwise.fit`, under the settings' design."""
        name, design = f"{model} {settings.sampling} {shape}", design_named(settings.sampling)

        def rebuilt() -> Fit:
            found = self.maximum(
                name, lambda: _worth_a_place(fit(sample, model, shape=shape, sampling=design.name))
            )
            return replace(
                restored(sample, model, found, settings.confidence, design), known=("shape",) * bool(shape)
            )

        return self.kept(f"fit {name}", rebuilt)

    def fits(self, sample: Sample, models: Iterable[str], settings: AnalysisSettings) -> Tried:
        return each_or_why_not(models, lambda model: self.fit(sample, model, settings))


def each_or_why_not(names: Iterable[str], work: Callable[[str], T]) -> dict[str, T | str]:
    found: dict[str, T | str] = {}
    for name in names:
        try:
            found[name] = work(name)
        except NoEstimateError as error:
            found[name] = str(error)
    return found


def successes(tried: dict[str, T | str]) -> dict[str, T]:
    return {name: each for name, each in tried.items() if not isinstance(each, str)}

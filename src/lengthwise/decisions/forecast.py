"""How many of the units still running will fail within a horizon.

A survivor of age a fails within h with the chance 1 - R(a + h) / R(a). The count is simulated once under each
law of an ensemble, so its interval holds chance, the error of the fit and the choice of model.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from lengthwise.decisions.ensemble import Ensemble, limits
from lengthwise.laws import Law
from lengthwise.laws.law import log_time
from lengthwise.laws.special import log1mexp
from lengthwise.numerics import quiet
from lengthwise.sample import Array, Sample
from lengthwise.streams import stream

STEPS = 12
MOST_COHORTS = 60
"""Running rows are pooled to so many for the simulation. The expectation is still exact."""
MOST_SCALING = 2.0
"""Of a cohort's drawn hazards. The chosen law may give its row next to no risk, where other laws do not."""


class Fleet(NamedTuple):
    """Running units that share an ensemble."""

    sample: Sample
    rows: Array
    """Their numbers among the sample's rows."""
    ensemble: Ensemble
    oldest: Array | float
    """The greatest age that the data behind the ensemble reach, for each of the rows or for all."""


@dataclass(frozen=True)
class Prediction:
    """A count of failures: the chosen model's expectation, and a prediction interval."""

    horizon: float
    running: int
    expected: float
    lower: int
    upper: int
    models: dict[str, float]
    """What each model that the interval allows for expects."""
    beyond: float
    """The failures expected at ages that no unit has yet reached."""
    time_beyond: float
    """The share of the units' coming time that lies at such ages."""
    path: Array = field(repr=False, compare=False)
    """Rows of time, expected, lower and upper, up to the horizon."""
    by_period: Array | None = field(default=None, repr=False, compare=False)
    """For a warranty table: rows of beyond, expected, lower, upper and time_beyond, in each period."""
    uneven: bool = False
    """The intervals are widened for shipments or periods that differ by more than chance."""


@quiet
def _rise(later: Array, earlier: Array) -> Array:
    """Of the cumulative hazard. Where it is already infinite, the unit fails at once."""
    return np.nan_to_num(later - earlier, nan=1e100, posinf=1e100).clip(0)


@quiet
def risk(law: Law, age: Array, horizon: Array | float) -> Array:
    """The chance that a survivor of this age fails within the horizon."""
    return -np.expm1(-_rise(*(-law.log_reliability(log_time(t)) for t in (age + horizon, age))))


@quiet
def remaining_life(law: Law, age: Array, share: float) -> Array:
    """The further time within which this share of the survivors of each age will fail."""
    alive = law.log_reliability(log_time(age)) + np.log1p(-share)
    return (np.exp(law.log_quantile(log1mexp(alive) - alive)) - age).clip(0)


def _cohorts(age: Array, count: Array, chance: Array) -> tuple[Array, Array, Array]:
    """Pool rows of like age. Returns the position of a row to stand for each, its units, and their risk."""
    order = np.argsort(age, kind="stable")
    units, failures = count[order], (count * chance)[order]
    # Half of the cohorts follow the expected failures; half the units, whose risk another law may raise.
    weight = units / units.sum() + failures / max(failures.sum(), 1e-300)
    marks = np.cumsum(weight) - weight / 2
    starts = np.arange(len(age))
    if len(age) > MOST_COHORTS:
        starts = np.unique(np.floor(marks * MOST_COHORTS / 2), return_index=True)[1]
    units, failures, total = (np.add.reduceat(a, starts) for a in (units, failures, weight))
    middle = np.searchsorted(np.cumsum(weight), np.cumsum(total) - total / 2)
    return order[middle], units, failures / units


def spanning(first: Prediction, second: Prediction) -> Prediction:
    """The first, with an interval that covers the second's too."""

    def widened(own: Array, other: Array) -> Array:
        return np.array([*own[:2], np.minimum(own[2], other[2]), np.maximum(own[3], other[3]), *own[4:]])

    if first.by_period is not None and second.by_period is not None:
        first = replace(first, by_period=widened(first.by_period, second.by_period))
    path = widened(first.path, second.path)
    return replace(
        first,
        lower=int(path[2, -1]),
        upper=int(path[3, -1]),
        models=first.models
        | {name: value for name, value in second.models.items() if name not in first.models},
        path=path,
    )


class _Outcomes(NamedTuple):
    running: int
    expected: Array
    """By each of the times."""
    counts: Array
    """Simulated: (times x draws)."""
    models: dict[str, float]
    beyond: float
    units_beyond: float
    """The units that will run at ages not yet reached, each by the share of the horizon spent there."""


@quiet
def _simulated(fleet: Fleet, chance: Array, times: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The failures by each of the times: those expected, and (times x draws) simulated."""
    sample, ensemble = fleet.sample, fleet.ensemble
    picked, units, pooled = _cohorts(sample.lower[fleet.rows], sample.count[fleet.rows], chance)
    rows = fleet.rows[picked]
    age, law = sample.lower[rows], ensemble.law(rows)
    # Scale each cohort's hazard and add any rest, so that under the chosen law its risk is that of its rows.
    due, own = -np.log1p(-pooled), -np.log1p(-risk(law, age, times[:, None]))
    factor = np.minimum(np.nan_to_num(due / own[-1], nan=1.0), MOST_SCALING)
    rest = np.nan_to_num(due - factor * own[-1]).clip(0) / len(times)
    expected = -np.expm1(-factor * own - np.outer(np.arange(1, len(times) + 1), rest)) @ units
    hazard, left, counts = ensemble.hazards(log_time(age), rows), units.astype(np.int64), []
    for time in times:
        before, hazard = hazard, ensemble.hazards(log_time(age + time), rows)
        left = left - rng.binomial(left, -np.expm1(-factor * _rise(hazard, before) - rest))
        counts.append(units.sum() - left.sum(axis=1))
    return expected, np.array(counts)


def _outcomes(fleet: Fleet, times: Array, rng: np.random.Generator) -> _Outcomes:
    age, count, horizon = fleet.sample.lower[fleet.rows], fleet.sample.count[fleet.rows], times[-1]
    chances = {name: risk(law, age, horizon) for name, law in fleet.ensemble.laws(fleet.rows).items()}
    chance = next(iter(chances.values()))
    seen = (fleet.oldest - age).clip(0, horizon)
    within = risk(fleet.ensemble.law(fleet.rows), age, seen)
    return _Outcomes(
        int(count.sum()),
        *_simulated(fleet, chance, times, rng),
        {name: float(np.sum(count * each)) for name, each in chances.items()},
        float(np.sum(count * (chance - within))),
        float(np.sum(count * (1 - seen / horizon))),
    )


def predict(
    fleets: Sequence[Fleet], horizon: float, confidence: float, seed: int, steps: int = STEPS
) -> list[Prediction]:
    """A prediction for each fleet, and last for all of them together."""
    times, rng = horizon * np.arange(1, steps + 1) / steps, stream(seed, "forecast")
    parts = [_outcomes(fleet, times, rng) for fleet in fleets]
    shared = [name for name in parts[0].models if all(name in part.models for part in parts)]
    total = _Outcomes(
        sum(part.running for part in parts),
        np.sum([part.expected for part in parts], axis=0),
        np.sum([part.counts for part in parts], axis=0),
        {name: sum(part.models[name] for part in parts) for name in shared},
        sum(part.beyond for part in parts),
        sum(part.units_beyond for part in parts),
    )
    found = []
    for running, expected, counts, models, beyond, units_beyond in [*parts, total]:
        lower, upper = limits(counts.T, confidence)
        ends = float(expected[-1]), int(lower[-1]), int(upper[-1])
        found.append(
            Prediction(
                horizon,
                running,
                *ends,
                models,
                beyond,
                units_beyond / running,
                np.array([times, expected, lower, upper]),
            )
        )
    return found

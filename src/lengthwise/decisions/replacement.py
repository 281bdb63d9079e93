"""The age at which to replace a working unit, so that the long-run cost per unit of time is least.

Replacing at age u, or at failure if sooner, costs (planned R(u) + failure F(u)) / (integral of R up to u).
"""

from typing import NamedTuple

import numpy as np

from lengthwise.decisions.ensemble import Ensemble, limits
from lengthwise.decisions.tabulated import Tabulated, grid, whole_area
from lengthwise.laws import Law
from lengthwise.numerics import bisect, quiet
from lengthwise.sample import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class Policy(NamedTuple):
    age: float
    """Infinite where running to failure is cheapest."""
    cost: float
    """Per unit of time."""
    run_to_failure: float
    """The cost of replacing only what has failed: 0 where the mean life is infinite."""

    @property
    def saving(self) -> float:
        return 1 - self.cost / self.run_to_failure if np.isfinite(self.age) else 0.0


def _area(law: Law, start: Array, end: Array) -> Array:
    """The integral of R between nearby log ages."""
    half = (end - start)[..., None] / 2
    y = end[..., None] + half * (_NODES - 1)
    return np.sum(half * _WEIGHTS * np.exp(y + law.log_reliability(y)), axis=-1)


def _service(law: Law) -> tuple[Array, Array]:
    """A fine grid of log ages, and the integral of R up to each."""
    y = law.log_quantile(np.arange(-25, 14, 0.05))
    y = y[np.abs(y) < 700]
    return y, np.cumsum(np.r_[np.exp(y[0]), _area(law, y[:-1], y[1:])])


@quiet
def cost_rate(law: Law, ages: Array, planned: float, failure: float) -> Array:
    y, areas = _service(law)
    j = (np.searchsorted(y, np.log(ages)) - 1).clip(0)
    return (planned + (failure - planned) * law.cdf(ages)) / (areas[j] + _area(law, y[j], np.log(ages)))


@quiet
def best_policy(law: Law, planned: float, failure: float) -> Policy:
    """The least of the cost on a grid, refined to where it equals (failure - planned) times the hazard."""
    never = float(failure / law.mean())
    ages = np.exp(_service(law)[0])
    costs = cost_rate(law, ages, planned, failure)
    j = int(np.nanargmin(costs))
    if j == len(ages) - 1 or not costs[j] < never * (1 - 1e-9):
        return Policy(np.inf, never, never)
    age = bisect(
        lambda u: (failure - planned) * law.hazard(u) - cost_rate(law, u, planned, failure),
        ages[max(j - 1, 0)],
        ages[j + 1],
    )
    age = float(ages[j]) if np.isnan(age) else age
    return Policy(age, float(cost_rate(law, np.array([age]), planned, failure)[0]), never)


def _relative_costs(ensemble: Ensemble, y: Array, planned: float, failure: float) -> Array:
    """Of replacing at each log age, against running to failure: for the chosen law, and then each draw."""
    table = Tabulated.of(y, ensemble.table(y))
    areas = table.areas()
    costs = (planned - (failure - planned) * np.expm1(-np.exp(table.log_hazard))) / areas
    return costs / (failure / whole_area(areas))[:, None]


@quiet
def most_saved(ensemble: Ensemble, planned: float, failure: float, last: float, confidence: float) -> float:
    """The upper limit of what is saved at the best age, whichever that is."""
    relative = _relative_costs(ensemble, grid([ensemble.law()], last), planned, failure)
    return float(limits(1 - relative[1:].min(axis=1), confidence)[1])


@quiet
def policy_limits(
    ensemble: Ensemble, policy: Policy, planned: float, failure: float, last: float, confidence: float
) -> tuple[Array, Array]:
    """The limits of the best age, and of what is saved by replacing at the policy's own, finite, age."""
    centre, offsets = np.log(policy.age), np.geomspace(0.002, 4, 100)
    near = centre + np.r_[-offsets, 0, offsets]
    wide = grid([ensemble.law()], last)
    y = np.unique(np.r_[near, wide[np.abs(wide - centre) > 0.5]])
    relative = _relative_costs(ensemble, y, planned, failure)
    ages = np.where(relative.min(axis=1) < 1 - 1e-6, np.exp(y[relative.argmin(axis=1)]), np.inf)
    saving = 1 - relative[:, np.searchsorted(y, centre)]
    low, high = limits(ages[1:], confidence)
    # The first row is the chosen law's, and shows the error of the grid.
    return (
        np.array([min(low, policy.age), max(high, policy.age)]),
        limits(saving[1:], confidence) + policy.saving - saving[0],
    )

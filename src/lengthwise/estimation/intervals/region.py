"""Profile-likelihood limits as the extremes of each target over the likelihood region.

The extensions of the Weibull have lives that are infinite, and parameters at which the likelihood is zero,
so no coordinate can always be solved for to hold a target at a value. An interior-point search needs none.
It maximises log(gain) + barrier * log(slack), where the gain is how far the target has moved and the slack
is how far the log-likelihood lies above the region's floor. So it never leaves the region.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lengthwise.batch import Batch
from lengthwise.estimation.intervals.profile import Profile
from lengthwise.estimation.intervals.profile_intervals import cutoffs
from lengthwise.estimation.intervals.targets import FARTHEST, Coordinate, Quantity, Target
from lengthwise.estimation.likelihood import derivatives, loglik
from lengthwise.estimation.mle.newton import Rows, maximise
from lengthwise.estimation.mle.search import Solution
from lengthwise.models import Family
from lengthwise.numerics import Derivatives, central_differences, quiet, stencil
from lengthwise.sample import Array, Sample

_BARRIERS = (0.3, 0.06, 0.01)
_STEP = 1e-5
_STEEPER, _STEEP = 2.0, 8.0
"""With tied events, the ratio of two shapes is kept to the first times the peak's, or to the second."""


@dataclass(frozen=True)
class _Time(Quantity):
    """The log of a parameter that its axis gives as a multiple of the scale."""

    name: str
    ceiling: float

    def natural(self, family: Family, psi: Array) -> Array:
        return np.minimum(np.exp(psi), self.ceiling)

    def value(self, family: Family, theta: Array, at: Array) -> Array:
        return np.log(np.maximum(family.parameters(theta)[self.name], 0.0))


def searched(family: Family, target: Target, sample: Sample) -> Target:
    """The target itself, unless it is a parameter that depends on more than its own coordinate."""
    if not (family.extension and isinstance(target.quantity, Coordinate)):
        return target
    axis = family.axes[target.quantity.pivot - 1]
    ceiling = float(sample.upper.min()) if axis.name in family.extension.before_events else np.inf
    return Target(_Time(axis.name, ceiling)) if axis.in_scales else target


def _outer(vectors: Array) -> Array:
    return vectors[:, :, None] * vectors[:, None, :]


class _Wall:
    """Keeps the region off the spikes that tied events make. Beside one, any other part fits well enough."""

    def __init__(self, family: Family, data: Batch, peak: Array) -> None:
        exact, steepness = data.exact, family.extension.steepness if family.extension else ()
        tied = steepness and exact and len(np.unique(exact.y)) < exact.total(np.ones_like(exact.y)).max()
        self.direction = np.array(steepness) if tied else np.zeros(family.size)
        self.at = max(abs(self.direction @ peak) + np.log(_STEEPER), np.log(_STEEP))
        self.stiffness = 10 * float(np.max(data.events))
        """A spike gains about 1 for each tied event and each unit of log steepness."""

    def beyond(self, theta: Array) -> Array:
        steepness = (theta * self.direction).sum(axis=-1)
        return np.sign(steepness) * np.maximum(np.abs(steepness) - self.at, 0.0)

    def lowered(self, loglik: Derivatives, theta: Array) -> Derivatives:
        beyond = self.beyond(theta)
        return Derivatives(
            loglik.value - self.stiffness * beyond**2 / 2,
            loglik.gradient - self.stiffness * beyond[:, None] * self.direction,
            loglik.hessian - self.stiffness * _outer((beyond != 0)[:, None] * self.direction),
        )


class _BoundarySearch:
    """One row for each target and side. Values are signed, so that every row looks for a maximum."""

    def __init__(self, profile: Profile, side: Array, floor: float, wall: _Wall) -> None:
        self.profile, self.side, self.floor, self.wall = profile, side, floor, wall
        low, high = profile.each(lambda quantity: quantity.range(profile.family)).T
        self.end = np.where(side > 0, high, -low)
        self.open = np.zeros(len(side), dtype=bool)
        """The region holds a law at which the target is at the end of its range."""
        self.anchor = np.full(len(side), np.nan)
        """Where the gain is 0."""

    def values(self, theta: Array, rows: Rows) -> Array:
        return self.side[rows] * self.profile.take(rows).value(theta)

    def objective(self, theta: Array, rows: Rows, barrier: float) -> Derivatives:
        family = self.profile.family
        at = self.wall.lowered(derivatives(family, theta, self.profile.data), theta)
        around = self.values(theta + _STEP * stencil(family.size)[:, None, :], rows)
        target = central_differences(around, family.size, _STEP)
        gain, slack = target.value - self.anchor[rows], at.value - self.floor
        slope, score = target.gradient / gain[:, None], at.gradient / slack[:, None]
        found = Derivatives(
            np.log(gain) + barrier * np.log(slack),
            slope + barrier * score,
            target.hessian / gain[:, None, None]
            - _outer(slope)
            + barrier * (at.hessian / slack[:, None, None] - _outer(score)),
        )
        ended = (slack > 0) & (around >= self.end[rows]).any(axis=0)
        self.open[rows[ended]] = True
        found.value[ended], found.gradient[ended], found.hessian[ended] = 1e9, 0.0, -np.eye(family.size)
        return found

    def climb(self, points: Array, barrier: float, least_gain: Array) -> tuple[Array, Array]:
        """Every row's next point and limit. Each sets out from whichever of the points suits it best."""
        family, everyone = self.profile.family, np.arange(len(self.side))
        slack = loglik(family, points, self.profile.data) - self.floor
        slack -= self.wall.stiffness * self.wall.beyond(points) ** 2 / 2
        points, slack = points[slack > 0], slack[slack > 0]
        values = self.values(np.repeat(points[:, None], len(everyone), axis=1), everyone)
        self.open |= (values >= self.end).any(axis=0)
        # A life that is infinite at the maximum has to wait for a point at which it is not.
        usable = np.abs(values) < FARTHEST
        first = np.where(usable.any(axis=0), values[usable.argmax(axis=0), everyone], np.nan)
        self.anchor = np.where(np.isnan(self.anchor), first - least_gain, self.anchor)
        merit = np.log(np.maximum(values - self.anchor, 0.0)) + barrier * np.log(slack)[:, None]
        theta = points[np.where(usable, merit, -np.inf).argmax(axis=0)]
        rows, limit = np.flatnonzero(~self.open & ~np.isnan(self.anchor)), np.full(len(everyone), -np.inf)
        if len(rows):
            theta[rows] = maximise(
                lambda at, some: self.objective(at, rows[some], barrier),
                theta[rows],
                *family.bounds,
                2e-3 * barrier,
                40,
            ).theta
            reached = self.values(theta[rows], rows)
            # At the optimum, using up the slack would add this much, to first order.
            limit[rows] = reached + barrier * (reached - self.anchor[rows])
        return theta, np.where(self.open, np.inf, limit)


@quiet
def limits(
    family: Family, data: Batch, targets: Sequence[Target], solution: Solution, confidence: float
) -> Array:
    """(2 x targets): the lower and upper limits of targets as `searched` gives them; infinite if open."""
    # The extremes of every coordinate are sought too: the other targets may need them as starts.
    extra = [Target(Coordinate(j)) for j in range(1, family.size) if Target(Coordinate(j)) not in targets]
    profile = Profile.of(family, data, [*targets, *extra] * 2)
    side = np.repeat([-1.0, 1.0], len(targets) + len(extra))
    points = solution.theta[None]
    top, at_top = derivatives(family, points, data), np.tile(points, (len(side), 1))
    slope = profile.slope(at_top)
    se = np.sqrt(np.einsum("ri,ij,rj->r", slope, np.linalg.pinv(-top.hessian[0]), slope))
    least_gain = np.where(se > 1e-9, np.minimum(se, 1.0), 0.1) / 2
    if solution.ridge is not None:
        points = np.concatenate([points, solution.ridge.reshape(-1, family.size)])

    floor = float(top.value[0] - cutoffs(profile, confidence)[0] ** 2 / 2)
    search = _BoundarySearch(profile, side, floor, _Wall(family, data, solution.theta))
    theta = points[:0]
    for barrier in _BARRIERS:
        theta, limit = search.climb(np.concatenate([points, theta]), barrier, least_gain)
    # A shape that only the wall stopped has no limit.
    steepens = side * profile.pivots.dot(search.wall.direction) * search.wall.beyond(theta) > 0
    limit[profile.is_coordinate & steepens] = np.inf
    limit[(limit == -np.inf) & profile.diverges(at_top)] = np.nan
    return (side * limit).reshape(2, -1)[:, : len(targets)]

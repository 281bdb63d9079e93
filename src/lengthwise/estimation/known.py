"""Maximum likelihood with one parameter known."""

import numpy as np

from lengthwise.distributions import Family, quiet
from lengthwise.distributions.families import coordinates
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.batch import Batch, compact
from lengthwise.estimation.likelihood import loglik
from lengthwise.estimation.profile import Kind, Profile, Target
from lengthwise.estimation.search import Solution, obstacles
from lengthwise.sample import Sample


@quiet
def solve_known(family: Family, sample: Sample, name: str, value: float) -> Solution:
    """The maximum with the shape or the scale held at a value."""
    if name not in family.names or family.size == 1:
        raise InputError(f"the {family.label} has no {name} that could be held while the rest is fitted")
    data = Batch.of(sample.collapsed())
    for blocked, reason in obstacles(family, data)[:2]:
        if blocked[0]:
            raise NoEstimateError(reason)
    centre = np.exp(data.extreme(("exact", "right", "left", "interval"), family.sign >= 0)[0])
    guess = {"scale": centre, "alpha": 1.0, "q": 0.0, "shape": family.axes[0].limits[0] + 1}
    theta = coordinates(family, {n: guess[n] for n in family.names} | {name: value})
    if name == "shape":
        theta[0] = np.log(centre)
    starts = np.tile(theta, (max(len(family.grid), 1), 1))
    starts[:, 2:] = np.reshape(family.grid, (len(starts), -1))
    target = Target(Kind.SCALE) if name == "scale" else Target(Kind.AXIS, 1)
    kind, at = np.full(len(starts), target.kind), np.full(len(starts), target.at)
    profile = Profile(family, compact(sample), kind, at, np.zeros(family.size, dtype=bool))
    found, summit = profile.best(profile.value(np.tile(theta, (len(starts), 1))), starts, tolerance=1e-11)
    best = int(summit.value.argmax())
    low, high = family.bounds
    theta = found[best]
    if not summit.converged[best] or not low[1] < theta[1] < high[1]:
        raise NoEstimateError(f"With the {name} held at {value:g}, the likelihood has no peak.")
    top = float(loglik(family, theta[None], data)[0])
    if family.grid and summit.value[-1] >= summit.value[best] - 1e-7 and found[-1, 2] >= high[2]:
        theta = found[-1]
    if family.grid and not low[2] + 1e-3 < theta[2] < high[2]:
        return Solution(theta, top, "boundary", f"The likelihood is highest at a limit of {family.names[2]}.")
    return Solution(theta, top)

"""What a posterior is summarised for, and the records that hold the summaries."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from lengthwise.estimation.bayes.existence import LargeShapeLimit, located
from lengthwise.estimation.bayes.reparametrisation import LogDensity, shape_of
from lengthwise.laws import Distribution
from lengthwise.models import Family
from lengthwise.results.bayes import Posterior, PosteriorAt
from lengthwise.sample import Array

LARGEST_LOG = 708.0
_SMALL_SHAPES = "very small shapes, however unlikely, make it enormous"
_HEAVY_TAIL = "its posterior has too heavy a tail"


@dataclass(frozen=True)
class Estimand:
    group: str
    """The field of the Bayes record that it belongs to."""
    key: str | float
    link: LogDensity
    """Its log, or for a reliability its logit."""
    moments: int = 2
    """How many of the first two posterior moments exist."""
    why: str = _HEAVY_TAIL

    @property
    def probability(self) -> bool:
        return self.group == "reliability"

    def log(self, link: Array, complement: bool = False) -> Array:
        """The log of the quantity, or of one minus a reliability."""
        return special.log_expit(-link if complement else link) if self.probability else link


def logit_reliability(family: Family, y: float, theta: Array) -> Array:
    law = family.law(theta)
    log_cdf, log_sf = law.log_tails(np.asarray(y))
    return log_sf - log_cdf


def log_hazard(family: Family, y: float, theta: Array) -> Array:
    law = family.law(theta)
    assert isinstance(law, Distribution)
    w = (y - law.mu) / law.sigma
    log_sf, rate = law.standard.upper(w)
    # The kernels cap their exponentials, so a rate near the cap stands for one beyond any number.
    late = np.where(rate > 1e250, np.inf, np.log(rate))
    return np.where(log_sf > -1, law.standard.density(w)[0] - log_sf, late) - np.log(law.sigma) - y


def quantities(
    family: Family, limit: LargeShapeLimit, times: Sequence[float], extra: float = 0.0, alpha_moments: int = 2
) -> list[Estimand]:
    """The parameters, the paper's parameters, and reliability and hazard at each time.

    `extra` is what the prior and a third parameter add to the decay of `limit`.
    """

    def log_shape(theta: Array) -> Array:
        return np.log(shape_of(family, theta))

    def log_power(sign: int, theta: Array) -> Array:
        return sign * shape_of(family, theta) * family.log_scale(theta)

    def log_alpha(theta: Array) -> Array:
        return np.log(np.expm1(theta[..., 2]))

    own, paper = partial(Estimand, "parameters"), partial(Estimand, "paper_parameters")
    scale = own("scale", family.log_scale, 0, _SMALL_SHAPES)
    third = []
    if family.size > 2:
        third = [own("alpha", log_alpha, alpha_moments)]
        written = [
            paper("alpha", log_alpha, alpha_moments),
            paper("beta", log_shape),
            paper("lambda", partial(log_power, -1), limit.falling_moments(0.0, extra)),
        ]
    elif family.sign < 0:
        scale = own("scale", family.log_scale) if family.bias else scale
        why = "shapes near 1, however unlikely, make it enormous" if family.bias else _SMALL_SHAPES
        written = [paper("beta", log_shape), paper("alpha", lambda theta: -family.log_scale(theta), 0, why)]
    elif family.bias:
        scale = own("scale", family.log_scale, min(limit.rows.events, 2))
        # Near 0 the shape's density goes as b^((located - 1) / 2), and theta as 1/b.
        moments = min(limit.falling_moments(0.0), located(limit.rows) // 2)
        written = [paper("beta", log_shape), paper("theta", partial(log_power, -1), moments)]
    else:
        written = [paper("p", log_shape), paper("theta", partial(log_power, 1), limit.rising_moments())]

    found = [own("shape", log_shape), scale, *third, *written]
    for time, y in zip(times, np.log(times), strict=True):
        moments = 2 if family.sign < 0 else limit.falling_moments(y, extra)
        why = "this age lies far beyond the data"
        found.append(Estimand("reliability", time, partial(logit_reliability, family, y)))
        found.append(Estimand("hazard", time, partial(log_hazard, family, y), moments, why))
    return found


def summarise(
    quantity: Estimand,
    quantiles: Array,
    log_mean: float,
    log_variance: float,
    complement: bool = False,
    lindley: Sequence[float] = (),
    failure: str = "it lies too far in the posterior's tail to be computed",
) -> Posterior:
    """A record from the links at (lower, median, upper), and moments that are NaN where not found.

    With `complement`, the mean given is that of one minus the quantity.
    """
    notes = []
    logs = np.r_[quantity.log(quantiles), log_mean, log_variance]
    logs[3 + quantity.moments :] = np.nan
    if quantity.moments < 2:
        missing = "variance does" if quantity.moments else "mean and variance do"
        notes.append(f"The posterior {missing} not exist: {quantity.why}.")
    lost = [
        name
        for name, log in zip(("mean", "variance")[: quantity.moments], logs[3:], strict=False)
        if np.isnan(log)
    ]
    if lost:
        notes.append(f"The posterior {lost[0]} is left out: {failure}.")
    # A reliability or a hazard may fairly be rounded to 0, but a parameter may not.
    extreme = (np.abs(logs) if isinstance(quantity.key, str) else logs) > LARGEST_LOG
    if extreme.any():
        notes.append("Some figures are too large or too small to be written as numbers.")
    lower, median, upper, mean, variance = np.where(extreme, np.nan, np.exp(logs)).tolist()
    mean = 1 - mean if complement else mean

    approximations = np.array(lindley if np.isfinite(mean) else (), dtype=float)
    outside = (approximations < 0) | (approximations > (1 if quantity.probability else np.inf))
    if outside.any():
        notes.append("Lindley's approximation is left out where it gives an impossible value.")
    fields: dict[str, Any] = dict(
        zip(("lindley", "lindley_diagonal"), np.where(outside, np.nan, approximations).tolist(), strict=False)
    )
    fields |= {"mean": mean, "variance": variance, "median": median, "lower": lower, "upper": upper}
    fields["note"] = " ".join(notes) or None
    return Posterior(**fields) if isinstance(quantity.key, str) else PosteriorAt(time=quantity.key, **fields)


def grouped(wanted: Sequence[Estimand], summaries: Sequence[Posterior]) -> dict[str, Any]:
    """The fields of a Bayes record."""
    fields: dict[str, Any] = {"parameters": {}, "paper_parameters": {}, "reliability": [], "hazard": []}
    for quantity, summary in zip(wanted, summaries, strict=True):
        if isinstance(quantity.key, str):
            fields[quantity.group][quantity.key] = summary
        else:
            fields[quantity.group].append(summary)
    return fields


def log_sum(logs: Array) -> float:
    top = np.max(logs)
    return float(top + np.log(np.sum(np.exp(logs - top))) if np.isfinite(top) else top)


def log_squared_deviation(logs: Array, log_mean: float) -> Array:
    """log (e^logs - e^log_mean)^2, free of overflow."""
    return 2 * (np.maximum(logs, log_mean) + np.log(-np.expm1(-np.abs(logs - log_mean))))

"""Priors for the weighted Weibull, as log densities in (log scale, log sigma, log alpha)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from scipy import special

from lengthwise.estimation.bayes.existence import LargeShapeLimit, require_proper
from lengthwise.models import FAMILIES
from lengthwise.sample import Array, Sample
from lengthwise.settings.analysis import GammaPrior

FAMILY = FAMILIES["weighted-weibull"]
DEFAULTS = {
    "alpha": GammaPrior(shape=1, rate=0.1),
    "shape": GammaPrior(shape=1, rate=0.001),
    "lambda": GammaPrior(shape=0.01, rate=0.01),
}


@dataclass(frozen=True)
class Tails:
    """What decides which posterior moments exist: the arguments of `quantities`."""

    limit: LargeShapeLimit
    extra: float
    alpha_moments: int


@cache
def _jeffreys_table() -> tuple[Array, Array]:
    """log alpha, and half the log determinant of the information there, by Gram-Schmidt on the scores."""
    log_alpha, w = np.arange(-9.0, 24.01, 0.1)[:, None], np.arange(-50.0, 4.5, 0.2)
    alpha, x = np.exp(log_alpha), np.exp(w)
    root = np.sqrt(0.2 * (1 + 1 / alpha) * x * np.exp(-x) * -np.expm1(-alpha * x))
    r = 1 / special.exprel(alpha * x)
    scores = [root * score for score in (1 - x + r, 1 + w * (1 - x + r), r - 1 / (1 + alpha))]
    total = np.zeros(len(alpha))
    while scores:
        first, *rest = scores
        square = np.einsum("aw,aw->a", first, first)
        total += np.log(square) / 2
        scores = [s - first * (np.einsum("aw,aw->a", s, first) / square)[:, None] for s in rest]
    return log_alpha[:, 0], total


class Jeffreys:
    """The root of the determinant of one complete observation's information.

    It is flat in the shape and the log scale, times a density of alpha that starts as alpha and
    ends as alpha^-1.5.
    """

    words = "Jeffreys' prior: flat in the shape and in the logarithm of the scale, with a long tail in alpha."
    lowest = -20.0
    """A log alpha below which the prior has no mass to speak of."""

    def __init__(self, sample: Sample) -> None:
        require_proper(FAMILY, sample)
        limit = LargeShapeLimit(sample.collapsed())
        # Only an alpha that grows with the shape spares the earliest event a doubled decay rate.
        self.tails = Tails(limit, (limit.least_log_scale - limit.events[0].min()) / 2, 0)

    def log_density(self, log_scale: Array, log_sigma: Array, log_alpha: Array) -> Array:
        nodes, table = _jeffreys_table()
        beyond = 2 * np.minimum(log_alpha - nodes[0], 0) - np.maximum(log_alpha - nodes[-1], 0) / 2
        return np.interp(log_alpha, nodes, table) + beyond - log_sigma


class Gamma:
    """Independent gamma priors on alpha, the shape and lambda = scale^-shape.

    A prior given for lambda is in the data's unit. The default takes a typical event time as the
    unit, so that the results do not depend on the data's.
    """

    def __init__(
        self, sample: Sample, given: Mapping[Literal["alpha", "shape", "lambda"], GammaPrior]
    ) -> None:
        self.laws = DEFAULTS | {str(name): law for name, law in given.items()}
        rows = sample.collapsed()
        y, count = LargeShapeLimit(rows).events
        self.log_unit = 0.0 if "lambda" in given else float(np.sum(y * count) / count.sum())
        limit = LargeShapeLimit(rows, 2, self.log_unit)
        extra = self.laws["shape"].rate + self.laws["lambda"].shape * (limit.least_log_scale - self.log_unit)
        self.tails = Tails(limit, extra, 2)
        self.lowest = (
            min(np.log(self.laws["alpha"].shape / self.laws["alpha"].rate), 0)
            - 5
            - 20 / self.laws["alpha"].shape
        )
        listed = ", ".join(f"{name} ({law.shape:g}, {law.rate:g})" for name, law in self.laws.items())
        unit = f"; lambda is for time in units of {np.exp(self.log_unit):.4g}, the events' geometric mean"
        self.words = f"Independent gamma priors (shape, rate) on {listed}{'' if 'lambda' in given else unit}."

    def log_density(self, log_scale: Array, log_sigma: Array, log_alpha: Array) -> Array:
        logs = {
            "alpha": log_alpha,
            "shape": -log_sigma,
            "lambda": (self.log_unit - log_scale) * np.exp(-log_sigma),
        }
        terms = (law.shape * logs[name] - law.rate * np.exp(logs[name]) for name, law in self.laws.items())
        return sum(terms, -log_sigma)


Prior = Jeffreys | Gamma

"""The lognormal. Its shape is the standard deviation of log T, and its scale the median."""

from dataclasses import replace

import numpy as np

from lengthwise.laws.standard import Normal
from lengthwise.models.family import SHAPE_IS_SIGMA, Family, Pen, location_scale


def _weighted(parent: Family, c: float) -> Family:
    """A lognormal again, with its location moved by c sigma^2."""
    return replace(parent, log_scale=lambda theta: theta[..., 0] - c * np.exp(2 * theta[..., 1]))


LOGNORMAL = Family(
    name="lognormal",
    label="lognormal",
    formula="R(t) = 1 - Phi((ln z) / b)",
    pen=Pen("#cc79a7", (5, 1.2, 1, 1.2, 1, 1.2)),
    axes=(SHAPE_IS_SIGMA,),
    law=location_scale(Normal()),
    free_spread=True,
    weighting=_weighted,
)

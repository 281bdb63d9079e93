"""The Weibull, and its length-biased form."""

from dataclasses import replace

from lengthwise.laws.standard import Extreme
from lengthwise.models.family import SHAPE_IS_ONE_OVER_SIGMA, Family, Pen, location_scale
from lengthwise.models.stacy import scale_to_the_shape, weighted_power_law

WEIBULL = Family(
    name="weibull",
    label="Weibull",
    formula="R(t) = exp(-z^b)",
    pen=Pen("#0072b2"),
    axes=(SHAPE_IS_ONE_OVER_SIGMA,),
    law=location_scale(Extreme(1)),
    free_spread=True,
    paper=lambda p: {"p": p["shape"], "theta": scale_to_the_shape(p, 1)},
    in_papers=True,
    sign=1,
    weighting=weighted_power_law,
)
LENGTH_BIASED_WEIBULL = replace(
    WEIBULL.weighted(1),
    formula=r"f(t) = (b z^b e^(-z^b)) / (s thin Gamma(1 + 1\/b))",
    pen=Pen("#d55e00", (5, 1.5)),
    paper=lambda p: {"beta": p["shape"], "theta": scale_to_the_shape(p, -1)},
)

"""The inverse Weibull, and its length-biased form."""

from dataclasses import replace

from lengthwise.laws.standard import Extreme
from lengthwise.models.family import SHAPE_IS_ONE_OVER_SIGMA, Family, Pen, location_scale
from lengthwise.models.stacy import weighted_power_law

INVERSE_WEIBULL = Family(
    name="inverse-weibull",
    label="inverse Weibull",
    formula="R(t) = 1 - exp(-z^(-b))",
    pen=Pen("#009e73", (5, 1.2, 1, 1.2)),
    axes=(SHAPE_IS_ONE_OVER_SIGMA,),
    law=location_scale(Extreme(-1)),
    free_spread=True,
    paper=lambda p: {"beta": p["shape"], "alpha": 1 / p["scale"]},
    in_papers=True,
    sign=-1,
    weighting=weighted_power_law,
)
LENGTH_BIASED_INVERSE_WEIBULL = replace(
    INVERSE_WEIBULL.weighted(1),
    formula=r"f(t) = (b z^(-b) e^(-z^(-b))) / (s thin Gamma(1 - 1\/b)) quad (b > 1)",
    pen=Pen("#e69f00", (2.5, 1.5)),
)

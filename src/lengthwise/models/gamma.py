"""The gamma."""

from dataclasses import replace

from lengthwise.models.family import Family, Pen, shape_above
from lengthwise.models.stacy import stacy

_SHAPE = shape_above(0.0, high=28.0)

GAMMA = Family(
    name="gamma",
    label="gamma",
    formula="f(t) = (z^(b - 1) exp(-z)) / (s thin Gamma(b))",
    pen=Pen("#332288", (1.2, 1)),
    **stacy(_SHAPE, lambda shape: (1.0, shape)),
    weighting=lambda parent, c: replace(parent, **stacy(_SHAPE, lambda shape: (1.0, shape + c))),
)

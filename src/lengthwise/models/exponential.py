"""The exponential: the same risk at every age."""

import numpy as np

from lengthwise.laws import Distribution
from lengthwise.laws.standard import Extreme
from lengthwise.models.family import Family, Pen

EXPONENTIAL = Family(
    name="exponential",
    label="exponential",
    formula="R(t) = exp(-z)",
    pen=Pen("#8a8a8a", (1, 2.2)),
    axes=(),
    law=lambda theta: Distribution(theta[..., 0], np.ones_like(theta[..., 0]), Extreme(1)),
)

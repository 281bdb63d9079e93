"""Expected Fisher information."""

import numpy as np

from lengthwise.distributions.families import Family, coordinates, family_named
from lengthwise.distributions.law import quiet
from lengthwise.distributions.special import LOGIT_WEIGHTS, LOGITS
from lengthwise.sample import Array

# A five-point central difference.
_OFFSETS = 1e-3 * np.array([-2.0, -1.0, 1.0, 2.0])
_STENCIL = np.array([1.0, -8.0, 8.0, -1.0]) / 12e-3


@quiet
def information(family: Family, theta: Array) -> Array:
    """E(score score') of one complete observation, in the family's coordinates."""
    law = family.law(theta)
    w = law.standard.quantile(LOGITS)
    moved = family.law((theta + _OFFSETS[:, None, None] * np.eye(family.size))[:, :, None, :])
    log_density = moved.standard.density((law.mu - moved.mu + law.sigma * w) / moved.sigma)[0]
    scores = np.einsum("s,sjn->jn", _STENCIL, log_density - np.log(moved.sigma))
    scores[0] = -law.standard.density(w)[1] / law.sigma
    return np.einsum("in,jn,n->ij", scores, scores, LOGIT_WEIGHTS)


def jacobian(family: Family, theta: Array) -> Array:
    """d parameters / d theta, with the rows in the order of `family.names`."""
    moved = family.parameters(theta + 1e-2 * _OFFSETS[:, None, None] * np.eye(family.size))
    return np.array([np.einsum("s,sj->j", 1e2 * _STENCIL, values) for values in moved.values()])


@quiet
def fisher_information(model: str, **parameters: float) -> Array:
    """The expected information of one observation, in (shape, scale) and then any third parameter."""
    family = family_named(model)
    theta = coordinates(family, parameters)
    inverse = np.linalg.inv(jacobian(family, theta))
    return inverse.T @ information(family, theta) @ inverse

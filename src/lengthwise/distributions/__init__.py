"""The families, their properties, and the table that lists them."""

from lengthwise.distributions.families import (
    FAMILIES,
    PAPER_MODELS,
    PARENTS,
    Family,
    distribution,
    family_named,
    weighted,
)
from lengthwise.distributions.information import fisher_information
from lengthwise.distributions.law import Distribution, quiet

__all__ = [
    "FAMILIES",
    "PAPER_MODELS",
    "PARENTS",
    "Distribution",
    "Family",
    "distribution",
    "family_named",
    "fisher_information",
    "quiet",
    "weighted",
]

"""The sampling designs. To add one, write its Design in a file of this folder and list it in DESIGNS."""

from lengthwise.errors import InputError
from lengthwise.sampling.design import Design
from lengthwise.sampling.prevalent_cohort import PrevalentCohort
from lengthwise.sampling.size_biased import SizeBiased

__all__ = ["COHORT", "DESIGNS", "UNKNOWN", "Design", "design_named"]

UNKNOWN = Design("unknown", declared=False)
COHORT = PrevalentCohort()
"""The one design that entry ages can test."""
DESIGNS = {
    design.name: design
    for design in (
        UNKNOWN,
        Design("unbiased"),
        SizeBiased("length-biased", 1, "its length"),
        SizeBiased("area-biased", 2, "the square of its length"),
        COHORT,
    )
}


def design_named(sampling: str) -> Design:
    if sampling not in DESIGNS:
        raise InputError(f"sampling must be one of {', '.join(DESIGNS)}; not {sampling!r}")
    return DESIGNS[sampling]

"""Length- and area-biased sampling: a life's chance of being sampled is in proportion to t^c."""

from dataclasses import replace

from lengthwise.errors import InputError
from lengthwise.models import PARENTS, Family
from lengthwise.sample import Sample
from lengthwise.sampling.design import Design


class SizeBiased(Design):
    """The sampled lives follow the weighted law, and are censored independently."""

    method = (
        "To correct the sample, $f_c$ is fitted with the declared $c$ and its parent $f$ is reported. "
        "The estimate with no model weights each time by $t^(-c)$, with intervals from resampling."
    )

    def __init__(self, name: str, bias: int, size: str) -> None:
        super().__init__(name)
        self.bias = bias
        self.meaning = (
            f"The sampling is declared {name}: a life’s chance of being in the sample is in proportion "
            f"to {size}, so the sample overstates how long lives are."
        )

    def likelihood(self, sample: Sample, family: Family) -> tuple[Sample, Family]:
        if family.weighting is None:
            raise InputError(f"with {self.name} sampling, the model must be one of {', '.join(PARENTS)}")
        return sample, replace(family.weighted(self.bias), corrected=True)

    def correction(self, censored: bool) -> str:
        censoring = ", in which censoring is independent of the sampled lifetime" * censored
        return f"The correction uses the {self.name} likelihood{censoring}."

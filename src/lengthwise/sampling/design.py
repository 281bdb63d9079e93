"""Design: how units came to be in the sample, and what follows from that."""

from typing import Protocol

import numpy as np

from lengthwise.batch import Batch, Block
from lengthwise.laws import Law
from lengthwise.models import Family
from lengthwise.sample import Sample


class Recruitment(Protocol):
    """A design's own way of censoring, where that is not independent of the sampled life."""

    curve: str
    """The name of its model-free estimator."""
    note: str
    """How its replicates are made, for the report."""

    def rows(self, sample: Sample) -> Sample:
        """The rows that its estimator and simulator take, or NoEstimateError."""

    def shares(self, data: Batch, cycles: int) -> Block:
        """The model-free law of the sampled lives, as weights at sorted log times."""

    def draw(self, sample: Sample, law: Law, units: int, rows: int, rng: np.random.Generator) -> Batch:
        """`rows` replicates of the sample, with `units` lives each from the law of the sampled lives."""


class Design:
    """By default every life is as likely to be sampled, and there is nothing to correct."""

    bias = 0
    """c, where a life's chance of being sampled is in proportion to t^c."""
    recruitment: Recruitment | None = None
    """With none, censoring is independent of the sampled life, and is simulated as it was recorded."""
    meaning = ""
    """What the design says of the sample, for the report."""
    method = ""
    """The correction for the report's methods, with Typst formulas between dollar signs."""

    def __init__(self, name: str, declared: bool = True) -> None:
        self.name, self.declared = name, declared

    def likelihood(self, sample: Sample, family: Family) -> tuple[Sample, Family]:
        """The rows and the family whose likelihood to maximise, for a population of this family."""
        return sample, family

    def with_exponent(self, family: Family, c: float) -> Family:
        """The family to maximise if the bias were t^c. Its parameters remain the population's."""
        return family.weighted(c)

    def correction(self, censored: bool) -> str:
        """Which likelihood corrected the sample, for the report."""
        return ""

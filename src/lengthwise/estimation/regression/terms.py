"""From covariates to the terms of a regression: the numbers x in ln T = b0 + b'x + ln T0."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lengthwise.errors import InputError, NoEstimateError
from lengthwise.sample import Array, Covariate, CovariateKind, Mask

KELVIN = 273.15
KELVIN_PER_EV = 11604.518
"""1 / Boltzmann's constant, which makes an Arrhenius slope an activation energy in electronvolts."""
MOST_TERMS = 30
_ABOVE = {"linear": -np.inf, "log": 0.0, "arrhenius": -KELVIN}
_NEEDS = {
    "linear": "a finite number",
    "log": "a number above 0, since a power law takes its logarithm",
    "arrhenius": "a temperature in degrees Celsius, above -273.15",
}

Condition = Mapping[str, float | str]
"""A value for each covariate."""


def present(covariate: Covariate) -> Mask:
    return covariate.values != "" if covariate.kind == "factor" else ~np.isnan(covariate.values)


def transformed(kind: CovariateKind, values: Array) -> Array:
    """The term of a covariate that is a number."""
    if kind == "arrhenius":
        return KELVIN_PER_EV / (values + KELVIN)
    return np.log(values) if kind == "log" else values


def _in_natural_order(label: str) -> tuple[float, str]:
    number = _number(label)
    return (np.inf if np.isnan(number) else number), label


def _number(value: object) -> float:
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return np.nan


@dataclass(eq=False)
class Variable:
    """One covariate, in the rows that a regression uses."""

    name: str
    kind: CovariateKind
    values: Array
    count: Array
    reference: str | None = None
    """The label to measure the others against, if a factor has it; by default, the commonest."""

    def __post_init__(self) -> None:
        if self.kind != "factor":
            self.range = self.values.item(self.values.argmin()), self.values.item(self.values.argmax())
            """NaN if a value is missing."""

    @cached_property
    def levels(self) -> list[str]:
        """A factor's labels, with the reference first."""
        labels = np.unique(self.values).tolist()
        if len(labels) > MOST_TERMS + 1:
            raise NoEstimateError(
                f"“{self.name}” has {len(labels):,} different labels, and a regression takes at most "
                f"{MOST_TERMS} terms. Merge its labels, or leave it out of the covariates."
            )
        labels.sort(key=_in_natural_order)
        commonest = max(labels, key=lambda label: self.count[self.values == label].sum())
        reference = self.reference if self.reference in labels else commonest
        return [reference, *(label for label in labels if label != reference)]

    @property
    def terms(self) -> list[str]:
        return [f"{self.name}={level}" for level in self.levels[1:]] if self.kind == "factor" else [self.name]

    def encoded(self, values: Array) -> list[Array]:
        """An array for each of its terms."""
        if self.kind == "factor":
            return [values == level for level in self.levels[1:]]
        return [transformed(self.kind, values)]

    @property
    def complete(self) -> bool:
        """Whether every row has a value."""
        return bool((self.values != "").all()) if self.kind == "factor" else not math.isnan(self.range[0])

    def quantile(self, p: float) -> float:
        """A value that occurs in the data."""
        return float(np.quantile(self.values, p, weights=self.count, method="inverted_cdf"))

    @cached_property
    def typical(self) -> float | str:
        return self.levels[0] if self.kind == "factor" else self.quantile(0.5)

    def check(self) -> None:
        """Raise NoEstimateError unless it varies, and every value suits its kind."""
        if self.kind != "factor":
            for value in self.range:
                if not _ABOVE[self.kind] < value < np.inf:
                    raise NoEstimateError(
                        f"“{self.name}” holds {value:g}, but as a covariate of the kind {self.kind} each "
                        f"value must be {_NEEDS[self.kind]}. Correct the value, or change the kind."
                    )
        if len(self.levels) == 1 if self.kind == "factor" else self.range[0] == self.range[1]:
            raise NoEstimateError(
                f"“{self.name}” is {in_words(self.typical)} in every row that has all its covariates, so "
                "the data cannot show its effect. Leave it out of the covariates."
            )

    def understood(self, value: object) -> float | str:
        """A value given for a condition, as a number or as one of the labels."""
        number = _number(value)
        if self.kind != "factor":
            if not _ABOVE[self.kind] < number < np.inf:
                raise InputError(f"“{self.name}” must be {_NEEDS[self.kind]}, not “{value}”")
            return number
        if str(value) in self.levels:
            return str(value)
        text = str(value).strip().casefold()
        alike = [level for level in self.levels if level.casefold() == text or _number(level) == number]
        if len(alike) != 1:
            raise InputError(f"“{self.name}” must be one of {', '.join(self.levels)}; not “{value}”")
        return alike[0]

    def outside(self, value: float | str) -> bool:
        """Whether a value lies beyond those in the data."""
        return not isinstance(value, str) and not self.range[0] <= value <= self.range[1]


def in_words(value: float | str) -> str:
    return f"“{value}”" if isinstance(value, str) else f"{value:g}"

"""The rules that give a verdict. An explanation is kept only where something needs explaining."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from lengthwise.replication.records import Entry
from lengthwise.sample import Array

SEARCH = 1e-3
"""The relative allowance for a figure that came out of an iterative search."""
STANDARD_ERRORS = 3.0
FORMULA = 1e-5
"""The relative allowance for a formula, which covers the error of a numerical derivative."""


def last_digit(printed: str) -> float:
    """The worth of one unit in the last printed place."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def within(
    row: str,
    column: str,
    printed: str,
    computed: float,
    accepted: Sequence[float],
    why: str | None,
    se: float | None = None,
) -> Entry:
    agrees = accepted[0] <= float(printed) <= accepted[1]
    return Entry(
        row=row,
        column=column,
        printed=printed,
        computed=float(computed),
        verdict="reproduces" if agrees else "differs",
        accepted=(float(accepted[0]), float(accepted[1])),
        standard_error=se,
        explanation=None if agrees else why,
    )


def number(
    row: str,
    column: str,
    printed: str,
    computed: float,
    why: str | None = None,
    allowance: float = 0.0,
    se: float | None = None,
) -> Entry:
    """Within one unit of the last digit, which forgives truncation, or within the allowance if larger."""
    reach = max(last_digit(printed), allowance, STANDARD_ERRORS * (se or 0.0))
    return within(row, column, printed, computed, (computed - reach, computed + reach), why, se)


def searched(row: str, column: str, printed: str, computed: float, why: str | None = None) -> Entry:
    return number(row, column, printed, computed, why, SEARCH * abs(computed))


def formula(what: str, where: str, printed: ArrayLike, computed: ArrayLike, why: str | None = None) -> Entry:
    """The value of a formula as printed, against the product's value for the same quantity."""
    value, right = float(np.asarray(printed)), float(np.asarray(computed))
    reach = FORMULA * abs(right)
    return within(what, where, f"{value:.7g}", right, (right - reach, right + reach), why)


def claim(what: str, where: str, printed: str, computed: str, holds: object, why: str | None = None) -> Entry:
    verdict = "reproduces" if holds else "differs"
    return Entry(
        row=what,
        column=where,
        printed=printed,
        computed=computed,
        verdict=verdict,
        explanation=None if holds else why,
    )


def unchecked(row: str, column: str, printed: str, why: str, computed: float | str | None = None) -> Entry:
    return Entry(
        row=row,
        column=column,
        printed=printed,
        computed=computed,
        verdict="cannot be checked",
        explanation=why,
    )


def propagated(function: Callable[..., ArrayLike], inputs: Sequence[str]) -> tuple[Array, Array]:
    """A function of printed numbers, and how far their rounding could move it."""
    centre = np.asarray(function(*map(float, inputs)))
    ends = [(float(text) - last_digit(text) / 2, float(text) + last_digit(text) / 2) for text in inputs]
    return centre, np.max([np.abs(function(*corner) - centre) for corner in product(*ends)], axis=0)


def derivative(function: Callable[..., ArrayLike], point: Sequence[float], *axes: int) -> float:
    """A partial derivative by five-point differences, once along each axis named."""
    if not axes:
        return float(np.asarray(function(*point)))
    step = 2e-3 * point[axes[0]] * np.eye(len(point))[axes[0]]
    near = [derivative(function, list(point + k * step), *axes[1:]) for k in (-2, -1, 1, 2)]
    return (near[0] - 8 * near[1] + 8 * near[2] - near[3]) / (12 * step[axes[0]])

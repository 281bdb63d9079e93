"""The rows and terms of a regression, and the reasons why their slopes may have no estimate."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.regression.terms import MOST_TERMS, Condition, Variable, in_words, present
from lengthwise.numerics import gram, product
from lengthwise.sample import Array, Covariate, Mask, Sample

INTERCEPT, GROUP = "intercept", "group"
SPARE_EVENTS = 3
"""Needed besides one for each term."""
_SCREENED = 20_000
"""Rows of a larger sample in which collinear terms are first ruled out."""


@dataclass(frozen=True, eq=False)
class Predictors:
    """Each term is centred and scaled for the search: x = (term - centre) / spread."""

    sample: Sample
    """The rows that have every covariate."""
    used: Mask
    """Where those stand among all the rows."""
    variables: list[Variable]
    terms: list[str]
    x: Array
    """(terms x rows)."""
    centre: Array
    spread: Array
    without_groups: str | None = None
    """Why the sample's groups are not among the variables."""

    @classmethod
    def of(cls, sample: Sample, reference: str | None = None) -> "Predictors":
        """Raises NoEstimateError where the slopes have no estimate. Groups count as one more factor."""
        if not sample.covariates:
            raise InputError("the sample has no covariates: give them to Sample() or to read()")
        plain = cls._checked(sample, sample.covariates, reference)
        if sample.group is None or GROUP in sample.covariates:
            return plain
        try:
            return cls._checked(
                sample, sample.covariates | {GROUP: Covariate(sample.group, "factor")}, reference
            )
        except NoEstimateError as error:
            return replace(plain, without_groups=str(error))

    @classmethod
    def _checked(
        cls, sample: Sample, covariates: dict[str, Covariate], reference: str | None
    ) -> "Predictors":
        variables = [
            Variable(name, c.kind, c.values, sample.count, reference) for name, c in covariates.items()
        ]
        used = np.ones(len(sample.lower), bool)
        if not all(variable.complete for variable in variables):
            used = np.logical_and.reduce([present(covariate) for covariate in covariates.values()])
            if not used.any():
                emptiest = min(covariates, key=lambda name: present(covariates[name]).sum())
                raise NoEstimateError(
                    f"No row has a value for every covariate, and “{emptiest}” has the fewest. Leave it out."
                )
            sample = sample.take(used)
            variables = [Variable(v.name, v.kind, v.values[used], sample.count, reference) for v in variables]
        for variable in variables:
            variable.check()
        terms = [term for variable in variables for term in variable.terms]
        _check_number(sample, terms)
        x = np.array([term for v in variables for term in v.encoded(v.values)], dtype=float)
        centre = np.add.reduce(x, 1) / x.shape[1]
        x -= centre[:, None]
        spread = np.sqrt(np.einsum("ji,ji->j", x, x) / x.shape[1])
        x /= spread[:, None]
        found = cls(sample, used, variables, terms, x, centre, spread)
        found._check_slopes()
        return found

    @cached_property
    def owners(self) -> list[Variable]:
        """Each term's variable."""
        return [variable for variable in self.variables for _ in variable.terms]

    def understood(self, condition: Condition) -> dict[str, float | str]:
        """A condition checked, with numbers as numbers and labels as in the data."""
        names = [variable.name for variable in self.variables]
        for name in condition:
            if name not in names:
                raise InputError(f"“{name}” is no covariate; the covariates are {', '.join(names)}")
        if missing := [name for name in names if name not in condition]:
            raise InputError(f"the condition needs a value for {', '.join(missing)}")
        return {variable.name: variable.understood(condition[variable.name]) for variable in self.variables}

    def position(self, condition: Condition) -> Array:
        """x at a condition."""
        at = self.understood(condition)
        terms = [term for v in self.variables for term in v.encoded(np.array(at[v.name]))]
        return (np.array(terms, dtype=float) - self.centre) / self.spread

    def _check_slopes(self) -> None:
        """A slope needs terms that vary apart, among the events as well as among all the rows."""
        sample = self.sample
        tangled = self._collinear(~sample.right)
        if tangled and (everywhere := self._collinear(np.ones(len(sample.lower), bool))):
            raise NoEstimateError(
                f"{_listed(everywhere)} are collinear: each can be worked out from the rest, so their "
                "effects cannot be told apart. Leave one of them out of the covariates."
            )
        for variable in self.variables:
            if variable.kind == "factor" and (tangled or sample.left.any()):
                _check_levels(sample, variable)
        if len(tangled) == 1:
            value = tangled[0].values[~sample.right][0]
            raise NoEstimateError(
                f"Every event is at the same “{tangled[0].name}”, {value:g}, so the data cannot show how "
                "the life changes with it. That needs events at two values or more."
            )
        if tangled:
            raise NoEstimateError(
                f"Among the units that had the event, {_listed(tangled)} change only together, so their "
                "effects cannot be told apart. Leave one of them out of the covariates."
            )

    def _collinear(self, rows: Mask) -> list[Variable]:
        """The variables in some combination of terms that is constant over these rows."""
        # Terms that vary apart in some of the rows do so in all.
        for every in (len(rows) // _SCREENED, 1) if len(rows) > 2 * _SCREENED else (1,):
            x, share = self.x[:, ::every], rows[::every] / (np.count_nonzero(rows[::every]) or 1)
            mean = product(x, share)
            covariance = gram(x, share) - mean * mean[:, None]
            if np.linalg.eigvalsh(covariance)[0] > 1e-10 * every:
                return []
        involved = np.abs(np.linalg.eigh(covariance)[1][:, 0]) > 1e-4
        return list(dict.fromkeys(v for v, part in zip(self.owners, involved, strict=True) if part))


def _listed(variables: list[Variable]) -> str:
    *first, last = (f"“{variable.name}”" for variable in variables)
    return f"{', '.join(first)} and {last}" if first else last


def _check_number(sample: Sample, terms: list[str]) -> None:
    if len({*terms, INTERCEPT, "shape", "scale"}) < len(terms) + 3:
        raise NoEstimateError("A covariate cannot be called intercept, shape or scale. Rename its column.")
    if len(terms) > MOST_TERMS:
        raise NoEstimateError(
            f"The covariates make {len(terms)} terms, and a regression takes at most {MOST_TERMS}. "
            "Leave some out, or merge the labels of a factor."
        )
    if sample.events < len(terms) + SPARE_EVENTS:
        many = len(terms) > 1
        raise NoEstimateError(
            f"A regression with {len(terms)} term{'s' * many} needs at least {len(terms) + SPARE_EVENTS} "
            f"events, and the rows that have every covariate hold {sample.events}."
            + " Leave out some of the covariates."
            * (many and sample.events > SPARE_EVENTS)
        )


def _check_levels(sample: Sample, factor: Variable) -> None:
    for level in factor.levels:
        rows = factor.values == level
        if sample.right[rows].all():
            problem = "has had the event, so the life there has no upper bound"
        elif sample.left[rows].all():
            problem = "was seen before its event, so the life there has no lower bound"
        else:
            continue
        remedy = "Merge that label with another, or remove its rows."
        with suppress(ValueError):
            np.array(factor.levels, dtype=float)
            remedy = "Give it the kind linear, log or arrhenius: a line through the other values copes."
        raise NoEstimateError(
            f"No unit whose “{factor.name}” is {in_words(level)} {problem}, and as a factor it has no "
            f"estimate. {remedy}"
        )

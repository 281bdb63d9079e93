"""A fitted Cox model."""

import copy
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lengthwise.errors import InputError, NoEstimateError, ReadingWarning
from lengthwise.estimation.cox.curves import curve_at
from lengthwise.estimation.cox.designs import arranged
from lengthwise.estimation.cox.ratios import LogRatios
from lengthwise.estimation.cox.units import Clusters
from lengthwise.estimation.fit import Interval
from lengthwise.estimation.nonparametric.curve import Curve
from lengthwise.estimation.regression.predictors import GROUP, Predictors
from lengthwise.estimation.regression.terms import Condition, Variable, present
from lengthwise.sample import Array, Covariate, Sample
from lengthwise.sampling import Design, design_named

STRATA = "strata"
"""The name of strata that are given as labels."""


@dataclass(frozen=True, eq=False)
class CoxFit:
    """hazard = baseline hazard x exp(the sum of coefficient x term), with a baseline for each stratum."""

    predictors: Predictors = field(repr=False)
    ratios: LogRatios = field(repr=False)
    """On the scale of `predictors.x`."""
    strata: str | None
    labels: list[str] = field(repr=False)
    """Of the strata, in the order of their numbers."""
    centres: Array = field(repr=False)
    """(terms x strata): the means that were taken from x."""
    changing: list[str]
    """The covariates that change during a life."""

    @classmethod
    def of(
        cls,
        sample: Sample,
        strata: str | None,
        design: Design,
        confidence: float,
        reference: str | None = None,
        start: Sequence[float] | None = None,
    ) -> "CoxFit":
        """Raises NoEstimateError with the reason why there is no fit. `start` holds stored coefficients."""
        sample, values = _without_strata(sample, strata)
        predictors = Predictors.of(sample, reference)
        sample, x = predictors.sample, predictors.x
        labels, stratum, centres = [""], None, np.zeros((len(x), 1))
        if values is not None:
            names, stratum = np.unique(values[predictors.used], return_inverse=True)
            labels = [name if isinstance(name, str) else f"{name:.15g}" for name in names.tolist()]
            centres = np.array([np.bincount(stratum, term) for term in x]) / np.bincount(stratum)
            x = x - centres[:, stratum]
        clusters = Clusters.of(sample)
        changing = _changing(predictors.variables, clusters)
        rows = arranged(sample, stratum, design, clusters.number is not None)
        ratios = LogRatios.of(
            rows, x, clusters, confidence, None if start is None else start * predictors.spread
        )
        _check(predictors, ratios, strata)
        return cls(predictors, ratios, strata, labels, centres, changing)

    @property
    def sample(self) -> Sample:
        """The rows that have every covariate."""
        return self.predictors.sample

    @property
    def loglik(self) -> float:
        """Of the partial likelihood, with Efron's ties."""
        return self.ratios.likelihood.peak.loglik

    def _by_term(self, values: Array) -> dict[str, float]:
        return dict(zip(self.predictors.terms, (values / self.predictors.spread).tolist(), strict=True))

    @cached_property
    def coefficients(self) -> dict[str, float]:
        """The log of each term's hazard ratio."""
        return self._by_term(self.ratios.beta)

    @cached_property
    def se(self) -> dict[str, float]:
        """The coefficients' standard errors, from the information."""
        return self._by_term(np.sqrt(self.ratios.likelihood.covariance.diagonal()))

    @cached_property
    def robust_se(self) -> dict[str, float]:
        """The same from the plain sandwich, summed by unit."""
        return self._by_term(np.sqrt(np.diag(self.ratios.sandwich)))

    def intervals(self, names: Sequence[str] | None = None) -> dict[str, Interval]:
        """The coefficients' profile intervals; or robust ones, where an id recurs or the sample is biased.

        Args:
            names: Keys of `coefficients`; by default, all of them.
        """
        terms, found = self.predictors.terms, {}
        for name in terms if names is None else names:
            if name not in terms:
                raise InputError(f"the model has no {name!r}; it has {', '.join(terms)}")
            j = terms.index(name)
            values = self.ratios.beta[j], *self.ratios.limits(j), np.sqrt(self.ratios.covariance[j, j])
            found[name] = Interval(*(np.array(values) / self.predictors.spread[j]).tolist())
        return found

    def at(self, condition: Condition | None = None, /, **values: float | str) -> Curve:
        """The curve of units that stay at one condition, with `reliability` and `quantile`.

        Args:
            condition: A value for each covariate and for the strata, by name.
            values: The same as keywords, such as age=60.
        """
        return curve_at(self.ratios, *self.place({**(condition or {}), **values}))

    def place(self, condition: Condition) -> tuple[Array, int]:
        """A condition's x, as the likelihood has it, and the number of its stratum."""
        stratum = 0 if self.strata is None else self._stratum(condition.get(self.strata))
        position = self.predictors.position({k: x for k, x in condition.items() if k != self.strata})
        return position - self.centres[:, stratum], stratum

    def _stratum(self, value: float | str | None) -> int:
        label = f"{value:.15g}" if isinstance(value, int | float) else value
        if label not in self.labels:
            shown = ", ".join(self.labels[:10]) + ", …" * (len(self.labels) > 10)
            raise InputError(f"the condition needs “{self.strata}” to be one of {shown}")
        return self.labels.index(label)


def _without_strata(sample: Sample, strata: str | None) -> tuple[Sample, Array | None]:
    """The rows that have a stratum, with only the covariates that get a coefficient; and the strata."""
    columns = dict(sample.covariates)
    if sample.group is not None:
        columns.setdefault(GROUP, Covariate(sample.group, "factor"))
    if strata is not None and strata not in columns:
        raise InputError(f"strata: “{strata}” is no covariate; there are {', '.join(columns) or 'none'}")
    if not columns:
        raise InputError("the sample has no covariates or groups: give them to Sample() or to read()")
    if strata is not None and not (known := present(columns[strata])).all():
        if not known.any():
            raise NoEstimateError(f"No row has a value for “{strata}”.")
        return _without_strata(sample.take(known), strata)
    if strata is None and sample.covariates:
        return sample, None
    rest = copy.copy(sample)
    rest.covariates = {name: each for name, each in sample.covariates.items() if name != strata}
    if strata == GROUP:
        rest.group = None
    if not rest.covariates:
        if rest.group is None:
            raise NoEstimateError(f"Cox’s model needs a covariate or groups besides the strata, “{strata}”.")
        rest.covariates = {GROUP: columns[GROUP]}
    return rest, None if strata is None else columns[strata].values


def _changing(variables: list[Variable], clusters: Clusters) -> list[str]:
    """The covariates that differ between a censored row and its unit's next."""
    sample, unit = clusters.sample, clusters.number
    if unit is None:
        return []
    order = np.lexsort((sample.lower, unit))
    before, after = order[:-1], order[1:]
    same = (
        (unit[before] == unit[after]) & sample.right[before] & (sample.entry[after] >= sample.lower[before])
    )
    return [v.name for v in variables if (v.values[before[same]] != v.values[after[same]]).any()]


def _check(predictors: Predictors, ratios: LogRatios, strata: str | None) -> None:
    def named(terms: Array) -> list[str]:
        return list(dict.fromkeys(f"“{predictors.owners[j].name}”" for j in terms.nonzero()[0]))

    among = "the units at risk" + f" in one stratum of “{strata}”" * (strata is not None)
    if len(names := named(ratios.likelihood.uninformed)) == 1:
        raise NoEstimateError(
            f"{names[0]} does not vary enough among {among} at any event, so it has no hazard ratio. "
            "Leave it out."
        )
    if names:
        raise NoEstimateError(
            f"Among {among}, {' and '.join(names)} change only together, so their hazard ratios cannot be "
            "told apart. Leave one of them out."
        )
    if names := named(ratios.likelihood.unbounded):
        raise NoEstimateError(
            f"The hazard ratio of {' and '.join(names)} is 0 or infinite: no unit on one side had the event "
            "while any on the other side was at risk. Merge its values, or leave it out."
        )
    if ratios.robust and ratios.clusters.with_events < len(ratios.beta) + 2:
        raise NoEstimateError(
            f"Robust intervals for these terms need events in at least {len(ratios.beta) + 2} units, and "
            f"there are {ratios.clusters.with_events}."
        )


def cox(
    sample: Sample,
    strata: str | ArrayLike | None = None,
    sampling: str = "unknown",
    *,
    confidence: float = 0.95,
    reference: str | None = None,
) -> CoxFit:
    """Fit Cox's proportional hazards model, or raise NoEstimateError with the reason why there is no fit.

    A life whose covariates change has a row for each spell, with its `entry` and its unit's `id`. Rows that
    lack a covariate are left out, with a warning.

    Args:
        sample: With covariates. If it has groups, they count as a factor named "group".
        strata: The covariate whose values each get a baseline hazard of their own, or each row's label.
        sampling: The design, as in a sidecar. With a biased one, the results are the population's.
        confidence: Of every interval.
        reference: The label against which a factor's others are measured; by default, the commonest.
    """
    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence}")
    sample = Sample.of(sample)
    if strata is not None and not isinstance(strata, str):
        labelled, sample = Sample(np.ones(len(sample.lower)), covariates={STRATA: strata}), copy.copy(sample)
        sample.covariates, strata = sample.covariates | labelled.covariates, STRATA
    found = CoxFit.of(sample, strata, design_named(sampling), confidence, reference)
    if reference is not None and not any(
        v.kind == "factor" and v.levels[0] == reference for v in found.predictors.variables
    ):
        raise InputError(f"reference: no group or factor has the label “{reference}”")
    if lacking := sample.n - found.sample.n:
        message = f"{lacking:,} of {sample.n:,} rows lack a covariate, and Cox’s model leaves them out."
        warnings.warn(message, ReadingWarning, stacklevel=2)
    return found

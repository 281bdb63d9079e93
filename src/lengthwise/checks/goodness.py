"""Goodness of fit by the parametric bootstrap."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lengthwise.batch import Batch
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.mle.search import Solution, refit
from lengthwise.models import Family
from lengthwise.sample import Array
from lengthwise.simulation.study import Study, p_value, study_of


@dataclass(frozen=True)
class Test:
    statistic: float
    p: float


@dataclass(frozen=True)
class GoodnessOfFit:
    ks: Test
    cvm: Test
    ad: Test
    replicates: int
    """Those that could be refitted, as the data could: only they count."""
    notes: list[str]


class Refitted(NamedTuple):
    data: Batch
    theta: Array
    loglik: Array


def refitted(
    study: Study, family: Family, solution: Solution, replicates: int, keep_order: bool = True
) -> Iterator[Refitted]:
    """Replicates from a fit, each fitted afresh, without those that have no fit."""
    found = False
    for batch in study.replicates(family.law(solution.theta), replicates, family.name, keep_order):
        theta, value = refit(family, batch, solution)
        rows = np.flatnonzero(np.isfinite(value))
        if len(rows):
            found = True
            yield Refitted(batch if len(rows) == len(batch) else batch.take(rows), theta[rows], value[rows])
    if not found:
        raise NoEstimateError("No replicate could be fitted.")


def _keeps_order(family: Family, solution: Solution) -> bool:
    """Replicates can repeat the data's number of events only under a law in which every life ends."""
    return bool(family.law(solution.theta).cdf(np.inf) == 1)


def judged(
    study: Study, family: Family, solution: Solution, simulated: list[Array], replicates: int
) -> GoodnessOfFit:
    """The data's distances against those of each batch of replicates."""
    statistics = np.concatenate(simulated)
    statistics[:, 0] /= np.sqrt(study.growth)
    observed = study.distances(family, solution)
    tests = [
        Test(float(seen), p_value(column, seen)) for seen, column in zip(observed, statistics.T, strict=True)
    ]
    result = GoodnessOfFit(
        tests[0], tests[1], tests[2], len(statistics), study.notes(_keeps_order(family, solution))
    )
    if len(statistics) < replicates:
        note = (
            f"{replicates - len(statistics):,} of {replicates:,} replicates had no fit and are not counted."
        )
        result = replace(result, notes=[*result.notes, note])
    return result


def bootstrap(study: Study, family: Family, solution: Solution, replicates: int) -> GoodnessOfFit:
    batches = refitted(study, family, solution, replicates, _keeps_order(family, solution))
    simulated = [study.replicate_distances(family, each.theta, each.data) for each in batches]
    return judged(study, family, solution, simulated, replicates)


def goodness_of_fit(fit: Fit, replicates: int = 1999, seed: int = 0) -> GoodnessOfFit:
    """Kolmogorov-Smirnov, Cramér-von Mises and Anderson-Darling tests, refitting every replicate."""
    if fit.known:
        raise InputError("goodness_of_fit takes a fit with all its parameters estimated")
    study = study_of(fit.sample, seed, fit.design).with_likeliest_rounding(fit.family)
    return bootstrap(study, fit.family, study.solution(fit), replicates)

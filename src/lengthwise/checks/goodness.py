"""Goodness of fit by the parametric bootstrap."""

from dataclasses import dataclass, replace

import numpy as np

from lengthwise.checks.distances import distances
from lengthwise.checks.study import Study, p_value, study_of
from lengthwise.distributions import Family
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.search import Solution, refit
from lengthwise.sample import Array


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


def bootstrap(
    study: Study,
    family: Family,
    solution: Solution,
    replicates: int,
    rival: tuple[Family, Solution] | None = None,
) -> tuple[GoodnessOfFit, Array]:
    """The three tests, and by how much a rival family's log-likelihood is higher on each replicate."""
    simulated, gains = [], [np.empty(0)]
    for batch in study.replicates(family.law(solution.theta), replicates, family.name):
        theta, value = refit(family, batch, solution)
        fitted = np.flatnonzero(np.isfinite(value))
        if not len(fitted):
            continue
        if len(fitted) < len(batch):
            batch = batch.take(fitted)
        simulated.append(distances(family, theta[fitted], batch))
        if rival:
            gains.append(refit(rival[0], batch, rival[1])[1] - value[fitted])
    if not simulated:
        raise NoEstimateError("No replicate could be fitted.")
    statistics, gain = np.concatenate(simulated), np.concatenate(gains)
    statistics[:, 0] /= np.sqrt(study.growth)
    observed = study.distances(family, solution)
    tests = [
        Test(float(seen), p_value(column, seen)) for seen, column in zip(observed, statistics.T, strict=True)
    ]
    result = GoodnessOfFit(tests[0], tests[1], tests[2], len(statistics), study.notes)
    if len(statistics) < replicates:
        note = (
            f"{replicates - len(statistics):,} of {replicates:,} replicates had no fit and are not counted."
        )
        result = replace(result, notes=[*result.notes, note])
    return result, gain[np.isfinite(gain)]


def goodness_of_fit(fit: Fit, replicates: int = 1999, seed: int = 0) -> GoodnessOfFit:
    """Kolmogorov-Smirnov, Cramér-von Mises and Anderson-Darling tests, refitting every replicate."""
    if fit.known:
        raise InputError("goodness_of_fit takes a fit with all its parameters estimated")
    study = study_of(fit.sample, seed, fit.family.prevalent).facing(fit.family)
    return bootstrap(study, fit.family, study.solution(fit), replicates)[0]

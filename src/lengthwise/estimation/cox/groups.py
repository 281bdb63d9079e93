"""Each group's hazard ratio against one of them. A group with no events spoils none of the others'."""

import numpy as np

from lengthwise.errors import NoEstimateError
from lengthwise.estimation.cox.designs import arranged
from lengthwise.estimation.cox.profile import profile_limit
from lengthwise.estimation.cox.ratios import LogRatios
from lengthwise.estimation.cox.units import Clusters
from lengthwise.estimation.regression.predictors import GROUP
from lengthwise.estimation.regression.terms import Variable, present
from lengthwise.sample import Sample
from lengthwise.sampling import Design

FEWEST_UNITS = 3
"""With events in fewer of a group's units, the sandwich has nothing from which to judge its error."""


def group_ratios(
    sample: Sample, strata: str | None, design: Design, confidence: float, reference: str | None
) -> tuple[str, dict[str, tuple[float, float, float]]]:
    """The reference, and each other group's log ratio and limits, any of which may be infinite."""
    stratum = None
    if strata == GROUP and strata not in sample.covariates:
        raise NoEstimateError("The groups are the strata.")
    if strata is not None:
        if not (known := present(sample.covariates[strata])).any():
            raise NoEstimateError(f"No row has a value for “{strata}”.")
        sample = sample.take(known)
        stratum = np.unique(sample.covariates[strata].values, return_inverse=True)[1]
    assert sample.group is not None
    groups = Variable(GROUP, "factor", sample.group, sample.count, reference)
    if len(groups.levels) < 2 or not sample.events:
        raise NoEstimateError("A hazard ratio needs two groups and an event.")
    clusters, x = Clusters.of(sample), np.array(groups.encoded(sample.group), dtype=float)
    ratios = LogRatios.of(
        arranged(sample, stratum, design, clusters.number is not None), x, clusters, confidence
    )
    likelihood, found = ratios.likelihood, {}

    def enough(label: str) -> bool:
        return Clusters.of(sample.take(sample.group == label)).with_events >= FEWEST_UNITS

    for j, label in enumerate(groups.levels[1:]):
        if likelihood.uninformed[j]:
            continue
        estimate = np.copysign(np.inf, ratios.beta[j]) if likelihood.unbounded[j] else ratios.beta[j]
        if np.isinf(estimate) and np.isinf(profile_limit(likelihood, j, -np.sign(estimate))):
            continue  # nothing puts it above the reference rather than below, as when neither has an event
        if not ratios.robust or (np.isfinite(estimate) and enough(label) and enough(groups.levels[0])):
            found[label] = float(estimate), *ratios.limits(j)
        else:
            found[label] = float(estimate), -np.inf, np.inf
    return groups.levels[0], found

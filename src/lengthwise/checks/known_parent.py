"""The most powerful test of a fully known parent against its weighting by t^c."""

from dataclasses import dataclass

import numpy as np

from lengthwise.batch import Batch
from lengthwise.checks.length_bias import check_parent, enlarged, power
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.likelihood import loglik
from lengthwise.models import FAMILIES
from lengthwise.sample import Array, Sample, Times
from lengthwise.simulation.study import p_value, study_of


@dataclass(frozen=True)
class KnownParent:
    model: str
    shape: float
    scale: float
    exponent: float
    statistic: float
    """Twice the log of the likelihood ratio, weighted against parent."""
    p: float
    power: float
    replicates: int


def known_parent_test(
    x: Times,
    parent: str = "weibull",
    *,
    shape: float,
    scale: float,
    exponent: float = 1.0,
    replicates: int = 1999,
    seed: int = 0,
    significance: float = 0.05,
) -> KnownParent:
    """The shape and scale must come from outside the sample; estimates from it make the test invalid."""
    check_parent(parent)
    if not 0 < exponent < np.inf:
        raise InputError(f"exponent must be above 0, not {exponent}")
    if parent == "inverse-weibull" and exponent >= shape:
        raise NoEstimateError("An inverse Weibull can be weighted by t^c only where c is below its shape.")
    families = FAMILIES[parent], FAMILIES[parent].weighted(exponent)
    thetas = [family.checked_coordinates({"shape": shape, "scale": scale}) for family in families]

    def statistic(data: Batch) -> Array:
        plain, biased = (
            loglik(f, np.tile(t, (len(data), 1)), data) for f, t in zip(families, thetas, strict=True)
        )
        return 2 * (biased - plain)

    study, laws = study_of(Sample.of(x), seed), []
    for family, theta in zip(families, thetas, strict=True):
        law = family.law(theta)
        values = np.concatenate(
            [
                statistic(b)
                for b in study.replicates(law, replicates, f"known {family.name}", keep_order=False)
            ]
        )
        if study.growth > 1:
            data, growth = study.expected(law)
            values = enlarged(values, growth * statistic(data)[0], study.growth)
        laws.append(values)
    observed = float(statistic(study.batch)[0])
    if not np.isfinite(observed):
        raise NoEstimateError("The times are all but impossible under that parent; check its scale and unit.")
    chance = power(laws[0], laws[1], significance)
    return KnownParent(
        parent, shape, scale, exponent, observed, p_value(laws[0], observed), chance, replicates
    )

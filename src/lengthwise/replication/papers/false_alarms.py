"""How often each length-bias procedure raises the alarm on samples that have no bias."""

import numpy as np
from scipy import special

from lengthwise.batch import Batch, Block
from lengthwise.checks.length_bias import length_bias_test
from lengthwise.estimation.mle import weibull_profile
from lengthwise.laws import Law
from lengthwise.models import FAMILIES
from lengthwise.replication.conclusions import OURS, PUBLISHED
from lengthwise.replication.sources import SEED
from lengthwise.sample import Array, Mask
from lengthwise.streams import stream

LEVEL = 0.05
SAMPLES = 400
REPLICATES = 100
"""For each of our tests. With 100, a p-value below 5% has a chance of 5/101."""
VERDICT = "Ours: verdict “favours biased”"


def published_statistic(x: Array, alpha: Array | float, beta: Array | float) -> Array:
    """2 log Lambda of equation (46) with c = 1, for each sample along the last axis."""
    return 2 * x.shape[-1] * (np.log(alpha) + np.log(x).mean(axis=-1) - special.gammaln(1 - 1 / beta))


def alarms(parent: Law, n: int, samples: int = SAMPLES) -> dict[str, Mask]:
    """For each procedure, whether it finds bias in each of the same unbiased inverse Weibull samples."""
    x = parent.rvs((samples, n), stream(SEED, "false alarms", n))
    family = FAMILIES["length-biased-inverse-weibull"]
    biased = family.parameters(weibull_profile.solve(family, Batch(Block(np.log(x))))[0])
    statistic = published_statistic(x, 1 / biased["scale"], biased["shape"])
    tests = [length_bias_test(row, "inverse-weibull", REPLICATES, seed) for seed, row in enumerate(x)]
    return {
        PUBLISHED: statistic > special.chdtri(1, LEVEL),
        OURS: np.array([test.p_unbiased < LEVEL for test in tests]),
        VERDICT: np.array([test.verdict == "favours-biased" for test in tests]),
    }

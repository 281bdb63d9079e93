"""The length-bias stage."""

import numpy as np

from lengthwise.analysis.drawing import histogram
from lengthwise.analysis.fits import restore
from lengthwise.checks.exponent import exponent_test
from lengthwise.checks.known_parent import known_parent_test
from lengthwise.checks.length_bias import TESTED_PARENTS, compare
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import fit
from lengthwise.results.base import Estimate
from lengthwise.results.checks import Exponent, KnownParent, LengthBias
from lengthwise.results.plots import Histogram, Null
from lengthwise.results.stages import BiasStage, FitStage
from lengthwise.sample import Array, Sample
from lengthwise.settings.analysis import AnalysisSettings


def _null(values: Array) -> Histogram:
    low, high = np.quantile(values, [0.002, 0.998])
    return histogram(values, np.linspace(low, max(high, low + 1e-6 * max(abs(low), 1)), 41))


def run(sample: Sample, settings: AnalysisSettings, fits: FitStage) -> BiasStage:
    fitted, sample = restore(sample, settings, fits), sample.collapsed()
    tests, exponents, nulls, omitted, known = {}, {}, {}, {}, None
    for parent in TESTED_PARENTS:
        try:
            plain, biased = (
                fitted.get(name) or fit(sample, name) for name in (parent, f"length-biased-{parent}")
            )
            test = compare(plain, biased, settings.replicates, settings.seed, settings.significance)
            tests[parent] = LengthBias.model_validate(test)
            nulls[parent] = Null(unbiased=_null(test.under_unbiased), biased=_null(test.under_biased))
        except NoEstimateError as error:
            reason = f"The test needs a fit of both models. {error}"
            tests[parent] = LengthBias(
                statistic=None,
                p_unbiased=None,
                p_biased=None,
                power=None,
                verdict="inconclusive",
                reason=reason,
            )
        try:
            exponents[parent] = Exponent.model_validate(
                exponent_test(sample, parent, confidence=settings.confidence)
            )
        except NoEstimateError as error:
            exponents[parent] = Exponent(c=Estimate(estimate=None), reason=str(error))
    if settings.parent:
        try:
            known = KnownParent.model_validate(
                known_parent_test(
                    sample,
                    settings.parent.model,
                    **settings.parent.model_dump(exclude={"model"}),
                    replicates=settings.replicates,
                    seed=settings.seed,
                    significance=settings.significance,
                )
            )
        except NoEstimateError as error:
            omitted["known_parent"] = f"The known-parent test is left out. {error}"
    return BiasStage(length_bias=tests, exponent=exponents, known_parent=known, nulls=nulls, omitted=omitted)

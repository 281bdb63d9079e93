"""The rules behind the verdicts, and the batched estimators of Sinha's study."""

import numpy as np
import pytest
from scipy import stats

from lengthwise import fit, posterior
from lengthwise.replication import verdicts
from lengthwise.replication.papers import sinha_study


@pytest.mark.parametrize(
    ("printed", "computed", "verdict"),
    [
        ("0.3018", 0.30186, "reproduces"),
        ("0.3018", 0.30191, "differs"),
        ("0.30180", 0.30186, "differs"),
        ("1.344e3", 1344.9, "reproduces"),
        ("1.344e3", 1345.1, "differs"),
    ],
)
def test_the_last_printed_digit_sets_the_tolerance(printed, computed, verdict):
    assert verdicts.number("", "", printed, computed).verdict == verdict


def test_a_simulated_value_is_allowed_three_standard_errors():
    found = [verdicts.number("", "", "1.000", value, se=0.1).verdict for value in (1.29, 1.31)]
    assert found == ["reproduces", "differs"]


def test_the_rounding_of_printed_inputs_is_carried_through():
    assert verdicts.propagated(lambda a, b: a - 10 * b, ["2.5", "0.12"]) == pytest.approx((1.3, 0.1))


def test_the_studys_estimators_are_those_of_the_dataset_reports():
    x, times = 2 * np.random.default_rng(0).weibull(2, (3, 25)), np.array([4.0, 8.0, 15.0])
    for sample, found in zip(x, sinha_study.estimates(x, times), strict=True):
        law, bayes = (
            stats.weibull_min(fit(sample).parameters["shape"], scale=fit(sample).parameters["scale"]),
            posterior(sample, times=times),
        )
        assert found[0] == pytest.approx(
            np.stack([law.sf(times), law.pdf(times) / law.sf(times)]), rel=1e-6, abs=0
        )
        for values, name in zip(found[1:], ("lindley_diagonal", "mean", "lindley"), strict=True):
            expected = [getattr(each, name) for each in (*bayes.reliability, *bayes.hazard)]
            assert values.ravel() == pytest.approx(expected, rel=1e-5, abs=0)


def test_the_likely_range_of_a_normal_mean_is_three_standard_errors():
    rng = np.random.default_rng(0)
    found = sinha_study.likely_range(rng.standard_normal((400_000, 1)), 1000, rng)
    assert found.ravel() * np.sqrt(1000) == pytest.approx([-3, 3], abs=0.4)

"""The shipped datasets against reference.json, which says how its values were made."""

import json
from pathlib import Path

import numpy as np
import pytest
from in_process import analyse

from lengthwise import Sample
from lengthwise.settings import Settings

REFERENCE = json.loads((Path(__file__).parent / "reference.json").read_text())["datasets"]


@pytest.fixture(scope="module", params=REFERENCE)
def case(request):
    times = np.loadtxt(
        Path(__file__).parents[2] / "src/lengthwise/replication/data" / f"{request.param}.csv", skiprows=1
    )
    return analyse(Sample(times), Settings())[0], REFERENCE[request.param]


def simulated(p):
    """Within 3.5 standard errors of the difference of two runs, and the reference's rounding."""
    return pytest.approx(p, abs=3.5 * np.sqrt(2 * p * (1 - p) / 2000) + 0.002)


def test_fits_and_tests_agree(case):
    results, reference = case
    assert results.data.n == reference["n"]
    for name, expected in reference["models"].items():
        model = results.models[name]
        for key, parameter in model.parameters.items():
            assert parameter.estimate == pytest.approx(
                expected[key], rel=1e-3 if name == "weighted-weibull" else 1e-5
            )
        assert model.loglik == pytest.approx(expected["loglik"], abs=1e-3)
        for key in ("ks", "cvm", "ad"):
            assert getattr(model.gof, key).statistic == pytest.approx(expected[key], abs=1e-3)
            if f"{key}_p" in expected:
                assert getattr(model.gof, key).p == simulated(expected[f"{key}_p"])


def test_length_bias_verdicts_agree(case):
    results, reference = case
    for parent, expected in reference["length_bias"].items():
        test = results.length_bias[parent]
        assert test.verdict == expected["verdict"]
        assert test.statistic == pytest.approx(expected["statistic"], abs=1e-3)
        assert [test.p_unbiased, test.p_biased] == [
            simulated(expected[key]) for key in ("p_unbiased", "p_biased")
        ]
        assert test.ad_p_unbiased == results.models[parent].gof.ad.p

"""The known-shape estimates against numerical minima of their posterior expected losses."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from lengthwise import InputError, Sample, known_shape_bayes

SHAPE = 1.5
SAMPLES = {
    "complete": Sample([1.2, 2.0, 2.4, 3.1, 4.5, 5.0]),
    "right and late": Sample([2, 3, 4, 6], [2, 3, 4, np.inf], [2, 1, 2, 3], [0, 1, 0, 2]),
    "intervals": Sample([0, 1, 2, 3, 5], [2, 3, 2, 6, np.inf], [2, 3, 1, 2, 2], [0, 0, 0, 1, 0]),
}


@pytest.mark.parametrize("a", [1.6, -0.6])
@pytest.mark.parametrize("name", SAMPLES)
def test_each_estimate_minimises_its_expected_loss(name, a):
    rows, c, alpha = SAMPLES[name], 1.4, np.exp(np.linspace(-0.6, 12, 6000))
    law, loglik = stats.weibull_min(SHAPE, scale=alpha ** (1 / SHAPE)), 0.0
    for lower, upper, count, entry in zip(rows.lower, rows.upper, rows.count, rows.entry, strict=True):
        chance = law.pdf(lower) if lower == upper else law.sf(lower) - law.sf(upper)
        loglik = loglik + count * np.log(chance / law.sf(entry))

    def least_loss(loss, c):
        weight = special.softmax(loglik + (1 - 2 * c) * np.log(alpha))
        return optimize.minimize_scalar(
            lambda e: np.sum(weight * loss(e)), bounds=(1, 30), options={"xatol": 1e-8}
        ).x

    losses = (lambda e: (e - alpha) ** 2, lambda e: np.exp(a * (e / alpha - 1)) - a * (e / alpha - 1))
    mle, *found = known_shape_bayes(rows, SHAPE, jeffreys_extension=c, linex=a).estimates
    assert mle.alpha == pytest.approx(alpha[loglik.argmax()], rel=2e-3)  # the grid's spacing
    assert [e.alpha for e in found] == pytest.approx(
        [least_loss(loss, k) for k in (0.5, c) for loss in losses], rel=1e-5
    )
    assert [e.scale**SHAPE for e in found] == pytest.approx([e.alpha for e in found])


def test_one_event_has_no_posterior_mean_under_jeffreys_prior():
    mle, squared, linex = known_shape_bayes(Sample.right_censored([2, 3], [1, 0]), 2).estimates
    assert (mle.alpha, squared.alpha, linex.alpha) == (
        pytest.approx(13),
        None,
        pytest.approx(13 * -np.expm1(-0.5)),
    )


def test_the_scale_survives_where_alpha_overflows():
    mle = known_shape_bayes([1e12, 1e12], 500).estimates[0]
    assert (mle.alpha, mle.scale) == (None, pytest.approx(1e12))


def test_a_linex_constant_of_zero_is_refused():
    with pytest.raises(InputError, match="linex must not be 0"):
        known_shape_bayes([1, 2], 2, linex=0)

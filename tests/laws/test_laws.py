"""Each law against scipy.stats where it has it, and against mpmath far into the tails."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, optimize, stats

from lengthwise import InputError, distribution, fisher_information
from lengthwise.models import FAMILIES

mp.mp.dps = 60


def prentice(sigma, scale, q):
    return stats.gengamma(
        q**-2, q / sigma, scale=scale * q ** (2 * sigma / q) if q > 0 else scale * (q * q) ** (sigma / q)
    )


SCIPY = [
    ("weibull", {"shape": 1.7, "scale": 30}, stats.weibull_min(1.7, scale=30)),
    ("length-biased-weibull", {"shape": 0.8, "scale": 30}, stats.gengamma(1 + 1 / 0.8, 0.8, scale=30)),
    ("inverse-weibull", {"shape": 6, "scale": 30}, stats.invweibull(6, scale=30)),
    ("length-biased-inverse-weibull", {"shape": 7, "scale": 30}, stats.gengamma(6 / 7, -7, scale=30)),
    ("exponential", {"scale": 30}, stats.expon(scale=30)),
    ("lognormal", {"shape": 0.6, "scale": 30}, stats.lognorm(0.6, scale=30)),
    ("gamma", {"shape": 3.2, "scale": 30}, stats.gamma(3.2, scale=30)),
    ("log-logistic", {"shape": 6.5, "scale": 30}, stats.fisk(6.5, scale=30)),
    ("generalized-gamma", {"shape": 0.5, "scale": 30, "q": 0.4}, prentice(0.5, 30, 0.4)),
    ("generalized-gamma", {"shape": 0.3, "scale": 30, "q": -0.4}, prentice(0.3, 30, -0.4)),
    ("generalized-gamma", {"shape": 0.6, "scale": 30, "q": 0}, stats.lognorm(0.6, scale=30)),
    ("weighted-weibull", {"shape": 2, "scale": 30, "alpha": 0}, stats.gengamma(2, 2, scale=30)),
    ("weighted-weibull", {"shape": 2, "scale": 30, "alpha": None}, stats.weibull_min(2, scale=30)),
]


@pytest.mark.parametrize(("model", "parameters", "peer"), SCIPY)
def test_functions_and_moments_match_scipy(model, parameters, peer):
    law, p = distribution(model, **parameters), np.array([1e-6, 0.1, 0.5, 0.9, 1 - 1e-6])
    t = peer.ppf(p)
    for name in ("pdf", "logpdf", "cdf", "sf"):
        assert getattr(law, name)(t) == pytest.approx(getattr(peer, name)(t), rel=1e-8), name
    assert law.ppf(p) == pytest.approx(t, rel=1e-8)
    assert law.isf(1 - p) == pytest.approx(t, rel=1e-8)
    assert law.hazard(t) == pytest.approx(peer.pdf(t) / peer.sf(t), rel=1e-8)
    assert law.reverse_hazard(t) == pytest.approx(peer.pdf(t) / p, rel=1e-8)
    ours = [law.mean(), law.var(), law.skewness(), law.kurtosis(), law.entropy()]
    assert ours == pytest.approx([*peer.stats("mvsk"), peer.entropy()], rel=1e-7)
    assert stats.kstest(law.rvs(4000, 1), peer.cdf).pvalue > 0.001
    assert (law.cdf([-1, 0, np.inf]).tolist(), law.ppf([0, 1]).tolist()) == ([0, 0, 1], [0, np.inf])


def exact(model, shape, alpha=None):
    """The density, F and S at scale 1, from the papers' definitions."""
    b = mp.mpf(shape)
    if model == "weighted-weibull":
        a = mp.mpf(alpha)

        def sf(t):
            return ((1 + a) * mp.exp(-(t**b)) - mp.exp(-(1 + a) * t**b)) / a

        def cdf(t):
            with mp.workdps(400):
                return 1 - sf(t)

        return lambda t: (1 + a) / a * b * t ** (b - 1) * mp.exp(-(t**b)) * -mp.expm1(-a * t**b), cdf, sf
    p = -b if "inverse" in model else b
    k = 1 + ("biased" in model) / p
    tails = [
        lambda t: mp.gammainc(k, 0, t**p, regularized=True),
        lambda t: mp.gammainc(k, t**p, mp.inf, regularized=True),
    ]
    return lambda t: b * t ** (p * k - 1) * mp.exp(-(t**p)) / mp.gamma(k), *(tails if p > 0 else tails[::-1])


PAPER = [
    *(("weibull", {"shape": s}) for s in (0.3, 2.5)),
    *(("length-biased-weibull", {"shape": s}) for s in (0.3, 2.5, 40)),
    *(("inverse-weibull", {"shape": s}) for s in (1.3, 8)),
    *(("length-biased-inverse-weibull", {"shape": s}) for s in (1.05, 2.5, 8)),
    *(("weighted-weibull", {"shape": s, "alpha": a}) for s, a in ((0.7, 3), (2, 1e-9), (2, 1e5))),
]


@pytest.mark.parametrize(("model", "form"), PAPER)
def test_far_tails_match_mpmath(model, form):
    law, (pdf, cdf, sf) = distribution(model, scale=1, **form), exact(model, **form)
    for x in (1e-60, 1e-9, 0.3, 4, 60, 900, 1e5, 1e12):  # x = t^p
        t = x ** ((-1 if "inverse" in model else 1) / form["shape"])
        u = mp.mpf(t)
        ours = [law.logpdf(t), law.logcdf(t), law.logsf(t), law.hazard(t), law.reverse_hazard(t)]
        logs = [mp.log(a) if a < 0.5 else mp.log1p(-b) for a, b in ((cdf(u), sf(u)), (sf(u), cdf(u)))]
        theirs = [mp.log(pdf(u)), *logs, pdf(u) / sf(u), pdf(u) / cdf(u)]
        assert ours == pytest.approx([float(v) for v in theirs], rel=1e-9, abs=1e-300), x
    for p in (1e-12, 1e-40):
        assert float(cdf(mp.mpf(law.ppf(p)))) == pytest.approx(p, rel=1e-9, abs=0)
        if np.isfinite(law.isf(p)):
            assert float(sf(mp.mpf(law.isf(p)))) == pytest.approx(p, rel=1e-9, abs=0)


@pytest.mark.parametrize(("model", "form"), [case for case in PAPER if case[1]["shape"] != 1.05])
def test_mean_residual_life_matches_mpmath(model, form):
    law, b = distribution(model, scale=1, **form), mp.mpf(form["shape"])
    sf = exact(model, **form)[2]

    def partial_mean(t):  # the integral of u f(u) beyond t, in incomplete gamma functions
        if model == "weighted-weibull":
            a, s = mp.mpf(form["alpha"]), 1 + 1 / b
            return (1 + a) / a * (mp.gammainc(s, t**b) - mp.gammainc(s, (1 + a) * t**b) / (1 + a) ** s)
        p = -b if "inverse" in model else b
        k = 1 + ("biased" in model) / p
        return mp.gammainc(k + 1 / p, *((t**p, mp.inf) if p > 0 else (0, t**p))) / mp.gamma(k)

    for x in (1e-9, 0.5, 20, 45, 1e4, 1e10):
        t = x ** (1 / form["shape"])
        assert law.mean_residual_life(t) == pytest.approx(
            float(partial_mean(mp.mpf(t)) / sf(mp.mpf(t)) - t), rel=1e-6, abs=0
        )
    assert law.mean_residual_life(0) == law.mean()


def test_moments_that_do_not_exist_are_infinite():
    # E T^r needs shape > r for the inverse Weibull, and shape > r + 1 once it is length-biased.
    assert distribution("inverse-weibull", shape=0.9, scale=1).mean() == np.inf
    law = distribution("length-biased-inverse-weibull", shape=3.5, scale=1)
    assert np.isfinite([law.mean(), law.var()]).all()
    assert [law.moment(3), law.skewness(), law.kurtosis()] == [np.inf] * 3
    law = distribution("length-biased-inverse-weibull", shape=1.9, scale=1)
    assert [law.mean(), law.var(), law.mean_residual_life(3)] == [np.inf] * 3


def test_a_narrow_law_keeps_its_higher_moments():
    m1, m2, m3, m4 = (mp.gamma(1 + mp.mpf(r) / 500) for r in (1, 2, 3, 4))
    variance = m2 - m1**2
    skewness = (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5
    kurtosis = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2 - 3
    law = distribution("weibull", shape=500, scale=1)
    assert [law.var(), law.skewness(), law.kurtosis()] == pytest.approx(
        [float(v) for v in (variance, skewness, kurtosis)], rel=1e-8
    )


def test_weighted_weibull_moments_and_draws_match_quadrature():
    law = distribution("weighted-weibull", shape=1.4, scale=1, alpha=3)
    pdf, cdf, _ = exact("weighted-weibull", 1.4, 3)
    for order in (1, 2, 3):
        assert law.moment(order) == pytest.approx(
            integrate.quad(lambda t, r=order: t**r * float(pdf(t)), 0, 30)[0]
        )
    assert law.entropy() == pytest.approx(integrate.quad(lambda t: -float(pdf(t) * mp.log(pdf(t))), 0, 30)[0])
    assert stats.kstest(law.rvs(1000, 2), np.vectorize(lambda t: float(cdf(t)))).pvalue > 0.001


@pytest.mark.parametrize("q", [2.9e-3, -2.9e-3, 3.1e-3])
def test_the_generalised_gamma_is_right_on_both_sides_of_its_switch_to_a_series(q):
    law, k = distribution("generalized-gamma", shape=1, scale=1, q=q), mp.mpf(q) ** -2
    for w in (-3, 0.1, 2):
        upper = mp.gammainc(k, k * mp.exp(mp.mpf(q) * w), mp.inf, regularized=True)
        p = float(1 - upper if q > 0 else upper)
        assert law.cdf(np.exp(w)) == pytest.approx(p, rel=1e-8)
        assert law.ppf(p) == pytest.approx(np.exp(w), rel=1e-8)


@pytest.mark.parametrize(
    ("model", "form", "shape"),
    [
        ("weibull", {"shape": 1}, "constant"),
        ("weibull", {"shape": 0.6}, "decreasing"),
        ("weibull", {"shape": 2}, "increasing"),
        ("length-biased-weibull", {"shape": 1}, "increasing"),
        ("length-biased-weibull", {"shape": 0.7}, "hump"),
        ("length-biased-weibull", {"shape": 0.98}, "hump"),
        ("inverse-weibull", {"shape": 2}, "hump"),
        ("length-biased-inverse-weibull", {"shape": 2}, "hump"),
        ("weighted-weibull", {"shape": 0.4, "alpha": 2}, "decreasing"),
        ("weighted-weibull", {"shape": 0.8, "alpha": 2}, "hump"),
        ("weighted-weibull", {"shape": 1.2, "alpha": 2}, "increasing"),
        ("lognormal", {"shape": 0.5}, "hump"),
        ("generalized-gamma", {"shape": 1, "q": 2}, "bathtub"),
    ],
)
def test_hazard_shape_and_mode_match_a_direct_search(model, form, shape):
    law = distribution(model, scale=10, **form)
    found, turn = law.hazard_shape()
    t = np.geomspace(1 if "inverse" in model else 1e-3, 3e3, 30001)
    hazard = law.hazard(t)
    signs = np.sign(np.round(np.diff(np.log(hazard)), 13))
    expected = {
        (1, 1): "increasing",
        (-1, -1): "decreasing",
        (1, -1): "hump",
        (-1, 1): "bathtub",
        (0, 0): "constant",
    }
    assert found == shape == expected[signs[0], signs[-1]]
    if shape in ("hump", "bathtub"):
        assert turn == pytest.approx(t[np.argmax(signs[0] * hazard)], rel=1e-3)
    else:
        assert np.isnan(turn)
    peak = optimize.minimize_scalar(lambda u: -law.logpdf(u), bounds=(1e-9, 100), options={"xatol": 1e-9}).x
    assert law.mode() == pytest.approx(peak, abs=1e-5)


def test_fisher_information_matches_closed_forms():
    b, s, g = 1.7, 30, np.euler_gamma
    weibull = [[((1 - g) ** 2 + np.pi**2 / 6) / b**2, (g - 1) / s], [(g - 1) / s, (b / s) ** 2]]
    assert fisher_information("weibull", shape=b, scale=s) == pytest.approx(np.array(weibull), rel=1e-8)
    # Kersey and Oluyede's (26), moved from alpha to scale = 1/alpha.
    assert fisher_information("length-biased-inverse-weibull", shape=b, scale=s)[1, 1] == pytest.approx(
        b * (b - 1) / s**2
    )


@pytest.mark.parametrize(("model", "form"), [PAPER[3], PAPER[5], PAPER[8], PAPER[10]])
def test_fisher_information_matches_quadrature_of_the_score(model, form):
    names = ["shape", "scale", *list(form)[1:]]

    def log_density(t, **changed):
        values = {"scale": 1, **form} | changed
        scale = values.pop("scale")
        return mp.log(exact(model, **values)[0](t / scale) / scale)

    y = np.arange(-30, 30, 0.05)
    y = y[distribution(model, scale=1, **form).logpdf(np.exp(y)) + y > -32]
    times = [mp.exp(v) for v in y]
    step, at = mp.mpf(10) ** -20, {name: mp.mpf(value) for name, value in {"scale": 1, **form}.items()}
    scores = np.array(
        [[float((log_density(t, **{n: at[n] + step}) - log_density(t)) / step) for t in times] for n in names]
    )
    weights = 0.05 * np.array([float(mp.exp(log_density(t)) * t) for t in times])
    assert fisher_information(model, scale=1, **form) == pytest.approx(
        (scores * weights) @ scores.T, rel=1e-6
    )


def test_impossible_parameters_and_unknown_models_are_explained():
    with pytest.raises(InputError, match="shape must lie between 1 and"):
        distribution("length-biased-inverse-weibull", shape=0.9, scale=1)
    with pytest.raises(InputError, match="did you mean 'weibull'"):
        distribution("weibul", shape=1, scale=1)


@pytest.mark.parametrize(("shape", "c"), [(1.2, 1), (4, 1), (2.5, 2)])
def test_the_weighted_log_logistic_is_a_power_of_a_beta_prime_variable(shape, c):
    family, peer = FAMILIES["log-logistic"].weighted(c), stats.betaprime(1 + c / shape, 1 - c / shape)
    law, x = family.law(family.coordinates({"shape": shape, "scale": 1.0})), 10.0 ** np.arange(-30, 31, 5)
    t = x ** (1 / shape)
    assert law.pdf(t) == pytest.approx(peer.pdf(x) * shape * x / t, rel=1e-9, abs=0)
    assert np.r_[law.cdf(t), law.sf(t)] == pytest.approx(np.r_[peer.cdf(x), peer.sf(x)], rel=1e-9, abs=0)
    assert np.where(x < 1, law.ppf(peer.cdf(x)), law.isf(peer.sf(x))) == pytest.approx(t, rel=1e-7, abs=0)
    assert law.moment(-c) == pytest.approx(1 / stats.fisk.moment(c, shape))
    assert stats.kstest(law.rvs(4000, 1) ** shape, peer.cdf).pvalue > 0.001

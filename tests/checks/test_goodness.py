import numpy as np
import pytest
from scipy import integrate, stats

from lengthwise import Sample, distribution, fit, goodness_of_fit, nonparametric
from lengthwise.estimation import rounding
from lengthwise.estimation.mle.search import refit, solve
from lengthwise.models import PLAIN_MODELS
from lengthwise.simulation.p_values import p_value
from lengthwise.simulation.study import study_of


def statistics(result):
    return [result.ks.statistic, result.cvm.statistic, result.ad.statistic]


@pytest.mark.parametrize(
    ("model", "peer"), [("weibull", stats.weibull_min), ("inverse-weibull", stats.invweibull)]
)
@pytest.mark.parametrize("outlier", [50, 1e-9, 1e9])
def test_the_weibulls_own_formulas_match_scipy(observed, model, peer, outlier):
    x = np.r_[observed("complete", 300).lower, outlier]
    fitted = fit(x, model)
    known = {"c": fitted.parameters["shape"], "loc": 0, "scale": fitted.parameters["scale"]}
    expected = [
        stats.goodness_of_fit(peer, x, known_params=known, statistic=name, n_mc_samples=1).statistic
        for name in ("ks", "cvm", "ad")
    ]
    assert statistics(goodness_of_fit(fitted, 1)) == pytest.approx(expected)


def test_statistics_and_p_values_match_scipy(observed):
    x = observed("complete", 30).lower
    ours = goodness_of_fit(fit(x, "lognormal"))
    for name in ("ks", "cvm", "ad"):
        peer = stats.goodness_of_fit(
            stats.lognorm, x, known_params={"loc": 0}, statistic=name, n_mc_samples=999, rng=1
        )
        assert getattr(ours, name).statistic == pytest.approx(peer.statistic)
        assert getattr(ours, name).p == pytest.approx(peer.pvalue, abs=0.06)  # three standard errors


@pytest.mark.parametrize("kind", ["right", "truncated"])
def test_censored_statistics_are_integrals_against_kaplan_meier(observed, kind):
    sample = observed(kind, 20)
    fitted, curve = fit(sample), nonparametric(sample)
    law, first = fitted.distribution, np.sort(sample.entry)[1]  # when a tenth have entered
    assert curve.upper[0] > first
    knots = np.r_[
        0, 1 - law.sf(np.r_[curve.upper, np.inf if curve.after[-1] == 0 else curve.end]) / law.sf(first)
    ]
    pieces = list(zip(1 - curve.levels, knots[:-1], knots[1:], strict=True))
    expected = [
        max(max(abs(level - a), abs(level - b)) for level, a, b in pieces),
        20 * sum(integrate.quad(lambda u, f=level: (f - u) ** 2, a, b)[0] for level, a, b in pieces),
        20
        * sum(
            integrate.quad(lambda u, f=level: (f - u) ** 2 / (u * (1 - u)), a, b)[0] for level, a, b in pieces
        ),
    ]
    assert statistics(goodness_of_fit(fitted, 19)) == pytest.approx(expected, rel=1e-6)


def test_order_counts_and_unit_do_not_change_a_test(observed):
    s = observed("everything", 40)
    rows = np.random.default_rng(0).permutation(np.repeat(np.arange(len(s.lower)), s.count.astype(int)))
    other = Sample(s.lower[rows] * 60, s.upper[rows] * 60, entry=s.entry[rows] * 60)
    first, second = (goodness_of_fit(fit(each), 99) for each in (s, other))
    assert statistics(second) == pytest.approx(statistics(first), rel=1e-5)
    assert second.ad.p == pytest.approx(first.ad.p, abs=0.011)
    assert goodness_of_fit(fit(s), 99) == first
    assert goodness_of_fit(fit(s), 99, seed=1) != first


@pytest.mark.parametrize("kind", ["complete", "everything"])
@pytest.mark.parametrize("model", PLAIN_MODELS)
def test_replicates_are_fitted_as_well_as_the_data(observed, model, kind):
    fitted = fit(observed(kind, 60), model)
    batch = next(study_of(fitted.sample, 0).replicates(fitted.distribution, 8, "test"))
    alone = [solve(fitted.family, batch.take([row])).loglik for row in range(8)]
    assert refit(fitted.family, batch, fitted.solution)[1] == pytest.approx(
        alone, abs=0.02 if fitted.family.grid else 1e-5
    )


KINDS = ["right", "left", "interval", "grid", "current", "truncated", "everything"]


@pytest.mark.parametrize("kind", KINDS)
def test_replicates_are_recorded_as_the_data_were_and_follow_the_model(observed, kind):
    sample = observed(kind, 400)
    fitted = fit(sample, "gamma")
    study = study_of(sample, 0)
    batch = next(study.replicates(fitted.distribution, 100, "test"))
    for block in ("exact", "right", "left", "interval", "entry"):
        assert batch.units(block).mean() / sample.n == pytest.approx(
            study.batch.units(block)[0] / sample.n, abs=0.05
        ), block
    # Censoring that depended on the life would bias the refitted parameters.
    theta = refit(fitted.family, batch, fitted.solution)[0]
    assert (np.abs(theta.mean(axis=0) - fitted.solution.theta) < 0.45 * theta.std(axis=0)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_a_true_model_gets_even_p_values_and_a_false_one_small_ones(observed, kind):
    p = [goodness_of_fit(fit(observed(kind, 50, seed, "weibull")), 19, seed).ad.p for seed in range(40)]
    assert np.mean(p) == pytest.approx(0.525, abs=0.14)  # three standard errors of a uniform mean
    assert goodness_of_fit(fit(observed(kind, 400, 0, "weibull"), "exponential"), 99).ad.p == 0.01


@pytest.mark.parametrize(
    "record",
    [
        lambda t: np.maximum(np.round(t / 5), 1) * 5,
        lambda t: np.ceil(t / 5) * 5,
        lambda t: np.floor(t / 5) * 5 + 2.5,
        lambda t: np.round(np.ceil(t) / 365.25, 5),
        lambda t: np.array([float(f"{v * 3:.1g}") for v in t]),
    ],
    ids=["nearest", "up", "midpoints", "days in years", "one digit"],
)
def test_rounding_is_not_mistaken_for_a_bad_fit(record):
    samples = [record(20 * np.random.default_rng(seed).weibull(1.5, 600)) for seed in range(8)]
    assert np.median([goodness_of_fit(fit(x), 39).ad.p for x in samples]) > 0.15
    assert goodness_of_fit(fit(samples[0], "inverse-weibull"), 39).ad.p == 0.025


def test_events_rounded_to_the_end_of_the_study_are_not_a_cliff():
    lives = 40 * np.random.default_rng(2).weibull(2, 800)
    sample = Sample.right_censored(np.maximum(np.round(np.minimum(lives, 20) / 4), 1) * 4, lives <= 20)
    result = goodness_of_fit(fit(sample), 99)
    assert result.ks.statistic < 0.03
    assert result.ad.p > 0.05


@pytest.mark.parametrize("declared", [False, True])
def test_censoring_within_cells_of_rounding_is_no_departure_from_the_model(declared):
    rng = np.random.default_rng(0)
    lives, ends = 4 * rng.weibull(1.5, 200_000), 5 * rng.weibull(1.5, 200_000)
    times, event = np.maximum(np.round(np.minimum(lives, ends)), 1), lives < ends
    lower, upper = ((times - 0.5) * (times > 1), times + 0.5) if declared else (times, times)
    sample = Sample(np.where(event, lower, times), np.where(event, upper, np.inf)).collapsed()
    fitted, study = fit(sample), study_of(sample, 0)
    # Half a cell's events are 0.09 of the sample. The likelihood is only approximate in cells so coarse.
    assert goodness_of_fit(fitted, 19).ks.statistic < 0.02
    batch = next(study.replicates(fitted.family.law(study.solution(fitted).theta), 50, "test"))
    assert batch.units("right").mean() / study.units == pytest.approx(1 - event.mean(), abs=0.015)


def test_a_few_chance_ties_are_not_rounding():
    assert rounding.detect(Sample(np.round(np.random.default_rng(0).weibull(2, 60) * 300))) is None


def test_a_large_sample_is_tested_at_a_capped_size():
    x = np.random.default_rng(5).lognormal(0, 1, 30_000)
    result = goodness_of_fit(fit(x, "lognormal"), 499)
    peer = stats.goodness_of_fit(stats.norm, np.log(x), statistic="ks", n_mc_samples=199, rng=0)
    assert result.ks.p == pytest.approx(peer.pvalue, abs=0.12)
    assert "1,000 units in place of 30,000" in result.notes[-1]


def test_counts_are_never_expanded():
    edges = np.r_[np.arange(0.0, 30), np.inf]
    counts = np.random.default_rng(0).multinomial(
        10**12, np.diff(distribution("weibull", shape=2, scale=20).cdf(edges))
    )
    fitted = fit(Sample(edges[:-1], edges[1:], counts))
    assert fitted.parameters == pytest.approx({"shape": 2, "scale": 20}, rel=1e-5)
    assert next(study_of(fitted.sample, 0).replicates(fitted.distribution, 50, "test")).width <= 30
    assert goodness_of_fit(fitted, 99).ad.p > 0.05


def test_a_prevalent_cohort_is_tested_under_its_own_design():
    def cohort(seed):
        rng = np.random.default_rng(seed)
        lives = distribution("length-biased-weibull", shape=2, scale=5).rvs(150, rng)
        ends = lives * rng.random(150) + rng.uniform(0, 6, 150)
        return Sample.right_censored(np.minimum(lives, ends), lives <= ends)

    p = [goodness_of_fit(fit(cohort(seed), sampling="prevalent-cohort"), 19).ad.p for seed in range(30)]
    assert np.mean(p) == pytest.approx(0.525, abs=0.16)
    assert goodness_of_fit(fit(cohort(0), "inverse-weibull", sampling="prevalent-cohort"), 99).cvm.p == 0.01


def test_replicates_of_a_test_stopped_at_a_failure_follow_its_order_statistics():
    lives = np.sort(np.random.default_rng(0).weibull(2, 20))[:8]
    fitted = fit(Sample.right_censored(np.r_[lives, lives[-1]], [1] * 8 + [0], [1] * 8 + [12]))
    batch = next(study_of(fitted.sample, 0).replicates(fitted.distribution, 2000, "test"))
    assert (batch.right.y[:, 0] == batch.exact.y[:, -1]).all()
    for rank in (1, 8):  # F at the rth of n lives is Beta(r, n + 1 - r)
        shares = fitted.distribution.cdf(np.exp(batch.exact.y[:, rank - 1]))
        assert stats.kstest(shares, stats.beta(rank, 21 - rank).cdf).pvalue > 0.01


def test_the_last_gap_of_a_randomly_censored_sample_is_not_too_long_in_replicates():
    # Events and censorings both come at rate 1, so a lone last unit is watched for a mean time of 1/2.
    times = np.cumsum(1 / (2 * np.arange(100, 0, -1)))
    sample = Sample.right_censored(times, np.arange(100) % 2 == 0)
    batch = next(study_of(sample, 0).replicates(distribution("exponential", scale=1), 800, "test"))
    gaps = np.exp(batch.right.y[:, -1]) - np.exp(batch.exact.y[:, -1])
    assert gaps.mean() == pytest.approx(0.5, abs=0.06)  # three standard errors


def test_an_infinite_statistic_is_tied_by_an_infinite_replicate():
    assert p_value(np.array([1.0, np.inf, np.inf]), np.inf) == 3 / 4

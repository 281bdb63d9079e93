"""Each statistic of a log of repairs against a direct computation, a closed form or a simulation."""

import csv
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from lengthwise.analysis.repairs.records import shape as shape_of
from lengthwise.analysis.repairs.stage import analyse_log
from lengthwise.errors import InputError
from lengthwise.repairs.log import RepairLog, order_of
from lengthwise.repairs.mean_function import MeanFunction
from lengthwise.repairs.outlook import Outlook
from lengthwise.repairs.power_law import PowerLaw
from lengthwise.repairs.rates import StepRate
from lengthwise.repairs.rivals import LOG_LINEAR, POWER, TURNING, SmoothRate
from lengthwise.repairs.trend import _moments_over_orders, trend_test, why_gaps_are_not_lives
from lengthwise.settings import AnalysisSettings


def fleet(systems=12, each=8, shape=1.6, frailty=0.0, late=False, seed=0, rates=1.0):
    """Poisson repairs at `each` (t / 100)^shape, times a gamma multiplier."""
    rng = np.random.default_rng(seed)
    end = rng.uniform(50, 150, systems)
    entry = rng.uniform(0, 40, systems) * (np.arange(systems) % 2) * late
    low, high = (entry / 100) ** shape, (end / 100) ** shape
    own = rng.gamma(1 / frailty, frailty, systems) if frailty else 1
    system = np.repeat(np.arange(systems), rng.poisson(each * rates * own * (high - low)))
    return RepairLog.of(100 * rng.uniform(low[system], high[system]) ** (1 / shape), system, end, entry)


def analyse(log, folder=None, **settings):
    return analyse_log(log, AnalysisSettings(replicates=199, **settings), folder)


def loglik(log, shape, scale, variance=0.0):
    """From scipy's laws of the counts, and the density of the ages given those."""
    expected, n = (log.end / scale) ** shape - (log.entry / scale) ** shape, log.counts
    law = stats.nbinom(1 / variance, 1 / (1 + variance * expected)) if variance else stats.poisson(expected)
    rates = shape / scale * (log.time / scale) ** (shape - 1)
    return (law.logpmf(n) + special.gammaln(n + 1) - n * np.log(expected)).sum() + np.log(rates).sum()


@pytest.mark.parametrize("late", [False, True])
def test_the_mean_function_and_its_variance_are_the_sums_that_define_them(late):
    log = fleet(late=late, frailty=0.5)
    log = RepairLog.of(np.ceil(log.time), log.system, np.ceil(log.end), np.floor(log.entry))  # with ties
    ages = np.unique(log.time)
    watched = (log.entry[:, None] < ages) & (ages <= log.end[:, None])
    own = np.array([(log.time[log.system == i][:, None] == ages).sum(0) for i in range(log.systems)])
    d, y = own.sum(0), watched.sum(0)
    found = MeanFunction.of(log)
    assert found.value[1:] == pytest.approx(np.cumsum(d / y))
    assert found.poisson_variance[1:] == pytest.approx(np.cumsum(d / y**2))
    assert found.variance[1:] == pytest.approx((np.cumsum(watched * (own - d / y) / y, 1) ** 2).sum(0))
    assert found.expected() == pytest.approx(watched @ (d / y))


def test_ages_that_differ_in_their_last_bits_are_put_in_order():
    ages = 1 + np.random.default_rng(0).integers(0, 500, 1000) * np.finfo(float).eps
    assert (order_of(ages) == np.argsort(ages, kind="stable")).all()


def test_the_band_is_a_t_interval_for_unlike_systems_and_exact_for_one():
    found = analyse(fleet(6, 40, frailty=1.0), times=[45, 400]).mcf
    factor = np.exp(stats.t.ppf(0.975, 5) * found[0].se * (6 / 5) ** 0.5 / found[0].estimate)
    assert (found[0].lower, found[0].upper) == pytest.approx(
        found[0].estimate * np.array([1 / factor, factor])
    )
    assert found[1].estimate is None
    alone = analyse(RepairLog.of(np.arange(1.0, 11), end=[10.5]), times=[4]).mcf[0]
    assert (alone.lower, alone.upper) == pytest.approx(stats.chi2.ppf([0.025, 0.975], [8, 10]) / 2)


@pytest.mark.parametrize("late", [False, True])
def test_the_power_law_and_its_profiles_match_a_general_search(late):
    log = fleet(late=late)
    law = analyse(log).power_law
    options = {"xatol": 1e-9, "fatol": 1e-12}
    best = optimize.minimize(lambda x: -loglik(log, *x), [1, 30], method="Nelder-Mead", options=options)
    assert (law.shape.estimate, law.scale.estimate, law.loglik) == pytest.approx((*best.x, -best.fun), 1e-6)
    profiles = [
        *((lambda x, s=s: -loglik(log, s, x), (1, 200)) for s in (law.shape.lower, law.shape.upper)),
        *((lambda x, s=s: -loglik(log, x, s), (0.5, 4)) for s in (law.scale.lower, law.scale.upper)),
    ]
    for function, bounds in profiles:
        fall = optimize.minimize_scalar(function, bounds=bounds).fun + law.loglik
        assert 2 * fall == pytest.approx(stats.chi2.ppf(0.95, 1), 1e-6)


def test_one_system_has_crows_closed_forms():
    time = np.array([3.0, 14, 30, 31, 55, 90, 140, 141, 230])
    found = analyse(RepairLog.of(time), horizon=50)
    shape = 9 / np.log(230 / time).sum()
    assert found.power_law.shape.estimate == pytest.approx(shape)
    assert found.mtbf.estimate == pytest.approx(230 / (9 * shape))
    assert found.forecast.expected == pytest.approx(9 * ((280 / 230) ** shape - 1))
    assert found.power_law.forecast == found.forecast.expected
    # The repair that stopped the watch is left out of the tests of trend alone.
    laplace, gaps = (time[:-1].mean() - 115) / (230 / np.sqrt(96)), np.diff(time, prepend=0)
    assert found.trend.laplace == pytest.approx(laplace)
    assert found.trend.lewis_robinson == pytest.approx(laplace / stats.variation(gaps, ddof=1))
    unbiased = (time[:-1] / 230) ** (7 / np.log(230 / time[:-1]).sum())
    assert found.power_law.fit.statistic == pytest.approx(stats.cramervonmises(unbiased, "uniform").statistic)


def test_unlike_systems_have_the_negative_binomial_fit_and_their_own_forecasts(tmp_path):
    log = fleet(20, frailty=0.7, late=True, seed=1)
    log = replace(log, name=np.array(["=1+1", *map(str, range(19))], np.dtypes.StringDType()))
    found = analyse(log, tmp_path, horizon=20)
    fit, options = found.heterogeneity, {"xatol": 1e-8, "fatol": 1e-11}
    best = optimize.minimize(
        lambda x: -loglik(log, *x), [1.5, 30, 0.5], method="Nelder-Mead", options=options
    )
    assert (fit.shape, fit.scale, fit.variance, fit.loglik) == pytest.approx((*best.x, -best.fun), 1e-5)
    assert fit.differ
    shape, scale, v = best.x
    entry, end, later = ((ages / scale) ** shape for ages in (log.entry, log.end, log.end + 20))
    each = (later - end) * (1 + v * log.counts) / (1 + v * (end - entry))
    assert found.forecast.expected == pytest.approx(each.sum(), 1e-5)
    assert found.power_law.widened_shape.lower < found.power_law.shape.lower
    rows = list(csv.DictReader((tmp_path / "systems.csv").read_text().splitlines()))
    assert float(next(row for row in rows if row["system"] == "'=1+1")["forecast"]) == pytest.approx(
        each[0], 1e-4
    )
    assert rows[0]["system"].lstrip("'") == fit.worst[0].name
    assert fit.worst[0].repairs > fit.worst[0].expected


@pytest.mark.parametrize("spacings", [(1, 4), (1, 2, 6), (0, 1, 3, 9), (1, 1, 2, 3, 8, 20)])
def test_the_moments_of_the_trend_are_those_of_all_orders(spacings):
    total = sum(spacings)
    scores = np.array([(np.cumsum(order)[:-1] / total - 0.5).sum() for order in permutations(spacings)])
    log = RepairLog.of(np.cumsum(spacings[::-1])[:-1], end=[total])
    assert np.ravel(_moments_over_orders(log)) == pytest.approx([(scores**2).mean(), (scores**4).mean()])


def test_the_trends_p_value_is_close_to_that_of_all_orders():
    gaps = (30, 21, 12, 16, 4, 7, 9, 2)
    scores = np.abs(np.cumsum(list(permutations(gaps)), 1)[:, :-1].sum(1) - 3.5 * sum(gaps))
    trend = trend_test(RepairLog.of(np.cumsum(gaps)))
    assert trend.p == pytest.approx((scores >= scores[0]).mean(), abs=0.003)
    assert trend.verdict == "faster"
    assert trend_test(RepairLog.of(np.cumsum(gaps[::-1]))).verdict == "slower"


@pytest.mark.parametrize(("systems", "shape"), [(1, 0.6), (20, 0.7), (20, 2.0)])
def test_renewals_show_no_trend_whatever_their_gaps(systems, shape):
    rng, found = np.random.default_rng(0), []
    for _ in range(800):
        ages = rng.weibull(shape, (systems, 150 if systems == 1 else 60)).cumsum(1) * rng.uniform(
            0.5, 2, (systems, 1)
        )
        end = 80 if systems == 1 else 10
        found.append(trend_test(RepairLog.of(ages[ages < end], np.nonzero(ages < end)[0], [end] * systems)))
    assert 0.02 < np.mean([trend.p < 0.05 for trend in found]) < 0.085  # 5%, with an error of 0.8%
    assert shape > 1 or np.mean([trend.laplace_p < 0.05 for trend in found]) > 0.15


def renewals(systems, shape, end, seed=0):
    """A new fleet whose every repair renews, with Weibull gaps of scale 1."""
    ages = np.random.default_rng(seed).weibull(shape, (systems, 60)).cumsum(1)
    return RepairLog.of(ages[ages < end], np.nonzero(ages < end)[0], [end] * systems)


@pytest.mark.parametrize(("shape", "end", "way"), [(3.5, 1.2, "faster"), (0.5, 1.0, "slower")])
def test_a_new_fleet_of_renewals_is_not_told_that_it_ages(shape, end, way):
    found = analyse(renewals(300, shape, end))
    assert (found.trend.verdict, found.trend.is_shown) == (way, False)
    assert found.power_law.widened_shape.lower <= 1 <= found.power_law.widened_shape.upper
    assert not found.power_law.shape.lower <= 1 <= found.power_law.shape.upper
    assert trend_test(fleet(40, 2, shape=2.5)).is_shown


def test_the_p_value_of_the_finished_gaps_is_close_to_that_of_all_their_orders():
    gaps = [(30, 12, 21, 4), (16, 19, 7, 2), (25, 5, 9)]
    own = [[np.cumsum(order)[:-1].sum() for order in permutations(each)] for each in gaps]
    scores = np.array(list(product(*own))).sum(1)
    ages = [np.cumsum(each) + 0.0 for each in gaps]
    log = RepairLog.of(np.concatenate([*ages, [50]]), [0] * 4 + [1] * 4 + [2] * 3 + [3], [68, 45, 40, 51])
    assert trend_test(log, 0.5).own_gaps_p == pytest.approx((scores >= scores[0]).mean(), abs=0.003)


def test_the_shape_of_a_new_fleet_that_ages_allows_for_its_first_gaps():
    steady = renewals(60, 0.7, 10)
    outlook = Outlook.of(RepairLog.of(steady.time**0.5, steady.system, steady.end**0.5), replicates=19)
    plain, widened = shape_of(outlook.power_law, 0.999), shape_of(outlook.power_law, 0.95, outlook)
    assert plain.upper < 2 < widened.upper


@pytest.mark.parametrize("kind", [POWER, LOG_LINEAR, TURNING])
def test_a_smooth_rate_matches_a_search_of_the_likelihood_without_spans(kind):
    log = fleet(3, 30, late=True)

    def log_rate(ages, x):
        return np.array([np.ones_like(ages), np.log(ages / 100), ages / 100])[list(kind)].T @ x

    def cost(x):
        each = (
            integrate.fixed_quad(lambda ages: np.exp(log_rate(ages, x)), *watch, n=40)[0]
            for watch in zip(log.entry, log.end, strict=True)
        )
        return sum(each) - log_rate(log.time, x).sum()

    best, rate = optimize.minimize(cost, np.zeros(len(kind))).x, SmoothRate.fit(log, kind)
    assert rate.ahead(None) == pytest.approx(np.exp(log_rate(log.end, best)), 0.02)
    assert rate.ahead(1).sum() == pytest.approx(np.exp(log_rate(log.end + 0.5, best)).sum(), 0.02)
    assert rate.influence(30).sum() == pytest.approx(rate.ahead(30).sum(), 1e-6)


def test_the_rate_now_allows_for_a_fall_that_the_power_law_misses():
    # The quantiles of the rate 40 x 2.5 exp(-2.5 t) / (1 - exp(-2.5)), which is 8.94 at t = 1.
    log = RepairLog.of(-np.log1p(np.expm1(-2.5) * (np.arange(40) + 0.5) / 40) / 2.5, end=[1])
    outlook = Outlook.of(log, significance=0.001, replicates=19)
    alone = np.quantile(outlook.power_law.draws(None, 1, 10_000, np.random.default_rng(0)), 0.025)
    assert outlook.rate is outlook.power_law
    assert 1 / outlook.time_between_failures(0.95).upper < 8.94 < alone


def test_a_late_watch_with_a_steep_fall_has_no_power_law_and_says_why():
    found = analyse(RepairLog.of(1000 + np.cumsum(1.1 ** np.arange(30)), entry=[1000]), horizon=5)
    assert found.omitted["power_law"] == "The rate falls more steeply than a power law can."
    assert found.mtbf.lower < 1.1**29 < found.mtbf.upper


def test_a_bathtub_rejects_the_power_law_and_its_gaps_are_not_lives():
    gaps = np.random.default_rng(0).exponential(np.repeat([1, 12, 1], 30))
    log = RepairLog.of(np.cumsum(gaps))
    found = analyse(log, horizon=10)
    assert (found.trend.verdict, found.leads, found.gaps_are_lives) == ("steady", "model-free", False)
    assert found.mtbf.estimate == pytest.approx(gaps[-9:].mean())  # the last root of 90 repairs
    assert found.forecast.expected == pytest.approx(10 / gaps[-9:].mean())
    assert (
        why_gaps_are_not_lives(RepairLog.of(np.random.default_rng(0).permutation(gaps).cumsum()), 0.05)
        is None
    )


@pytest.mark.parametrize(("model", "horizon"), [*product([PowerLaw.fit, StepRate.of], [None, 30])])
def test_the_systems_influences_add_up_to_the_estimate(model, horizon):
    rate = model(fleet(late=True))
    assert rate.expected().sum() == pytest.approx(rate.log.repairs)
    assert rate.influence(horizon).sum() == pytest.approx(rate.ahead(horizon).sum(), 1e-6)


def test_the_interval_of_the_rate_now_is_that_of_a_product_of_gammas():
    # For one system the rate at T is shape x level / T, and each has a gamma posterior.
    time = 100 * np.linspace(0.05, 0.95, 12) ** 0.5
    found = Outlook.of(RepairLog.of(time, end=[100]), replicates=19).time_between_failures(0.9)
    gammas = np.random.default_rng(0).gamma(12, size=(2, 100_000))
    exact = np.quantile(100 * np.log(100 / time).sum() / gammas.prod(0), [0.05, 0.95])
    assert (found.lower, found.upper) == pytest.approx(exact, 0.03)


def test_groups_watched_alike_are_compared_as_by_a_t_test():
    counts, group = np.array([3, 5, 2, 6, 9, 12, 7, 14]), ["a"] * 4 + ["b"] * 4
    system = np.repeat(np.arange(8), counts)
    log = RepairLog.of(np.random.default_rng(0).uniform(0, 10, len(system)), system, [10] * 8, group=group)
    found = analyse(log, reference="b")
    assert found.comparison.p == pytest.approx(stats.ttest_ind(counts[:4], counts[4:]).pvalue)
    assert found.groups["a"].ratio.estimate == pytest.approx(16 / 42)
    assert (found.groups["a"].repairs, found.groups["b"].systems) == (16, 4)
    with pytest.raises(InputError, match="no group “c”"):
        analyse(log, reference="c")


def test_the_unit_and_the_order_of_the_rows_change_nothing():
    log = fleet(frailty=0.5, late=True)
    order = np.random.default_rng(0).permutation(log.repairs)
    other = RepairLog.of(3600 * log.time[order], log.system[order], 3600 * log.end, 3600 * log.entry)
    a, b = analyse(log, horizon=10), analyse(other, horizon=36_000)
    assert (a.trend.p, a.power_law.fit.p, a.heterogeneity.p) == pytest.approx(
        (b.trend.p, b.power_law.fit.p, b.heterogeneity.p), 1e-6
    )
    assert 3600 * a.mtbf.upper == pytest.approx(b.mtbf.upper, 1e-5)
    assert (a.forecast.lower, a.forecast.upper) == (b.forecast.lower, b.forecast.upper)


@pytest.mark.parametrize(
    "log",
    [
        RepairLog.of([], end=[5, 7]),
        RepairLog.of([4]),
        RepairLog.of([4, 4, 4, 4, 4]),
        RepairLog.of([1, 2, 3, 4, 5, 6]),
        RepairLog.of([999.7, 999.8, 999.9, 999.95], end=[1000]),
        RepairLog.of([1, 2, 3, 5, 8], end=[9, 9, 9, 9], group=["a", "a", "b", "b"]),
        RepairLog.of([11, 12, 31, 33, 34], [0, 0, 1, 1, 1], [15, 35], [10, 30], group=["a", "b"]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_degenerate_log_gets_a_record_that_can_be_stored(log, tmp_path):
    found = analyse(log, tmp_path, horizon=1e6)
    assert type(found).model_validate_json(found.model_dump_json()) == found
    assert found.trend is None or found.trend.verdict == "steady" or log.repairs < 5
    assert 0 < found.mtbf.lower <= (found.mtbf.estimate or np.inf)

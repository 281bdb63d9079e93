"""A warranty table's forecast and shipments, against quadrature, scipy's tests and simulation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from in_process import analyse
from scipy import integrate, stats

import lengthwise
from lengthwise.checks.shipments import departures
from lengthwise.reading import read_in_project
from lengthwise.report import dataset
from lengthwise.report.words import counts
from lengthwise.settings import Settings

RETURNS = [[4, 9, 12, 17, 16], [2, 11, 13, 14], [5, 8, 15], [3, 10], [6]]
SHIPPED = [400, 380, 420, 400, 500]


def table(returns=RETURNS, shipped=SHIPPED, more=None, **keys):
    """Each row ends in the last period."""
    width = max(map(len, returns))
    frame = pd.DataFrame(
        [[None] * (width - len(row)) + row for row in returns], columns=range(2020, 2020 + width)
    )
    frame = pd.concat(
        [
            pd.DataFrame(
                {"year": [2020 + width - len(row) for row in returns], "shipped": shipped, **(more or {})}
            ),
            frame,
        ],
        axis=1,
    )
    columns = {"total": "shipped", "id": "year"} | keys.pop("columns", {})
    return lengthwise.read(
        frame, wide={"across": "periods", "failures": {"first": 2020}}, columns=columns, **keys
    )


def results_of(sample, **keys):
    return analyse(sample, Settings(**{"models": ["weibull"], "replicates": 39} | keys), papers=False)[0]


def expected(sf, in_service, ahead, warranty=np.inf, returns=RETURNS, shipped=SHIPPED):
    def left(j):
        if in_service == "spread":
            return integrate.quad(lambda t: sf(min(t, warranty)), j - 1, j)[0] if j else 1.0
        return sf(min(max(j - 0.5 * (in_service == "middle"), 0), warranty))

    return [
        sum(
            (n - sum(row)) * (left(len(row) + h) - left(len(row) + h + 1)) / left(len(row))
            for row, n in zip(returns, shipped, strict=True)
        )
        for h in range(ahead)
    ]


def weibull_of(fit):
    return stats.weibull_min(fit.parameters["shape"], scale=fit.parameters["scale"]).sf


@pytest.mark.parametrize("in_service", ["start", "middle", "spread"])
@pytest.mark.parametrize(("warranty", "ahead"), [(None, 5), (6, 5)])
def test_each_period_expects_what_its_survivors_risk(in_service, warranty, ahead):
    sample = table(in_service=in_service, warranty=warranty)
    found = results_of(sample).forecast
    ahead += bool(warranty) and in_service != "start"  # The last unit's warranty ends during a further year.
    truth = expected(weibull_of(lengthwise.fit(sample)), in_service, ahead, warranty or np.inf)
    assert [each.expected for each in found.periods] == pytest.approx(truth, rel=1e-5)
    assert [each.label for each in found.periods] == [str(2025 + h) for h in range(ahead)]
    assert found.expected == pytest.approx(sum(truth), rel=1e-5)
    assert all(each.lower <= each.expected <= each.upper for each in [found, *found.periods])


def test_the_interval_holds_both_chance_and_the_error_of_the_fit():
    sample = table(in_service="start")
    fit, rng = lengthwise.fit(sample), np.random.default_rng(0)
    # Independently: the likelihood on a grid of the shape and of log H(3), and a binomial for each shipment.
    shape, level = (
        each.reshape(-1, 1) for each in np.meshgrid(np.geomspace(1.1, 2.3, 90), np.linspace(-3.3, -2.2, 90))
    )

    def hazard(age):
        return np.exp(level) * (age / 3) ** shape

    failed = sum(np.pad(row, (0, 5 - len(row))) for row in RETURNS)
    age, left = np.arange(5, 0, -1), np.array(SHIPPED) - list(map(sum, RETURNS))
    loglik = np.log(-np.diff(np.exp(-hazard(np.arange(6))))) @ failed - hazard(age) @ left
    weights = np.exp(loglik - loglik.max())
    chance = -np.expm1(hazard(age) - hazard(age + 3))[
        rng.choice(len(weights), 40_000, p=weights / weights.sum())
    ]
    told = lengthwise.forecast(fit, 3)
    assert [told.lower, told.upper] == pytest.approx(
        np.quantile(rng.binomial(left, chance).sum(axis=1), [0.025, 0.975]), rel=0.04
    )
    assert not told.uneven


def test_a_horizon_sets_the_total_and_the_periods_run_on_to_the_warranty():
    found = results_of(table(in_service="start", warranty=6), horizon=2).forecast
    assert (len(found.periods), found.expected) == (
        5,
        pytest.approx(sum(p.expected for p in found.periods[:2])),
    )


def test_a_shipment_with_no_counts_yet_is_forecast_too():
    returns, shipped = [*RETURNS, []], [*SHIPPED, 900]
    sample = table(returns, shipped, in_service="spread")
    truth = expected(
        weibull_of(lengthwise.fit(table(in_service="spread"))), "spread", 2, np.inf, returns, shipped
    )
    assert lengthwise.forecast(lengthwise.fit(sample), 2).expected == pytest.approx(sum(truth), rel=1e-5)


TWO_PLANTS = RETURNS + [[3 * n for n in row] for row in RETURNS], SHIPPED * 2, {"plant": [*"AAAAABBBBB"]}


def test_each_group_is_forecast_by_its_own_law():
    sample = table(*TWO_PLANTS, columns={"group": "plant"}, in_service="spread")
    results = results_of(sample, horizon=1)
    own = [lengthwise.forecast(lengthwise.fit(rows), 1).expected for rows in sample.groups().values()]
    assert [group.forecast.periods[0].expected for group in results.groups.values()] == pytest.approx(own)
    assert results.forecast.periods[0].expected == pytest.approx(sum(own))
    assert not any(each.departs for each in results.warranty.shipments)


def test_each_shipment_is_forecast_at_its_covariates():
    regression = lengthwise.regress(table(*TWO_PLANTS, covariates=["plant"], in_service="spread"))
    truth = [
        expected(regression.at(plant=plant).distribution.sf, "spread", 2, np.inf, returns)
        for plant, returns in (("A", RETURNS), ("B", TWO_PLANTS[0][5:]))
    ]
    assert lengthwise.forecast(regression, 2).expected == pytest.approx(np.sum(truth), rel=1e-5)


def test_two_shipments_seen_once_are_compared_as_by_fishers_test():
    first, _ = departures(table([[30], [12]], [1000, 900], {"lot": ["a", "b"]}), 0.05, 0.95)
    assert first.p == pytest.approx(2 * stats.hypergeom(1900, 42, 1000).sf(29), rel=0.02)
    assert first.ratio.estimate == pytest.approx((30 / 1000) / (12 / 900))


def test_one_bad_shipment_is_marked_and_the_others_are_not():
    returns = [row if len(row) != 4 else [5 * n for n in row] for row in RETURNS]
    results = results_of(table(returns, in_service="start"))
    assert [each.departs for each in results.warranty.shipments] == [None, "more", None, None, None]
    assert [each.returns for each in results.warranty.history] == [4, 19, 72, 93, 117]
    assert "differ by more than chance" in results.forecast.notes[0]
    assert "More returns than the rest, at equal ages: 2021 (" in str(dataset.first_page(results))


def test_page_one_states_the_default_and_the_next_period():
    page = str(dataset.first_page(results_of(table())))
    assert "assumed to enter service evenly through their first period" in page
    assert (page.count("Returns in the next period (2025"), "still running" in page) == (1, False)


def test_nothing_is_forecast_once_every_warranty_has_ended():
    results = results_of(table([[30, 50, 0], [20, 40]], [900, 900], in_service="start", warranty=2))
    assert (results.forecast, "warranty has ended" in results.omitted["forecast"]) == (None, True)


def test_a_full_table_that_no_model_fits_is_asked_for_its_warranty():
    results = results_of(table([[900, 20, 700, 30]], [9000], in_service="start"))
    assert (results.forecast, "set warranty" in results.omitted["forecast"]) == (None, True)


def test_the_worked_example_quotes_the_present_figures():
    docs = Path(__file__).parents[2] / "docs"
    reading, settings = read_in_project(docs / "examples/warranty.csv")
    results = analyse(reading.sample, settings.model_copy(update={"replicates": 39}), papers=False)[0]
    found, marked = results.forecast, [each for each in results.warranty.shipments if each.departs]
    rows = [f"| {counts.expected(x)} ({counts.count_limits(x)}) |" for x in (found.periods[0], found)]
    rows += [f"| {each.label}, at {each.ratio.estimate:.1f} times" for each in marked]
    assert (results.headline.model, reading.doubts, len(marked)) == ("limited-weibull", (), 1)
    assert [row for row in rows if row not in (docs / "warranty.md").read_text("utf-8")] == []

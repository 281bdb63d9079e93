"""Which hazard ratios exist, and the sums that must keep their digits to tell."""

import numpy as np
import pytest
from scipy import optimize

from lengthwise import NoEstimateError, Sample, cox
from lengthwise.estimation.cox.groups import group_ratios
from lengthwise.estimation.cox.likelihood import PartialLikelihood
from lengthwise.estimation.cox.profile import profile_limit
from lengthwise.estimation.cox.risk_sets import AtRisk, RiskOrder
from lengthwise.estimation.regression import predictors
from lengthwise.sampling import UNKNOWN


def small_study(seed):
    """Few rows with strong effects, late entry, ties and counts; and who is at risk at each event."""
    rng = np.random.default_rng(seed)
    x = np.array([rng.normal(size=10), np.arange(10) % 2])
    time = rng.exponential(size=10) * np.exp(rng.normal(0, 3, 2) @ x)
    time = np.ceil(10 * time / np.median(time)) if seed % 2 else time
    event, entry = rng.random(10) < 0.9, time * rng.random(10) * (rng.random(10) < 0.5)
    count = rng.choice([1.0, 1.0, 3000.0 if seed % 3 == 0 else 2.0], 10)
    at_risk = event[:, None] & (time >= time[:, None]) & (entry < time[:, None])
    return AtRisk(entry, time, event, count, rng.integers(0, 2, 10)), x, at_risk


def sample_of(rows, **labels):
    return Sample(rows.time, np.where(rows.event, rows.time, np.inf), rows.count, rows.entry, **labels)


def test_no_ratio_is_given_where_a_linear_programme_finds_a_direction_of_endless_rise():
    seen = []
    for seed in range(120):
        rows, x, at_risk = small_study(seed)
        failed, other = np.nonzero(at_risk & (rows.stratum == rows.stratum[:, None]))
        gaps = (x[:, failed] - x[:, other]).T
        endless = -optimize.linprog(-gaps.sum(axis=0), -gaps, np.zeros(len(gaps)), bounds=(-1, 1)).fun > 1e-6
        try:
            cox(sample_of(rows, covariates={"a": x[0], "b": x[1]}), rows.stratum.astype(str))
            seen.append((endless, False))
        except NoEstimateError as error:
            # Counts of 3,000 beside 1 can put a finite maximum beyond floating point, which is refused too.
            if "infinite" in str(error) and (endless or rows.count.max() < 3000):
                seen.append((endless, True))
    assert set(seen) == {(True, True), (False, False)}


def test_a_groups_ratio_follows_from_who_failed_before_whom():
    # It is finite if chains of "failed while the other was at risk" lead both ways, and unknown if neither.
    kinds = set()
    for seed in range(25):
        rows, _, at_risk = small_study(seed)
        group = np.argsort(np.argsort(rows.time + 3 * seed % 4 * rows.entry)) * 2 // 5
        before, (failed, other) = np.eye(4), np.nonzero(at_risk)
        before[group[failed], group[other]] = 1
        chain = np.linalg.matrix_power(before, 4) > 0
        found = group_ratios(sample_of(rows, group=group.astype(str)), None, UNKNOWN, 0.95, "0")[1]
        for g in (1, 2, 3):
            kinds.add(kind := (chain[g, 0], chain[0, g]))
            estimate = found.get(str(g), [np.nan])[0]
            assert (estimate > -np.inf, estimate < np.inf) == kind, (seed, g)
    assert len(kinds) == 4


@pytest.mark.parametrize("seed", range(6))
def test_risks_of_any_size_keep_their_digits_under_strata_and_late_entry(seed):
    rng = np.random.default_rng(seed)
    time = np.ceil(rng.exponential(30, 60)) if seed % 2 else rng.exponential(30, 60)
    sets = RiskOrder.of(
        AtRisk(time * rng.random(60), time, rng.random(60) < 0.8, np.ones(60), rng.integers(0, 3, 60))
    )
    rows, risk = sets.rows, 10 ** rng.uniform(-60, 0, 60)
    # Each row's share in each denominator, from the definition.
    at, stratum = sets.times[sets.moment, None], rows.stratum[sets.begin][sets.moment, None]
    share = (rows.stratum == stratum) & (rows.entry < at) & (at <= rows.time)
    share = share * (1 - sets.fraction[:, None] * (rows.event & (rows.time == at)))
    exact, totals = sets.weighing(risk)
    np.testing.assert_allclose(exact.sums(totals), share @ risk, rtol=1e-13)
    np.testing.assert_allclose(exact.accrued(1 / (share @ risk)), 1 / (share @ risk) @ share, rtol=1e-13)


def test_nearly_collinear_terms_have_a_maximum_however_far_away():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(2, 80))
    times = rng.exponential(size=80) * np.exp(-b)
    apart = cox(Sample(times, covariates={"a": a, "b": b}))
    together = cox(Sample(times, covariates={"a": a, "b": a + b / 2000}))
    assert together.loglik == pytest.approx(apart.loglik, abs=1e-6)
    assert together.coefficients["b"] == pytest.approx(2000 * apart.coefficients["b"], rel=1e-5)


def test_the_quick_search_leaves_one_information_to_be_worked_out(monkeypatch):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(5, 500))
    times = np.ceil(50 * rng.exponential(size=500) * np.exp(x[0] / 2))
    likelihood = PartialLikelihood.of(AtRisk(np.zeros(500), times, rng.random(500) < 0.7, np.ones(500)), x)
    newton, at, points = likelihood.climb(likelihood.null), likelihood.at, []
    monkeypatch.setattr(likelihood, "at", lambda beta: points.append(beta) or at(beta))
    np.testing.assert_allclose(likelihood.peak.beta, newton.beta, atol=1e-10)
    assert len(points) == 1


def test_terms_that_are_collinear_only_in_the_rows_screened_first_are_fitted(monkeypatch):
    monkeypatch.setattr(predictors, "_SCREENED", 19)
    rng = np.random.default_rng(0)
    times, a = rng.exponential(size=40), rng.normal(size=40)
    assert set(cox(Sample(times, covariates={"a": a, "b": a + np.arange(40) % 2})).coefficients) == {"a", "b"}
    with pytest.raises(NoEstimateError, match="collinear"):
        cox(Sample(times, covariates={"a": a, "b": 2 * a}))


@pytest.mark.parametrize(("units", "profiled"), [(1500, False), (800, True)])
def test_walds_limits_stand_in_only_where_they_are_the_profiles(units, profiled):
    times, x = np.random.default_rng(0).exponential(size=200), np.arange(200) < 10
    ratios = cox(Sample(times, count=np.full(200, units // 10), covariates={"x": x})).ratios
    exact = [profile_limit(ratios.likelihood, 0, side * ratios.cutoffs[0]) for side in (-1, 1)]
    gap = np.abs(np.subtract(ratios.limits(0), exact)).max() / np.sqrt(ratios.covariance[0, 0])
    assert gap == 0 if profiled else 0 < gap < 0.02

import numpy as np
import pytest
from scipy import optimize, stats

from lengthwise import InputError, NoEstimateError, ReadingWarning, Sample, cox
from lengthwise.checks.proportional import proportionality
from lengthwise.estimation.cox import likelihood, risk_sets
from lengthwise.estimation.cox.model import CoxFit
from lengthwise.sampling import UNKNOWN


def changed(sample, rows=slice(None), unit=1.0, count=True, drop=()):
    return Sample(
        sample.lower[rows] * unit,
        sample.upper[rows] * unit,
        sample.count[rows] if count else None,
        sample.entry[rows] * unit,
        covariates={k: v.values[rows] for k, v in sample.covariates.items() if k not in drop},
        id=None if sample.id is None else sample.id[rows],
    )


def figures(fit):
    limits = [end for i in fit.intervals().values() for end in (i.lower, i.upper)]
    test = proportionality(fit)
    return [*fit.coefficients.values(), *fit.se.values(), *fit.robust_se.values(), *limits, test.p]


def test_against_r_with_ties_counts_late_entry_strata_and_ids(trial):
    # From R's survival 3.5.3: coxph, cox.zph and survfit, with each row repeated by its count.
    fit = cox(trial(ids=True), "site")
    assert fit.coefficients == pytest.approx({"arm": 0.90477966495, "dose": -0.02522761872})
    assert fit.se == pytest.approx({"arm": 0.24016484299, "dose": 0.01555255309})
    assert fit.robust_se == pytest.approx({"arm": 0.32231646361, "dose": 0.01707789109})
    assert (fit.ratios.likelihood.null.loglik, fit.loglik) == pytest.approx((-256.2008466, -248.6574832))
    test = proportionality(fit)
    found = [test.alone["arm"].statistic, test.alone["dose"].statistic, test.statistic]
    assert found == pytest.approx([0.2541676603, 0.1318493247, 0.6870492603], rel=1e-5)
    assert test.conditional["arm"].statistic == pytest.approx(0.6870492603 - 0.1318493247, rel=1e-5)
    curve = fit.at(arm=1, dose=45, site="b")
    assert [curve.reliability(t).estimate for t in (3, 8)] == pytest.approx([0.6631508039, 0.3048197691])
    plain = cox(trial(), "site").at(arm=1, dose=45, site="b")
    assert [plain.reliability(t).se for t in (3, 8)] == pytest.approx([0.1323728243, 0.1036314105])


def test_profile_limits_against_a_direct_search(trial):
    sample = changed(trial(n=30), drop=["site"])
    x = np.array([sample.covariates[name].values for name in ("arm", "dose")])

    def loglik(*beta):
        score = np.array(beta) @ x
        risk, total = sample.count * np.exp(score), (sample.count * score)[sample.exact].sum()
        for t in np.unique(sample.lower[sample.exact]):
            tied, at_risk = sample.upper == t, (sample.entry < t) & (t <= sample.lower)
            shares = np.arange(sample.count[tied].sum()) / sample.count[tied].sum()
            total -= np.log(risk[at_risk].sum() - shares * risk[tied].sum()).sum()
        return total

    def deviance(arm):
        return 2 * (fit.loglik + optimize.minimize_scalar(lambda dose: -loglik(arm, dose), (-0.1, 0)).fun)

    fit = cox(sample, confidence=0.9)
    arm = fit.intervals()["arm"]
    assert [deviance(arm.lower), deviance(arm.upper)] == pytest.approx([stats.chi2.ppf(0.9, 1)] * 2, rel=1e-5)
    assert fit.ratios.p(0) == pytest.approx(stats.chi2.sf(deviance(0), 1), rel=1e-4)


@pytest.mark.parametrize("sampling", ["unknown", "prevalent-cohort", "length-biased"])
def test_order_unit_and_counts_change_nothing(trial, sampling):
    sample = trial(1, 120, late=sampling != "length-biased")
    repeated = np.random.default_rng(0).permutation(np.repeat(np.arange(120), sample.count.astype(int)))
    other = changed(sample, repeated, unit=0.1, count=False)
    first, second = (cox(each, "site", sampling) for each in (sample, other))
    assert figures(second) == pytest.approx(figures(first), rel=1e-5)
    at = {"arm": 0, "dose": 50, "site": "a"}
    assert vars(second.at(at).reliability(0.55)) == pytest.approx(vars(first.at(at).reliability(5.5)))


def test_cutting_lives_into_spells_changes_no_estimate(trial):
    whole = trial(late=False, counts=False)
    rows, early = np.tile(np.arange(60), 2), np.arange(120) < 60
    time = whole.lower[rows]
    cut = Sample(
        np.where(early, time / 2, time),
        np.where(early, np.inf, whole.upper[rows]),
        entry=np.where(early, 0, time / 2),
        covariates={name: each.values[rows] for name, each in whole.covariates.items()},
        id=rows,
    )
    one, other = cox(whole), cox(cut)
    assert other.coefficients == pytest.approx(one.coefficients)
    assert other.robust_se == pytest.approx(one.robust_se)
    assert (one.ratios.robust, other.ratios.robust, other.changing) == (False, True, [])
    cut.covariates["dose"] = cut.covariates["dose"]._replace(values=cut.covariates["dose"].values + early)
    assert cox(cut).changing == ["dose"]


def test_many_ties_are_summed_in_blocks(monkeypatch):
    time, event = [1, 2, 2, 1, 2], [1, 1, 0, 1, 1]
    sample = Sample(time, np.where(event, time, np.inf), [9000, 4000, 1, 2500, 30_000], group=list("aaabb"))
    blocked = cox(sample)
    monkeypatch.setattr(risk_sets, "EXACT_TIES", 10**6)
    exact = cox(sample)
    assert len(blocked.ratios.likelihood.sets.weight) < len(exact.ratios.likelihood.sets.weight) / 10
    assert (blocked.loglik, blocked.se) == (pytest.approx(exact.loglik, 1e-9), pytest.approx(exact.se))
    assert blocked.coefficients == pytest.approx(exact.coefficients, rel=1e-7)


def test_a_pilot_or_a_stored_start_reaches_the_same_maximum(trial, monkeypatch):
    sample = trial(n=600)
    plain = cox(sample, "site")
    stored = CoxFit.of(sample, "site", UNKNOWN, 0.95, start=list(plain.coefficients.values()))
    assert figures(stored) == pytest.approx(figures(plain), rel=1e-5)
    monkeypatch.setattr(likelihood, "_PILOT_ROWS", 100)
    assert figures(cox(sample, "site")) == pytest.approx(figures(plain), rel=1e-5)


@pytest.mark.parametrize(
    ("sampling", "bias", "follow_up"),
    [
        ("length-biased", 1, np.inf),
        ("length-biased", 1, 1.5),
        ("area-biased", 2, np.inf),
        ("prevalent-cohort", 1, 1),
    ],
)
def test_a_biased_sample_gives_the_populations_ratio_and_curve(sampling, bias, follow_up):
    rng, n = np.random.default_rng(2), 6000
    arm = np.arange(n) % 2
    # Weighted by t^c, a Weibull's cumulative hazard is gamma with shape 1 + c / 3.
    lives = (rng.gamma(1 + bias / 3, size=n) / np.exp(0.7 * arm)) ** (1 / 3)
    entry = lives * rng.random(n) * (sampling == "prevalent-cohort")
    ends = entry + follow_up * rng.exponential(size=n)
    sample = Sample(
        np.minimum(lives, ends), np.where(lives < ends, lives, np.inf), entry=entry, covariates={"arm": arm}
    )
    fit = cox(sample, sampling=sampling)
    assert fit.coefficients["arm"] == pytest.approx(0.7, abs=0.06)
    assert fit.at(arm=0).reliability(1).estimate == pytest.approx(np.exp(-1), abs=0.025)
    if entry.any():  # steady onsets buy precision
        assert fit.robust_se["arm"] < 0.97 * cox(sample).se["arm"]
    else:
        assert cox(sample).coefficients["arm"] > 0.78


def test_ten_equal_units_get_the_usual_small_sample_correction():
    """Each has the leverage 2 / 10, on the ratio and the baseline, and t has 9 degrees of freedom."""
    unit = np.repeat(np.arange(10), np.array([1, 3, 4, 6, 8, 2, 2, 5, 6, 7]) + 1)
    last = np.r_[np.diff(unit) > 0, True]
    times = np.where(last, 1, np.random.default_rng(0).random(len(unit)))
    times = times[np.lexsort((times, unit))]
    entry = np.where(np.roll(last, 1), 0, np.roll(times, 1))
    fit = cox(
        Sample(times, np.where(last, np.inf, times), entry=entry, covariates={"arm": unit < 5}, id=unit)
    )
    margin = stats.t.ppf(0.975, 9) * fit.robust_se["arm"] * np.sqrt(10 / 8)
    assert [fit.intervals()["arm"].lower, fit.intervals()["arm"].upper] == pytest.approx([-margin, margin])


def test_copies_of_a_units_event_are_no_evidence_against_proportional_hazards():
    rng, arm = np.random.default_rng(0), np.arange(200) % 2
    lives = rng.weibull(1 + 0.4 * arm)
    few, many = (
        proportionality(
            cox(Sample(np.tile(lives, k), covariates={"arm": np.tile(arm, k)}, id=np.arange(200 * k) % 200))
        )
        for k in (2, 10)
    )
    # Efron's ties make the copies differ a little from weights, so neither ratio is exactly whole.
    assert [
        round(many.statistic / few.statistic),
        round(many.robust_statistic / few.robust_statistic, 1),
    ] == [5, 1]


def test_the_test_of_proportional_hazards_has_its_level_with_few_events_for_its_terms():
    """Of 300, 15 are expected, and 99% of binomial counts lie from 6 to 25. R's chi-square rejects more."""
    rng, found = np.random.default_rng(0), []
    for x in rng.normal(size=(300, 5, 30)):
        sample = Sample(
            rng.exponential(np.exp(-x[0] - x[1] / 2)), covariates=dict(zip("abcde", x, strict=True))
        )
        test = proportionality(cox(sample))
        found.append([test.p < 0.05, stats.chi2.sf(test.statistic, 5) < 0.05])
    ours, usual = np.sum(found, axis=0)
    assert 6 <= ours <= 25 < usual


def test_only_the_guilty_term_is_named():
    rng = np.random.default_rng(3)
    guilty, spent = rng.normal(size=400), rng.exponential(size=400)
    early = np.exp(guilty)
    lives = np.where(spent < 0.7 * early, spent / early, 0.7 + spent - 0.7 * early)
    test = proportionality(cox(Sample(lives, covariates={"a": guilty, "b": guilty + rng.normal(size=400)})))
    assert test.alone["b"].p < 0.001
    assert test.culprits == ["a"]


TIMES = np.arange(1.0, 13)
SIDE, NOISE = np.arange(12) % 2, np.array([3.0, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8])


@pytest.mark.parametrize(
    ("sample", "options", "reason"),
    [
        (Sample(TIMES, TIMES + 1, covariates={"x": NOISE}), {}, "between two inspections"),
        (Sample(TIMES, np.where(SIDE, TIMES, np.inf), group=SIDE), {}, "No unit whose “group” is “0”"),
        (Sample(TIMES, covariates={"x": NOISE, "y": 2 * NOISE + 1}), {}, "“x” and “y” are collinear"),
        (Sample(TIMES, covariates={"x": NOISE, "late": TIMES > 6}), {}, "ratio of “late” is 0 or infinite"),
        (Sample(TIMES, covariates={"x": TIMES**3}), {}, "ratio of “x” is 0 or infinite"),
        (Sample(TIMES, covariates={"x": NOISE, "s": SIDE}), {"strata": SIDE}, "“s” does not vary"),
        (
            Sample(TIMES, entry=6 * (TIMES > 6), covariates={"x": NOISE, "s": TIMES > 6}),
            {},
            "“s” does not vary",
        ),
        (Sample(TIMES, covariates={"s": SIDE}), {"strata": "s"}, "besides the strata"),
        (Sample(TIMES, covariates={"x": NOISE}, id=SIDE), {}, "events in at least 3 units"),
        (
            Sample(TIMES, np.where(SIDE, TIMES, np.inf), covariates={"x": NOISE}),
            {"sampling": "prevalent-cohort"},
            "age at recruitment",
        ),
        (
            Sample(TIMES.clip(0, 6), np.where(TIMES < 6, TIMES, np.inf), covariates={"x": NOISE}),
            {"sampling": "length-biased"},
            "outlast the study",
        ),
    ],
)
def test_no_estimate_has_a_plain_reason(sample, options, reason):
    with pytest.raises(NoEstimateError, match=reason):
        cox(sample, **options)


def test_names_are_checked_and_no_row_is_dropped_in_silence(trial):
    sample = trial()
    assert list(cox(sample, reference="c").coefficients) == ["arm", "dose", "site=a", "site=b"]
    assert (
        cox(changed(sample, drop=["site"]), sample.covariates["site"].values).loglik
        == cox(sample, "site").loglik
    )
    for wrong in ({"strata": "ward"}, {"reference": "d"}, {"strata": [1, 2]}):
        with pytest.raises(InputError, match=next(iter(wrong))):
            cox(sample, **wrong)
    with pytest.raises(InputError, match="“site” to be one of a, b, c"):
        cox(sample, "site").at(arm=0, dose=50)
    with pytest.warns(ReadingWarning, match="1 of 12 rows"):
        cox(Sample(TIMES, covariates={"x": NOISE}), ["", *"ab" * 5, "a"])

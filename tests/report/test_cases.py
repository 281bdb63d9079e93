"""What the report says of each kind of data."""

import csv
import re

import pytest

from lengthwise.models import FAMILIES
from lengthwise.report import bias_findings, dataset, findings
from lengthwise.report.numbers import number, probability
from lengthwise.report.palette import PENS
from lengthwise.report.standing import label
from lengthwise.results import Caution
from lengthwise.results.checks import LengthBias


def table(report, name):
    with (report.folder / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def with_model(results, name, **changes):
    return results.model_copy(
        update={"models": results.models | {name: results.models[name].model_copy(update=changes)}}
    )


def with_p(results, name, **ps):
    gof = results.models[name].gof
    tests = {test: getattr(gof, test).model_copy(update={"p": p}) for test, p in ps.items()}
    return with_model(results, name, gof=gof.model_copy(update=tests))


def test_every_model_has_its_own_label_colour_and_dash():
    assert {name: label(name) for name in PENS} == {name: family.label for name, family in FAMILIES.items()}
    assert [len(set(values)) for values in zip(*PENS.values(), strict=True)] == [len(FAMILIES)] * 2


def test_page_one_holds_the_whole_answer_and_nothing_else(each_report):
    assert findings.verdict(each_report.results).title in each_report.page(0)
    assert "Length bias" in each_report.page(0)
    assert each_report.page(1).startswith("1 The data")


def test_no_raw_value_reaches_the_reader(each_report):
    assert not re.search(r"\b(nan|inf|null)\b|\de[+-]\d\d\d|[{}]", each_report.text, re.IGNORECASE)
    assert "None" not in each_report.first_screen


def test_every_figure_is_shown_and_every_table_has_its_csv(each_report):
    folder = each_report.folder
    assert each_report.html.count("<img") == len(list((folder / "figures").iterdir()))
    linked = re.findall(r'href="tables/([^"]+)"', each_report.html)
    assert len(linked) == each_report.html.count("<table")
    assert sorted(linked) == sorted(path.name for path in (folder / "tables").iterdir())
    assert max((folder / name).stat().st_size for name in ("report.html", "report.pdf")) < 1_500_000


def test_every_stored_caution_note_and_omission_is_shown(each_report):
    results = each_report.results
    notes = [
        note
        for fit in results.models.values()
        for part in (fit.gof, fit.bayes)
        if part
        for note in part.notes
    ]
    for sentence in (*results.omitted.values(), *notes):
        assert sentence in each_report.text
    for caution in results.cautions if results.best and findings.verdict(results).tone != "bad" else ():
        assert caution.message in each_report.first_screen


def test_html_pdf_and_csv_give_the_best_models_lives(report):
    plain = report("plain")
    life = plain.results.models[plain.results.best].life
    row = next(row for row in table(plain, "lives") if row["Model"] == "Weibull")
    assert "Use the Weibull model" in plain.first_screen
    for name, e in (("B10", life.b10), ("Median", life.median), ("Mean", life.mean)):
        headline = f"{number(e.estimate)} hours 95% interval: {number(e.lower)} to {number(e.upper)}"
        assert headline in plain.first_screen
        assert headline in plain.page(0)
        assert [float(row[name + key]) for key in ("", " lower", " upper")] == [e.estimate, e.lower, e.upper]


def test_the_later_estimators_are_there_with_advice(report):
    plain = report("plain")
    written = {path.stem for path in (plain.folder / "tables").iterdir()}
    assert written >= {"moment-estimates", "known-parameter", "known-parent", "bayes-known-shape", "chains"}
    columns = list(table(plain, "reliability-estimators")[0])
    assert columns[1:4] == ["Empirical", "Kernel", "Shrinkage"]
    assert columns[4:] == ["Weibull, ML", "Weibull, moments", "Weibull, Bayes"]
    assert plain.text.count("Prefer") >= 10
    assert "have not converged" not in plain.text


def test_when_every_model_is_rejected_the_data_lead(report):
    rejected = report("rejected")
    results = rejected.results
    assert "No model fits these data" in rejected.first_screen
    assert number(results.nonparametric.life.median.estimate) in rejected.first_screen
    assert number(results.models[results.best].life.median.estimate) not in rejected.first_screen
    assert "(rejected)" in rejected.figure("survival")


def test_a_caution_about_a_rejected_models_lives_is_not_set_beside_other_figures(analysed):
    cautions = [Caution(kind="extrapolation", message="Far."), Caution(kind="rounding", message="Coarse.")]
    results = analysed("rejected")[0].model_copy(update={"cautions": cautions})
    summary = repr(dataset.document(results, ()).summary)
    assert "Coarse." in summary
    assert "Far." not in summary


@pytest.mark.parametrize(
    ("ps", "words", "tone"),
    [
        ({"ad": 0.5, "ks": 0.01}, "fails the Kolmogorov–Smirnov test", "warning"),
        ({"ad": 0.06}, "only narrowly", "good"),
        ({"ad": None}, "could not be tested", "warning"),
    ],
)
def test_a_weak_pass_is_not_called_a_good_fit(analysed, ps, words, tone):
    verdict = findings.verdict(with_p(analysed("plain")[0], "weibull", **ps))
    assert words in verdict.paragraphs[0]
    assert verdict.tone == tone


def test_a_model_that_passes_far_behind_a_rejected_one_is_doubtful(analysed):
    results = analysed("plain")[0]
    verdict = findings.verdict(with_model(results, "exponential", aic=results.models["weibull"].aic - 9))
    assert "doubtful" in verdict.title
    assert "The exponential is rejected yet has a clearly better AIC" in verdict.paragraphs[0]


def test_the_risk_is_called_unsettled_where_an_equal_model_disagrees(analysed):
    results = analysed("plain")[0]
    assert findings.risk(results).endswith("rises with age.")
    rival = with_model(results, "exponential", aic=results.models["weibull"].aic + 1)
    assert "do not settle this" in findings.risk(with_p(rival, "exponential", ad=0.5))


def test_a_mean_that_does_not_exist_is_said_so(report):
    assert "Mean life not finite" in report("no-mean").first_screen
    assert "The mean does not exist" in report("no-mean").page(0)


def test_no_events_gives_no_lives(report):
    assert "No events" in report("no-events").first_screen
    assert "B10" not in report("no-events").first_screen


@pytest.mark.parametrize("name", ["tied", "unfitted"])
def test_page_one_says_why_models_have_no_fit(report, name):
    assert report(name).results.models["weibull"].reason in report(name).first_screen


def test_extrapolated_lives_give_way_to_reliability(report):
    few = report("few-failures")
    fit = few.results.models[few.results.best]
    assert "not the typical life" in few.first_screen
    assert probability(fit.reliability[0].estimate) in few.page(0)
    assert f"{number(fit.life.median.estimate)}†" in few.first_screen


def test_extreme_reliabilities_claim_no_certainty(report):
    assert ">0.999999" in report("huge").text
    assert "<0.000001" in report("huge").text


@pytest.mark.parametrize(("name", "likelihood"), [("length-biased",) * 2, ("prevalent", "prevalent-cohort")])
def test_a_declared_bias_leads_with_the_population_beside_the_naive_figures(report, name, likelihood):
    biased = report(name)
    best = biased.results.best_population
    corrected, naive = biased.results.population[best].mean, biased.results.models["weibull"].life.mean
    assert corrected.estimate < naive.estimate
    for text in (biased.first_screen, biased.page(0)):
        assert f"Population mean {number(corrected.estimate)}" in text
        assert f"With no model: {number(biased.results.population['nonparametric'].mean.estimate)}" in text
        assert f"Ignoring the bias: {number(naive.estimate)}" in text
        assert f"uses the {likelihood} likelihood" in text
        assert "risk rises with age" in text
    assert "Sample, as recorded" in biased.figure("population")


def test_a_population_with_no_estimate_is_not_confused_with_the_sample(report):
    text = report("no-population").first_screen
    assert "no lives are given" in text
    assert "not corrected for its bias" in text
    assert "figures below" not in text


def test_with_unbiased_sampling_a_biased_model_is_only_a_shape(report):
    assert "only a shape" in report("tiny").first_screen


@pytest.mark.parametrize("verdict", bias_findings.VERDICTS)
def test_the_caveat_stands_beside_every_verdict(analysed, verdict):
    test = LengthBias(statistic=2.9, p_unbiased=0.03, p_biased=0.02, power=0.3, verdict=verdict)
    text = bias_findings.summary(analysed("plain")[0].model_copy(update={"length_bias": {"weibull": test}}))
    assert "Times alone cannot prove" in text
    assert ("30%" in text) == (verdict != "neither-fits")
    assert ("The Weibull" in text) == (verdict != "favours-biased")


def test_groups_are_compared_and_one_with_no_fit_keeps_its_row(report):
    many = report("many-groups")
    rows = table(many, "group-lives")
    assert [row["Group"] for row in rows] == [*(f"Line {i}" for i in range(1, 11)), "idle"]
    assert rows[-1]["Model"] == "No model"
    assert float(rows[1]["Median"]) == many.results.groups["Line 2"].models["weibull"].life.median.estimate
    assert "The 11 groups do not all have the same lifetimes" in many.first_screen
    assert "Line 1 Line 10 Line 2 Line 9" in many.figure("groups-many")


def test_chains_that_did_not_converge_get_a_warning_that_is_not_folded_away(report):
    html = report("unconverged").html
    assert html.index("The Markov chains have not converged") < html.index("<details")

"""The replication's verdicts and files. Expected values were computed outside this package."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from lengthwise.replication import conclusions, run, sources
from lengthwise.replication.papers import (
    length_biased_inverse_weibull,
    length_biased_weibull,
    linex,
    weighted_weibull,
)
from lengthwise.replication.records import Replication
from lengthwise.report.replication import write


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("no-data"))
        return run()


@pytest.fixture(scope="module")
def entries(results):
    return {exhibit.name: exhibit.entries for paper in results.papers for exhibit in paper.exhibits}


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    write(results, folder := tmp_path_factory.mktemp("replication"))
    return folder


@pytest.mark.parametrize(
    ("exhibit", "row", "column", "computed", "verdict"),
    [
        ("shaban-table-1", "β", "MLE", 1.597147, "differs"),
        ("shaban-table-1", "θ", "MLE variance", 5.4798e-6, "differs"),
        ("shaban-table-1", "θ", "Bayes variance", 8.2553e-5, "differs"),
        ("shaban-table-1", "θ", "Lindley", 3.38705e-3, "differs"),
        ("shaban-table-2", "20", "Moments", 0.9576, "differs"),
        ("shaban-table-2", "80", "MLE variance", 6.609e-3, "differs"),
        ("shaban-claims", "The shape of zero skewness", "§2-2", 3.448, "reproduces"),
        ("kersey-table-3", "Bank", "β", 1.81879, "reproduces"),
        ("kersey-table-3", "Bearings", "α", 0.027952, "reproduces"),
        ("kersey-claims", "Bank: 2 log Λ", "§6", 85.50, "differs"),
        ("kersey-claims", "Bearings: 2 log Λ", "§6", 7.61, "differs"),
        ("kersey-claims", "Bank: the better model", "§6", "unbiased", "differs"),
        ("kersey-claims", "Bearings: the better model", "§6", "unbiased", "differs"),
        ("weighted-weibull-table-1", "MLE", "α", 3.519, "reproduces"),
        ("weighted-weibull-table-1", "Gamma priors", "β", None, "cannot be checked"),
        ("weighted-weibull-table-1", "Jeffreys' prior", "α", "does not exist", "differs"),
        ("weighted-weibull-table-1", "Jeffreys' prior", "D", 0.2442, "differs"),
        ("weighted-weibull-table-2", "1: 12", "Kernel", 0.960457, "differs"),
        ("weighted-weibull-table-2", "72: 376", "Kernel", 0.007929, "reproduces"),
        ("weighted-weibull-claims", "The hazard for β below 1", "§1", "decreasing or hump", "differs"),
        ("sinha-table-1-reliability", "8", "True", np.exp(-16), "differs"),
        ("sinha-claims", "The MLE has the smallest mean squared error", "§5", "in 10 of 10", "reproduces"),
        ("ahmad-table-1", "25, 0.5, 0.8", "MLE", 0.01, "differs"),
        ("ahmad-claims", "The best is a = 1.6, under Jeffreys' prior", "Table 1", "0 of 12", "differs"),
    ],
)
def test_values_and_verdicts(entries, exhibit, row, column, computed, verdict):
    (entry,) = (e for e in entries[exhibit] if (e.row, e.column) == (row, column))
    expected = pytest.approx(computed, rel=3e-4, abs=0) if isinstance(computed, float) else computed
    assert (entry.computed, entry.verdict) == (expected, verdict)


@pytest.mark.parametrize(
    ("exhibit", "misprints"),
    [
        ("shaban-formulas", "(2-5) (4-9-a) (4-9-c)"),
        ("kersey-formulas", "(9) (17) (23) (27) (28) (35) (38) (42) (46)"),
        ("weighted-weibull-formulas", "§2.1 (5) (6)"),
        ("sinha-claims", "(2.2) (2.3) §3"),
        ("ahmad-claims", "(2.2) (2.4)"),
    ],
)
def test_the_product_agrees_with_every_formula_but_the_misprinted_ones(entries, exhibit, misprints):
    found = [e.column for e in entries[exhibit] if e.verdict == "differs" and "Table" not in e.column]
    assert found == misprints.split()


def test_whatever_does_not_reproduce_is_explained(entries):
    for entry in (entry for exhibit in entries.values() for entry in exhibit if entry.verdict):
        assert (entry.explanation is None) == (entry.verdict == "reproduces"), entry


def test_the_scoreboard_counts_every_verdict(results, entries):
    counted = sum(
        sum(dict(score).values()) for paper in results.scoreboard.values() for score in paper.values()
    )
    assert counted == sum(entry.printed is not None for exhibit in entries.values() for entry in exhibit)


def test_the_published_test_cries_wolf_and_ours_keeps_its_level(entries):
    assert len(entries["false-alarms"]) == 6
    for entry in entries["false-alarms"]:
        if entry.row == "As published":
            assert entry.computed > 0.97
        else:
            assert entry.computed == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / 400))


def test_the_simulated_linex_errors_match_the_exact_ones(entries):
    z = np.array([(e.computed - e.exact) / e.standard_error for e in entries["ahmad-study-2"]])
    assert np.abs(z).max() < 4
    assert z.std() > 0.3


def test_a_verdict_follows_the_printed_value(monkeypatch):
    table = sources.table("linex", "table-1")
    table[0][3] = "0.01000"
    original = sources.table
    monkeypatch.setattr(
        sources, "table", lambda paper, name: table if name == "table-1" else original(paper, name)
    )
    assert [e.verdict for e in linex.check().exhibits[0].entries[:2]] == ["reproduces", "differs"]


def reworded(paper, name, row, column, verdict):
    """The paper's conclusion, were those entries to have this verdict."""

    def entries(exhibit):
        return [
            e.model_copy(update={"verdict": verdict})
            if exhibit.name.startswith(name) and re.search(row, e.row) and re.search(column, e.column)
            else e
            for e in exhibit.entries
        ]

    exhibits = [exhibit.model_copy(update={"entries": entries(exhibit)}) for exhibit in paper.exhibits]
    return getattr(conclusions, paper.key.replace("-", "_"))(exhibits)


@pytest.mark.parametrize(
    ("paper", "where", "verdict", "now", "then"),
    [
        (
            0,
            ("shaban-claims", "moment est", ""),
            "differs",
            "parameters reproduce",
            "parameters do not reproduce",
        ),
        (0, ("shaban-table", "", ""), "reproduces", "Of the 61 entries", "Tables 1 and 2 reproduce"),
        (0, ("shaban-formulas", "", ""), "reproduces", "(2-5), (4-9-a) and (4-9-c)", "hold as printed"),
        (1, ("kersey-table-3", "Bank", "^α"), "differs", "The estimates reproduce", "Of the 4 estimates, 3"),
        (1, ("kersey-claims", "better", ""), "reproduces", "conclusion reverses", "conclusion holds"),
        (1, ("kersey-claims", "Bank: the b", ""), "reproduces", "for both datasets", "for the bearings data"),
        (
            2,
            ("weighted-weibull-table-1", "MLE", "α"),
            "differs",
            "results reproduce",
            "results, 148 reproduce",
        ),
        (2, ("weighted-weibull-table-2", "", "Ker|Shr"), "reproduces", "Of the 144", "estimates reproduce"),
        (2, ("weighted-weibull-table-1", "Jeff", ""), "reproduces", "no posterior mean", "prior reproduce."),
        (3, ("sinha-claims", "", "§5"), "differs", "study reproduce", "study do not reproduce"),
        (3, ("sinha-table-2", "", ""), "differs", "60 figures, 50 are", "60 figures, 0 are"),
        (3, ("sinha-claims", "", r"2\.3"), "reproduces", "in (2.2) and (2.3) before", "in (2.2) before"),
        (3, ("sinha-claims", "orthogonal", ""), "reproduces", "are not small", "are small"),
        (4, ("ahmad-table", "", ""), "reproduces", "does not is 0.06714", "in its tables reproduce."),
        (4, ("ahmad-claims", "The best", "Table 1"), "reproduces", "not the best", "most rows of Table 1"),
        (4, ("ahmad-claims", "", r"\("), "reproduces", "(2.2) and (2.4)", "hold as printed"),
    ],
)
def test_a_conclusion_changes_with_its_verdicts(results, paper, where, verdict, now, then):
    before, after = results.papers[paper].finding, reworded(results.papers[paper], *where, verdict)
    assert (now in before, then in before) == (True, False)
    assert (now in after, then in after) == (False, True)


def test_corrupted_printed_estimates_are_not_said_to_reproduce(monkeypatch):
    original = sources.values
    monkeypatch.setattr(
        sources,
        "values",
        lambda paper, name: ["2.562", "1.847e-2"] if name == "moments" else original(paper, name),
    )
    assert "The moment estimates of the parameters do not reproduce." in length_biased_weibull.check().finding


@pytest.mark.parametrize(("p", "words"), [(0.4, "is no evidence of bias"), (0.01, "is evidence of bias")])
def test_the_evidence_of_bias_follows_its_p_value(monkeypatch, p, words):
    paper, x = length_biased_inverse_weibull, sources.dataset("ball-bearings")
    test = paper.length_bias_test(x, "inverse-weibull", 39)
    monkeypatch.setattr(paper, "length_bias_test", lambda *_, **__: replace(test, p_unbiased=p))
    claims = paper._test_claims("Bearings", x, sources.table(paper.MODEL, "tests")[1])
    assert f"{words} (p = {p:.3f})" in claims[-1].explanation


def test_simulations_repeat(results):
    assert [weighted_weibull.check(), linex.check()] == [results.papers[2], results.papers[4]]


def test_the_stored_results_give_the_same_files_again(folder, tmp_path):
    text = (folder / "results.json").read_text(encoding="utf-8")
    assert json.loads(text, parse_constant=pytest.fail)["format"] == 1
    write(Replication.model_validate_json(text), tmp_path)
    files = [path.relative_to(folder) for path in folder.rglob("*.*")]
    assert {path.suffix for path in files} == {".html", ".pdf", ".json", ".svg", ".csv"}
    assert [path for path in files if (folder / path).read_bytes() != (tmp_path / path).read_bytes()] == []


def test_the_html_and_the_pdfs_first_page_open_with_the_same_answer(folder):
    page = re.sub(r"\s+", " ", PdfReader(folder / "report.pdf").pages[0].extract_text())
    html = (folder / "report.html").read_text(encoding="utf-8")
    for words in ("scoreboard", "1.597", "conclusion reverses", "0.06714"):
        assert words in page
        assert words in html

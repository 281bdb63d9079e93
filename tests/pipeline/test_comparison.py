"""Rebuilt reports against sealed ones."""

import copy
import json

import pytest

from lengthwise.archive.comparison import compare_reports

SEALED = {
    "best": "weibull",
    "verdict": "favours length bias",
    "note": "Some words.",
    "data": {"n": 10, "lower": 5.0},
    "fit": {
        "shape": {"estimate": 2.0, "lower": 1.0, "upper": 4.0, "se": 0.5},
        "covariance": {"observed": [[4.0, 1e-9], [1e-9, 1.0]]},
        "paper_parameters": {"scale": 1e80},
        "median": {"upper": 2.317e103},
        "r_hat": 1.001,
        "p": 0.04,
    },
    "flat": {
        "parameters": {
            "shape": {"estimate": 2.0, "lower": 1.0, "upper": 4.0},
            "scale": {"estimate": 9.0, "lower": 7.0, "upper": 12.0},
            "alpha": {"estimate": 185.0, "lower": 0.0, "upper": None},
        },
        "p": 0.6,
    },
    "provenance": {"version": "1"},
}


@pytest.fixture
def compare(tmp_path):
    def compare(changes, page="page"):
        """`changes` are by dotted path."""
        rebuilt = copy.deepcopy(SEALED)
        for path, value in changes.items():
            *parents, key = path.split(".")
            inner = rebuilt
            for parent in parents:
                inner = inner[parent]
            inner[key] = value
        for side, results, html in (("old", SEALED, "page"), ("new", rebuilt, page)):
            folder = tmp_path / side / "datasets/a"
            folder.mkdir(parents=True)
            (folder / "results.json").write_text(json.dumps(results))
            (folder / "report.html").write_text(html)
        return compare_reports(tmp_path / "old", tmp_path / "new")

    return compare


def test_another_processors_rounding_is_within_the_tolerance(compare):
    noise = {
        "fit.shape.estimate": 2.000001,
        "fit.shape.se": 0.50001,
        "fit.shape.lower": 1.0001,
        "fit.median.upper": 2.314e103,
        "flat.parameters.alpha.estimate": 185.01,
        "fit.covariance.observed": [[4.0001, -1e-9], [-1e-9, 1.0]],
        "fit.paper_parameters.scale": 1.00001e80,
        "fit.r_hat": 1.00101,
    }
    comparison = compare(noise, page="other")
    assert (comparison.differences, len(comparison.equivalent), comparison.other_product) == ([], 2, False)


@pytest.mark.parametrize("version", ["1", "2"])
@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("fit.shape.estimate", 2.00001),
        ("fit.shape.lower", 1.002),
        ("flat.parameters.alpha.estimate", 185.5),
        ("flat.p", 0.6005),
        ("data.lower", 5.0001),
        ("fit.shape.upper", None),
        ("fit.shape.se", 0.501),
        ("fit.covariance.observed", [[4.0, 0.01], [1e-9, 1.0]]),
        ("fit.paper_parameters.scale", 1.001e80),
        ("fit.p", 0.0405),
        ("best", "gamma"),
        ("verdict", "favours no bias"),
        ("data.n", 11),
    ],
)
def test_a_changed_figure_or_verdict_fails_whatever_the_release(compare, path, value, version):
    (difference,) = compare({path: value, "provenance.version": version}).differences
    assert difference.startswith(f"reports/datasets/a/results.json: {path}")


def test_a_limit_of_a_flat_likelihood_that_moved_is_listed_and_does_not_fail(compare):
    comparison = compare({"flat.parameters.shape.lower": 0.0})
    assert comparison.differences == []
    assert [line.split(": ")[1] for line in comparison.unsteady] == [
        "flat.parameters.shape.lower was 1, and is now 0"
    ]


@pytest.mark.parametrize(
    ("rows", "same"), [("2,0.25\n1,0.250001\n", True), ("1,0.25\n2,0.26\n", False), ("1,0.25\n", False)]
)
def test_the_running_units_are_compared_though_no_results_hold_them(compare, tmp_path, rows, same):
    compare({"fit.shape.estimate": 2.000001})
    for side, text in (("old", "1,0.25\n2,0.25\n"), ("new", rows)):
        (tmp_path / side / "datasets/a/tables").mkdir()
        (tmp_path / side / "datasets/a/tables/running-units.csv").write_text(f"row,risk\n{text}")
    assert (compare_reports(tmp_path / "old", tmp_path / "new").differences == []) == same


def test_a_page_that_its_results_do_not_give_is_a_difference(compare):
    (difference,) = compare({}, page="forged").differences
    assert difference.startswith("reports/datasets/a/report.html")


def test_other_words_from_the_same_release_are_a_difference(compare):
    assert compare({"note": "Other words."}).differences == [
        'reports/datasets/a/results.json: note was "Some words.", and is now "Other words."'
    ]


def test_a_later_release_may_add_keys_reword_notes_and_redraw_pages(compare):
    comparison = compare({"provenance.version": "2", "novelty": 1, "note": "Other words."}, page="redrawn")
    assert (comparison.differences, comparison.other_product, comparison.version) == ([], True, "1")


def test_what_moved_between_releases_is_summed_up(compare):
    changes = {"best": "gamma", "fit.shape.lower": 0.9, "fit.shape.upper": 5.2, "note": "Other words."}
    assert compare(changes | {"provenance.version": "2"}).summary == [
        "reports/datasets/a:",
        "  Verdicts: 1 changed.",
        '    best was "weibull", and is now "gamma"',
        "  Estimates: the same.",
        "  Interval limits: 2 moved, typically by 20%.",  # the median of 10% and 30%
        "    most of all, fit.shape.upper was 4, and is now 5.2",
        "  Wording: 1 changed.",
    ]

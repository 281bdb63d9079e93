"""Rebuilt reports against sealed ones."""

import copy
import json

import pytest

from lengthwise.archive.comparison import compare_reports

SEALED = {
    "best": "weibull",
    "verdict": "favours length bias",
    "note": "Some words.",
    "data": {"n": 10},
    "fit": {
        "shape": {"estimate": 2.0, "lower": 1.0, "upper": 4.0, "se": 0.5},
        "covariance": {"observed": [[4.0, 1e-9], [1e-9, 1.0]]},
        "paper_parameters": {"scale": 1e80},
        "r_hat": 1.001,
        "p": 0.04,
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
        ("fit.shape.lower", 1.00001),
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

"""The index and the error page."""

import csv

import numpy as np
import pytest
from in_process import analyse
from scipy import stats

from lengthwise import Sample
from lengthwise.report import errors, index
from lengthwise.report.index import IndexEntry
from lengthwise.report.index.charts import charts
from lengthwise.report.words import cells
from lengthwise.settings import Settings


def test_an_empty_index_says_what_to_do(tmp_path, text_of):
    index.write([], tmp_path / "index.html", replication=False)
    assert "Put a file of lifetimes in the data folder" in text_of(tmp_path / "index.html")
    assert "replication" not in text_of(tmp_path / "index.html")


def test_the_index_quotes_each_headline(analysed, tmp_path, text_of):
    results = {name: analysed(name)[0] for name in ("plain", "rejected", "length-biased", "no-events")}
    entries = [IndexEntry(f"{name}.csv", name, each) for name, each in results.items()]
    index.write(entries, tmp_path / "index.html", replication=True)
    text = text_of(tmp_path / "index.html")
    for name in ("plain", "rejected", "length-biased"):
        median = cells.estimate(results[name].headline.life.median)
        assert f"{median.text} {median.detail}" in text
    for words in ("No model none fits", "No model too few events", "corrected for length-biased sampling"):
        assert words in text
    html = (tmp_path / "index.html").read_text(encoding="utf-8")
    for target in ("datasets/plain/report.html", "datasets/plain/report.pdf", "replication/report.html"):
        assert f'href="{target}"' in html


@pytest.fixture
def index_of(tmp_path, text_of):
    def text(results):
        index.write([IndexEntry("a.csv", "a", results)], tmp_path / "index.html", replication=False)
        return text_of(tmp_path / "index.html")

    return text


def test_the_index_flags_doubts_and_groups_that_differ(analysed, altered, index_of):
    assert "Check first" not in index_of(analysed("plain")[0])
    assert "Check first: 2 doubts about" in index_of(altered("plain", {"data.doubts": ["A.", "B."]}))
    assert "These lives pool 4 groups that differ" in index_of(analysed("groups")[0])


def test_the_index_never_suggests_bias_from_a_shape(altered, index_of):
    results = altered("tiny", {"length_bias.weibull.verdict": "favours-biased"})
    assert results.headline.model == "length-biased-weibull"
    assert "bias" not in index_of(results).lower()


def test_the_index_marks_an_extrapolated_median_and_gives_no_extrapolated_mean(analysed, index_of):
    results = analysed("early-failures")[0]
    median = cells.estimate(results.headline.life.median)
    assert median.text.endswith("†")
    mean = f"{cells.estimate(results.restricted_mean).text} restricted to {results.restricted_mean.time:g}"
    assert f"{median.text} {median.detail} {mean}" in index_of(results)


def test_a_regressions_mean_that_is_out_of_reach_gives_way_to_the_restricted_one(index_of):
    rng, arm = np.random.default_rng(0), np.repeat(["a", "b"], 150)
    lives = np.where(arm == "a", 100, 150) * rng.weibull(1.5, 300)
    sample = Sample(np.minimum(lives, 80), np.where(lives < 80, lives, np.inf), covariates={"arm": arm})
    results = analyse(sample, Settings(models=("weibull",), replicates=39), papers=False)[0]
    mean = next(case.restricted_mean for case in results.cases if case.label == "arm a")
    assert mean.lower < stats.weibull_min(1.5, scale=100).expect(lambda t: min(t, 80)) < mean.upper
    assert f"{cells.estimate(mean).text} restricted to 80" in index_of(results)


def test_the_index_quotes_no_life_that_page_one_withholds(altered, index_of):
    far = altered("early-failures", {"headline.life.median.estimate": 1.9e60})
    assert f"not known {cells.estimate(far.restricted_mean).text} restricted to" in index_of(far)
    assert "not known not known not known" in index_of(altered("tied", {"headline.reason": "few-events"}))


def test_bad_and_skipped_files_are_listed_with_their_reasons(tmp_path, text_of):
    entries = [
        IndexEntry("<b>.csv", "b", None, "Row 3: <-5> is negative.", False),
        IndexEntry("photo.png", None, None, "It is not a table.", True),
    ]
    index.write(entries, tmp_path / "index.html", replication=False)
    text = text_of(tmp_path / "index.html")
    assert "1 file to mend · 1 file skipped" in text
    assert "Error in <b>.csv : Row 3: <-5> is negative." in text
    assert "photo.png : It is not a table." in text


def test_the_error_page_gives_the_cause_and_the_lines_that_settle_it(tmp_path, text_of):
    errors.write("a <b>.csv", "Which column is <time>?", "columns:\n  time: <A>\n", tmp_path)
    text = text_of(tmp_path / "report.html")
    assert "Which column is <time>?" in text
    assert "a <b>.yaml" in text
    assert "<pre>columns:\n  time: &lt;A&gt;</pre>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_datasets_that_share_a_unit_are_drawn_to_scale(altered):
    units = {"plain": "Hours", "groups": "hour", "length-biased": "m", "inspected": "ms", "late-entry": None}
    results = {name: altered(name, {"unit": unit}) for name, unit in units.items()}
    (chart,) = charts(results)
    assert [row.folder for row in chart.rows] == ["plain", *["groups"] * 4]
    median = chart.rows[0].marks[1].figure
    assert median == results["plain"].headline.life.median
    assert chart.place(median.lower) == pytest.approx(100 * median.lower / chart.ticks[-1], abs=0.01)
    assert chart.ticks[-1] >= median.upper
    (wide,) = charts({name: altered(name, {"unit": "s"}) for name in ("plain", "huge", "no-events")})
    assert wide.logarithmic
    assert wide.place((wide.ticks[0] * wide.ticks[-1]) ** 0.5) == 50
    assert [mark.figure for mark in wide.rows[2].marks] == [None, None]


def test_the_summary_has_a_row_for_each_leading_case(analysed, tmp_path):
    results = {name: analysed(name)[0] for name in ("plain", "groups", "one-failure")}
    entries = [IndexEntry(f"{name}.csv", name, each) for name, each in results.items()]
    index.write([*entries, IndexEntry("bad.csv", "bad", None, "Bad.")], tmp_path / "index.html", False)
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        plain, *groups, few = csv.DictReader(file)
    median = results["plain"].headline.life.median
    assert [float(plain[key]) for key in ("median", "median_lower")] == [median.estimate, median.lower]
    assert (plain["dataset"], plain["kind"], plain["n"]) == ("plain", "all", "30")
    assert plain["median_extrapolated"] == "false"
    sizes = {row["case"]: row["n"] for row in groups}
    assert sizes == {"_a $x$": "8", "'=1+1": "8", "<b>漢</b>": "8", "idle": "1"}
    assert (few["events"], few["b10"]) == ("1", "")


def test_the_index_keeps_to_a_subjects_words(altered, index_of):
    waits = altered("groups", {"subject": "waits", "title": "B10 lives"})
    assert "B10 lives a.csv" in index_of(waits)
    assert "These lives" not in index_of(waits)
    assert "Lifetime" not in index_of(waits)
    pair = {name: altered("plain", {"subject": name}) for name in ("equipment", "waits")}
    first, second = charts(pair)[0].rows
    assert [mark.name for mark in (*first.marks, *second.marks)] == [
        "B10",
        "Median",
        "Median",
        "90th percentile",
    ]
    assert second.marks[1].figure == pair["waits"].headline.b90

"""What the report, the index and the command make of a log of repairs."""

import json
from pathlib import Path

import numpy as np
import pytest
from in_process import analyse

from lengthwise.cli import main
from lengthwise.reading import read_in_project
from lengthwise.report import dataset, drawing, index
from lengthwise.report.document import Cards, Facts
from lengthwise.report.words import cells
from lengthwise.results import Counts

DOCS = Path(__file__).parents[2] / "docs"
QUICK = "repeated: repairs\nreplicates: 39\nmodels: [weibull]\n"


def report(path, folder=None):
    reading, settings = read_in_project(path)
    data = reading.record(path.name).data(Counts.of_sample(reading.sample))
    results, plots = analyse(reading.sample, settings, data, papers=False)
    if folder:
        drawing.draw(results, plots, folder / "figures")
        dataset.write(results, folder)
    return results, dataset.document(results, {"mcf", "mcf-groups"})


def written(folder, rows, sidecar="", header="pump,hours,event"):
    (folder / "log.csv").write_text("\n".join([header, *rows]), "utf-8")
    (folder / "log.yaml").write_text(QUICK + sidecar, "utf-8")
    return folder / "log.csv"


def steady(name, repairs=25, label=""):
    """Exponential gaps in a well-mixed order, up to an end at 1,000."""
    gaps = -np.log(np.arange(1, repairs + 2) * 0.618034 % 1)
    ages = 1000 * np.cumsum(gaps) / gaps.sum()
    return [f"{name},{age:.2f},{'repair' if age < 999.999 else 'end'}{label}" for age in ages]


def facts(document):
    return dict(next(block for block in document.summary if isinstance(block, Facts)).items)


def test_the_worked_example_leads_with_its_trend_and_fits_no_lives(tmp_path):
    results, document = report(DOCS / "examples/compressors.csv", tmp_path)
    found, page = results.repairs, (DOCS / "repairs.md").read_text("utf-8")
    assert document.summary[0].title == "Failures are coming faster"
    assert [chapter.title for chapter in document.sections] == ["Repairs", "Systems", "The data"]
    assert (results.models, results.headline, results.forecast) == ({}, None, found.forecast)
    assert "Worse than the rest: C7" in facts(document)["Systems"]
    assert {path.stem for path in tmp_path.glob("figures/*")} == {"mcf", "time-between-failures"}
    count = found.forecast
    quoted = [*map(cells.in_words, (found.mtbf, found.mtbf_overall, found.power_law.widened_shape))]
    assert [
        x for x in (*quoted, f"{count.expected:.0f} ({count.lower} to {count.upper})") if x not in page
    ] == []
    index.write([index.IndexEntry("compressors.csv", "compressors", results)], tmp_path / "index.html", False)
    assert "coming faster" in (tmp_path / "index.html").read_text("utf-8")


def test_with_no_trend_the_usual_chapters_follow_on_the_gaps(tmp_path):
    results, document = report(written(tmp_path, steady("A"), "unit: hours\nhorizon: 200\nlives: [5]"))
    titles = [chapter.title for chapter in document.sections]
    assert titles[:2] == ["Repairs", "The gaps as lives"]
    assert "Model comparison" in titles
    assert results.headline.life.mean.estimate == pytest.approx(40, rel=0.1)
    # The forecast is of all repairs, and not of the one gap that is still open.
    assert results.forecast.expected == pytest.approx(5, rel=0.25)
    assert [case.forecast for case in results.cases] == [None]
    cards = next(block for block in document.summary if isinstance(block, Cards)).items
    assert (cards[-1].label, cards[-1].extrapolated) == ("Repairs in the next 200 hours", True)
    assert "“lives”" in facts(document)["Left out"]


def test_a_rise_that_new_systems_explain_is_not_stated_as_a_trend(tmp_path):
    ages = 100 * np.random.default_rng(0).weibull(3.5, (60, 4)).cumsum(1)
    rows = [
        f"P{k},{min(age, 120):.1f},{'repair' if age < 120 else 'end'}"
        for k, own in enumerate(ages)
        for age in own[: (own < 120).sum() + 1]
    ]
    _, document = report(written(tmp_path, rows))
    assert document.summary[0].title == "Failures have come faster so far, but may level off"
    assert "may not be lives" in facts(document)["Gaps"]


def test_groups_are_compared_and_their_labels_stay_text(tmp_path):
    sizes = {"_old <b>$x$": (41, 47, 39), "new #1": (9, 13, 11), "idle": (0, 0)}
    rows = [
        row
        for label, each in sizes.items()
        for k, n in enumerate(each)
        for row in (steady(f"{label}{k}", n, f",{label}") if n else [f"{label}{k},1000,end,{label}"])
    ]
    path = written(tmp_path, [*rows, *["idle0,5,repair,idle"] * 60], "", "pump,hours,event,group")
    results, document = report(path, tmp_path)
    assert results.repairs.groups["new #1"].ratio.estimate == pytest.approx(33 / 127)
    assert "The 3 groups" in document.summary[0].paragraphs[1]
    assert "_old &lt;b&gt;$x$" in (tmp_path / "figures/mcf-groups.svg").read_text("utf-8")
    assert "<b>$x$" not in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("rows", [["A,50,end", "B,70,end"], ["A,5,repair", "A,50,end"]])
def test_a_log_with_hardly_a_repair_claims_no_trend(tmp_path, rows):
    sidecar = "horizon: 10\nevent: repair\ncolumns: {id: pump}"
    results, document = report(written(tmp_path, rows, sidecar), tmp_path)
    assert document.summary[0].title.endswith("too few to show a trend")
    assert not results.repairs.gaps_are_lives


@pytest.mark.parametrize("lives", [False, True])
def test_the_command_prints_the_repairs_and_fits_only_gaps_that_are_lives(tmp_path, capsys, lives):
    path = str(written(tmp_path, steady("A")) if lives else DOCS / "examples/compressors.csv")
    main(["fit", path, "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert (printed["repairs"]["trend"]["verdict"] == "steady", bool(printed["models"])) == (lives, lives)
    main(["fit", path])
    text = capsys.readouterr().out
    assert ("Mean time between failures" in text, "AIC" in text) == (True, lives)

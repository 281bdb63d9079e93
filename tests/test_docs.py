"""The manual against the product."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

import lengthwise
from lengthwise.models import FAMILIES
from lengthwise.report.words import cells

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_python_examples_print_what_the_page_shows(tmp_path, monkeypatch):
    # The package's copy of the bearings, since users may empty data/.
    shutil.copytree(ROOT / "src/lengthwise/replication/data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False, encoding="utf-8")
    assert (failed, tried > 10) == (0, True)


def test_every_public_name_is_documented():
    text = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("python.md", "bayes.md"))
    assert [name for name in lengthwise.__all__ if not re.search(rf"[`.]{name}\b", text)] == []


@pytest.mark.parametrize(
    ("name", "sampling"),
    [("field-returns", "unknown"), ("inspections", "unknown"), ("survey", "length-biased")],
)
def test_the_worked_examples_quote_the_present_headline(name, sampling):
    answer = lengthwise.headline(lengthwise.read(ROOT / f"docs/examples/{name}.csv"), sampling, replicates=99)
    lives = " | ".join(cells.in_words(life) for _, life in answer.record([]).life)
    assert f"{FAMILIES[answer.model].label} | {lives} |" in (ROOT / "docs/examples.md").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]

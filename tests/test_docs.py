"""The manual against the product."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

import lengthwise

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
    ("name", "model", "sampling"),
    [
        ("field-returns", "lognormal", "unknown"),
        ("inspections", "lognormal", "unknown"),
        ("survey", "weibull", "length-biased"),
    ],
)
def test_the_worked_examples_quote_the_present_figures(name, model, sampling):
    fit = lengthwise.fit(lengthwise.read(ROOT / f"docs/examples/{name}.csv"), model, sampling=sampling)
    page = (ROOT / "docs/examples.md").read_text("utf-8")
    for life in (fit.quantile(0.1), fit.quantile(0.5), fit.mean()):
        estimate, lower, upper = (f"{float(f'{v:.3g}'):,g}" for v in (life.estimate, life.lower, life.upper))
        assert f"{estimate} ({lower} to {upper})" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]

"""A user's text shows as typed, and never becomes markup, maths or a formula."""

import csv
import io
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from lengthwise.report import render
from lengthwise.report.document import Cell, DataTable, Document, Formula, Math, Paragraph
from lengthwise.report.render import html, pdf, tables

TITLE = 'Pump #3 *A* a--b // "c" \\n $x$ <i>&amp; {{ 7 }} @r ]'
UNIT = "$\\mu$ <s>_"


def first_page(document):
    return " ".join(PdfReader(io.BytesIO(pdf.render(document, {}))).pages[0].extract_text().split())


def test_title_unit_and_source_show_as_typed_everywhere(report):
    odd = report("rejected", title=TITLE, unit=UNIT, source="`raw` = 1 + 1")
    for text in (odd.first_screen, odd.page(0)):
        assert TITLE in text
        assert UNIT in text
    assert "`raw` = 1 + 1" in odd.text
    assert "`raw` = 1 + 1" in odd.page(1)
    assert f"Age ({UNIT})" in odd.figure("survival")


def test_group_labels_show_as_typed_in_the_plot(report):
    for label in report("groups").results.groups:
        assert label in report("groups").figure("groups")
        assert label in report("groups").text
    assert "no font for some characters" in report("groups").page(0)


@pytest.mark.parametrize(
    "text", ["漢字 ポンプ", "पंप सील", "مضخة", "🔧\ufe0f", "\ue000\U0010fffd\u0378", "a\u0361\u20dd"]
)
def test_any_script_gives_a_pdf(text):
    assert "42 hours" in first_page(
        Document(text, summary=[Paragraph(text), Paragraph("42 hours")], footer=text)
    )


def test_control_characters_are_spelt_out(report):
    odd = report("tied", title="a\x00\x1bb \u202e12 \udc80", unit="h\x07")
    for text in (odd.first_screen, odd.page(0)):
        assert "a[U+0000 001B]b [U+202E]12 [U+DC80]" in text
    assert "Age (h[U+0007])" in "".join(
        ElementTree.parse(odd.folder / "figures/survival.svg").getroot().itertext()
    )


def test_page_one_stays_one_page_however_long_the_text(report):
    long = report("rejected", title="A very long title " * 40 + "x" * 200, unit="furlongs per fortnight " * 8)
    assert "Length bias" in long.page(0)
    assert long.page(1).startswith("1 The data")


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1"])
def test_no_csv_cell_is_a_formula(text):
    written = tables.render(DataTable("t", "", [text], [[text]])).decode()
    assert list(csv.reader(io.StringIO(written))) == [["'" + text]] * 2


def test_csv_numbers_stay_numbers_in_full():
    row = ["-40", Cell("−0.1235", -0.123456789), Cell('µ, "m"'), Cell("–")]
    written = tables.render(DataTable("t", "", list("abcd"), [row])).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(written)))[1] == ["-40", "-0.123456789", 'µ, "m"', ""]


def test_only_our_own_formulas_become_mathml():
    text = ["\0$a$\0 and ", Math("b^2"), " $c$"]
    page = html.render(Document("T", summary=[Paragraph(text), Formula("1 / 2")]), {}).decode()
    assert page.count("<math") == 2
    assert "[U+0000]$a$[U+0000] and <math><msup>" in page
    assert '<math display="block"><mfrac>' in page


def test_a_repeated_first_cell_is_shown_once_but_kept_in_the_csv(tmp_path, text_of):
    table = DataTable("t", "", ["Model", "x"], [["alpha", "1"], ["alpha", "2"], ["beta", "3"]], grouped=True)
    render.write(Document("T", summary=[table]), tmp_path)
    assert "alpha 1 2 beta 3" in text_of(tmp_path / "report.html")
    assert (tmp_path / "tables/t.csv").read_text().count("alpha") == 2

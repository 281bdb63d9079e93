"""The index and the error page."""

from lengthwise.report import errors, index
from lengthwise.report.index import Entry
from lengthwise.report.numbers import number


def test_an_empty_index_says_what_to_do(tmp_path, text_of):
    index.write([], tmp_path / "index.html", replication=False)
    assert "Put a file of lifetimes in the data folder" in text_of(tmp_path / "index.html")
    assert "replication" not in text_of(tmp_path / "index.html")


def test_the_index_quotes_what_each_first_page_leads_with(analysed, tmp_path, text_of):
    results = {name: analysed(name)[0] for name in ("plain", "rejected", "length-biased", "no-events")}
    entries = [Entry(f"{name}.csv", name, each, None, False) for name, each in results.items()]
    index.write(entries, tmp_path / "index.html", replication=True)
    text, biased = text_of(tmp_path / "index.html"), results["length-biased"]
    assert number(results["plain"].models["weibull"].life.median.estimate) in text
    assert number(results["rejected"].nonparametric.life.median.estimate) in text
    assert number(biased.population[biased.best_population].median.estimate) in text
    for words in (
        "None fits",
        "no events",
        "corrected for length-biased sampling",
        "Times alone cannot prove",
    ):
        assert words in text
    html = (tmp_path / "index.html").read_text(encoding="utf-8")
    for target in ("datasets/plain/report.html", "datasets/plain/report.pdf", "replication/report.html"):
        assert f'href="{target}"' in html


def test_bad_and_skipped_files_are_listed_with_their_reasons(tmp_path, text_of):
    entries = [
        Entry("<b>.csv", "b", None, "Row 3: <-5> is negative.", False),
        Entry("photo.png", None, None, "It is not a table.", True),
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

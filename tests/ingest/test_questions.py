"""The questions in a terminal: each layout can be reached, and gives what the questions showed."""

import re

import pytest

from lengthwise import read
from lengthwise.cli import main

FLAGS = "days,left,years,flag\n900,yes,2,a\n400,no,7,b\n650,gone,3,a\n720,no,9,b\n380,yes,1,b\n510,no,4,a\n"
COUNTS = "dish,t,k,m\na,10,2,0\na,20,3,1\na,30,1,4\nb,10,0,1\nb,20,5,0\nb,30,2,2\n"
DATES = "a,b\n01/02/2020,03/04/2020\n02/02/2020,\n03/02/2020,05/06/2020\n"


@pytest.fixture
def answer(tmp_path, monkeypatch, capsys):
    """Runs `check` and picks, at each prompt, the answers that begin with these words."""

    def run(content, *wanted, flags=("--choose",), name="x.csv"):
        path, replies, printed = tmp_path / name, iter(wanted), []
        path.write_text(content, "utf-8") if content else None

        def reply(_):
            printed.append(capsys.readouterr().out)
            if (words := next(replies)) in ("b", "q", "m"):
                return words
            found = (re.search(rf"(\d+)\. “?{re.escape(w)}", printed[-1]) for w in words.split("|"))
            return ", ".join(match[1] for match in found)

        monkeypatch.setattr("builtins.input", reply)
        for stream in ("stdin", "stdout"):
            monkeypatch.setattr(f"sys.{stream}.isatty", lambda: True)
        assert main(["check", *flags, str(path)]) == 0
        assert list(replies) == []
        return path, "".join(printed) + capsys.readouterr().out

    return run


def test_none_of_these_leads_to_the_questions_and_several_values_may_be_events(answer):
    path, printed = answer(FLAGS, "None of these", "years", "left", "yes|gone", "No: that", flags=())
    sample = read(path)
    assert (sample.lower.tolist(), sample.right.tolist()) == ([2, 7, 3, 9, 1, 4], [False, True] * 3)
    assert "“gone” (1 row): 1 event among 6 units" in printed
    assert "No: that is all: 3 events among 6 units" in printed


@pytest.mark.filterwarnings("ignore::lengthwise.errors.ReadingWarning")
@pytest.mark.parametrize(
    ("content", "answers", "n", "events"),
    [
        (FLAGS, ["days", "b", "years", "None: every", "No: that"], 6, 6),
        ("on,k,m\n2024-03-01,0,1\n2024-03-05,4,2\n", ["Each row counts", "on", "k", "m”", "No: that"], 7, 4),
        (COUNTS, ["t", "None: columns", "k", "m”", "No: that"], 21, 13),
        (COUNTS, ["t", "None: every", "A column gives the number of units", "k", "No: that"], 13, 13),
        (COUNTS, ["t", "None: every", "A column gives the unit", "dish", "The time to", "No: that"], 2, 2),
        (COUNTS, ["t", "None: every", "The test was", "Yes", "No: that"], 6, 4),
        ("a,b\n1,2\n2,\n2,5\n", ["Each event lies", "a", "b”", "No: that"], 3, 2),
        ("a,b\n1,2\n2,\n2,5\n", ["One column holds", "a", "b”"], 5, 3),
        ("a,b\n0,1\n2,1\n5,0\n", ["a", "Events at time 0", "b”", "1", "No: that"], 2, 1),
        (COUNTS, ["The rows are repairs of one or", "t", "dish", "None: every", "No: that"], 6, 6),
        ("seeds,D1,D2,D3\n20,3,8,2\n20,1,9,4\n", ["D1”"], 40, 27),
        (DATES, ["Each life", "a", "b”", "The day", "Observation", "None: every", "No: that"], 3, 2),
    ],
)
def test_each_layout_can_be_reached(answer, content, answers, n, events):
    path, printed = answer(content, *answers)
    sample = read(path)
    assert (sample.n, sample.events) == (n, events)
    assert f"{sample.tally}" in printed.splitlines()[-1]


def test_a_column_headed_as_a_count_is_asked_about_and_may_be_declined(answer):
    path, _ = answer("hours,qty\n5,2\n9,7\n14,1\n", "hours", "None: every", "None", "No: that")
    assert read(path).n == 3


def test_every_column_is_open_however_many_there_are(answer):
    rows = [[f"v{k}" for k in range(20)], *([str(k + 3**row) for k in range(20)] for row in range(6))]
    content = "".join(",".join(row) + "\n" for row in rows)
    _, printed = answer(content, "m", "q")
    assert set(re.findall(r"\d+\. “(v\d+)”", printed)) == set(rows[0])
    assert "Nothing was written" in printed


def test_a_sidecar_is_not_overwritten_and_its_other_keys_are_kept(answer, tmp_path):
    old = "title: Staff\ncolumns: {time: days}\n"
    (tmp_path / "x.yaml").write_text(old)
    _, printed = answer(FLAGS, "years", "None: every", "No: that")
    assert (tmp_path / "x.yaml").read_text() == old
    assert printed.endswith("title: Staff\ncolumns: {time: years, status: none}\n")


def test_the_longest_sheet_is_the_first_answer(answer, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for sheet, times in ((book.active, [3, 5]), (book.create_sheet("Raw"), [4, 9, 2, 7])):
        for row in ("hours", *times):
            sheet.append([row])
    book.save(tmp_path / "x.xlsx")
    path, printed = answer("", "The data are in “Raw", "hours", "None: every", "No: that", name="x.xlsx")
    assert "1. The data are in “Raw” (4 rows of hours)" in printed
    assert read(path).n == 4

"""The short list of readings is varied and loses no data, and doubts are not raised where they mislead."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

FILES = Path(__file__).parent / "files"


def example(name, header=None):
    content = (FILES / name).read_bytes()
    return content if header is None else header.encode() + content[content.index(b"\n") :]


def offered(choices):
    return [(c.n, c.events, yaml.safe_load(c.sidecar).get("columns", {}).get("time")) for c in choices]


@pytest.mark.parametrize(
    ("name", "header", "right"),
    [
        ("tenure-among-rates.csv", None, (80, 29, "YearsWithFirm")),
        ("flags-but-no-status.csv", None, (60, 60, "lifespan")),
        ("tally.csv", None, (68, 68, "dbh_cm")),
        ("tally.csv", "hours,stems", (68, 68, "hours")),
        ("one-empty-count.csv", None, (129, 99, "hours")),
        ("deaths-by-sex.csv", None, (58, 55, "days")),
        ("data-sheet-and-summaries.xlsx", None, (24, 24, "cycles_to_failure")),
        ("claims-history.csv", None, (30, 22, "days_sold_to_censor_or_fail")),
        ("one-shifted-row.txt", None, (60, 20, "wait_time")),
        ("mileage-for-failures-only.csv", None, (90, 18, "dis")),
        ("life-repeated-on-each-visit.csv", None, (14, 14, "Lifespan")),
        ("life-repeated-on-each-visit.csv", "Tier,Besuch,Wert,Lebensdauer", (14, 14, "Lebensdauer")),
    ],
)
def test_the_right_reading_is_on_the_list(files, name, header, right):
    assert right in offered(files.error(example(name, header), name=name).choices)


def test_near_twins_take_one_place_unless_they_are_the_question(files):
    rows = "0,1\n3,0\n8,1\n4,1\n9,0\n"
    sidecars = [yaml.safe_load(choice.sidecar) for choice in files.error(f"time,cens\n{rows}").choices]
    assert sorted(sidecar.get("event", []) for sidecar in sidecars) == [[], [0], [1]]
    assert len(files.error(f"time,failed\n{rows}").choices) == 2


def test_a_choice_says_only_what_its_sidecar_does(files):
    for choice in files.error(example("deaths-by-sex.csv")).choices:
        assert ("marks an event" in choice.meaning) == ("event:" in choice.sidecar)


def test_a_long_table_is_searched_in_part_but_its_choices_hold_for_all_of_it(files):
    times = np.arange(9000) % 977 + 1.5
    times[1500] = 0  # It lies between the runs of rows that are searched.
    content = "time,cens\n" + "".join(f"{time},{int(row % 3 == 0)}\n" for row, time in enumerate(times))
    choices = files.error(content).choices
    assert {(choice.n, choice.events) for choice in choices} == {(9000, 3000), (9000, 6000), (9000, 9000)}
    files.tried(content, choices)


@pytest.mark.parametrize(
    ("cell", "lives"),
    [
        ("ALIVE (625 days)", "39 625+ 70"),
        ("625 censored", "39 625+ 70"),
        ("still running at 625", "39 625+ 70"),
    ],
)
def test_words_beside_a_time_say_how_it_ended(files, cell, lives):
    assert files.lives(f"id,survival\na,39\nb,{cell}\nc,70\n") == lives


def test_unknown_words_beside_a_time_are_asked_about(files):
    assert files.settled("id,time\na,39\nb,vivo (625)\nc,70\n") == ["39 625+ 70", "39 625 70"]
    assert "bare times may be units still running" in str(files.error("id,time\na,39\nb,dead (625)\nc,70\n"))


def test_survivors_with_no_age_are_never_offered_as_missing(files):
    error = files.error("id,time\na,39\nb,alive\nc,70\nd,12\n")
    assert (error.choices, "120+" in str(error), "empty" in str(error)) == ((), True, False)


def test_no_choice_leaves_out_every_event_or_every_survivor(files):
    assert files.error("time,failed\n5,1\nx,0\n9,1\n7,1\nx,0\n").choices == ()
    assert [choice.events for choice in files.error("time,failed\n0,1\n4,0\n9,0\n").choices] == [1]


def test_a_row_that_lost_a_separator_is_named(files):
    rows = "".join(f"a,{k},{10 + 7 * k},{('failed', 'running')[k % 2]},x\n" for k in range(8))
    error = files.error(f"line,call,hours,outcome,desk\n{rows}a9,75,failed,x\n")
    assert ("row 10 has 4 cells" in str(error), error.choices) == (True, ())
    assert files.read(f"line,call,hours,outcome,desk\n{rows}a,9,75,failed\n").sample.n == 9
    notes = files.read(example("one-shifted-row.txt"), "event: [LEFT]", "x.txt").notes
    assert any("row 23, too few tabs" in note for note in notes)


def test_the_row_with_no_count_is_named(files):
    assert any("row 15" in choice.meaning for choice in files.error(example("one-empty-count.csv")).choices)


@pytest.mark.parametrize(
    ("name", "words"),
    [("censored-means-dead.csv", "197 events among 200"), ("inspections-without-total.csv", "Only failures")],
)
def test_a_reading_that_is_probably_wrong_is_doubted(files, name, words):
    (doubt,) = files.read(example(name)).doubts
    assert words in doubt


def test_few_failures_in_a_stopped_test_are_no_doubt(files):
    assert files.read("hours,censored\n" + "120,0\n340,0\n" + "1000,1\n" * 30).doubts == ()


def test_a_row_number_is_no_covariate(files):
    (doubt,) = files.read(example("row-number-as-covariate.csv")).doubts
    assert "`columns: {group: condition}`" in doubt


def test_the_time_less_a_constant_is_no_age_at_entry(files):
    content = example("needless-entry-doubt.csv")
    assert not any("entry" in choice.sidecar for choice in files.error(content).choices)
    assert files.read(content, "columns: {time: adult_days}").doubts == ()


@pytest.mark.parametrize(
    ("content", "subject"),
    [
        ("days,status\n5,died\n9,alive\n", "survival"),
        ("hours,status\n5,failed\n9,suspended\n", "equipment"),
        ("waiting_time\n5\n9\n", "waits"),
        ("Length (cm)\n5\n9\n", "sizes"),
        ("time,status,height\n5,1,170\n9,0,182\n", None),
        ("cycles,dead\n5,1\n9,0\n", None),
    ],
)
def test_the_subject_is_given_only_where_the_columns_in_use_show_it(files, content, subject):
    assert files.read(content).subject == subject


def test_a_status_whose_few_events_outlast_nearly_all_others_is_doubted(files):
    rows = "".join(f"{time},{int(time in (18, 21, 22))}\n" for time in range(3, 24))
    assert "may mean the opposite" in files.read(f"time,status\n{rows}").doubts[0]
    assert files.read(f"time,failed\n{rows}").doubts == ()


def test_a_life_table_skips_the_times_at_which_nothing_was_counted(files):
    content, sidecar = (
        "day,dead,alive\n1,2,8\n2,,\n3,5,3\n4,,\n",
        "columns: {time: day, failures: dead, alive: alive}",
    )
    assert files.lives(content, sidecar) == "1x2 3x5 3+x3"
    assert "Skipped rows 3 and 5, where nothing was counted." in files.read(content, sidecar).notes


def test_check_does_not_wait_for_scipy_or_pandas():
    run = f"from lengthwise.cli import main; main(['check', {str(FILES / 'row-number-as-covariate.csv')!r}])"
    code = f"import sys; {run}; sys.exit(bool({{'scipy.special', 'pandas'}} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], check=False, capture_output=True).returncode == 0

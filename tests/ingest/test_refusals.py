"""What is never guessed, and what is wrong."""

import subprocess
import sys

import pytest
from pydantic import ValidationError

from lengthwise.ingest import limits
from lengthwise.settings.reading import ReadingSettings


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("hours,cycles,id\n10,300,a\n20,400,b\n", ["10 20", "300 400"]),
        ("age,mileage,id\n10,300,a\n20,400,b\n", ["300 400", "10 20"]),
        ("time,time,id\n10,300,a\n20,400,b\n", ["10 20", "300 400"]),
        ("A,B\n10,30\n20,40\n", ["10 20", "30 40", "10 30 20 40"]),
        ("Lives of seals\n9 3 7\n4 8 5\n", ["9 4", "3 8", "7 5", "9 3 7 4 8 5"]),
        ("hours\n10\t30\n20\t40\n", ["10 20", "30 40", "10 30 20 40"]),
        ("31.5 12\n22.5 40\n19.5 NA\n", ["31.5 22.5 19.5", "12 40", "31.5 12 22.5 40 19.5"]),
        ("time,cens\n10,1\n20,0\n", ["10 20+", "10+ 20", "10 20"]),
        ("time,censor\n10,yes\n20,no\n", ["10 20+", "10+ 20", "10 20"]),
        ("time,status\n10,2\n20,1\n", ["10 20+", "10+ 20", "10 20"]),
        ("time,status (0=failed)\n10,1\n20,0\n", ["10 20+", "10+ 20", "10 20"]),
        ("# censored = 1\ntime,status\n10,1\n20,0\n", ["10 20+", "10+ 20", "10 20"]),
        ("time,os status\n10,1\n20,2\n", ["10 20+", "10+ 20", "10 20"]),
        ("9 3 7 5\n4 8 5 6\n", ["9 3 7 5 4 8 5 6", "9 4", "3 8", "7 5", "5 6"]),
        ("time,x\n10,1\n20,0\n", ["10 20+", "10+ 20", "10 20"]),
        ("10.5,1\n20.5,0\n", ["10.5 20.5+", "10.5+ 20.5", "10.5 20.5"]),
        ("time,censored\n10,\n20,yes\n", ["10 20+", "10+ 20", "10 20"]),
        ("time,mark\n10,\n20,x\n", ["10+ 20", "10 20+", "10 20"]),
        ("time,status\n10,worn\n20,F\n30,S\n", ["10 20 30+", "10+ 20 30+", "10 20+ 30+", "10 20 30"]),
        ("time,status\n10,a: b\n20,'c'\n", ["10 20+", "10+ 20", "10 20"]),
        ("time,mode\n10,wear\n20,suspended\n30,wear\n", ["10 20+ 30", "10+ 20 30+", "10 20 30"]),
        ("time,status,censored\n10,1,1\n20,0,0\n", ["10 20+", "10+ 20"]),
        ("time\n1,234\n2,500\n", ["1234 2500", "1.234 2.5"]),
        ('id,time\na,"1,234"\nb,850\n', ["1234 850", "1.234 850"]),
        ("time;id\n1.234;a\n2.500;b\n", ["1234 2500", "1.234 2.5"]),
        ("time\n850\n1.200\n", ["850 1200", "850 1.2"]),
        ("1,17\n2,28\n3,33\n", ["1.17 2.28 3.33", "17 28 33"]),
        ("17,88, 28,92, 33\n", ["17.88 28.92 33", "17 88 28 92 33"]),
        ("Life (h), rig A\n17,88\n28,92\n", ["17.88 28.92", "17 28"]),
        ("start,end\n01/02/2024,01/03/2024\n", ["29", "1"]),
        ("start,end\n2024-01-01,2024-01-11\n2024-01-06,\n", ["10 5+"]),
        ("built,sold\n2024-01-01,2024-01-11\n", ["10"]),
        ("start,stop,event\n2,10,1\n5,20,1\n", ["2|10 5|20", "8 15", "2..10 5..20"]),
        ("time,lower,upper\n10,8,12\n", ["8..12", "10"]),
        ("entry,time\n1,10\n2,20\n3,35\n", ["1|10 2|20 3|35", "10 20 35"]),
        ("time,number\n10,4\n20,7\n", ["10x4 20x7", "10 20"]),
        ("time,failures\n10,4\n20,7\n", ["10x4 20x7", "10 20"]),
        ("time\n0\n2.5\n", ["0..0.1 2.5", "2.5"]),
        ("entry,time\n5,5\n2,8\n", ["5|5..5.5 2|7.5..8.5"]),
    ],
)
def test_each_printed_choice_settles_the_doubt(files, text, readings):
    assert files.settled(text) == readings


def test_a_pair_of_digits_may_be_a_time_and_a_status(files):
    assert "separator: comma" in str(files.error("12,1\n15,0\n"))
    assert files.settled("12,1\n15,0\n", "separator: comma")[0] == "12 15+"


def test_printed_lines_keep_the_columns_already_named(files):
    assert files.settled("a,b,c\n10,5,1\n20,6,0\n", "columns: {time: b}")[0] == "5 6+"


def test_a_choice_is_followed_through_every_further_question(files):
    text = 'a,b,cens\n"1,250",7,1\n0,9,1\n"3,100",8,0\n'
    assert "1250 0..1 3100+" in files.settled(text)


def test_a_fault_that_stops_the_likeliest_reading_is_named(files):
    error = files.error("time,cens\n10,1\n2O,0\n30,1\n")
    assert "row 3, column “time”: “2O” is not a number" in str(error)
    assert error.choices == ()


def test_other_words_for_a_missing_value(files):
    assert files.settled("time\n10\nk.A.\n30\nunklar\n50\n") == ["10 30 50"]
    assert files.lives("time\n10\n-99\n30\n", "missing: -99") == "10 30"


def test_a_misspelt_column_suggests_the_right_one(files):
    assert files.settled("Age,b\n10,5\n20,6\n", "columns: {time: Agee}") == ["10 20"]


@pytest.mark.parametrize(
    ("text", "sidecar", "lives"),
    [
        ("time,s\n10,yes\n20,no\n", "columns: {status: s}\nevent: [yes]", "10 20+"),
        ("time,s\n10,Yes\n20,No\n", "columns: {status: s}\nevent: no", "10+ 20"),
        ("time,s\n10,1.0\n20,2.0\n", "columns: {status: s}\nevent: [1]", "10 20+"),
        ("time,s\n10,f\n20,Q\n", "columns: {status: s}\nevent: F", "10 20+"),
        ("time,cens\n10,1\n20,0\n", "event: 0", "10+ 20"),
        ("2023,2024\n10,30\n20,40\n", "columns: {time: 2024}", "30 40"),
        ("a,No\n10,30\n20,40\n", "columns: {time: No}", "30 40"),
        ("a,Age (h)\n10,30\n20,40\n", "columns: {time: age}", "30 40"),
        ("10 30\n20 40\n", "columns: {time: 2, count: 1}", "30x10 40x20"),
        ("a,b\n10,30\n20,\n", "columns: {failures: a, suspensions: b}", "10 20 30+"),
        ("start,end\n2024-01-01,\n", "study_end: 2024-01-31", "30+"),
        ("start,end\n24/01/02,24/01/05\n", "date_order: year-first", "3"),
        ("time\n0\n5\n10+\n", "rounding: 5", "0..2.5 2.5..7.5 10+"),
        ("time\n0\n5\n", "rounding: {down: 5}", "0..5 5..10"),
        ("time\n5\n10\n", "rounding: {up: 5}", "0..5 5..10"),
        ("time,count\n0,3\n5,1\n", "zero_times: {below: 0.5}", "0..0.5x3 5"),
    ],
)
def test_sidecar_values_in_any_yaml_type(files, text, sidecar, lives):
    assert files.lives(text, sidecar) == lives


def test_rounded_neighbours_share_their_ends(files):
    sample = files.read("time\n0.1\n0.2\n0.3\n0.4\n", "rounding: 0.1").sample
    assert sample.upper[:-1].tolist() == sample.lower[1:].tolist()


def test_dropped_zeros_are_counted(files):
    reading = files.read("time,count\n0,3\n5,1\n", "zero_times: drop")
    assert "3 units in all" in " ".join(reading.notes)
    assert "left out" in reading.summary


@pytest.mark.parametrize(
    "keys", [{"rounding": 0}, {"rounding": {"up": 1, "down": 1}}, {"study_end": 2024}, {"event": []}]
)
def test_senseless_settings_are_rejected(keys):
    with pytest.raises(ValidationError):
        ReadingSettings(**keys)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("time\n10\n2O\n30\n", "row 3, column “time”: “2O” is not a number"),
        ("time\nabc\n20\n30\n", "row 2, column “time”"),
        ("The data are 12, 15, 22,\n24, 32, 40\n", "row 1"),
        ("time\n10\n20\nabc\n", "row 4, column “time”"),
        ("1O.5\n20\n30\n", "row 1, column 1"),
        ("10\nabc\n20\n30\n", "row 2, column 1"),
        ("abc,F\n20,S\n30,F\n", "row 1, column 1"),
        ("time,status\nabc,F\n20,S\n30,F\n", "row 2, column “time”"),
        ("id,time\na,10\nb,20\nc,abc\n", "row 4, column “time”"),
        ("Title\n\ntime\n10\n\n1_0\n", "row 6, column “time”"),
        ("time\n10\n#DIV/0!\n30\n", "row 3"),
        ("time,load\nabc,5\ndef,6\n", "row 2, column “time”"),
        ("10 20 30 40\n50 6O 70 80\n90 95\n", "row 2, column 2"),
        ("time\n10.5\n20,5\n30.5\n", "row 3, column “time”"),
        ("time\n10\n-2\n", "row 3, column “time”: “-2” is negative"),
        ("time\n(10)\n20\n", "row 2, column “time”"),
        ("time\n10\ninf\n", "row 3, column “time”: “inf” is infinite"),
        ("time\n10\n1e999\n", "infinite"),
        ("time\n10 h\n2 days\n", "row 3, column “time”: “2 days” is not in h"),
        ("lower,upper\n1,2\n5,3\n", "row 3, column “lower”: “5” is above"),
        ("time,count\n10,2\n20,1.5\n", "row 3, column “count”"),
        ("time,count\n10,2\n20,\n", "row 3, column “count”"),
        ("time,status\n10,F\n20,S\n30,FF\n", "row 4, column “status”"),
        ("time,status\n10+,F\n20,S\n", "row 2, column “time”: “10+” contradicts"),
        ("entry,time\n4,10\n30,20\n", "row 3, column “entry”"),
        ("entry (days),time (h)\n4,10\n3,20\n", "one unit"),
        ("start,end\n2024-02-01,2024-01-01\n", "row 2, column “end”"),
        ("start,end\n2024-01-01,2024-02-30\n2024-01-01,2024-02-03\n", "row 2, column “end”"),
        ("time,status\n17,88,1\n28,92,0\n", "row 2 has 3 cells"),
        ("id time load\n1 10 5\n2    6\n3 30 7\n", "row 3 has 2 cells"),
        ('time,note\n10,"\n20,"\n30,x\n', "row 2, column 2: a quotation mark"),
        ("", "empty"),
        ("time,status\n", "no times"),
        ("time\nNA\n", "time"),
        ("<html><table><tr><td>1", "web page"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x01", "neither text nor a workbook"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_a_fault_is_named_with_its_place(files, text, phrase):
    assert phrase in str(files.error(text))


def test_an_event_value_that_matches_nothing_is_an_error(files):
    assert "matches nothing" in str(files.error("time,status\n10,F\n20,S\n", "event: [failed]"))


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ("MAX_BYTES", "1\n" * 20),
        ("MAX_ROWS", "1\n" * 20),
        ("MAX_CELLS", "time,a,b\n" + "1,2,3\n" * 5),
        ("MAX_CELLS", "time,a\n" + "1,x\n" * 3 + "1,a,b,c\n"),
        ("MAX_GROUPS", "time,group\n" + "".join(f"5,g{i}\n" for i in range(11))),
    ],
)
def test_limits_are_refused_clearly(files, monkeypatch, limit, text):
    monkeypatch.setattr(limits, limit, 10)
    assert "over the limit" in str(files.error(text))


def test_importing_the_package_is_cheap():
    code = "import sys, lengthwise.ingest.formats; sys.exit(bool({'numpy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_row_numbers_hold_through_a_large_file(files):
    rows = "1234.5678,1\n" * 100_000
    assert "row 200003, column “time”" in str(files.error(f"time,status\n{rows}\n{rows}x1,0\n5,1\n"))

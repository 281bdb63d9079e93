"""Layouts that the field uses, each also under headers that no list of words holds."""

from pathlib import Path

import pytest

FILES = Path(__file__).parent / "files"


def example(name, header=None):
    content = (FILES / name).read_bytes()
    return content if header is None else header.encode() + content[content.index(b"\n") :]


def results(choices):
    return [f"{choice.events}/{choice.n}" for choice in choices]


@pytest.mark.parametrize(
    ("name", "result"),
    [
        ("r-label-starts-with-digit.csv", "6/8"),
        ("r-row-names-comma.csv", "6/8"),
        ("mostly-inf-upper.csv", "3/8"),
        ("status-code-colon-word.txt", "4/8"),
        ("cumulative-life-table.csv", "27/30"),
        ("merged-status.ods", "5/8"),
        ("records-two-rows-tall.xlsx", "8/8"),
        ("counts-under-fail.csv", "52/52"),
        ("true-status-not-offered.csv", "3/6"),
        ("kilocycles-beside-stress.txt", "5/6"),
        ("not-available-cell.tsv", "3/4"),
        ("whole-row-dimension.xlsx", "3/5"),
    ],
)
def test_read_unasked_and_without_doubt(files, name, result):
    reading = files.read(example(name), name=name)
    assert (f"{reading.sample.events}/{reading.sample.n}", reading.doubts) == (result, ())


@pytest.mark.parametrize(
    ("name", "header", "right"),
    [
        ("count-column-n-events.csv", None, ["9/23"]),
        ("count-column-n-events.csv", "aika,tila,kpl,erä", ["9/23"]),
        ("count-column-n-events.csv", "Zeit,Ausfall,Stück,Probe", ["9/23"]),
        ("counts-under-fail.csv", "Tage,Brüche", ["52/52"]),
        ("cumulative-life-table.csv", "päivä,elossa,kuollut,poistettu,yhteensä", ["27/30"]),
        ("cumulative-life-table.csv", "Tag,lebend,tot,zensiert,gesamt", ["27/30"]),
        ("mostly-inf-upper.csv", "desde,hasta", ["3/8"]),
        ("repeated-id-recurrent.csv", None, ["3/4", "6/10"]),
        ("repeated-id-recurrent.csv", "Anlage,Zeit,Ausfall", ["3/4", "6/10"]),
        ("wrong-endpoint-pair.csv", None, ["3/6", "4/6"]),
        ("wrong-endpoint-pair.csv", "nr,rezidivzeit,rezidiv,ueberleben,tod", ["4/6", "3/6"]),
        ("status-012-guess.csv", None, ["5/8", "1/8", "4/8"]),
        ("runouts-without-status.csv", "Spannung,Lastspiele", ["5/10"]),
    ],
)
def test_the_first_choices_are_the_right_ones(files, name, header, right):
    choices = files.error(example(name, header)).choices
    assert results(choices)[: len(right)] == right
    assert len(files.tried(example(name, header), choices)) <= 6


@pytest.mark.parametrize(
    ("name", "header", "lives"),
    [
        ("entry-age-ignored.csv", None, "300|420 410|650+ 280|390"),
        ("entry-age-ignored.csv", "Patient,Beginn,Alter,Tod", "300|420 410|650+ 280|390"),
        ("time1-time2-counting.csv", None, "40 40|95 95|180+"),
        ("time1-time2-counting.csv", "sujet,debut,fin,evenement", "40 40|95 95|180+"),
        ("true-time-not-offered.csv", None, "1900+ 310 45"),
        ("header-missed.csv", None, "3.1 5.4 7.9"),
    ],
)
def test_the_first_choice_loses_no_column(files, name, header, lives):
    assert files.settled(example(name, header))[0].startswith(lives)


def test_a_status_is_only_offered_beside_its_own_time(files):
    for choice in files.error(example("wrong-endpoint-pair.csv")).choices:
        assert ("rectime" in choice.sidecar) == ("censrec" in choice.sidecar)


def test_left_right_and_interval_are_status_words(files):
    assert files.lives(example("left-interval-right.csv")) == "0..10x14 10..20x9 20..40x11 40..80x6 80+x10"
    for sidecar in ("", "event: [Left]"):
        assert files.lives(example("left-right-current-status.txt"), sidecar).startswith(
            "5+x30 0..10x3 10+x40"
        )


def test_kinds_of_censoring_in_other_words_are_told_by_the_limits(files):
    text = "Lower,Upper,Art,Count\n10,10,links,14\n10,20,zwischen,9\n20,40,zwischen,11\n80,80,rechts,10\n"
    assert files.settled(text)[0] == "0..10x14 10..20x9 20..40x11 80+x10"


def test_a_percentage_that_was_measured_over_time_is_refused(files):
    assert "or measurements" in str(files.error(example("repeated-measures-as-lives.csv")))


def test_left_beside_other_words_may_mean_that_the_unit_left(files):
    assert "10 20+ 30+" in files.settled("time,status\n10,dead\n20,alive\n30,left\n")
    assert files.lives("time,status\n10,left\n20,stayed\n", "event: left") == "10 20+"
    assert files.lives("time,eye\n10,left\n20,right\n") == "10 20"


@pytest.mark.parametrize(
    ("name", "phrase", "other"),
    [
        ("runouts-without-status.csv", "5 of the 10 times equal the longest", "5/10"),
        ("censored-header-one-is-death.csv", "may mean the opposite", "38/40"),
    ],
)
def test_a_doubt_is_stated_and_its_choices_settle_it(files, name, phrase, other):
    reading = files.read(example(name))
    assert [phrase in doubt for doubt in reading.doubts] == [True]
    assert results(reading.choices)[0] == other
    files.tried(example(name), reading.choices)
    assert all(not files.read(example(name), choice.sidecar).doubts for choice in reading.choices)


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("error-cell-in-upper.xlsx", "row 2, column “upper”: “#REF!” is not a number"),
        ("formulas-without-values.xlsx", "formula that was saved without its value"),
    ],
)
def test_a_failed_formula_is_no_empty_cell(files, name, phrase):
    assert phrase in str(files.error(example(name), name=name))


def test_long_durations_in_an_ods_file(files):
    assert files.lives(example("durations-over-a-day.ods"), name="x.ods").startswith("12.5 18.5 25.5 31.5")


def test_a_short_header_is_decoded_rightly_or_not_at_all(files):
    assert "“часы”" in files.read(example("cp1251-short-header.csv")).summary
    unknown = "срок\n120\n340\n".encode("cp1251")
    assert "from column 1" in files.read(unknown).summary
    assert "“срок”" in files.read(unknown, "columns: {time: срок}").summary


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("day,alive\n0,10\n2,8\n4,8\n6,3\n", "0..2x2 4..6x5 6+x3"),
        ("day,alive,dead\n0,10,0\n2,8,2\n4,8,0\n6,3,5\n", "2x2 6x5 6+x3"),
        ("day,alive,dead\n0,10,0\n2,8,2\n4,7,3\n6,3,7\n", "0..2x2 2..4 4..6x4 6+x3"),
        ("vial,day,alive\na,0,5\na,2,4\na,4,1\nb,0,9\nb,2,9\nb,4,7\n", "0..2 2..4x3 2..4x2 4+ 4+x7"),
        ("day,vial,alive\n0,a,5\n0,b,9\n2,a,4\n2,b,9\n4,a,1\n4,b,7\n", "0..2 2..4x3 2..4x2 4+ 4+x7"),
        (
            "from,to,at risk,deaths,withdrawn\n0,1,20,5,1\n1,2,14,4,0\n2,3,10,2,3\n",
            "0..1x5 1..2x4 2..3x2 1+ 3+x8",
        ),
    ],
)
def test_life_tables_whose_numbers_prove_their_reading(files, text, lives):
    assert files.lives(text) == lives


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        ("time,n.risk,n.event\n9,11,1\n13,10,2\n18,6,1\n23,4,1\n", "9 13x2 18 23 13+x2 18+ 23+x3"),
        ("hours,inspected,failed\n4,39,0\n10,53,4\n14,33,2\n", "0..10x4 0..14x2 4+x39 10+x49 14+x31"),
        ("days,worms\n0,10\n2,8\n4,8\n6,3\n", "0..2x2 4..6x5 6+x3"),
        ("days,dead,total\n2,4,30\n4,1,30\n6,9,30\n", "2x4 4 6x9 6+x16"),
    ],
)
def test_life_tables_that_need_confirming(files, text, lives):
    assert files.settled(text)[0] == lives


def test_numbers_of_units_that_contradict_each_other(files):
    text = "day,alive,dead,censored\n0,30,0,0\n3,28,1,1\n6,20,4,2\n9,17,2,0\n"
    assert "do not fall by the failures" in files.read(text).doubts[0]
    named = "columns: {time: day, alive: alive, failures: dead, suspensions: censored}"
    assert "row 4, column “alive”" in str(files.error(text, named))
    assert "is 12, but its rows add up to 9" in files.read("time,count\n10,2\n20,7\nTotal,12\n").doubts[0]
    assert files.read("time,count\n10,2\n20,7\nTotal,9\n").doubts == ()


HISTORY = "id,time,status\na,260,1\nb,480,0\na,90,1\na,500,0\nc,70,0\nc,150,1\nc,150,0\nd,,1\n"
SPELLS = "id,entry,time,status\na,0,40,0\na,40,95,1\na,95,180,0\nb,5,20,0\nb,30,50,1\n"


@pytest.mark.parametrize(
    ("text", "way", "lives", "assumption"),
    [
        (HISTORY, "first", "90 480+ 150", "first event"),
        (HISTORY, "gaps", "90 170 240+ 480+ 150", "as good as new"),
        (HISTORY, "separate", "260 480+ 90 500+ 70+ 150 150+", "independent"),
        (SPELLS, "first", "95 5|20+ 30|50", "first event"),
        (SPELLS, "gaps", "95 85+ 5|20+ 30|50", "as good as new"),
    ],
)
def test_several_rows_for_one_unit(files, text, way, lives, assumption):
    assert files.lives(text, f"repeated: {way}") == lives
    assert assumption in files.read(text, f"repeated: {way}").summary


def test_spells_may_not_overlap_nor_covariates_change(files):
    assert "row 3, column “id”" in str(files.error(SPELLS.replace("a,40,", "a,30,"), "repeated: gaps"))
    text = "id,time,status,dose\na,10,0,1\na,20,1,2\n"
    assert "row 3, column “dose”" in str(files.error(text, "repeated: first\ncovariates: [dose]"))


def test_entry_ages_from_dates(files):
    text = "onset,recruited,died,status\n"
    text += "2024-01-01,2024-01-05,2024-01-11,1\n2024-01-02,2024-01-04,2024-01-22,0\n"
    assert files.settled(text)[0] == "4|10 2|20+"
    late = text.replace("2024-01-04", "2023-12-04")
    assert "row 3, column “recruited”" in str(files.error(late, "columns: {start: 1, entry: 2, end: 3}"))


def test_covariates_keep_their_missing_values(files):
    text = "time;Temp (C);site;status\n10;80,5;a;1\n20;NA;none;0\n;90;a;1\n35;100;;1\n"
    covariates = files.read(text, "covariates: [temp, site]").sample.covariates
    assert {name: (str(values.tolist()), kind) for name, (values, kind) in covariates.items()} == {
        "temp": ("[80.5, nan, 100.0]", "linear"),
        "site": ("['a', 'none', '']", "factor"),
    }
    assert "row 2, column “site”" in str(files.error(text, "covariates: {site: log}"))
    assert "row 3, column “v”: “0” is not above 0" in str(
        files.error("time,v\n5,2\n6,0\n", "covariates: {v: log}")
    )


@pytest.mark.parametrize(
    ("text", "sidecar"),
    [
        ("km,status,how\n10,F,wear\n20,S,\n30,F,surge\n40,F,wear\n50,F,surge\n", ""),
        ("km,mode\n10,wear\n20,\n30,surge\n40,wear\n50,surge\n", ""),
        ("km,Failure mode\n10,wear\n20,Censored\n30,surge\n40,wear\n50,surge\n", ""),
        ("km,x\n10,wear\n20,\n30,surge\n40,wear\n50,surge\n", "columns: {mode: x}"),
        ("km,status\n10,wear\n20,sold\n30,surge\n40,wear\n50,surge\n", "event: [wear, surge]"),
    ],
)
def test_failure_modes(files, text, sidecar):
    assert files.lives(text, sidecar) == "10 20+ 30 40 50"
    assert files.read(text, sidecar).sample.mode.tolist() == ["wear", "", "surge", "wear", "surge"]


def test_words_for_one_event_are_no_modes_and_an_id_names_the_rows(files):
    sample = files.read("serial,time,status\nA7,10,F\nB2,20,S\nC1,30,failed\n").sample
    assert (sample.mode, sample.id.tolist()) == (None, ["A7", "B2", "C1"])

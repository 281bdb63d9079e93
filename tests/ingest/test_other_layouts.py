"""Layouts that no header announces: the cells must show them."""

import pytest

TIMES = [412, 95, 1310, 760, 233, 1820, 58, 640]
FAILED = [1, 1, 0, 1, 0, 0, 1, 0]
LIVES = "412 95 1310+ 760 233+ 1820+ 58 640+"


def table(header, failed, running):
    rows = ((failed if event else running).format(time) for time, event in zip(TIMES, FAILED, strict=True))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        table("hours,vaihdettu", "{},K", "{},E"),
        table("hours,k", "{},1", "{},9"),
        table("hours,comment", "{},", "{},test stopped - no failure"),
        table("hours,type", "{},failure", "{},planned"),
    ],
)
def test_a_status_in_other_words_or_codes_is_a_doubt(files, text):
    reading = files.read(text)
    assert "still running" in reading.doubts[0]
    assert LIVES in files.tried(text, reading.choices)


@pytest.mark.parametrize("labels", ["PPPPQQQQ", "PQPQPQPQ", "PPQQPPQQ"])
def test_the_conditions_of_an_experiment_are_no_status(files, labels):
    rows = (f"{time},{label}" for time, label in zip(TIMES, labels, strict=True))
    assert files.read("\n".join(["hours,koe", *rows])).doubts == ()


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        (table("hours,Ausfalldatum", "{},2023-04-01", "{},"), "no date in 4 rows"),
        ("hours,percent\n103,2\n211,7.5\n407,19\n809,44\n1613,81\n3001,97\n", "points of a curve"),
        ("hours,wear\n100,120\n200,131\n300,139\n400,155\n500,162\n", "times of measurements"),
        ("hours,trunc at\n5,100\n12,100\n43,100\n94,100\n", "truncation"),
        ("Unit,hours\n101,86\n101,125\n101,131\n101,189\n", "one unit"),
        ("hours,Stück\n41,1\n9,2\n131,4\n76,1\n23,1\n182,3\n5,1\n64,1\n", "number of units"),
    ],
)
def test_other_doubts(files, text, phrase):
    reading = files.read(text)
    assert phrase in reading.doubts[0]
    files.tried(text, reading.choices)
    assert len({choice.sidecar for choice in reading.choices}) == len(reading.choices)


def test_plotting_positions_are_no_curve(files):
    text = "hours,percent\n100,12.9\n200,31.4\n350,50\n400,68.6\n900,87.1\n"
    assert not any("curve" in doubt for doubt in files.read(text).doubts)


@pytest.mark.parametrize(
    ("text", "lives"),
    [
        (table("hours,overlevd", "{},", ",{}"), "412 95 760 58 1310+ 233+ 1820+ 640+"),
        ("Brüche;Durchläufer\n41;131\n9;182\n76;\n23;\n", "41 9 76 23 131+ 182+"),
        ("A,B,count\n79,80,1\n80,81,4\n81,82,9\n82,83,2\n", "79..80 80..81x4 81..82x9 82..83x2"),
        ("Start,End,n\n*,10,2\n10,20,4\n20,30,3\n30,*,7\n", "0..10x2 10..20x4 20..30x3 30+x7"),
        (
            "Age,Seen,Yes\n9.5,9,0\n10.5,8,2\n11.5,9,4\n12.5,7,5\n13.5,8,8\n",
            "0..10.5x2 0..11.5x4 0..12.5x5 0..13.5x8 9.5+x9 10.5+x6 11.5+x5 12.5+x2",
        ),
        ("age,men,total\n1,30,61\n2,7,15\n3,9,12\n4,2,8\n5,6,9\n", "1x61 2x15 3x12 4x8 5x9"),
        ("_t0,_t,_d\n0,5,1\n2,9,0\n0,3,1\n4,12,1\n1,7,0\n", "5 2|9+ 3 4|12 1|7+"),
    ],
)
def test_the_first_choice_is_the_layout_that_the_cells_show(files, text, lives):
    assert files.settled(text)[0] == lives


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("day,survival\n0,1\n5,0.95\n10,0.81\n15,0.6\n20,0.32\n25,0.1\n", "numbers of units"),
        ('"","colour"\n"1","red"\n"2","blue"\n"3","red"\n', "no column holds times"),
        ("hours,count\n0-100,3\n100-200,8\n", "lower and upper"),
    ],
)
def test_a_table_with_no_lifetimes_gets_no_choices(files, text, phrase):
    error = files.error(text)
    assert phrase in str(error)
    assert not error.choices


def test_a_few_events_at_time_zero_do_not_push_a_reading_down(files):
    rows = [f"{time},{['ltx', 'death', 'censored'][time % 3]}" for time in range(40)]
    choice = files.error("\n".join(["time,event", *rows[::2], *rows[1::2]])).choices[0]
    assert (choice.events, choice.n) == (27, 40)


def test_numbered_treatments_are_offered_as_a_factor(files):
    rows = [f"{base + step * 7 % 10},{arm}" for arm, base in enumerate([20, 90, 50], 1) for step in range(10)]
    assert "covariates: {trt: factor}" in files.read("\n".join(["time,trt", *rows])).doubts[0]


def test_a_column_headed_none_is_named_by_its_position(files):
    assert files.settled(table("hours,none", "{},1", "{},0"))[0] == LIVES


def test_the_preview_of_a_refused_file_shows_the_columns_of_its_choices(files):
    header, row = "".join(f"x{i}," for i in range(12)) + "time,cens", "a," * 12 + "{}"
    shown = files.error(table(header, row + ",1", row + ",0")).preview.columns
    assert [column.header for column in shown[-2:]] == ["time", "cens"]


@pytest.mark.parametrize(
    "text",
    [
        "upper,mode\n412,70\n95,139\n1310,\n760,116\n233,104.5\n1820,\n58,81.5\n640,\n905,139\n377,127.5\n",
        "total,total\ntotal,Kennung\n412,10\n95,10\n1310,20\n760,10\n",
    ],
)
def test_naming_the_columns_gives_the_reading_that_was_tried(files, text):
    assert files.tried(text, files.error(text).choices)


def test_the_choice_that_confirms_a_doubtful_reading_is_tried_too(files):
    text = table("hours,mode", "{},7", "{},") + "\n50,8\n60,'\n"
    assert files.tried(text, files.read(text).choices)

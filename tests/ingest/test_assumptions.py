"""Where a reading rests on something that the file does not say, and the layouts that need two columns."""

import numpy as np
import pytest
import yaml

RNG = np.random.default_rng(7)
LIVES = np.ceil(30 * RNG.weibull(2, 60)).astype(int)
WATCHED = RNG.integers(15, 70, 60)
TIMES, ENDED = np.minimum(LIVES, WATCHED), (LIVES <= WATCHED).astype(int)


def table(**columns):
    rows = zip(*columns.values(), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *rows])


def chosen(choices, *parts):
    return [tuple(map(yaml.safe_load(c.sidecar).get("columns", {}).get, parts)) for c in choices]


MINUTES = 400 + 7 * TIMES + np.arange(60)
LATE = np.r_[LIVES[:45], np.arange(50, 65)], np.repeat([1, 0], [45, 15])


@pytest.mark.parametrize(
    ("phrase", "wrong", "right"),
    [
        ("never reach 60", {"time": MINUTES // 60 * 100 + MINUTES % 60}, {"time": MINUTES}),
        ("never reach 60", {"time": [f"{m // 60}.{m % 60:02}" for m in MINUTES]}, {"time": MINUTES * 50}),
        (
            "each repeats its unit's time",
            {"sample_id": range(64), "time": np.r_[LIVES, LIVES[:4]], "patient_id": np.arange(64) % 60 + 100},
            {"sample_id": range(64), "time": np.r_[LIVES, LIVES[4:8]], "litter_id": np.arange(64) % 60 + 100},
        ),
        ("shares of the units", {"site": ["a"] * 60, "survival": LIVES / 100}, {"hours": LIVES / 100}),
        ("may count the events", {"MIS": range(1, 61), "claims": LIVES}, {"No": range(1, 61), "x": LIVES}),
        (
            "“notes” may say which",
            {"lifespan": LIVES, "notes": np.where(ENDED, "", "escaped")},
            {"lifespan": LIVES, "notes": np.where(WATCHED % 4, "", "pale")},
        ),
        (
            "read as two units",
            {"failure_time": np.where(ENDED, TIMES.astype(str), ""), "censoring_time": WATCHED},
            {"failure_time": [*LIVES[:40], *[""] * 20], "censoring_time": WATCHED},
        ),
        ("logarithms", {"log_time": np.log(MINUTES).round(3)}, {"logged_time": MINUTES}),
        ("the calendar", {"exit_year": 1950 + LIVES}, {"year": LIVES}),
        (
            "several units",
            {"life": LIVES, "in": ["days", "weeks", "days"] * 20},
            {"life": LIVES, "in": ["days"] * 60},
        ),
        (
            "chosen by its header",
            {"bath_time": RNG.choice([24, 48, 72], 60), "LT": LIVES},
            {"bath_time": LIVES},
        ),
        ("the opposite", {"time": LATE[0], "status": 1 - LATE[1]}, {"time": LATE[0], "status": LATE[1]}),
        ("the opposite", {"time": LIVES, "alive": [1] * 60}, {"time": LIVES, "failed": [0] * 60}),
        ("5 of the 60 rows", {"days": [*LIVES[:55], *["NA"] * 5]}, {"days": [*LIVES[:58], "NA", "NA"]}),
        (
            "times of measurements",
            {"day": [7, 14, 21, 28] * 5, "dead": [0, 0, 1, 1, 0, 1, 1, 1, 0, 0] * 2},
            {"day": RNG.choice([7, 14, 21, 28], 60), "dead": ENDED},
        ),
        (
            "“type” may say which units",
            {"time": np.minimum(LIVES, 35), "type": (LIVES < 35) * (1 + LIVES % 2)},
            {"time": LIVES, "type": WATCHED % 3},
        ),
    ],
)
def test_a_doubt_is_raised_by_the_fault_and_not_by_its_look_alike(files, phrase, wrong, right):
    assert any(phrase in doubt for doubt in files.read(table(**wrong)).doubts)
    assert files.read(table(**right)).doubts == ()


def test_what_a_code_was_taken_to_mean_is_noted_until_the_sidecar_says(files):
    def noted(content, sidecar=""):
        return any("as left_censored" in note for note in files.read(content, sidecar).notes)

    assert noted("time,observed\n5,1\n7,0\n")
    assert not noted("time,observed\n5,1\n7,0\n", "event: 1")
    assert not noted("time,observed\n5,dead\n7,alive\n")


def test_a_negative_code_is_offered_as_missing_and_a_slip_is_not(files):
    assert files.settled("days\n5\n-999\n7\n9\n") == ["5 7 9"]
    coded = table(weight=WATCHED, age_at_death=np.where(ENDED, LIVES, -999))
    assert ("age_at_death",) in chosen(files.error(coded).choices, "time")
    assert not files.error("days\n5\n-3\n7\n9\n").choices


OUTCOMES = np.array([["alive", "alive with disease"], ["death", "death from other causes"]])
LOOKS = np.array([0, 5, 19, 34, 47, np.inf])[np.searchsorted([5, 19, 34, 47], LIVES) + np.array([[0], [1]])]


@pytest.mark.parametrize(
    ("content", "events"),
    [
        (table(months=TIMES, status=OUTCOMES[ENDED, WATCHED % 2]), ENDED.sum()),
        (
            table(t1=LOOKS[0], t2=LOOKS[1], event=1 * (LIVES <= 47), censor=1 * (LIVES > 47)),
            (LIVES <= 47).sum(),
        ),
        ("dish,t_0,t_0.5,t_1,t_2,t_12\nA,25,24,20,11,2\nB,25,25,21,9,4\nC,25,22,22,8,1\n", 68),
    ],
    ids=["phrases as statuses", "an infinite limit", "times after a t"],
)
def test_the_right_reading_comes_first(files, content, events):
    best = files.read(content, files.error(content).choices[0].sidecar).sample
    assert best.events == events and best.exact.any() == ("months" in content)


def test_limits_of_detection_are_offered_as_left_censored(files):
    content = table(T=[1] * 4 + [5] * 3 + [2, 3, 4, 6, 9, 12], E=[0] * 7 + [1] * 6)
    assert "0..1 0..1 0..1 0..1 0..5 0..5 0..5 2 3 4 6 9 12" in files.settled(content)


@pytest.mark.parametrize(
    "content",
    [
        "obsT,cumProp,temp\n1,0.02,15\n3,0.14,15\n5,0.45,15\n7,0.5,15\n1,0.1,20\n3,0.4,20\n5,0.8,20\n7,0.82,20\n",
        "Time,Survival\n0,1\n0.46,0.98\n1.65,0.97\n1.95,0.91\n4.03,0.9\n5.71,0.82\n",
    ],
)
def test_a_table_of_shares_is_not_offered_as_lives(files, content):
    error = files.error(content)
    assert "points of a curve" in str(error)
    assert not error.choices


def test_numbers_of_units_beside_the_shares_are_still_offered(files):
    content = "months,dead,survival\n1,4,0.8\n2,9,0.35\n3,1,0.3\n4,5,0.05\n5,1,0\n"
    assert files.settled(content)[0] == "1x4 2x9 3 4x5 5"


RELAPSE = np.where(WATCHED % 3 == 0, TIMES // 2 + 1, TIMES)
RELAPSED = (RELAPSE < TIMES).astype(int)


@pytest.mark.parametrize(
    ("header", "pairs"),
    [
        ("t1 t2 d2 d1", [("t1", "d1"), ("t2", "d2")]),  # by number
        ("TIMEDTH TIMESTRK STROKE DEATH", [("TIMEDTH", "DEATH"), ("TIMESTRK", "STROKE")]),  # by abbreviation
        ("futime rtime q z", [("rtime", "q")]),  # by the rows that end early
    ],
)
def test_each_endpoint_is_offered_with_its_own_status(files, header, pairs):
    content = table(**dict(zip(header.split(), [TIMES, RELAPSE, RELAPSED, ENDED], strict=True)))
    assert set(chosen(files.error(content).choices, "time", "status")[:3]) >= set(pairs)


def test_another_time_is_offered_when_the_question_is_about_something_else(files):
    content = table(TIME=np.where(ENDED, 0, WATCHED), TIMEDTH=TIMES, DEATH=ENDED)
    assert ("TIMEDTH",) in chosen(files.error(content).choices, "time")


def test_a_duration_with_any_header_is_offered_beside_its_dates(files):
    began = np.datetime64("2020-01-01") + WATCHED
    content = table(hired=began, left=began + LIVES, pay=WATCHED / 7 + 10, LOS=LIVES)
    assert " ".join(map(str, LIVES)) == files.settled(content)[0]
    assert chosen(files.error(content).choices, "time")[0] == ("LOS",)


def test_a_unit_with_no_time_or_no_end_runs_until_it_was_last_seen(files):
    ages = "vital_status,days_to_death,days_to_last_contact\n"
    ages += "Dead,30,\nAlive,,80\nDead,12,9\nAlive,,41\nDead,55,\nAlive,,7\nDead,4,\n"
    assert files.settled(ages)[0] == "30 80+ 12 41+ 55 7+ 4"
    named = "columns: {time: days_to_death, last_seen: days_to_last_contact}"
    assert files.lives(ages + "Dead,,20\n", named) == "30 80+ 12 41+ 55 7+ 4"  # Its death is no survival.

    dates = "born,died,seen\n2020-01-01,2020-01-31,\n2020-01-01,,2020-01-11\n2020-02-01,2020-02-06,\n"
    assert files.settled(dates)[0] == "30 10+ 5"
    assert files.lives("a,b,c\n1,5,\n2,,9\n", "columns: {start: a, end: b, last_seen: c}") == "4 7+"
    early = files.error(
        dates + "2020-03-01,,2020-02-01\n", "columns: {start: born, end: died, last_seen: seen}"
    )
    assert "row 5, column “seen”" in str(early)


def test_a_unit_that_is_logged_until_it_fails_lives_to_its_last_row(files):
    lives = [4, 7, 5]
    content = table(
        engine=np.repeat(list("abc"), lives), cycles=[t + 1 for life in lives for t in range(life)]
    )
    assert files.tried(content, files.read(content).choices)[0] == "4 7 5"
    flagged = "id,time,status\na,1,1\na,3,0\nb,2,1\nb,2,0\n"
    assert files.lives(flagged, "{columns: {id: id}, repeated: last}") == "3+ 2"


def test_running_totals_of_a_cohort_from_which_units_are_taken(files):
    # Five living are taken before day 3; before day 5, one living and four dead.
    content = (
        "day,total,dead,alive\n1,30,0,30\n2,30,2,28\n3,25,3,22\n4,25,9,16\n5,20,5,15\n6,NA,NA,NA\n7,20,8,12\n"
    )
    lives = "1..2x2 2..3 3..4x6 5..7x3 3+x5 5+ 7+x12"
    assert lives in files.settled(content)
    assert files.settled(content, "columns: {time: day}")[0] == lives
    assert (
        files.lives(content, "{columns: {time: day, failures: dead, total: total}, cumulative: true}")
        == lives
    )


def test_a_warranty_table_on_its_side_gives_the_same_lives(files):
    upright = "month,shipped,Feb,Mar,Apr\nJan,100,3,1,2\nFeb,200,,5,0\nMar,50,,,4\n"
    turned = "".join(
        ",".join(row) + "\n" for row in zip(*(line.split(",") for line in upright.split()), strict=True)
    )
    assert files.settled(turned)[0] == files.settled(upright)[0]
    assert files.settled(f"Returns\n{turned}")[0] == files.settled(upright)[0]
    sidecar = files.error(turned).choices[0].sidecar
    assert "named as swapped" in str(files.error(turned.replace("Apr,2", "Apr,-2"), sidecar))


@pytest.mark.parametrize(
    ("header", "unit"), [("dbh_cm", "cm"), ("Strength MPa", "MPa"), ("cycles_N", "cycles"), ("life_g", None)]
)
def test_a_measure_at_the_end_of_a_header_is_the_unit(files, header, unit):
    assert files.read(f"{header}\n3\n8\n5\n").unit == unit


def test_the_table_that_r_prints_of_a_curve_is_read_by_its_numbers_of_units(files):
    content = "time,n.risk,n.event,n.censor,surv\n3,10,2,0,0.8\n5,8,2,1,0.6\n8,5,1,2,0.48\n9,2,1,1,0.24\n"
    assert files.lives(content) == "3x2 5x2 8 9 5+ 8+x2 9+"


def test_where_only_some_units_have_a_remark_no_choice_leaves_out_the_others(files):
    content = "lifespan,notes\n20,\n8,escaped\n31,\n12,lost\n25,\n"
    assert files.tried(content, files.read(content).choices)[0] == "20 8+ 31 12+ 25"
    assert {choice.n for choice in files.read(content).choices} == {5}


def test_germination_is_an_event_that_need_not_come(files):
    assert files.lives("days,germinated\n3,1\n9,0\n") == "3 9+"
    counts = table(day=range(1, 9), germinated=[0, 3, 7, 9, 4, 2, 1, 0])
    assert "add a column “total”" in files.read(counts).doubts[0]

"""Layouts that show in how the columns go together, under headers that do not say."""

from datetime import date, timedelta

import numpy as np
import pytest
import yaml

TIMES = [13, 82, 206, 211, 253, 333, 367, 408, 477, 486, 522, 591]
SHUFFLED = [TIMES[i] for i in (5, 0, 9, 3, 11, 7, 1, 8, 2, 10, 4, 6)]


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


def first_choice(files, text):
    choice = files.error(text).choices[0]
    return choice, yaml.safe_load(choice.sidecar)


STEPS = [1, 1, 0.9, 0.8, "", "", 0.64, "", 0.43, 0.21, "", ""]
FALLING = [round(np.exp(-((t / 9) ** 0.8)), 4) for t in range(1, 9)]


@pytest.mark.parametrize(
    "text",
    [
        table("code,time,q", [f"P-{t}x" for t in TIMES], TIMES, STEPS),
        table("time,q", TIMES[::-1], STEPS[::-1]),
        table("t,q", range(1, 9), FALLING),
        table("id,time,R", range(1, 9), range(10, 90, 10), FALLING),
        table("q,z", [0, 0.17, 0.77, 0.9, 0.98, 1, 1], [16.3, 32.7, 49, 81.6, 98, 669.5, 9999]),
        table("hours,q", [0, 7, 19, 31, 64, 90], [100, 97.5, 81.2, 60.4, 22.9, 20.1]),
        table(
            "lot,hours,q",
            "ab" * 5,
            np.repeat([5, 10, 20, 40, 80], 2),
            [0.1, 0.02, 0.3, 0.05, 0.6, 0.2, 0.7, 0.33, 0.72, 0.4],
        ),
    ],
)
def test_points_of_a_curve_are_refused_under_any_header(files, text):
    error = files.error(text)
    assert "points of a curve" in str(error)
    assert not error.choices


@pytest.mark.parametrize(
    "beside",
    [
        [round((i - 0.3) / 12.4, 3) for i in range(1, 13)],
        [round(1 - i / 12, 2) for i in range(1, 13)],
        [round(t / 730, 4) for t in TIMES],
        [round(np.log(t), 3) for t in TIMES],
    ],
    ids=["median ranks", "survivors", "another unit", "logarithms"],
)
def test_a_column_that_restates_the_lives_is_no_curve(files, beside):
    assert files.read(table("hours,q", TIMES, beside)).doubts == ()


def test_lives_sorted_within_a_size_are_no_curve(files):
    sizes = np.repeat([0.64, 0.68, 0.72, 0.76, 0.8], 4)
    lives = np.tile([30, 45, 50, 65], 5) + np.repeat([0, 5, 0, 10, 5], 4)
    assert files.read(table("longevity,thorax", lives, sizes)).sample.n == 20


def test_whole_numbers_up_to_100_are_offered_only_as_counts(files):
    text = table(
        "timepoint,m,sd", range(0, 32, 4), [0, 0, 5, 18, 52, 91, 100, 100], [0, 0, 2.4, 15.8, 18, 11.6, 0, 0]
    )
    error = files.error(text)
    assert "percentages" in str(error)
    assert {choice.n for choice in error.choices} == {100}


def test_survivors_of_batches_that_were_each_inspected_once(files):
    batch = [40, 31, 55, 38, 47, 29, 60, 33, 52, 44, 36, 58]
    left = [round(n * np.exp(-t / 300)) for n, t in zip(batch, SHUFFLED, strict=True)]
    text = table("times,a,b", SHUFFLED, batch, left)
    choice, _ = first_choice(files, text)
    assert (choice.n, choice.events) == (sum(batch), sum(batch) - sum(left))
    failed = table("times,a,c", SHUFFLED, batch, np.subtract(batch, left))
    assert files.lives(text, choice.sidecar) == files.lives(
        failed, "columns: {time: times, inspected: a, failures: c}"
    )
    assert "does not agree" in str(files.error(text, "columns: {time: times, inspected: b, alive: a}"))


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        (table("time,R", TIMES[:8], FALLING), "points of a curve"),
        (table("hours,p", range(50, 550, 50), [2.5, 8, 17, 23, 20, 14, 8, 5, 2, 0.5]), "evenly spaced"),
        (table("hours,k", TIMES, np.cumsum([9, 22, 5, 17, 30, 6, 11, 25, 8, 19, 4, 13])), "failures so far"),
        (table("days,n,y", [7, 7, 14, 14, 28, 28], [20] * 6, [1, 2, 6, 4, 15, 13]), "units of a batch"),
    ],
)
def test_a_column_that_goes_with_the_times_is_never_passed_over(files, text, phrase):
    reading = files.read(text)
    assert phrase in reading.doubts[0]
    files.tried(text, reading.choices)


def test_running_totals_of_cohorts_that_several_columns_name(files):
    rows = [
        (strain, plate, day, 20 - dead - lost - burst, dead, lost, burst, 20)
        for day in range(4)
        for strain in ("wt", "mut")
        for plate in (1, 2)
        for dead, lost, burst in [(day * (plate + len(strain) - 1), day, day // 2)]
    ]
    text = table("strain,plate,day,alive,dead,censored,burst,total", *zip(*rows, strict=True))
    choice, keys = first_choice(files, text)
    assert keys["cumulative"]
    assert (choice.n, choice.events) == (4 * 20, 3 * (2 + 3 + 3 + 4))


FATES = [
    "stays",
    "quit",
    "stays",
    "quit",
    "moved",
    "quit",
    "stays",
    "quit",
    "quit",
    "stays",
    "moved",
    "stays",
]
STARTS = [
    date(2020, 1, 1) - timedelta(t + (f != "stays") * (t * 37 % 400))
    for t, f in zip(SHUFFLED, FATES, strict=True)
]


@pytest.mark.parametrize(
    "text",
    [
        table(
            "days,plan",
            SHUFFLED * 2,
            ["stays" if t > 400 else "quit" if t > 90 else "moved" for t in SHUFFLED] * 2,
        ),
        table(
            "days,plan,fee",
            SHUFFLED,
            FATES,
            ["" if f == "stays" else 9.5 + i % 5 for i, f in enumerate(FATES)],
        ),
        table("days,plan,joined", SHUFFLED, FATES, STARTS),
        table("days,plan", SHUFFLED, [f.replace("stays", "Active") for f in FATES]),
    ],
    ids=["longest times", "empty cells", "one last day", "a word"],
)
def test_a_status_of_three_values_under_an_unrelated_header(files, text):
    assert "“plan” may say which units were still running" in files.read(text).doubts[0]


def test_three_labels_that_go_with_nothing_are_no_status(files):
    assert files.read(table("days,plan", SHUFFLED, FATES)).doubts == ()


def test_a_column_from_which_the_time_was_computed_is_not_advised(files):
    rng = np.random.default_rng(1)
    began, lives = rng.integers(0, 900, 80), rng.exponential(500, 80).astype(int) + 1
    text = table("a,b,time,status", began, began + lives, lives, [1] * 80)
    assert not any("clearly change" in doubt for doubt in files.read(text).doubts)
    without = table("b,time,status", began + lives, lives, [1] * 80)
    assert any("clearly change" in doubt for doubt in files.read(without).doubts)


def test_a_time_between_two_ages_may_be_late_entry(files):
    entered = np.array([812, 903, 775, 990, 846, 931, 760, 1004, 888, 799, 957, 870])
    text = table("age_in,age_out,time,death", entered, entered + SHUFFLED, SHUFFLED, [1, 1, 0] * 4)
    assert files.tried(text, files.read(text).choices)[0].startswith("812|1145 903|916 775|1261+")


def test_a_time_in_whole_years_ranks_above_rates_and_averages(files):
    rng = np.random.default_rng(2)
    columns = (
        rng.random(40).round(2),
        rng.integers(130, 290, 40),
        rng.choice([3, 3, 3, 4, 5, 6], 40),
        rng.integers(0, 2, 40),
    )
    _, keys = first_choice(files, table("approval_rate,average_weekly_hours,time_in_firm,quit", *columns))
    assert keys["columns"] == {"time": "time_in_firm", "status": "quit"}


@pytest.mark.parametrize(
    "text",
    [
        '"time,status"\n"12,1"\n"30,0"\n"7,1"\n',
        '"""time"",""status"""\n12,1\n30,0\n7,1\n',
        '"time,status,""a, b""";;\r\n"12,1,""x""";;\r\n"30,0,""y, z""";;\r\n"7,1,""w""";;\r\n',
    ],
)
def test_quotes_around_whole_lines_are_removed(files, text):
    assert files.lives(text) == "12 30+ 7"


@pytest.mark.parametrize("header", ["", '"time"\n', '"Time, hours"\n'])
def test_quoted_decimal_commas_are_not_whole_lines(files, header):
    assert files.lives(header + '"12,5"\n"30,25"\n"7,1"\n') == "12.5 30.25 7.1"


@pytest.mark.parametrize("header", ["0,1,C,T", "1,2,event,time"])
def test_a_header_may_number_some_of_its_columns(files, header):
    text = table(header, [-0.4, 0.2, 0.3, -0.1], [0.5, -0.7, 0.1, 0.9], [1, 0, 1, 1], [9, 25, 53, 12])
    assert files.lives(text, "columns: {time: 4, status: 3}\nevent: 1") == "9 25+ 53 12"


@pytest.mark.parametrize(
    "kinds",
    [
        ["pm", "failure", "repair", "inspection"],
        ["installed", "failure", "repair", "repair"],
        ["preventive", "corrective", "preventive", "check"],
    ],
)
def test_in_a_log_with_types_of_row_the_failures_are_offered_first(files, kinds):
    days = [date(2024, 1, 1) + timedelta(t) for t in TIMES]
    choice, keys = first_choice(
        files, table("date,asset,kind", days, np.repeat(["P1", "P2", "P3"], 4), kinds * 3)
    )
    assert (keys["repeated"], keys["event"], choice.events) == ("repairs", [kinds[1]], 3)


def test_a_mistyped_first_row_is_reported_under_its_header(files):
    error = files.error("time,status,site\nabout 12,1,a b\n30,0,c\n7,1,c\n44,1,d\n")
    assert "row 2, column “time”" in str(error)


def test_the_repair_that_starts_the_clock_is_accounted_for(files):
    reading = files.read(table("date", [date(2024, 1, 1) + timedelta(t) for t in TIMES]), "repeated: repairs")
    assert "1 repair on the first date" in reading.summary
    assert reading.sample.log.repairs == len(TIMES) - 1


def test_a_column_of_ends_shows_a_log_and_ends_its_watches(files):
    text = table(
        "id,time,end_time", np.repeat([1, 2, 3], 4), [*TIMES[::3], *TIMES[1::3], *TIMES[2::3]], [600] * 12
    )
    choice, _ = first_choice(files, text)
    assert files.read(text, choice.sidecar).sample.log.end.tolist() == [600] * 3


GAPS = [2, 4, 9, 15, 21, 40, 66, 83, 104, 150, 260, 510]


@pytest.mark.parametrize(
    ("sidecar", "phrase"),
    [
        ("repeated: repairs", "may be a list of gaps"),
        ("repeated: repairs\ncumulative: false", "in order of size"),
        ("repeated: gaps\ncolumns: {id: unit}", "if it holds the gaps themselves"),
        ("repeated: gaps\ncumulative: false\ncolumns: {id: unit}", "in order of size"),
    ],
)
def test_sorted_gaps_get_a_doubt_and_no_claim_of_a_trend(files, sidecar, phrase):
    (doubt,) = files.read(table("unit,hours", ["A"] * 12, GAPS), sidecar).doubts
    assert phrase in doubt


def test_gaps_that_are_declared_as_such_are_not_subtracted(files):
    text = table("unit,hours", "AAAB", [40, 9, 21, 15])
    assert files.lives(text, "repeated: gaps\ncumulative: false\ncolumns: {id: unit}") == "40 9 21 15"


def test_shipments_that_have_all_reached_the_last_age(files):
    months = [201711, 201712, 201801, 201802]
    text = table(
        "Date,Sold,0,1,2,3",
        months,
        [900, 950, 870, 990],
        [9, 8, 7, 9],
        [4, 9, 8, 3],
        [6, 2, 3, 5],
        [1, 3, 4, 2],
    )
    assert first_choice(files, text)[1]["wide"]["across"] == "ages"


def test_years_among_words_are_read_as_bare_years_are(files):
    body = "\n2010,1000,5,6,10\n2011,1500,,7,3\n2012,2300,,,27\n"
    texts = [
        "Year,Shipped,Returned 2011,Returned 2012,Returned 2013" + body,
        "Year,Shipped,2011,2012,2013" + body,
    ]
    worded, bare = (files.read(text, first_choice(files, text)[0].sidecar) for text in texts)
    assert worded.unit == "years"
    assert files.in_short(worded.sample) == files.in_short(bare.sample)

"""A reading that rests on a guess says so, and a header is found whatever stands under or beside it."""

import numpy as np
import pytest
import yaml

RNG = np.random.default_rng(0)
WAITS, MEANS = RNG.exponential(20, 30).round(1) + 0.1, RNG.uniform(3, 12, 30).round(2)


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def sidecars(choices):
    return [yaml.safe_load(choice.sidecar) for choice in choices]


def test_a_time_among_other_words_is_a_guess_beside_another_column_that_could_be_one(files):
    content = table("avg_service_time,held", MEANS, WAITS)
    reading = files.read(content)
    assert "“avg_service_time” was taken for the times by a guess" in reading.doubts[0]
    assert sidecars(reading.choices)[0] == {"columns": {"time": "held"}}
    assert not files.read(content, "columns: {time: avg_service_time}").doubts
    assert not files.read(table("service_time,held", MEANS, WAITS)).doubts


def test_the_only_numbers_in_a_table_of_words_are_a_guess(files):
    words = [[f"{word}{i}" for i in range(30)] for word in ("a", "b", "c")]
    assert "by a guess" in files.read(table("claim,part,town,paid", *words, WAITS)).doubts[0]
    assert not files.read(table("part,x", words[0], WAITS)).doubts


def test_machines_that_take_turns_in_order_of_time_are_no_independent_lives(files):
    rows = [(f"M{m}", hours + m // 3 * 50) for hours in range(100, 900, 100) for m in (1, 2, 3)]
    assert "belong to 3 units" in files.read(table("machine_id,hours", *zip(*rows, strict=True))).doubts[0]


def test_the_mileages_of_one_cars_visits_are_doubted_as_lives_though_some_are_out_of_order(files):
    days = np.datetime64("2021-01-04") + np.cumsum(RNG.integers(20, 200, 12))
    miles = [1100, 2400, 3900, 5200, 4300, 7800, 9100, 8700, 12400, 13000, 9900, 15500]
    reading = files.read(table("Date,Vehicle,Mileage", days, ["van"] * 12, miles))
    assert "a log of repairs" in reading.doubts[0]


def test_a_header_is_found_above_many_rows_whose_times_are_missing(files):
    times = ["NA"] * 8 + [16, 10, 22, 23, 20, 27]
    reading = files.read(table("Tray,Larva,died_after", ["T1"] * 14, [f"L{i}" for i in range(14)], times))
    assert reading.summary.startswith("Times were read from column “died_after”")
    assert "8 of the 14 rows" in reading.doubts[0]


def test_a_header_is_found_though_a_stray_number_stands_beside_it(files):
    scratch = [""] * 28 + [1.5, 2.5]
    content = table("Case,Weight,Survival,7.25,8.5", range(30), MEANS, WAITS, scratch, scratch)
    assert list(files.read(content, "columns: {time: Survival}").sample.lower) == list(WAITS)


def test_measurements_under_a_header_of_censoring_are_offered_as_the_times(files):
    content = table("x,x_censored,if_censored", WAITS, np.minimum(WAITS, 30), (WAITS < 30).astype(int))
    right = {"columns": {"time": "x_censored", "status": "if_censored"}, "event": [1]}
    assert right in sidecars(files.error(content).choices)


def test_a_choice_names_a_column_of_times_that_its_header_does_not(files):
    for choice in files.error(table("paid,flag", WAITS, RNG.integers(0, 2, 30))).choices:
        assert "“paid”" in choice.meaning


RETAINED = table(
    "cohort,months,active,retention_pct",
    ["a"] * 6 + ["b"] * 6,
    [*range(6)] * 2,
    left := [40, 37, 31, 30, 26, 21, 80, 70, 66, 59, 51, 50],
    [100 * n / (40 if i < 6 else 80) for i, n in enumerate(left)],
)


def test_shares_do_not_hide_the_numbers_beside_them(files):
    assert (120, 49) in [(choice.n, choice.events) for choice in files.error(RETAINED).choices]


def test_a_number_left_with_no_time_is_skipped_and_loses_no_unit(files):
    sidecar = "columns: {time: months, alive: active, group: cohort}"
    reading = files.read(RETAINED.replace("a,2,", "a,,").replace("b,3,", "b,,"), sidecar)
    assert (reading.sample.n, reading.sample.events) == (120, 49)
    assert "Skipped rows 4 and 11, with no time." in reading.notes


SERVICED = table(
    "machine,hours,action",
    "AABBC",
    [100, 150, 40, 300, 90],
    ["repair", "inspection", "inspection", "part replaced", "service"],
)


@pytest.mark.parametrize(("end", "ends"), [("censor_at: 500", [500, 500, 500]), ("", [150, 300, 90])])
def test_planned_work_ends_a_watch_only_if_nothing_else_does(files, end, ends):
    sidecar = f"repeated: repairs\ncolumns: {{id: machine}}\n{end}"
    first = files.error(SERVICED + "A,20,repair\nB,10,repair\n", sidecar).choices[0]
    assert yaml.safe_load(first.sidecar)["event"] == ["part replaced", "repair"]
    log = files.read(SERVICED, first.sidecar).sample.log
    assert (log.repairs, log.end.tolist()) == (2, ends)


def test_a_column_of_types_is_offered_before_the_status_of_the_work_orders(files):
    days = np.datetime64("2024-01-08") + 17 * np.arange(8) + np.arange(8) ** 2
    kinds, states = ["corrective", "preventive"] * 4, ["closed"] * 6 + ["open"] * 2
    first = sidecars(files.error(table("pump,date,type,status", "AAAABBBB", days, kinds, states)).choices)[0]
    assert (first["columns"]["status"], first["event"]) == ("type", ["corrective"])


DATED = table(
    "dish,date,germinated,total",
    "AAAABBBB",
    [f"2024-03-{day:02}" for day in (1, 4, 8, 15, 2, 5, 9, 16)],
    [0, 3, 1, 0, 0, 0, 2, 4],
    [10] * 4 + [8] * 4,
)


def test_counts_on_dates_are_a_life_table_in_days_since_each_cohorts_first(files):
    assert "3x3 7 7x2 14x4 14+x6 14+x2" in files.settled(DATED)
    sidecar = "columns: {time: date, failures: germinated, total: total}"
    assert "days since each cohort's first date" in files.read(DATED, sidecar).summary
    days = np.datetime64("2024-03-01") + np.arange(9) ** 2
    assert not files.read(table("date,germinated,total", days, [0, 3, 1] * 3, [20] * 9), sidecar).doubts
    assert "row 3" in str(files.error(DATED.replace("2024-03-04", ""), sidecar))


def test_numbers_alive_that_do_not_fall_are_offered_as_those_taken_out(files):
    content = table(
        "day,dead,saliva,alive", range(1, 7), [2, 5, 9, 4, 7, 1], [0, 1, 0, 0, 1, 0], [0, 3, 0, 3, 0, 20]
    )
    assert (54, 28) in [(choice.n, choice.events) for choice in files.error(content).choices]


def test_fractions_under_the_header_of_a_count_are_no_dead_end(files):
    assert files.settled("cycles,N\n100,0.012\n250,0.02\n400,0.011\n") == ["100 250 400"]


def test_a_header_may_name_many_columns_that_are_empty(files):
    content = "Jar,Salt,Lasted,Remark,Females,Males\n" + "".join(
        f"J,{i % 2},{t},,,\n" for i, t in enumerate(WAITS)
    )
    assert files.read(content, "columns: {time: Lasted, status: none}").sample.n == 30


def test_a_header_with_a_unit_of_time_is_no_guess_beside_columns_with_none(files):
    assert not files.read(table("resolution_days,paid", WAITS, MEANS * WAITS[::-1])).doubts


def test_times_of_day_give_minutes_and_may_pass_midnight(files):
    content = "came,left\n08:35,8:50 AM\n11:40,12:31 pm\n23:50,0:10\n12:00 AM,12:07:30 AM\n"
    assert files.settled(content) == ["15 51 20 7.5"]
    sidecar = "columns: {start: came, end: left}"
    assert files.read(content, sidecar).unit == "minutes"
    for cell, fault in (("8:20", "comes before"), ("soon", "is no time of day"), ("", "has a start")):
        assert fault in str(files.error(content.replace("8:50 AM", cell), sidecar))


def test_numbers_alive_are_offered_though_another_header_claims_the_times(files):
    alive = [8, 8, 7, 2, 1, 8, 6, 6, 5, 5]
    content = table(
        "Bird,Day,Survival,Alive", "aaaaabbbbb", [1, 2, 3, 4, 5] * 2, [n / 8 for n in alive], alive
    )
    assert (16, 10) in [(choice.n, choice.events) for choice in files.error(content).choices]


def test_only_a_trait_of_whole_cohorts_is_said_to_change_their_lives(files):
    dead, feed = [30, 20, 2, 1, 2, 3, 4, 5], ["x", "x", "y", "y", "x", "y", "y", "y"]
    sidecar = "columns: {time: day, failures: dead, total: total}"
    content = table("day,dead,total,diet,feed", [1, 2, 3, 4] * 2, dead, [60] * 8, "aaaabbbb", feed)
    (doubt,) = files.read(content, sidecar).doubts
    assert "“diet”" in doubt
    assert "“feed”" not in doubt


def test_a_planned_removal_ends_a_watch(files):
    content = "machine,hours,action\nA,100,repair\nA,150,planned removal\nB,40,repair\nB,90,inspection\n"
    sidecar = "repeated: repairs\ncolumns: {id: machine, status: action}\nevent: [repair]\ncensor_at: 500"
    assert files.read(content, sidecar).sample.log.end.tolist() == [150, 500]


@pytest.mark.parametrize("first", ["0,01 2", "0,10 100"])
def test_a_title_with_a_comma_and_a_number_does_not_decide_the_separator(files, first):
    rows = "".join(f"1 A{i} {cells}\n" for i, cells in enumerate([first, *["0,20 100"] * 3]))
    sample = files.read(f"Seal test, plant 3\n\nstatus serial time count\n{rows}").sample
    assert sample.lower.tolist()[1:] == [0.2] * 3


def test_single_quotes_are_found_though_every_row_is_as_regular_without_them(files):
    rows = "".join(f"1,x,'{hours},5'\n" for hours in range(1, 4))
    assert files.lives(f"status,'when, exactly',hours\n{rows}") == "1.5 2.5 3.5"


def test_frequencies_written_with_a_decimal_point_are_not_taken_for_counts_unasked(files):
    assert "120 340 95" in files.settled("hours,frequency\n120,50.0\n340,60.0\n95,50.0\n")

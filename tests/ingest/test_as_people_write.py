"""Made-up tables, each laid out like a public file that was once misread or met a dead end."""

from itertools import accumulate

import pytest
import yaml

from lengthwise.ingest.choices import Candidate, _varied

GAPS = [14, 41, 9, 77, 23, 105, 6, 58, 131, 32, 90, 19]


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def sidecars(choices):
    return [yaml.safe_load(choice.sidecar) for choice in choices]


@pytest.mark.parametrize("title", ["", "Seal test, plant 3\n\n"])
def test_a_row_cut_at_its_decimal_comma_is_no_header(files, title):
    text = title + "status serial time count\n0 A700 0,01 2\n0 A699 0,10 100\n"
    assert files.lives(text) == "0.01+x2 0.1+x100"


def test_wide_gaps_split_a_table_only_if_they_suit_its_header(files):
    assert files.lives("rig hours status\n7 18   failed\n8 220  failed\n9 45   running\n") == "18 220 45+"
    assert files.lives("part  hours\nleft seal  18\nright seal  220\n") == "18 220"


def test_a_row_of_types_is_not_taken_for_the_header(files):
    text = table("ab,cd", [("int", "int"), *zip(GAPS, GAPS[::-1], strict=True)])
    assert "“ab” or column “cd”" in str(files.error(text))


def test_ones_throughout_under_censored_may_all_be_deaths(files):
    reading = files.read(table("days,censored", [(gap, 1) for gap in GAPS]))
    assert reading.sample.events == 0
    assert "may mean the opposite" in reading.doubts[0]
    assert [choice.events for choice in reading.choices] == [12, 0]
    assert not files.read(table("days,censored", [(500, 1)] * 12)).doubts


def test_a_column_of_zeros_is_not_offered_as_marking_every_event(files):
    first = files.error(table("run,hours", [(0, gap) for gap in GAPS])).choices[0]
    assert sidecars([first]) == [{"columns": {"time": "hours", "status": "none"}}]


def test_running_totals_of_each_dish_in_a_long_table(files):
    dishes = {"a": [2, 9, 14, 15], "b": [0, 4, 11, 17], "c": [5, 5, 12, 19]}
    rows = [
        (dish, day, n, 20) for dish, ns in dishes.items() for day, n in zip((2, 4, 6, 8), ns, strict=True)
    ]
    first = files.error(table("dish,day,sprouted,n_sown", rows)).choices[0]
    assert (first.n, first.events) == (3 * 20, 15 + 17 + 19)


def test_several_curves_of_shares_are_no_lifetimes(files):
    curves = {"cold": [0.05, 0.3, 0.62, 0.7, 0.72], "warm": [0.2, 0.66, 0.8, 0.85, 0.86]}
    rows = [(lot, 3 * i + 3, share) for lot, shares in curves.items() for i, share in enumerate(shares)]
    assert "points of a curve" in files.read(table("lot,day,share", rows), "columns: {time: day}").doubts[0]


def test_a_column_that_sums_another_is_offered_as_a_log(files):
    text = table("p,q,s", zip(range(1, 13), GAPS, accumulate(GAPS), strict=True))
    logs = [keys["columns"] for keys in sidecars(files.error(text).choices) if "repeated" in keys]
    assert {(columns["time"], columns.get("count")) for columns in logs} == {("s", None), ("p", "q")}


def test_a_log_in_order_of_time_may_name_its_systems_under_any_header(files):
    rows = zip(["saw", "kiln", "saw", "press"] * 3, accumulate(GAPS), GAPS[::-1], strict=True)
    offered = sidecars(files.error(table("where,failure_time_h,repair_duration_h", rows)).choices)
    assert {"columns": {"time": "failure_time_h", "id": "where"}, "repeated": "repairs"} in offered


def test_an_id_is_not_offered_as_the_time(files):
    rows = [(3 * gap, "yes", gap) if gap < 80 else (3 * gap, "no", "") for gap in GAPS]
    assert "order_id" not in str(files.error(table("order_id,solved,days_to_fix", rows)))


def test_the_codings_of_one_column_leave_room_for_another_reading():
    def reading(cost, time, status, event, **keys):
        keys |= {"columns": {"time": time, "status": status}, "event": [event]}
        return Candidate(cost, keys, "", 0, 0, "")

    codings = [reading(0.1 * code, time, "number", code) for time in "ab" for code in range(1, 5)]
    first_events = reading(1.2, "a", "flag", 1, repeated="first")
    assert first_events in [each for _, each in _varied([*codings, first_events])]


def test_a_series_with_no_last_column_may_run_leftwards(files):
    sidecar = "wide: {across: times, failures: {first: D1}}\ncolumns: {total: seeds}"
    assert files.lives("D3,D2,D1,seeds\n4,6,1,20\n2,5,3,20\n", sidecar) == files.lives(
        "seeds,D1,D2,D3\n20,1,6,4\n20,3,5,2\n", sidecar
    )

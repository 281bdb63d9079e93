import numpy as np
import pandas as pd
import pytest

from lengthwise import InputError, Sample


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "at least one"),
        (([1, -2, 3],), "row 2: a time must be finite and not negative"),
        (([1, np.nan],), "row 2"),
        (([1, np.inf],), "row 2"),
        (([0, 1],), "row 1: a life of exactly 0"),
        (([1, 5], [2, 4]), "row 2: upper must not be below lower"),
        (([1, 2], None, [1, 0.5]), "row 2: count"),
        (([1, 2], None, None, [0, 2]), "row 2: entry"),
        (([1, 2], [1]), "upper has 1 values"),
        ((["a"],), "numbers only"),
        (([[1, 2]],), "flat"),
    ],
)
def test_bad_rows_are_refused_with_their_place(arguments, message):
    with pytest.raises(InputError, match=message):
        Sample(*arguments)


def test_each_row_has_one_kind():
    sample = Sample([5, 5, 0, 2, 0], [5, np.inf, 3, 4, np.inf], [1, 2, 3, 4, 5])
    kinds = np.array([sample.exact, sample.right, sample.left, sample.interval])
    assert kinds.argmax(axis=0).tolist() == [0, 1, 2, 3, 1]
    assert (kinds.sum(axis=0) == 1).all()
    assert (sample.n, sample.events) == (15, 8)


def test_a_left_censored_unit_was_alive_at_entry():
    assert Sample([0], [5], entry=[2]).lower.tolist() == [2]


def test_collapsing_merges_equal_rows_only():
    sample = Sample.right_censored([3, 1, 3, 3], [1, 1, 0, 1], [2, 1, 4, 5]).collapsed()
    assert np.c_[sample.lower, sample.upper, sample.count].tolist() == [[1, 1, 1], [3, 3, 7], [3, np.inf, 4]]


def test_the_callers_array_is_not_shared():
    times = np.array([1.0, 2.0])
    sample = Sample(times)
    times[0] = 9
    assert sample.lower[0] == 1


def test_pandas_columns_are_taken_by_position_with_their_kinds_and_gaps():
    frame = pd.DataFrame(
        {"t": [5.0, 7, 9], "kv": pd.array([30, None, 34], "Int64"), "site": ["a", None, "b"]}, index=[9, 2, 4]
    )
    sample = Sample(frame["t"], group=["x", "y", "y"], covariates={"kv": frame["kv"], "site": frame["site"]})
    part = sample.groups()["y"]
    assert part.lower.tolist() == [7, 9]
    assert np.array_equal(part.covariates["kv"].values, [np.nan, 34], equal_nan=True)
    assert (part.covariates["site"].values.tolist(), part.covariates["site"].kind) == (["", "b"], "factor")


def test_durations_are_not_taken_as_nanoseconds():
    with pytest.raises(InputError, match="divide the durations by a unit"):
        Sample(pd.Series(pd.to_timedelta([3, 4], unit="D")))

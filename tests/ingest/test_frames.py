"""Data frames, and the files of statistical programs."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import lengthwise
from lengthwise.errors import InputError, ReadingWarning
from lengthwise.ingest import formats, limits

FILES = Path(__file__).parent / "files"
CODED = pd.DataFrame({"time": [10, 20, None, 35.5], "fate": [2.0, 1, 2, 2]})
LABELS = {"fate": {1: "alive", 2: "dead"}}


def test_a_frame_is_read_like_a_file_and_exactly():
    time = np.random.default_rng(0).weibull(2, 50) * 10.0 ** np.linspace(-9, 17, 50)
    frame = pd.DataFrame({"time": time, "failed": np.arange(50) % 3 > 0}, index=np.arange(50)[::-1])
    before = frame.copy()
    sample = lengthwise.read(frame)
    assert (sample.lower.tolist(), sample.exact.tolist()) == (time.tolist(), frame.failed.tolist())
    assert frame.equals(before)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(
            {"time": pd.array([10, None, 20], "Int64"), "event": pd.array([True, None, False], "boolean")}
        ),
        pd.DataFrame({"time": pd.to_timedelta([10, 20], unit="D"), "state": pd.Categorical(["F", "S"])}),
        pd.DataFrame({"start": pd.Timestamp("2024-01-01"), "end": pd.to_datetime(["2024-01-11", None])}),
        pd.DataFrame({"time": np.float32([10, 20]), "status": [1, 0]}).set_index("time"),
        pd.Series(["10", "20+"]),
    ],
)
def test_columns_of_every_type(frame):
    sample = lengthwise.read(frame, study_end="2024-01-21")
    assert (sample.lower.tolist(), sample.upper.tolist()) == ([10, 20], [10, np.inf])


def test_a_frame_gets_its_choices_as_keys():
    frame = CODED.rename(columns={"fate": "status"})
    with pytest.raises(InputError, match=r"(?s)Pass the keys.*'status': 'status'}, event=\[2\]"):
        lengthwise.read(frame)
    assert lengthwise.read(frame, event=[2]).events == 2
    with pytest.raises(InputError, match="Did you mean “event”"):
        lengthwise.read(frame, events=[2])


def test_keys_override_the_sidecar_and_doubts_are_warnings(tmp_path):
    (tmp_path / "x.csv").write_bytes((FILES / "runouts-without-status.csv").read_bytes())
    with pytest.warns(ReadingWarning, match="equal the longest"):
        assert lengthwise.read(tmp_path / "x.csv").events == 10
    (tmp_path / "x.yaml").write_text("censor_at: 5000000")
    assert lengthwise.read(tmp_path / "x.csv", censor_at=1e6).events == 3


@pytest.mark.parametrize("suffix", [".dta", ".sav", ".zsav"])
def test_value_labels_say_what_the_codes_mean(files, tmp_path, suffix):
    write = pyreadstat.write_dta if suffix == ".dta" else pyreadstat.write_sav
    options = {"compress": True} if suffix == ".zsav" else {}
    write(CODED, tmp_path / "x", variable_value_labels=LABELS, **options)
    content = (tmp_path / "x").read_bytes()
    assert files.lives(content, name=f"x{suffix}") == "10 20+ 35.5"
    assert files.lives(content, "event: [1]", f"x{suffix}") == "10+ 20 35.5+"
    assert "damaged" in str(files.error(content[:150], name=f"x{suffix}"))


def test_sas_and_parquet(files, tmp_path, monkeypatch):
    frame = pd.DataFrame({"time": [10, 20.0], "status": ["failed", "running"]})
    pyreadstat.write_xport(frame, tmp_path / "x")
    assert files.lives((tmp_path / "x").read_bytes(), name="x.xpt") == "10 20+"
    content = frame.to_parquet()
    assert files.lives(content, name="x.parquet") == "10 20+"
    monkeypatch.setattr(limits, "MAX_ROWS", 1)
    assert "over the limit" in str(files.error(content, name="x.parquet"))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pip install 'lengthwise[parquet]'" in str(files.error(content, name="x.parquet"))


@pytest.mark.parametrize(
    ("name", "lives"),
    [
        ("factors.rds", "10 20+x2 35.5"),
        ("dates.rds", "10.5 20+"),
        ("labelled.rds", "10 20+"),
        ("surv.rds", "10 20+"),
        ("vector.rds", "10 20 35"),
    ],
)
def test_files_saved_by_r(files, name, lives):
    assert files.lives((FILES / name).read_bytes(), name=name) == lives


def test_several_r_objects_are_never_guessed(files):
    assert sorted(files.settled((FILES / "two.rda").read_bytes(), name="x.rda")) == ["10 20", "5 7"]


@pytest.mark.parametrize("suffix", formats.STATISTICAL)
def test_text_under_a_statistical_suffix_is_an_error(files, suffix):
    assert "cannot be opened" in str(files.error("time\n1\n2\n", name=f"x{suffix}"))


def test_a_text_file_is_read_without_pandas():
    code = f"import sys, lengthwise; lengthwise.read({str(FILES / 'r-row-names-comma.csv')!r})\n"
    code += "sys.exit(bool({'pandas', 'scipy.stats'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

"""Samples and reports on disk."""

import shutil

import numpy as np
import pytest

from lengthwise.pipeline.receipts import RECEIPT, Receipt, current, publish, withdraw
from lengthwise.pipeline.storage import load_sample, save_sample
from lengthwise.sample import Sample


@pytest.mark.parametrize(
    "sample",
    [
        Sample([1e-9, 0.1, 1e12]),
        Sample(
            [0, 2, 3, 4], [1, 2, np.inf, 5], [1, 130_000, 2, 1], [0, 1, 0, 0], ["寿命", "", 'a"\0', "寿命"]
        ),
        Sample(
            [1, 2, 3],
            covariates={
                "lower/°C": ([20, np.nan, 80], "arrhenius"),
                "site": ["1", "", "b"],
                "age": [1, 2, 3],
            },
            mode=["seal", "", "seal"],
            id=["007", "7", "é"],
        ),
    ],
)
def test_a_stored_sample_comes_back_the_same_and_stores_as_the_same_bytes(sample, tmp_path):
    save_sample(sample, tmp_path / "a.npz")
    loaded = load_sample(tmp_path / "a.npz")
    for name in ("lower", "upper", "count", "entry", "group", "mode", "id", "complete", "n"):
        assert np.array_equal(getattr(loaded, name), getattr(sample, name))
    np.testing.assert_equal(list(loaded.covariates.items()), list(sample.covariates.items()))
    save_sample(loaded, tmp_path / "b.npz")
    assert (tmp_path / "a.npz").read_bytes() == (tmp_path / "b.npz").read_bytes()


@pytest.mark.parametrize("copies", range(3))
def test_an_interrupted_publication_is_not_current_and_can_be_cleared(tmp_path, monkeypatch, copies):
    draft, folder = tmp_path / "draft", tmp_path / "report"
    (draft / "tables").mkdir(parents=True)
    for name in ("report.html", "report.pdf", "tables/a.csv"):
        (draft / name).write_text("whole")
    publish(draft, folder, "old", None)
    assert current(folder, "old")
    allowed = iter(range(copies))

    def copy(source, target):
        if next(allowed, None) is None:
            target.write_text("wh")
            raise KeyboardInterrupt
        target.write_text("whole")

    monkeypatch.setattr(shutil, "copyfile", copy)
    with pytest.raises(KeyboardInterrupt):
        publish(draft, folder, "new", None)
    assert not current(folder, "old")
    assert not current(folder, "new")
    assert not (folder / "report.html").exists()
    assert [p.read_text() for p in folder.rglob("*.*") if p.name != RECEIPT] == ["whole"] * copies
    withdraw(folder)
    assert not folder.exists()


@pytest.mark.parametrize(
    "text", ['{"key": "k", "files": {"../mine": ""}}', "{", "[]", '{"key": 1, "files": 2}']
)
def test_a_damaged_receipt_removes_nothing(tmp_path, text):
    (tmp_path / "mine").touch()
    (tmp_path / "report").mkdir()
    (tmp_path / "report" / RECEIPT).write_text(text)
    assert Receipt.of(tmp_path / "report") is None
    withdraw(tmp_path / "report")
    assert (tmp_path / "mine").exists()

"""From the names in data/ to datasets, slugs and sidecars."""

import os
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lengthwise.errors import InputError
from lengthwise.pipeline.discovery import discover, sidecar_of, slug
from lengthwise.pipeline.plan import make_plan


def listing(folder, *names):
    for name in names:
        (folder / name).touch()
    return discover(folder)


@pytest.mark.parametrize(
    ("stem", "expected"),
    [
        ("ball-bearings", "ball-bearings"),
        ("Pump Seals_v1.2 (final)", "pump-seals-v1-2-final"),
        ("-a{x}$'\"", "a-x"),
        ("Größe été", "grosse-ete"),
    ],
)
def test_a_slug_keeps_the_words(stem, expected):
    assert slug(stem) == expected


@given(st.text(max_size=300))
def test_any_name_gives_a_short_plain_slug(stem):
    assert re.fullmatch("[a-z0-9]+(-[a-z0-9]+)*", slug(stem))
    assert len(slug(stem)) < 70


def test_names_that_lose_letters_stay_distinct():
    stems = ["泵 1", "阀 1", "1", "насос", "клапан", "$", "%", "a" * 70 + "x", "a" * 70 + "y"]
    assert len(set(map(slug, stems))) == len(stems)


def test_files_that_share_a_slug_each_get_their_own(tmp_path):
    found = listing(tmp_path, "a b.csv", "a_b.csv", "a b.xlsx", "c.csv").datasets
    assert len(found) == 4
    assert "a-b" not in found
    assert found["c"].name == "c.csv"
    assert len(listing(tmp_path, f"{min(found)}.csv").datasets) == 5


def test_hidden_files_are_ignored_and_unsupported_ones_listed(tmp_path):
    ignored = [
        "._a.csv",
        ".~lock.a.csv#",
        "~$a.xlsx",
        "a.csv~",
        "#a.csv#",
        "README",
        "readme.txt",
        "Thumbs.db",
    ]
    (tmp_path / "old").mkdir()
    found = listing(tmp_path, *ignored, "B.CSV", "readme-times.txt", "c.docx", "d")
    assert set(found.datasets) == {"b", "readme-times"}
    assert list(found.skipped) == ["c.docx", "d", "old"]
    assert ".xlsx" in found.skipped["c.docx"]


def test_a_sidecar_without_data_is_reported_with_the_likely_name(tmp_path):
    found = listing(tmp_path, "Pumps.csv", "pump.yaml", "valves.yml")
    assert "rename it Pumps.yaml" in found.skipped["pump.yaml"]
    assert "no data file" in found.skipped["valves.yml"]


@pytest.mark.parametrize("sidecar", ["é.1.yaml", "é.1.YML", "é.1.csv.yaml", "é.1.yaml.txt", "e\u0301.1.yaml"])
def test_a_sidecar_is_found_as_people_name_it(tmp_path, sidecar):
    found = listing(tmp_path, "é.1.csv", sidecar)
    assert (list(found.datasets), found.skipped) == (["e-1"], {})
    assert sidecar_of(tmp_path / "é.1.csv", found.sidecars) == tmp_path / sidecar


def test_two_sidecars_for_one_file_are_refused(tmp_path):
    found = listing(tmp_path, "a.csv", "a.yaml", "a.yml")
    with pytest.raises(InputError, match="two sidecars"):
        sidecar_of(tmp_path / "a.csv", found.sidecars)


def test_a_sidecar_that_a_more_exact_one_displaces_is_reported(tmp_path):
    assert list(listing(tmp_path, "a.csv", "a.csv.yaml", "a.yaml").skipped) == ["a.yaml"]
    assert listing(tmp_path, "a.xlsx").skipped == {}


def test_what_cannot_be_opened_is_a_problem_of_that_dataset_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("data")
    os.symlink("nowhere", "data/link.csv")
    os.mkfifo("data/pipe.csv")
    (tmp_path / "data/fine.csv").touch()
    assert {job.name: bool(job.problem) for job in make_plan(None).datasets} == {
        "fine": False,
        "link": True,
        "pipe": True,
    }

"""Sealing a project, and checking the seal."""

import json
import shutil
import subprocess
import zipfile
from datetime import UTC, datetime
from urllib.parse import unquote

import pytest

from lengthwise.archive.comparison import compare_reports
from lengthwise.archive.sealing import seal
from lengthwise.archive.verify import check, rebuild
from lengthwise.errors import InputError

DATE = datetime(2024, 1, 1, tzinfo=UTC)


@pytest.fixture(scope="module")
def sealed(built, tmp_path_factory):
    path = tmp_path_factory.mktemp("sealed") / "study.zip"
    built.lengthwise("archive", "-o", path)
    return path


def contents(path):
    with zipfile.ZipFile(path) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def zip_up(files, path):
    with zipfile.ZipFile(path, "w") as zipped:
        for name, data in files.items():
            zipped.writestr(name, data)
    return path


def test_an_archive_holds_the_study_and_the_product(built, sealed):
    files = contents(sealed)
    assert {f"reports/{name}" for name in built.reports()} <= set(files)
    wanted = (
        "data/seals.csv data/seals.yaml Snakefile workflow/rules/fit.smk src/lengthwise/sample.py REBUILD.txt"
    )
    assert set(wanted.split()) <= set(files)
    assert files["LICENSE"].startswith(b"MIT License")
    assert files["workflow/config.yaml"] == (built.folder / "workflow/config.yaml").read_bytes()
    numpy = built.results("seals")["provenance"]["libraries"]["numpy"]
    assert f"\nnumpy=={numpy}\n" in files["requirements.lock"].decode()
    assert not any("__pycache__" in name for name in files)


def test_the_crate_describes_every_file(sealed):
    files = contents(sealed)
    graph = {entity["@id"]: entity for entity in json.loads(files["ro-crate-metadata.json"])["@graph"]}
    root = graph[graph["ro-crate-metadata.json"]["about"]["@id"]]
    assert {"name", "description", "datePublished", "license"} <= set(root)
    sizes = {unquote(part["@id"]): int(graph[part["@id"]]["contentSize"]) for part in root["hasPart"]}
    assert sizes == {
        n: len(data) for n, data in files.items() if n not in ("ro-crate-metadata.json", "SHA256SUMS")
    }


def test_an_archive_is_the_same_bytes_from_another_folder_and_time_zone(project, sealed):
    shutil.rmtree(project.folder / ".lengthwise")
    project.lengthwise("archive", "-o", "again.zip", TZ="Pacific/Kiritimati")
    assert (project.folder / "again.zip").read_bytes() == sealed.read_bytes()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("data/seals.csv", "hours\n1\n2\n3\n"),
        ("data/new.csv", "hours\n1\n2\n3\n"),
        ("data/seals.yaml", "title: Other\n"),
        ("workflow/config.yaml", "seed: 1\n"),
        ("reports/datasets/seals/report.html", "edited"),
    ],
)
def test_stale_reports_are_refused(project, name, text):
    project.write(name, text)
    assert project.lengthwise("archive", "-o", "study.zip", status=1).startswith("Error: stale reports")
    assert not (project.folder / "study.zip").exists()


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="sha256sum is not installed")
def test_sha256sum_accepts_the_manifest_whatever_the_names(tmp_path):
    names = ["data/a b.csv", "data/back\\slash.csv", "data/-寿命 *$'.csv", "data/line\u2028.csv"]
    seal({name: name.encode() for name in names}, tmp_path / "a.zip", DATE)
    assert check(tmp_path / "a.zip") == (len(names) + 1, [])
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path / "out")
    run = subprocess.run(
        ["sha256sum", "--strict", "-c", "SHA256SUMS"], cwd=tmp_path / "out", capture_output=True
    )
    assert (run.returncode, run.stdout.count(b": OK")) == (0, len(names) + 1)


def test_verify_names_each_changed_missing_and_extra_file(built, sealed, tmp_path):
    files = contents(sealed) | {"data/seals.csv": b"hours\n1\n", "data/more.csv": b""}
    del files["reports/index.html"]
    output = built.lengthwise("verify", zip_up(files, tmp_path / "a.zip"), status=1)
    faults = ["changed: data/seals.csv", "extra: data/more.csv", "missing: reports/index.html"]
    assert output.splitlines()[:-1] == faults


def test_a_second_file_of_one_name_and_a_corrupt_one_are_found(tmp_path):
    path = tmp_path / "a.zip"
    seal({"a": b"first", "b": b"second"}, path, DATE)
    zip_up(contents(path), path)
    path.write_bytes(path.read_bytes().replace(b"second", b"sekond"))
    with zipfile.ZipFile(path, "a") as zipped, pytest.warns(UserWarning, match="Duplicate"):
        zipped.writestr("a", b"first")
    assert check(path)[1] == ["changed: b", "extra: a second a"]


def test_rebuild_gives_identical_bytes_and_runs_none_of_the_archives_code(built, sealed, tmp_path):
    mark = f"open({str(tmp_path / 'ran')!r}, 'w')\n".encode()
    files = {
        n: mark if n.endswith((".py", ".smk", "Snakefile")) else data for n, data in contents(sealed).items()
    }
    del files["SHA256SUMS"], files["ro-crate-metadata.json"]
    seal(files | {"sitecustomize.py": mark, "snakemake.py": mark}, tmp_path / "a.zip", DATE)
    for name in ("home", "temporary"):
        (tmp_path / name).mkdir()
    places = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "temporary")}
    assert "identical, byte for byte" in built.lengthwise("verify", tmp_path / "a.zip", "--rebuild", **places)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.zip", "home", "temporary"]


def test_rebuild_unpacks_nothing_outside_its_folder(tmp_path):
    seal({"reports/../../outside": b"x"}, tmp_path / "a.zip", DATE)
    with pytest.raises(InputError, match="outside its own folder"):
        rebuild(tmp_path / "a.zip")


def compare(tmp_path, *, shape=2.0, version="1", page="page", **added):
    for side, (s, v, p, more) in {
        "old": (2.0, "1", "page", {}),
        "new": (shape, version, page, added),
    }.items():
        folder = tmp_path / side / "datasets/a"
        folder.mkdir(parents=True)
        results = {"models": [{"shape": s}], "provenance": {"version": v}, **more}
        (folder / "results.json").write_text(json.dumps(results))
        (folder / "report.html").write_text(p)
    return compare_reports(tmp_path / "old", tmp_path / "new")


def test_rounding_in_the_last_digits_is_within_the_tolerance(tmp_path):
    comparison = compare(tmp_path, shape=2.000001, page="other")
    assert (comparison.differences, len(comparison.equivalent), comparison.other_product) == ([], 2, False)


def test_a_number_beyond_the_tolerance_is_named(tmp_path):
    assert compare(tmp_path, shape=2.00001).differences == [
        "reports/datasets/a/results.json: models[0].shape was 2.0, and is now 2.00001"
    ]


def test_a_page_that_its_results_do_not_give_is_a_difference(tmp_path):
    (difference,) = compare(tmp_path, page="forged").differences
    assert difference.startswith("reports/datasets/a/report.html")


def test_a_later_release_may_add_keys_and_redraw_pages(tmp_path):
    comparison = compare(tmp_path, version="2", page="redrawn", novelty=1)
    assert (comparison.differences, comparison.other_product) == ([], True)

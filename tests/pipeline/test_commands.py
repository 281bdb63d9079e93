"""Snakemake's own options do what its users expect."""

import shutil
import tarfile


def work_files(project):
    return {path: path.stat().st_mtime_ns for path in (project.folder / ".lengthwise").rglob("*")}


def test_a_stale_report_stays_until_its_job_runs_and_is_never_taken_for_current(project):
    before, work = project.reports(), work_files(project)
    assert "rule fit" in project.snakemake("--dry-run", "--config", "seed=1")
    assert work_files(project) == work

    project.write("data/seals.yaml", "title: Valve seals\nseed: 1\n")
    project.snakemake("--until", "fit")
    project.snakemake("--touch")
    assert project.reports() == before
    assert project.lengthwise("archive", "-o", "a.zip", status=1).startswith("Error: stale reports")

    output = project.snakemake("reports/index.html", "--allowed-rules", "index", status=1)
    assert "out of date" in output.splitlines()[-1]
    index = project.reports()["index.html"]
    assert b"out of date" in index
    assert b"datasets/seals/report.html" not in index

    assert "seals: fit" not in project.snakemake()
    results = project.results("seals")
    assert (results["title"], results["provenance"]["settings"]["seed"]) == ("Valve seals", 1)
    assert b"Valve seals" in project.reports()["index.html"]


def test_asking_for_one_pdf_makes_it_and_leaves_the_other_reports(project):
    before = project.reports()
    shutil.copy(project.folder / "data/seals.csv", project.folder / "data/valves.csv")
    project.write("data/seals.yaml", "title: Stale\n")
    project.write("data/negative.csv", "hours\n5\n-3\n9\n")
    project.snakemake("reports/datasets/valves/report.pdf")
    after = project.reports()
    assert after["datasets/valves/report.pdf"].startswith(b"%PDF")
    assert {name: data for name, data in after.items() if "/valves/" not in name} == before

    output = project.snakemake("reports/datasets/negative/report.pdf", status=1)
    assert output.splitlines()[-1].startswith("Error: negative.csv")


def test_a_mistyped_name_gets_one_line(built):
    line = built.snakemake("reports/datasets/seal/report.pdf", status=1).splitlines()[-1]
    assert line == "Error: no file in data/ has the report reports/datasets/seal. Did you mean seals?"


def test_delete_all_output_leaves_only_the_users_files_and_the_logs(project):
    project.write("reports/datasets/seals/notes.txt", "mine")
    project.snakemake("--delete-all-output")
    assert list(project.reports()) == ["datasets/seals/notes.txt"]
    assert {path.suffix or path.name for path in work_files(project) if path.is_file()} == {".log", "lock"}


def test_the_data_and_their_settings_are_inputs(project):
    assert "data/{file}" in project.snakemake("--filegraph")
    project.write("data/more seals.csv", "hours\n1\n")
    project.write("data/a{x}.csv", "hours\n1\n")
    project.snakemake("--archive", "inputs.tar")
    with tarfile.open(project.folder / "inputs.tar") as archive:
        names = set(archive.getnames())
    assert {f"data/{path.name}" for path in (project.folder / "data").iterdir()} <= names
    assert "workflow/config.yaml" in names


def test_snakemakes_report_holds_the_reports(project):
    project.snakemake("--report", "all.zip")
    shutil.unpack_archive(project.folder / "all.zip", project.folder / "all")
    packed = {path.read_bytes() for path in (project.folder / "all").rglob("*") if path.is_file()}
    wanted = ("index.html", "datasets/seals/report.html", "datasets/seals/report.pdf")
    assert [name for name in wanted if project.reports()[name] not in packed] == []


_BREAKS_ONCE = """
def write(*arguments, _write=write):
    import os
    if not os.path.exists("broke"):
        open("broke", "w").close()
        os.kill(os.getpid(), 9)
    _write(*arguments)
"""


def test_a_crashed_stage_is_retried_and_a_bad_file_is_not(project):
    project.edit_product("report/dataset.py", _BREAKS_ONCE)
    project.write("data/negative.csv", "hours\n5\n-3\n9\n")
    output = project.snakemake("--retries", "1", status=1)
    assert (output.count("Error in rule report"), output.count("Error in rule ingest")) == (1, 0)
    assert (project.results("seals")["status"], project.results("negative")["status"]) == ("ok", "error")

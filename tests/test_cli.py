"""The `lengthwise` command. Archives are tested in pipeline/test_archive.py."""

import json

import pytest

from lengthwise.cli import main
from lengthwise.pipeline.product import HOME
from lengthwise.reading import read
from lengthwise.settings.loading import load_config

TIMES = "hours,state\n" + "".join(f"{t},{'AB'[t > 700]}\n" for t in (412, 440, 551, 586, 623, 648, 761, 805))


@pytest.fixture
def seals(tmp_path):
    (tmp_path / "seals.csv").write_text(TIMES)
    (tmp_path / "seals.yaml").write_text(
        "columns: {status: state}\nevent: A\nmodels: [exponential, weibull]\n"
    )
    return tmp_path / "seals.csv"


def test_read_follows_the_sidecar(seals):
    sample = read(str(seals))
    assert (sample.n, sample.events) == (8, 6)


def test_fit_prints_the_models_in_order_of_aic(seals, capsys):
    assert main(["fit", str(seals)]) == 0
    rows = [
        line.split() for line in capsys.readouterr().out.splitlines() if line.startswith(("weib", "expon"))
    ]
    assert [row[0] for row in rows] == ["weibull", "exponential"]
    assert float(rows[0][1]) < float(rows[1][1])


def test_fit_prints_json_as_in_the_results(seals, capsys):
    assert main(["fit", str(seals), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(printed) == {"format", "status", "data", "models"}
    assert (printed["format"], printed["status"], printed["data"]["file"]) == (1, "ok", "seals.csv")
    exponential = printed["models"]["exponential"]
    assert exponential["parameters"]["scale"]["estimate"] == pytest.approx(4826 / 6)  # total time / events
    assert not {"gof", "bayes"} & set(exponential)


def test_fit_gives_the_reason_where_there_is_no_fit(tmp_path, capsys):
    (tmp_path / "tied.csv").write_text("hours\n5\n5\n5\n")
    assert main(["fit", str(tmp_path / "tied.csv")]) == 0
    assert "\nweibull (no-fit): " in capsys.readouterr().out


def test_a_bad_file_gives_json_too(tmp_path, capsys):
    (tmp_path / "bad.csv").write_text("hours\n5\n-3\n9\n")
    assert main(["fit", str(tmp_path / "bad.csv"), "--json"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["status"] == "error"
    assert err == f"Error: {json.loads(out)['message']}\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fit missing.csv", "missing.csv is not a file"),
        ("verify missing.zip", "missing.zip: No such file"),
        ("verify seals.csv", "not a zip file"),
        ("archive -o a.zip", "not a project"),
        ("init seals.csv", "seals.csv"),
    ],
)
def test_a_failure_is_one_line(seals, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(seals.parent)
    assert main(arguments.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert "unexpected" not in line


def test_a_wrong_command_is_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fitt"])
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_init_keeps_the_settings_but_not_the_replication_report(tmp_path):
    assert main(["init", str(tmp_path / "study")]) == 0
    shipped = load_config(HOME / "workflow/config.yaml")
    assert load_config(tmp_path / "study/workflow/config.yaml") == shipped.model_copy(
        update={"replication": False}
    )


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "Snakefile").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "Snakefile exists already" in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("Snakefile", "mine")]


@pytest.mark.parametrize("output", ["data/a.zip", "Snakefile"])
def test_an_archive_never_replaces_data_or_settings(tmp_path, monkeypatch, capsys, output):
    monkeypatch.chdir(tmp_path)
    main(["init", "."])
    assert main(["archive", "-o", output]) == 1
    assert "cannot be the archive" in capsys.readouterr().err

"""What outside programs and later releases rely on: the schemas, the pins and format 1."""

import json
import re
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from lengthwise import __version__
from lengthwise.archive.verify import check
from lengthwise.pipeline.product import HOME
from lengthwise.pipeline.schemas import SCHEMAS, schemas
from lengthwise.results import Results
from lengthwise.settings import Config
from lengthwise.settings.loading import load_settings

# Written by version 0.1.0. Never regenerate these: they stand for files that users have kept.
# project/ is what its `lengthwise init` wrote. To stay small,
# the archive was sealed without the source, the figures and the reports' pages.
FORMAT_1 = Path(__file__).parent / "format-1"


def validate(document, name):
    jsonschema.validate(document, json.loads(schemas()[f"{name}.schema.json"]))


def test_the_published_schemas_are_current():
    published = {path.name: path.read_text("utf-8") for path in SCHEMAS.iterdir()}
    stale = [name for name, text in schemas().items() if published.get(name) != text]
    assert not stale, "run `make schemas`"


def test_the_schemas_accept_the_shipped_settings_and_refuse_a_misspelt_key():
    validate(yaml.safe_load((HOME / "workflow/config.yaml").read_bytes()), "config")
    validate({"title": 2024, "times": 100, "event": "F", "rounding": 5}, "sidecar")
    with pytest.raises(jsonschema.ValidationError, match="titel"):
        validate({"titel": "Pumps"}, "sidecar")


def test_the_lock_pins_every_dependency_and_names_no_address():
    lock = (HOME / "requirements.lock").read_text()
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", lock, re.MULTILINE))
    assert len(pins) == len(lock.splitlines())
    project = tomllib.loads((HOME / "pyproject.toml").read_text("utf-8"))["project"]
    for requirement in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_citation_gives_the_present_version():
    assert yaml.safe_load((HOME / "CITATION.cff").read_bytes())["version"] == __version__


def test_a_format_1_sidecar_opens():
    settings = load_settings(Config(), FORMAT_1 / "seals.yaml")
    assert (settings.title, settings.columns.count, settings.event) == ("Pump seals", "Qty", ("F",))
    assert (settings.times, settings.sampling, settings.replicates) == ((500, 1000), "unbiased", 39)
    validate(yaml.safe_load((FORMAT_1 / "seals.yaml").read_bytes()), "sidecar")


def test_a_format_1_results_file_opens():
    text = (FORMAT_1 / "results.json").read_bytes()
    validate(json.loads(text), "results")
    results = Results.model_validate_json(text)
    assert (results.data.n, results.data.events, results.best) == (14, 10, "weibull")


def test_a_format_1_archive_opens():
    count, faults = check(FORMAT_1 / "study.zip")
    assert count > 10
    assert faults == []


def test_a_format_1_project_builds_with_the_models_that_its_config_lists(built, tmp_path):
    project = replace(built, folder=shutil.copytree(FORMAT_1 / "project", tmp_path / "study"))
    shutil.copy(built.folder / "data/seals.csv", project.folder / "data")
    project.write("data/seals.yaml", "replicates: 39\nmcmc: {chains: 2, draws: 40, warmup: 20}\n")
    project.snakemake()
    listed = yaml.safe_load((FORMAT_1 / "project/workflow/config.yaml").read_bytes())["models"]
    assert len(listed) == 9
    assert set(project.results("seals")["models"]) == set(listed)
    assert project.reports()["datasets/seals/report.pdf"].startswith(b"%PDF")
    assert b"datasets/seals/report.html" in project.reports()["index.html"]


def test_a_format_1_archive_rebuilds_to_the_same_estimates_and_a_short_summary(built):
    output = built.start("lengthwise.cli", "verify", FORMAT_1 / "study.zip", "--rebuild").communicate()[0]
    assert "(lengthwise 0.1.0)" in output
    assert "Estimates: the same." in output
    assert len(output.splitlines()) < 25

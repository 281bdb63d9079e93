"""Temporary projects, run by a real Snakemake on a private copy of the product."""

import compileall
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from lengthwise.pipeline import product as installed
from lengthwise.pipeline.workers import client

QUICK = """\
replicates: 39
models: [weibull, length-biased-weibull, weighted-weibull]
mcmc: {chains: 2, draws: 40, warmup: 20}
authors: [Plant 3, Test lab]
license: CC-BY-4.0
identifier: 10.5555/12345678
"""
SEALS = "hours\n112\n187\n240\n305\n351\n398\n446\n520\n573\n648\n761\n905\n1130\n"

_SERVER = """
import atexit, os, socket, sys
import snakemake.api, snakemake.cli, snakemake.workflow, snakemake.executors.local
import lengthwise.pipeline.snakefile.rules
from lengthwise.pipeline.workers import server

server.start()  # the runs share one server of stages too
stages = {server.ADDRESS: os.environ[server.ADDRESS]}
server.start = lambda: os.environ.update(stages)

def main(argv):
    atexit._clear()  # or the end of a run would stop that server
    sys.argv = argv
    try:
        snakemake.cli.main(argv[1:])
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        return int(bool(stop.code))
    finally:
        atexit._run_exitfuncs()

server.serve(socket.socket(fileno=int(sys.argv[1])), main, lambda first: None)
"""


@dataclass
class Project:
    folder: Path
    product: Path
    server: str | None = None
    """The address of a process that has made the imports, which are most of the cost of a small run."""

    def start(self, module, *arguments, fresh=False, **environment):
        """A run with `fresh` or an environment of its own is a new Python, as a user's is."""
        program = ["-m", module]
        if self.server and module == "snakemake" and not (fresh or environment):
            program, environment = ["-I", "-S", client.__file__, module], {client.ADDRESS: self.server}
        inherited = {
            k: v for k, v in os.environ.items() if k not in ("SOURCE_DATE_EPOCH", "SNAKEMAKE_PROFILE")
        }
        return subprocess.Popen(
            [sys.executable, *program, *map(str, arguments)],
            cwd=self.folder,
            env=inherited | {"PYTHONPATH": str(self.product / "src")} | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )

    def run(self, module, *arguments, status=0, **environment):
        process = self.start(module, *arguments, **environment)
        output = process.communicate()[0]
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output

    def snakemake(self, *arguments, **options):
        return self.run("snakemake", *arguments, **options)

    def lengthwise(self, *arguments, **options):
        return self.run("lengthwise.cli", *arguments, **options)

    def due(self, *arguments, **options):
        """The rules that a run would call, judged without Snakemake's own records."""
        shutil.rmtree(self.folder / ".snakemake", ignore_errors=True)
        output = self.snakemake("--dry-run", *arguments, **options)
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)) - {"reports"}

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, "utf-8")

    def reports(self, look=Path.read_bytes):
        root = self.folder / "reports"
        return {path.relative_to(root).as_posix(): look(path) for path in root.rglob("*") if path.is_file()}

    def dates(self):
        return self.reports(lambda path: path.stat().st_mtime_ns)

    def results(self, name):
        return json.loads((self.folder / "reports/datasets" / name / "results.json").read_bytes())

    def copy(self, folder):
        shutil.copytree(self.folder, folder)
        return replace(self, folder=folder)

    def edit_product(self, name, addition):
        """Append to a file of the product, in a copy that only this project uses."""
        own = self.folder.parent / "edited-product"
        if self.product != own:
            self.product, self.server = shutil.copytree(self.product, own), None
        with (own / "src/lengthwise" / name).open("a") as file:
            file.write(addition)


@pytest.fixture(scope="session")
def new_project(tmp_path_factory):
    """Makes a project with `lengthwise init`, and quick settings."""
    product = tmp_path_factory.mktemp("product")
    files = installed.source_files() | installed.home_files(
        "workflow", "profiles", "pyproject.toml", "README.md", "LICENSE"
    )
    for name, path in files.items():
        (product / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, product / name)
    compileall.compile_dir(product / "src", quiet=1)

    address = os.path.join(tempfile.mkdtemp(), "socket")
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-c", _SERVER, str(listener.fileno())],
            env=os.environ | {"PYTHONPATH": str(product / "src")},
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
        )

    def make(folder):
        Project(folder.parent, product).lengthwise("init", folder)
        project = Project(folder, product, address)
        project.write("workflow/config.yaml", QUICK)
        return project

    yield make
    server.communicate()


@pytest.fixture(scope="session")
def built(new_project, tmp_path_factory):
    """One dataset, built once. Tests that change anything use `project`, which is a copy."""
    project = new_project(tmp_path_factory.mktemp("built") / "study")
    project.write("data/seals.csv", SEALS)
    project.write("data/seals.yaml", "title: Pump seals\n")
    project.snakemake(fresh=True)
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copy(tmp_path / "study")

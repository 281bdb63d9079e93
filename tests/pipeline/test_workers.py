"""The fork server ends with whoever started it, and takes its jobs along."""

import os
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from lengthwise.pipeline.jobs import IndexJob, ReplicationJob
from lengthwise.pipeline.workers import client

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")

_OWNER = """
import os, sys
from lengthwise.pipeline.workers import server
server.start()
print(os.environ[server.ADDRESS], flush=True)
sys.stdin.read()
"""
_READS_A_PIPE = """
from lengthwise.pipeline import __main__, stages
stages.waits = lambda job, output: open("results.json").read()
__main__.main(["waits", "--output", "out.json"])
"""
_PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}


@pytest.fixture
def owner():
    with subprocess.Popen([sys.executable, "-c", _OWNER], start_new_session=True, **_PIPES) as process:
        process.address = process.stdout.readline().strip()
        yield process
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def check(address, folder):
    """A job that waits for its standard input. With no Python path it cannot run but through a server."""
    command = [sys.executable, "-I", "-S", client.__file__, "check"]
    environment = {client.ADDRESS: address, "PYTHONHOME": str(folder)}
    return subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.STDOUT, **_PIPES)


def test_a_job_has_its_clients_streams_and_gives_it_the_exit_status(owner, tmp_path):
    stale = IndexJob("k", None, {"a": {"label": "a.csv", "key": "k", "sha256": None}}, {}, None)
    for job, status, start in ((IndexJob("k", None, {}, {}, None), 0, ""), (stale, 1, "Error: a.csv: ")):
        process = check(owner.address, tmp_path)
        output = process.communicate(job.to_json())[0]
        assert (process.returncode, output[:14]) == (status, start)
    owner.communicate()
    assert not Path(owner.address).parent.exists()


@pytest.mark.parametrize("victim", ["owner", "client"])
def test_a_kill_leaves_no_job_running(owner, tmp_path, victim):
    with check(owner.address, tmp_path) as job:
        job.stdin.write(" " * 1_000_000)  # more than a pipe holds, so the job has begun to read
        (owner if victim == "owner" else job).kill()
        # The output ends only when every process that holds it has.
        assert select.select([job.stdout], [], [], 20)[0]
        assert job.stdout.read() == ""
        with suppress(BrokenPipeError):
            job.stdin.close()


def test_a_cancelled_job_takes_the_process_that_does_its_work_along(tmp_path):
    """The stage reads a named pipe, which tells when it has begun and when it has gone."""
    os.mkfifo(pipe := tmp_path / "results.json")
    (tmp_path / "stage.py").write_text(_READS_A_PIPE)
    with subprocess.Popen([sys.executable, "stage.py"], cwd=tmp_path, **_PIPES) as job:
        job.stdin.write(ReplicationJob("k", None, {"statistics_key": "0"}).to_json())
        job.stdin.close()
        with pipe.open("w"):
            job.terminate()
            assert select.select([job.stdout], [], [], 20)[0]
            assert job.stdout.read() == ""


def test_only_its_user_can_reach_the_server(owner):
    assert Path(owner.address).parent.stat().st_mode & 0o077 == 0

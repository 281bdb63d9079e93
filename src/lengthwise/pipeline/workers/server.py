"""Forks a process for each job that a client brings, having imported what the job's stage needs.

It lives until its standard input closes, which happens when Snakemake ends, even by a kill.
"""

import atexit
import gc
import marshal
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NoReturn

from lengthwise.pipeline.workers.client import ADDRESS, STARTED, environment, python


@cache
def start() -> None:
    """Start a server that ends with this process. If that fails, jobs do without one."""
    if sys.platform != "linux":  # on macOS, the system's libraries may crash in a forked process
        return
    folder = tempfile.mkdtemp(prefix="lengthwise-")  # which only this user can enter
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address = os.path.join(folder, "socket")
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            python(__name__, str(listener.fileno())),
            env=environment(),
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS] = address


def serve(listener: socket.socket, main: Callable[[list[str]], int], prepare: Callable[[str], None]) -> None:
    """For each client, call `prepare` with its first argument, and then `main` with all in a new process."""
    gc.disable()
    # Each job's connection and process id, by the end of a pipe that closes when the job ends.
    running: dict[int, tuple[socket.socket, int]] = {}
    poll = select.poll()
    poll.register(0, select.POLLIN)
    poll.register(listener, select.POLLIN)
    while True:
        ready = {descriptor for descriptor, _ in poll.poll()}
        for ended, (connection, process) in list(running.items()):
            if ready & {0, ended, connection.fileno()}:
                if ended not in ready:  # Snakemake is gone, or has cancelled the job
                    with suppress(ProcessLookupError):
                        os.kill(process, signal.SIGTERM)
                status = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
                with suppress(OSError):
                    connection.sendall(bytes([status if status >= 0 else 128 - status]))
                poll.unregister(ended)
                poll.unregister(connection)
                os.close(ended)
                connection.close()
                del running[ended]
        if 0 in ready:
            shutil.rmtree(os.path.dirname(listener.getsockname()), ignore_errors=True)
            return
        if listener.fileno() in ready:
            connection, _ = listener.accept()
            try:
                streams = socket.recv_fds(connection, 1, 3)[1]
                with connection.makefile("rb") as file:
                    request = marshal.load(file)
                prepare(request[0][0])
                connection.sendall(STARTED)
            except (OSError, EOFError):
                connection.close()
                continue
            ended, alive = os.pipe()
            if (process := os.fork()) == 0:
                # It keeps its own connection, so its client waits for it even if the server is killed.
                for other in (listener, *(each for each, _ in running.values())):
                    other.close()
                _run(main, streams, *request)
            for descriptor in (*streams, alive):
                os.close(descriptor)
            running[ended] = connection, process
            poll.register(ended, select.POLLIN)
            poll.register(connection, select.POLLIN)


def _run(
    main: Callable[[list[str]], int],
    streams: list[int],
    argv: list[str],
    folder: str,
    variables: dict[str, str],
) -> NoReturn:
    """Become the client's job: take its streams, working directory and environment."""
    status = 1
    try:
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
            os.close(stream)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(variables)
        gc.freeze()  # or a collection would copy every page that is shared with the server
        gc.set_threshold(20_000)  # a job is short, and its figures make many objects that soon go
        gc.enable()
        status = main(argv)
    except SystemExit as stop:
        print(stop, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    from lengthwise.pipeline.__main__ import main
    from lengthwise.pipeline.workers.preload import prepare

    serve(socket.socket(fileno=int(sys.argv[1])), main, prepare)
    os._exit(0)  # there is nothing to clean up, and unloading the libraries takes time

"""Run as a script, with `python -I -S client.py STAGE ...`. It must start fast, so it imports very little."""

import marshal
import os
import socket
import sys

ADDRESS = "LENGTHWISE_SERVER"
"""The environment variable that holds the path of the server's socket."""
STARTED = b"+"


def python(module: str, *arguments: str) -> list[str]:
    return [sys.executable, "-P", "-X", "utf8", "-m", module, *arguments]


def environment() -> dict[str, str]:
    """The present one, with all that could change a result pinned or removed."""
    # A sum split over threads rounds differently for each number of cores.
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    # By default glibc returns each freed array to the system, and a bootstrap spends a fifth of its time
    # getting the pages back.
    allocator = {"MALLOC_TRIM_THRESHOLD_": str(1 << 27), "MALLOC_MMAP_THRESHOLD_": str(1 << 24)}
    kept = {name: value for name, value in os.environ.items() if name not in ("MATPLOTLIBRC", "MPLBACKEND")}
    return kept | dict.fromkeys(threads, "1") | allocator | {"PYTHONHASHSEED": "0"}


def _delegate(arguments: list[str]) -> int | None:
    """The job's exit status, or None if no server took the job."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
            socket.send_fds(connection, [STARTED], [0, 1, 2])
            connection.sendall(marshal.dumps((arguments, os.getcwd(), environment())))
            if connection.recv(1) != STARTED:
                return None
        except (KeyError, OSError):
            return None
        status = connection.recv(1)
        return status[0] if status else 1


if __name__ == "__main__":
    if (status := _delegate(sys.argv[1:])) is None:
        os.execve(sys.executable, python("lengthwise.pipeline", *sys.argv[1:]), environment())
    os._exit(status)

"""The whole workflow, from nothing, in temporary projects. Prints the table of docs/speed.md.

python benchmarks/pipeline.py [CASE ...]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from lengthwise.sample import Array

Writer = Callable[[Path], object]


def save(path: Path, **columns: Array) -> None:
    np.savetxt(
        path, np.column_stack(list(columns.values())), "%.9g", ",", header=",".join(columns), comments=""
    )


def lives(n: int, seed: int = 0) -> Array:
    return 1000 * np.random.default_rng(seed).weibull(1.5, n)


def shipped(data: Path) -> None:
    shutil.copytree(Path(__file__).parents[1] / "data", data, dirs_exist_ok=True)


def complete(data: Path, n: int, files: int = 1) -> None:
    for i in range(files):
        save(data / f"lives-{i}.csv", time=lives(n, i))


def censored(data: Path, n: int) -> None:
    times, ends = lives(n), 1.31 * lives(n, 1)
    save(data / "censored.csv", time=np.minimum(times, ends), status=times <= ends)


def inspected(data: Path, n: int) -> None:
    """Each unit on a timetable of its own, the costly kind."""
    times, rng = lives(n), np.random.default_rng(1)
    gap = rng.uniform(200, 600, n)
    lower = times - gap * rng.random(n)
    save(data / "inspected.csv", lower=lower.clip(0), upper=lower + gap)


def counted(data: Path, units: int) -> None:
    """30 rows: the units found failed at each of 29 inspections, and the survivors."""
    edges = np.r_[np.arange(30) * 50.0, np.inf]
    counts = np.maximum(np.histogram(lives(units), edges)[0], 1)
    rows = [f"{a:g},{b:g},{c}".replace("inf", "") for a, b, c in zip(edges, edges[1:], counts, strict=False)]
    (data / "counted.csv").write_text("\n".join(["lower,upper,count", *rows]))


CASES: dict[str, tuple[str, Writer]] = {
    "shipped": ("The three shipped datasets", shipped),
    "censored": ("300 rows, 40% right-censored", partial(censored, n=300)),
    "inspected": ("100 interval-censored rows", partial(inspected, n=100)),
    "few-units": ("30 rows that count about 130 units", partial(counted, units=130)),
    "many-units": ("30 rows that count 130,000 units", partial(counted, units=130_000)),
    "rows-4": ("10,000 rows", partial(complete, n=10**4)),
    "rows-5": ("100,000 rows", partial(complete, n=10**5)),
    "rows-6": ("1,000,000 rows", partial(complete, n=10**6)),
    "censored-6": ("1,000,000 rows, 40% right-censored", partial(censored, n=10**6)),
    "files-10": ("10 files of 30 rows", partial(complete, n=30, files=10)),
    "files-100": ("100 files of 30 rows", partial(complete, n=30, files=100)),
}


def snakemake(project: Path) -> tuple[float, float]:
    """Seconds, and the memory of the largest process in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    with subprocess.Popen(
        command, cwd=project, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"snakemake failed in {project}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    print(
        "| Input | From nothing | Nothing to do | Largest job | Largest HTML or PDF |\n|---|---|---|---|---|"
    )
    for name in sys.argv[1:] or CASES:
        label, write = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            project = Path(folder) / "study"
            subprocess.run(
                [Path(sys.executable).with_name("lengthwise"), "init", project],
                check=True,
                capture_output=True,
            )
            write(project / "data")
            (first, memory), (second, _) = snakemake(project), snakemake(project)
            size = max(path.stat().st_size for path in project.glob("reports/datasets/*/report.*")) / 1e6
            print(
                f"| {label} | {first:.1f} s | {second:.1f} s | {memory:.0f} MB | {size:.1f} MB |", flush=True
            )


if __name__ == "__main__":
    main()

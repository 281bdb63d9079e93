"""Time and peak memory of reading large CSV files: python benchmarks/reading.py [ROWS]."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

# Each file is read in a process of its own, so that imports count and peaks do not mix.
READ = """
import resource, sys, time
start = time.process_time()
from lengthwise.ingest import read_file
from lengthwise.settings.reading import ReadingSettings
sample = read_file(sys.argv[1], ReadingSettings()).sample
assert len(sample.lower) == int(sys.argv[2])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(f"{time.process_time() - start:5.2f} s {peak:5.0f} MB")
"""
LAYOUTS = {
    "time": lambda row, time: f"{time:.3f}",
    "time,status": lambda row, time: f"{time:.3f},{row % 2}",
    "id;time;state;group": lambda row, time: f"A{row};{time:.2f};{'FS'[row % 2]};g{row % 3}".replace(
        ".", ","
    ),
}


def main(rows: int) -> None:
    times = 1 + 100 * np.random.default_rng(0).weibull(2, rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "times.csv"
        for header, line in LAYOUTS.items():
            with path.open("w") as file:
                file.write(f"{header}\n")
                file.writelines(f"{line(row, time)}\n" for row, time in enumerate(times))
            print(f"{header:22}", end="", flush=True)
            subprocess.run([sys.executable, "-c", READ, str(path), str(rows)], check=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)

"""Cox's model against other packages, as ratios from one run. Needs the `benchmarks` extra.

Each peer's result is checked to be equal before it is timed. Times are tried as drawn, and in whole days,
which ties them. `--small` leaves out the million rows, on which lifelines can take minutes.
"""

import multiprocessing
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import lifelines
import numpy as np
import pandas as pd
import surpyval
from regression import study
from speed import Timer, row, seconds

import lengthwise
from lengthwise.sample import Array

TERMS = 10


# Each gives the coefficients, and then their standard errors.
def ours(times: Array, failed: Array, x: Array) -> list[float]:
    covariates = {f"x{j}": column for j, column in enumerate(x.T)}
    fitted = lengthwise.cox(lengthwise.Sample(times, np.where(failed, times, np.inf), covariates=covariates))
    return [*fitted.coefficients.values(), *fitted.se.values()]


def _lifelines(times: Array, failed: Array, x: Array) -> list[float]:
    fitted = lifelines.CoxPHFitter().fit(pd.DataFrame(x).add_prefix("x").assign(t=times, e=failed), "t", "e")
    return [*fitted.params_, *fitted.standard_errors_]


def _surpyval(times: Array, failed: Array, x: Array) -> list[float]:
    fitted = surpyval.CoxPH.fit(x=times, Z=x, c=(~failed).astype(int))
    return [*fitted.params, *np.sqrt(np.diag(fitted.covariance()))]


PEERS = {"lifelines": _lifelines, "SurPyval": _surpyval}


def _checked(peer: partial[list[float]], expected: list[float]) -> Timer:
    """A peer that takes over 30 s is timed on its one checked run."""
    start = time.process_time()
    np.testing.assert_allclose(peer(), expected, rtol=1e-4, atol=1e-6)
    first = time.process_time() - start
    return partial(float, first) if first > 30 else partial(seconds, peer)


def _peak_memory() -> float:
    ours(*study(10**6, TERMS))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    warnings.simplefilter("ignore")
    large = "--small" not in sys.argv
    if large:  # first, since a child inherits its parent's peak; it imports the peers too
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            print(f"The million rows take {pool.submit(_peak_memory).result():.0f} MB.\n")
    print("| Work | lengthwise | Peers | Times faster than the fastest |\n|---|---|---|---|")
    for rows, tied in product((1000, 10**6)[: 1 + large], (True, False)):
        times, failed, x = study(rows, TERMS)
        data = np.ceil(times) if tied else times, failed, x
        expected = ours(*data)
        timers = {name: _checked(partial(peer, *data), expected) for name, peer in PEERS.items()}
        work = f"Cox’s model, {rows:,} rows, {TERMS} terms, {'whole days' if tied else 'no ties'}"
        row(work, partial(seconds, partial(ours, *data)), timers)


if __name__ == "__main__":
    main()

"""A Weibull regression against other packages, as ratios from one run. Needs the `benchmarks` extra.

Each peer's result is checked to be equal before it is timed. `--small` leaves out the million rows.
"""

import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import lifelines
import numpy as np
import pandas as pd
import surpyval
from reliability.ALT_fitters import Fit_Weibull_Power
from speed import Timer, row, seconds

import lengthwise
from lengthwise.sample import Array

Study = tuple[Array, Array, Array]
"""Times, whether each is an event, and (rows x terms) covariates."""


def study(rows: int, terms: int) -> Study:
    rng = np.random.default_rng(0)
    x = rng.normal(3, 0.5, (rows, terms))
    lives = 100 * np.exp((x - 3) @ np.linspace(-1, 0.6, terms)) * rng.weibull(1.5, rows)
    ends = rng.exponential(200, rows)
    return np.minimum(lives, ends), lives <= ends, x


# Each gives the shape, and then the slopes of the log life.
def ours(times: Array, failed: Array, x: Array) -> list[float]:
    covariates = {f"x{j}": column for j, column in enumerate(x.T)}
    fitted = lengthwise.regress(
        lengthwise.Sample(times, np.where(failed, times, np.inf), covariates=covariates)
    )
    return [fitted.parameters["shape"], *(fitted.coefficients[name] for name in covariates)]


def _lifelines(times: Array, failed: Array, x: Array) -> list[float]:
    frame = pd.DataFrame(x).add_prefix("x")
    found = lifelines.WeibullAFTFitter().fit(frame.assign(t=times, e=failed), "t", "e").params_
    return [np.exp(found["rho_", "Intercept"]), *(found["lambda_", name] for name in frame)]


def _surpyval(times: Array, failed: Array, x: Array) -> list[float]:
    _, shape, *slopes = surpyval.WeibullAFT.fit(x=times, Z=x, c=(~failed).astype(int)).params
    return [shape, *-np.array(slopes)]


def _reliability(times: Array, failed: Array, x: Array) -> list[float]:
    stress, quiet = np.exp(x[:, 0]), ("show_probability_plot", "show_life_stress_plot", "print_results")
    found = Fit_Weibull_Power(
        times[failed], stress[failed], times[~failed], stress[~failed], **dict.fromkeys(quiet, False)
    )
    return [found.beta, found.n]


PEERS: dict[str, Callable[..., Any]] = {
    "lifelines": _lifelines,
    "SurPyval": _surpyval,
    "reliability": _reliability,
}


def compare(work: str, data: Study, peers: list[str]) -> None:
    """A peer that takes over 5 s is timed on its one checked run."""
    timed: dict[str, Timer] = {}
    for name in peers:
        start = time.process_time()
        found = PEERS[name](*data)
        first = time.process_time() - start
        np.testing.assert_allclose(found, ours(*data), rtol=2e-3, atol=1e-4, err_msg=name)
        timed[name] = partial(float, first) if first > 5 else partial(seconds, partial(PEERS[name], *data))
    row(work, partial(seconds, partial(ours, *data)), timed)


def memory() -> None:
    """Of a fresh process that makes the million rows and fits them. It imports the peers too."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        print(f"The million rows take {pool.submit(_peak_memory).result():.0f} MB.\n")


def _peak_memory() -> float:
    ours(*study(10**6, 5))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    warnings.simplefilter("ignore")
    if "--small" not in sys.argv:
        memory()  # first, since a child inherits its parent's peak
    print("| Work | lengthwise | Peers | Times faster than the fastest |\n|---|---|---|---|")
    # reliability fits each stress alone first, so it needs a few levels; and it takes two stresses at most.
    times, failed, x = study(200, 1)
    compare(
        "Regression, 200 rows at 4 stresses",
        (times, failed, np.clip(np.floor(2 * x) / 2, 2, 3.5)),
        list(PEERS),
    )
    compare("Regression, 200 rows, 5 terms", study(200, 5), ["lifelines", "SurPyval"])
    if "--small" not in sys.argv:
        compare("Regression, 1,000,000 rows, 5 terms", study(10**6, 5), ["lifelines", "SurPyval"])


if __name__ == "__main__":
    main()

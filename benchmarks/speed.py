"""Fits and bootstrap tests against other packages, as ratios in five rounds. Needs the `benchmarks` extra.

Each pair's results are checked to be equal before it is timed.
"""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats
from surpyval.diagnostics.univariate import gof_statistics

import lengthwise
from lengthwise import Sample
from lengthwise.sample import Array

Pair = tuple[float, float]
ROUNDS = 5
Timer = Callable[[], float]


def seconds(work: Callable[[], Any], budget: float = 0.3) -> float:
    """The least processor time of as many runs as the budget allows, and at least one."""
    times: list[float] = []
    while sum(times) < budget:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _reliability(x: Array) -> Pair:
    fitted = Fit_Weibull_2P(failures=x, show_probability_plot=False, print_results=False)
    return fitted.beta, fitted.alpha


def _lifelines(x: Array) -> Pair:
    fitted = lifelines.WeibullFitter().fit(x)
    return fitted.rho_, fitted.lambda_


FITTERS: dict[str, Callable[[Array], Any]] = {
    "scipy": lambda x: stats.weibull_min.fit(x, floc=0)[::2],
    "SurPyval": lambda x: surpyval.Weibull.fit(x).params[::-1],
    "lifelines": _lifelines,
    "reliability": _reliability,
}


def written(value: float) -> str:
    unit, size = next((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)) if value >= s or s == 1e-6)
    return f"{value / size:.3g} {unit}"


def row(work: str, ours: Timer, peers: dict[str, Timer]) -> None:
    """The sides take turns, so that each round's ratio compares them under the same load."""
    rounds = np.array([[timer() for timer in (ours, *peers.values())] for _ in range(ROUNDS)])
    mine, *theirs = np.median(rounds, axis=0)
    ratios = rounds[:, 1:].min(axis=1) / rounds[:, 0]
    others = ", ".join(f"{name} {written(value)}" for value, name in sorted(zip(theirs, peers, strict=True)))
    spread = "{0:.{3}f} ({1:.{3}f} to {2:.{3}f})".format(
        *np.quantile(ratios, [0.5, 0, 1]), int(ratios.min() < 10)
    )
    print(f"| {work} | {written(mine)} | {others} | {spread} |", flush=True)


def fits(x: Array, peers: list[str]) -> None:
    def ours() -> list[float]:
        return list(lengthwise.fit(x, "weibull").parameters.values())

    for name in peers:
        np.testing.assert_allclose(FITTERS[name](x), ours(), rtol=1e-3, err_msg=name)
    timed = {name: partial(seconds, partial(FITTERS[name], x)) for name in peers}
    row(f"Weibull fit, n = {len(x):,}", partial(seconds, ours), timed)


def per_replicate(make: Callable[[], Sample], model: str) -> Timer:
    return lambda: seconds(lambda: lengthwise.goodness_of_fit(lengthwise.fit(make(), model), 1999)) / 1999


def complete_tests(x: Array) -> None:
    def peer() -> Any:
        return stats.goodness_of_fit(stats.weibull_min, x, known_params={"loc": 0}, n_mc_samples=399, rng=0)

    theirs, ours = peer(), lengthwise.goodness_of_fit(lengthwise.fit(x, "weibull")).ad
    np.testing.assert_allclose(ours.statistic, theirs.statistic, rtol=1e-3)
    np.testing.assert_allclose(ours.p, theirs.pvalue, atol=0.09)  # three Monte Carlo errors
    peers = {"scipy (Weibull, one statistic)": lambda: seconds(peer) / 399}
    for model, label in (("weibull", "Weibull"), ("length-biased-weibull", "Length-biased Weibull")):
        row(f"{label} test, n = 100, a replicate", per_replicate(lambda: Sample(x), model), peers)


def censored_test(times: Array, event: Array) -> None:
    model = surpyval.Weibull.fit(times, c=1 - event)
    theirs = gof_statistics(model.ff(times), event == 1)
    ours = lengthwise.goodness_of_fit(lengthwise.fit(Sample.right_censored(times, event)))
    np.testing.assert_allclose(
        [ours.ks.statistic, ours.cvm.statistic, ours.ad.statistic],
        [theirs[k] for k in ("KS", "CvM", "AD")],
        rtol=1e-3,
    )

    # diagnose runs other checks too, so its cost per replicate is taken from the difference of two sizes.
    def peer() -> float:
        few, many = (seconds(partial(model.diagnose, n_boot=b, random_state=0)) for b in (20, 120))
        return (many - few) / 100

    ours_each = per_replicate(lambda: Sample.right_censored(times, event), "weibull")
    row("Weibull test, 200 right-censored rows, a replicate", ours_each, {"SurPyval": peer})


def main() -> None:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(0)
    print("| Work | lengthwise | Peers | Times faster than the fastest |\n|---|---|---|---|")
    complete_tests(100 * rng.weibull(1.5, 100))
    fits(100 * rng.weibull(1.5, 100), list(FITTERS))
    fits(100 * rng.weibull(1.5, 1_000_000), ["scipy", "SurPyval", "lifelines"])
    lives, ends = 100 * rng.weibull(1.5, 200), 131 * rng.weibull(1.5, 200)
    censored_test(np.minimum(lives, ends), (lives <= ends).astype(int))


if __name__ == "__main__":
    main()

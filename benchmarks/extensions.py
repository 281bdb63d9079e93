"""A mixture and a limited population against other packages, as ratios. Needs the `benchmarks` extra.

Each peer's result is checked to be equal before it is timed. lifelines has no mixture of two Weibulls.
"""

import warnings
from collections.abc import Callable
from functools import partial

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_DS, Fit_Weibull_Mixture
from speed import row, seconds

import lengthwise
from lengthwise.sample import Array

Fitter = Callable[[Array, Array], list[float]]
"""From the times, and whether each is an event, to the parameters in lengthwise's order."""
QUIET = {"show_probability_plot": False, "print_results": False}


def ours(model: str, times: Array, failed: Array) -> list[float]:
    return list(lengthwise.fit(lengthwise.Sample.right_censored(times, failed), model).parameters.values())


def _in_order(*parts: tuple[float, float, float]) -> list[float]:
    """From each part's shape, scale and share."""
    first, second = sorted(parts, key=lambda part: part[1])
    return [*first, *second[:2]]


def _surpyval_mixture(times: Array, failed: Array) -> list[float]:
    found = surpyval.MixtureModel.fit(times, c=(~failed).astype(int), dist=surpyval.Weibull, m=2)
    return _in_order(*((b, s, share) for (s, b), share in zip(found.params, found.w, strict=True)))


def _reliability_mixture(times: Array, failed: Array) -> list[float]:
    f = Fit_Weibull_Mixture(times[failed], times[~failed], **QUIET)
    return _in_order((f.beta_1, f.alpha_1, f.proportion_1), (f.beta_2, f.alpha_2, f.proportion_2))


def _surpyval_limited(times: Array, failed: Array) -> list[float]:
    found = surpyval.Weibull.fit(times, c=(~failed).astype(int), lfp=True)
    return [*found.params[::-1], found.lfp_p]


def _reliability_limited(times: Array, failed: Array) -> list[float]:
    found = Fit_Weibull_DS(times[failed], times[~failed], **QUIET)
    return [found.beta, found.alpha, found.DS]


def _lifelines_limited(times: Array, failed: Array) -> list[float]:
    found = lifelines.MixtureCureFitter(lifelines.WeibullFitter()).fit(times, failed)
    return [found.rho_, found.lambda_, 1 - found.cured_fraction_]


def compare(work: str, model: str, truth: dict[str, float], n: int, peers: dict[str, Fitter]) -> None:
    rng = np.random.default_rng(0)
    lives, ends = lengthwise.distribution(model, **truth).rvs(n, rng), rng.uniform(150, 450, n)
    data = np.minimum(lives, ends), lives <= ends
    for name, peer in peers.items():
        np.testing.assert_allclose(peer(*data), ours(model, *data), rtol=2e-3, err_msg=name)
    timers = {name: partial(seconds, partial(peer, *data)) for name, peer in peers.items()}
    row(f"{work}, {n:,} right-censored rows", partial(seconds, partial(ours, model, *data)), timers)


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Work | lengthwise | Peers | Times faster than the fastest |\n|---|---|---|---|")
    compare(
        "Mixture of two Weibulls",
        "weibull-mixture",
        {"shape": 1, "scale": 30, "fraction": 0.25, "shape_2": 4, "scale_2": 200},
        200,
        {"SurPyval": _surpyval_mixture, "reliability": _reliability_mixture},
    )
    compare(
        "Limited population",
        "limited-weibull",
        {"shape": 1.5, "scale": 100, "fraction": 0.3},
        200,
        {"SurPyval": _surpyval_limited, "lifelines": _lifelines_limited, "reliability": _reliability_limited},
    )


if __name__ == "__main__":
    main()

"""The paper on the weighted Weibull's reliability: the guinea pigs by six estimators."""

from functools import partial

import numpy as np

from lengthwise.analysis.bayes import posterior
from lengthwise.batch import Batch, Block
from lengthwise.checks.goodness import goodness_of_fit
from lengthwise.estimation.fit import Fit, fit
from lengthwise.estimation.nonparametric import smooth
from lengthwise.laws import Law
from lengthwise.models import FAMILIES
from lengthwise.replication import conclusions, sources
from lengthwise.replication.records import Entry, Exhibit, Paper, Plot
from lengthwise.replication.verdicts import (
    claim,
    derivative,
    formula,
    number,
    propagated,
    searched,
    unchecked,
)
from lengthwise.results.bayes import Bayes
from lengthwise.sample import Array
from lengthwise.simulation.distances import distances

MODEL = "weighted-weibull"
_FAMILY = FAMILIES[MODEL]
_TIME = 100.0
_PARAMETERS = {"α": "alpha", "β": "beta", "λ": "lambda"}
_METHODS = ("MLE", "Gamma priors", conclusions.JEFFREYS)
_CURVES = ("MLE", "Empirical", "Kernel", "Shrinkage", *_METHODS[1:])


def _theta(alpha: float, beta: float, rate: float) -> Array:
    return _FAMILY.coordinates({"alpha": alpha, "shape": beta, "scale": rate ** (-1 / beta)})


def _law(*parameters: float) -> Law:
    return _FAMILY.law(_theta(*parameters))


def _distances(x: Array, *parameters: float) -> Array:
    return distances(_FAMILY, _theta(*parameters)[None], Batch(Block(np.log(x)[None])))[0, :2]


def _posterior_means(bayes: Bayes, printed: list[str]) -> list[Entry]:
    assert bayes.sampler is not None
    size, entries = min(each.effective_size or 1.0 for each in bayes.sampler.parameters.values()), []
    for (symbol, name), text in zip(_PARAMETERS.items(), printed, strict=False):
        found = bayes.paper_parameters[name]
        if found.mean is None or found.variance is None:
            why = f"Under Jeffreys' prior {symbol} has no posterior mean; its median is {found.median:.2g}."
            entries.append(claim(_METHODS[2], symbol, text, conclusions.NO_MEAN, False, why))
        else:
            why = (
                "The posterior under the true Jeffreys prior has other means. The paper does not write its "
                "prior out, so it may have used another."
            )
            se = (found.variance / size) ** 0.5
            entries.append(number(_METHODS[2], symbol, text, found.mean, why, se=se))
    return entries


def _table_1(fitted: Fit, jeffreys: Bayes, printed: list[list[str]]) -> Exhibit:
    unknown = "The paper does not give the gamma priors' constants."
    estimates = [
        [
            searched(_METHODS[0], s, text, fitted.paper_parameters[name])
            for (s, name), text in zip(_PARAMETERS.items(), printed[0], strict=False)
        ],
        [
            unchecked(_METHODS[1], symbol, text, unknown)
            for symbol, text in zip(_PARAMETERS, printed[1], strict=False)
        ],
        _posterior_means(jeffreys, printed[2]),
    ]
    entries, why = [], "The row's own printed estimates give larger distances than it shows."
    for method, row, found in zip(_METHODS, printed, estimates, strict=True):
        values, reach = propagated(partial(_distances, fitted.sample.lower), row[:3])
        entries += found
        entries += [
            number(method, name, row[3 + i], values[i], why, reach[i]) for i, name in enumerate(("D", "W²"))
        ]
    return Exhibit(
        name="weighted-weibull-table-1",
        kind="table",
        caption="The paper's Table 1: estimates for the guinea pigs.",
        row_header="Method",
        entries=entries,
        notes=[
            "D (Kolmogorov-Smirnov) and W² (Cramér-von Mises) are computed at each row's printed estimates."
        ],
    )


def _model_free(x: Array, times: Array) -> list[Array]:
    estimators = smooth.empirical_reliability, smooth.kernel_reliability, smooth.shrinkage_reliability
    return [estimator(x, times) for estimator in estimators]


def _table_2(fitted: Fit, estimates: list[list[str]], printed: list[list[str]]) -> Exhibit:
    x, shown = fitted.sample.lower, np.array(printed, dtype=float).T
    n, (empirical, kernel, shrinkage) = len(x), _model_free(x, x)
    short = n * (kernel - shown[2])
    whole = int((np.abs(short - short.round()) < n * 1e-6).sum())
    swapped = shown[2] + smooth.shrinkage_weight(n) * (shown[0] - shown[2])
    reasons = (
        f"In {whole} of {n} rows the printed kernel estimate is short by a whole number of observations "
        f"({short.min().round() + 0:.0f} to {short.max():.0f} in {n}), as if some terms of (8) were lost.",
        f"In {(np.abs(swapped - shown[3]) < 2e-6).sum()} of {n} rows the printed shrinkage estimate is "
        "that of p = 1/2, from the printed kernel estimate and with the MLE in place of the empirical one.",
    )
    plugged = [propagated(lambda *at: _law(*at).sf(x), row[:3]) for row in estimates[1:]]
    mle, entries = fitted.distribution.sf(x), []
    for i, row in enumerate(printed):
        label = f"{i + 1}: {x[i]:g}"
        entries += [
            searched(label, _CURVES[0], row[0], mle[i]),
            number(label, _CURVES[1], row[1], empirical[i]),
        ]
        entries += [
            number(label, _CURVES[2 + j], row[2 + j], values[i], reasons[j])
            for j, values in enumerate((kernel, shrinkage))
        ]
        entries += [
            number(label, _CURVES[4 + j], row[4 + j], values[i], None, reach[i])
            for j, (values, reach) in enumerate(plugged)
        ]
    return Exhibit(
        name="weighted-weibull-table-2",
        kind="table",
        caption="The paper's Table 2: the guinea pigs' reliability at each survival time.",
        row_header="Animal: days",
        entries=entries,
        notes=[
            f"The bandwidth (7) is {smooth.bandwidth(x):.4f} days. The two Bayesian columns are computed at "
            "Table 1's printed estimates, so they check the arithmetic and not the estimates."
        ],
    )


def _formulas(x: Array, a: float, b: float, rate: float) -> list[Entry]:
    n, t, own, h = len(x), _TIME, _law(a, b, rate), smooth.bandwidth(x)
    z, u = rate * x**b, rate * t**b
    failed = (a + 1) / a * -np.expm1(-u) + np.expm1(-(1 + a) * u) / a
    odds = 1 / np.expm1(a * z)
    slope = partial(derivative, lambda *at: _law(*at).logpdf(x).sum(), [a, b, rate])
    kernels = np.sum(np.exp(-(((t - x) / h) ** 2) / 2)) / np.sqrt(2 * np.pi)
    empirical, kernel, shrinkage = (values[0] for values in _model_free(x, np.array([t])))
    weight = (
        (empirical - kernel) / empirical * (empirical / kernel) ** 1.5 * np.sqrt((n - 0.5) / (n * (n - 1)))
    )
    return [
        formula("Density", "(1)", (a + 1) / a * b * u / t * np.exp(-u) * -np.expm1(-a * u), own.pdf(t)),
        formula("Reliability", "(2)", 1 - failed, own.sf(t)),
        formula("Score in α", "§2.1", -n / a + n / (a + 1) + np.sum(z * odds), slope(0)),
        formula("Score in β", "§2.1", n / b + np.sum(np.log(x) * (1 - z + a * z * odds)), slope(1)),
        formula(
            "Score in λ",
            "§2.1",
            n / rate - np.sum(x**b) + np.sum(a * x * odds),
            slope(2),
            "In the last sum, x lacks the power β.",
        ),
        formula(
            "Plug-in reliability",
            "(5)",
            failed,
            own.sf(t),
            "This is the distribution function, one minus the reliability.",
        ),
        formula(
            "Kernel density",
            "(6)",
            kernels,
            -derivative(partial(smooth.kernel_reliability, x), [t], 0),
            "The factor 1/(nh) is missing.",
        ),
        formula(
            "Shrinkage estimate, p = 1/2",
            "(12), (13)",
            kernel * (1 + weight * (kernel / empirical) ** 0.5),
            shrinkage,
        ),
    ]


def _claims(
    fitted: Fit, posteriors: list[Bayes], estimates: list[list[str]], curves: list[list[str]]
) -> list[Entry]:
    x = fitted.sample.lower

    def hazards(*shapes: float) -> str:
        return " or ".join(sorted({_law(a, b, 1).hazard_shape()[0] for a in (0.5, 3.5, 20) for b in shapes}))

    early, late = hazards(0.3, 0.5, 0.7, 0.9), hazards(1.1, 2, 5)
    rises = int((np.diff(np.array(curves, dtype=float)[:, 2]) > 0).sum())
    found = np.array([_distances(x, *map(float, row[:3])) for row in estimates])
    closest = " and ".join(dict.fromkeys(_METHODS[i] for i in found.argmin(axis=0)))
    first = _METHODS[int(np.argmin([_law(*map(float, row[:3])).sf(x.max()) for row in estimates]))]
    tests = goodness_of_fit(fitted, 199, sources.SEED)
    outcome = "rejects even" if tests.ks.p < 0.05 else "does not reject"
    ours = " and ".join(f"{each.sampler.ks:.3f}" for each in posteriors if each.sampler)
    return [
        claim(
            "The hazard for β below 1",
            "§1",
            "decreasing",
            early,
            early == "decreasing",
            "It decreases only for β up to 1/2. Between 1/2 and 1 it starts at 0, rises and then falls.",
        ),
        claim("The hazard for β above 1", "§1", "increasing", late, late == "increasing"),
        claim(
            "The kernel column is a reliability",
            "Table 2",
            "never rises",
            f"rises {rises} times",
            not rises,
            "It jumps wherever the shortfall in Table 2 changes.",
        ),
        unchecked(
            "The chains converge",
            "§4",
            f"after about {sources.values(MODEL, 'burn-in')[0]} steps",
            "That depends on the proposal, which the paper does not give.",
        ),
        claim(
            "The smallest D and W², at the printed estimates",
            "§4",
            _METHODS[0],
            closest,
            closest == _METHODS[0],
        ),
        claim("The printed fit that falls to 0 fastest", "§4", _METHODS[1], first, first == _METHODS[1]),
        claim(
            "The methods estimate precisely and perform alike",
            "§4",
            "all of them",
            f"D from {found[:, 0].min():.3f} to {found[:, 0].max():.3f}",
            tests.ks.p >= 0.05 and np.ptp(found[:, 0]) < 1 / np.sqrt(len(x)),
            f"The printed Bayesian fits have D = {found[1, 0]:.3f} and {found[2, 0]:.3f}, ours {ours}, and "
            f"the MLE {found[0, 0]:.3f}. The bootstrap {outcome} the MLE (p = {tests.ks.p:.3f}, "
            f"{tests.replicates} replicates).",
        ),
    ]


def _plots(fitted: Fit, posteriors: list[Bayes], printed: list[list[str]]) -> list[Plot]:
    x = fitted.sample.lower
    t = np.sort(np.r_[np.linspace(0, x.max(), 95), np.unique(x), np.unique(x) - 1e-6])
    plugged = [
        _FAMILY.law(
            _FAMILY.coordinates({name: p.median or np.nan for name, p in each.parameters.items()})
        ).sf(t)
        for each in posteriors
    ]
    computed = [fitted.distribution.sf(t), *_model_free(x, t), *plugged]
    plot = partial(Plot, x_label="Days", y_label="Reliability")
    return [
        plot(
            name="guinea-pigs-printed",
            caption=(
                "The paper's Figure 1, redrawn from its Table 2: the guinea pigs' reliability by six "
                "estimators."
            ),
            x=x.tolist(),
            curves=dict(zip(_CURVES, np.array(printed, dtype=float).T.tolist(), strict=True)),
        ),
        plot(
            name="guinea-pigs-computed",
            caption=(
                "The same curves as computed here. The Bayesian ones, at the posterior medians and with "
                "our default gamma priors, lie almost on the MLE."
            ),
            x=t.tolist(),
            curves={name: values.tolist() for name, values in zip(_CURVES, computed, strict=True)},
        ),
    ]


def check() -> Paper:
    x = sources.dataset("guinea-pigs")
    fitted = fit(x, MODEL)
    posteriors = [
        posterior(x, MODEL, gamma_priors={}, seed=sources.SEED),
        posterior(x, MODEL, seed=sources.SEED),
    ]
    estimates, curves = sources.table(MODEL, "table-1"), sources.table(MODEL, "table-2")
    point = [float(text) for text in estimates[2][:3]]
    exhibits = [
        _table_1(fitted, posteriors[1], estimates),
        _table_2(fitted, estimates, curves),
        Exhibit(
            name="weighted-weibull-claims",
            kind="claims",
            caption="Statements in the text.",
            entries=_claims(fitted, posteriors, estimates, curves),
        ),
        Exhibit(
            name="weighted-weibull-formulas",
            kind="claims",
            caption=(
                f"Formulas, evaluated for the guinea pigs at x = {_TIME:g} and the estimates in Table "
                "1's last row, where the scores are not 0."
            ),
            entries=_formulas(x, *point),
        ),
    ]
    return Paper(
        key=MODEL,
        title="The weighted Weibull paper",
        citation=(
            "A paper on estimating the reliability of the weighted Weibull law of Shahbaz et al. (2010). "
            "Our copy lacks its title and authors."
        ),
        finding=conclusions.weighted_weibull(exhibits),
        exhibits=exhibits,
        plots=_plots(fitted, posteriors, curves),
    )

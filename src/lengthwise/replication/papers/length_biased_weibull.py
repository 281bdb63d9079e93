"""Shaban and Boudrissa's length-biased Weibull: its numerical example, claims and figures."""

from collections.abc import Callable

import numpy as np

from lengthwise.checks.goodness import goodness_of_fit
from lengthwise.estimation.bayes.lindley import Expansion
from lengthwise.estimation.bayes.quadrature import exact_posterior
from lengthwise.estimation.fit import Fit, fit
from lengthwise.estimation.moments import moment_estimates, summary
from lengthwise.numerics import bisect
from lengthwise.replication import conclusions, sources
from lengthwise.replication.papers.length_biased_weibull_formulas import MODEL, formulas, law
from lengthwise.replication.records import Entry, Exhibit, Paper, Plot
from lengthwise.replication.verdicts import claim, number, searched
from lengthwise.sample import Array

_COLUMNS = ("MLE", "MLE variance", "Bayes", "Bayes variance", "Lindley", "Lindley variance")
_BAYES = (
    "The integrals of section 4-3 give other values. For β and the reliability, the paper's own Lindley "
    "estimates lie much closer to ours than to its printed Bayes estimates."
)
_LINDLEY = (
    "Lindley's approximation expands about the maximum of the likelihood, so it inherits the difference "
    "in the MLE."
)
_DELTA = (
    "The delta method (4-15) gives far smaller variances. No estimate of a probability can have a "
    "variance above 0.25, as some of the printed ones do."
)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return bisect(np.vectorize(function), low, high)


def _estimates(fitted: Fit, times: list[float]) -> Array:
    """The six columns of the paper's tables, for theta, beta and the reliability at each time."""
    family, peak = fitted.family, fitted.solution.theta
    bayes, expansion = exact_posterior(fitted, times), Expansion.full(family, peak[None], fitted.batch)
    beta, theta = fitted.paper_parameters.values()
    scale = fitted.parameters["scale"]
    change = np.array([[-theta * np.log(scale), -theta * beta / scale], [1.0, 0.0]])
    variances = np.diag(change @ fitted.covariance() @ change.T).tolist()
    reliability = [fitted.reliability(t) for t in times]

    def logs(at: Array) -> Array:
        shape = family.parameters(at)["shape"]
        return np.stack([-shape * family.log_scale(at), np.log(shape), *map(family.law(at).logsf, times)])

    mean, square = expansion.mean(logs)[:, 0], expansion.mean(lambda at: 2 * logs(at))[:, 0]
    posteriors = [bayes.paper_parameters["theta"], bayes.paper_parameters["beta"], *bayes.reliability]
    return np.c_[
        [theta, beta, *(r.estimate for r in reliability)],
        [*variances, *(r.se**2 for r in reliability)],
        np.array([(p.mean, p.variance) for p in posteriors], dtype=float),
        mean,
        square - mean**2,
    ]


def _claims(fitted: Fit, estimates: Array) -> list[Entry]:
    (symmetric,), flat = sources.values(MODEL, "zero-skewness"), sources.values(MODEL, "zero-kurtosis")
    balanced = _root(lambda b: law(1, b).mean() - law(1, b).median(), 2, 5)
    entries = [
        number("The shape of zero skewness", "§2-2", symmetric, _root(lambda b: law(1, b).skewness(), 2, 5)),
        number(
            "The shape at which mean and median are equal",
            "§2-2",
            symmetric,
            balanced,
            "Zero skewness does not make a law symmetric, so the two meet at a slightly different shape.",
        ),
        *(
            number(
                f"The {which} shape of zero kurtosis",
                "§2-3",
                text,
                _root(lambda b: law(1, b).kurtosis(), *ends),
            )
            for which, text, ends in zip(("first", "second"), flat, ((1, 3.5), (3.5, 9)), strict=True)
        ),
    ]
    for what, shapes, said in (
        ("below 1", (0.3, 0.6, 0.9), "hump"),
        ("of 1 or more", (1, 2, 5), "increasing"),
    ):
        found = " or ".join(sorted({law(1, b).hazard_shape()[0] for b in shapes}))
        entries.append(claim(f"The hazard for shapes {what}", "Theorem 3-1", said, found, found == said))

    p = goodness_of_fit(fitted, seed=sources.SEED).ks.p
    entries.append(
        claim(
            "The Kolmogorov-Smirnov test of the bearings", "§5", "does not reject", f"p = {p:.2f}", p >= 0.05
        )
    )
    sample = dict(summary(fitted.sample))
    for (name, value), text in zip(sample.items(), sources.values(MODEL, "sample"), strict=True):
        entries.append(number(f"The sample's {name.replace('_', ' ')}", "§5", text, value))
    moments = fitted.family.paper(moment_estimates(fitted.sample, MODEL))
    for name, text, value in zip("βθ", sources.values(MODEL, "moments"), moments.values(), strict=True):
        entries.append(searched(f"The moment estimate of {name}", "§5", text, value))

    smallest = estimates[:, 1::2].argmin(axis=1)
    for what, where, rows, method, why in (
        (
            "each parameter",
            "Table 1",
            smallest[:2],
            1,
            "The posterior of θ is very skewed, and has the largest variance.",
        ),
        (
            "reliability at each time",
            "Table 2",
            smallest[2:],
            2,
            "The three variances are close, and their order changes with time.",
        ),
    ):
        name, count = _COLUMNS[2 * method], int((rows == method).sum())
        found = f"{name} in {count} of {len(rows)}"
        entries.append(
            claim(f"The smallest variance for {what}", where, name, found, count == len(rows), why)
        )
    return entries


def _plots() -> list[Plot]:
    t, ages = np.linspace(0, 4, 161), np.geomspace(0.1, 1000, 121)
    laws = {f"β = {b:g}": law(1, b) for b in (0.3, 0.5, 1, 2, 3.448)}
    hazards = {name: each.hazard(ages) for name, each in laws.items()}
    return [
        Plot(
            name="length-biased-weibull-densities",
            caption=(
                "The paper's Figure 1, redrawn for shapes of our choosing: densities at θ = 1. Each peaks "
                "at t = 1."
            ),
            x_label="t",
            y_label="Density",
            x=t.tolist(),
            curves={name: each.pdf(t).tolist() for name, each in laws.items()},
        ),
        Plot(
            name="length-biased-weibull-hazards",
            caption=(
                "Its Figure 2: the hazards, on logarithmic axes. They rise for ever when β is 1 or more, "
                "and otherwise rise and then fall."
            ),
            x_label="t",
            y_label="Hazard",
            x=ages.tolist(),
            curves={name: np.where(h < 30, h, np.nan).tolist() for name, h in hazards.items()},
            logarithmic=True,
        ),
    ]


def check() -> Paper:
    fitted = fit(sources.dataset("ball-bearings"), MODEL)
    first, second = sources.table(MODEL, "table-1"), sources.table(MODEL, "table-2")
    times = [float(row[0]) for row in second]
    estimates = _estimates(fitted, times)
    printed_fit = fit(fitted.sample, MODEL, shape=float(first[1][0]))
    early = (
        f"The printed MLE is not quite the maximum: at β = {first[1][0]} the log-likelihood is "
        f"{fitted.loglik - printed_fit.loglik:.4f} below it, as when a search stops early."
    )

    def row(label: str, printed: list[str], computed: Array, variance: str) -> list[Entry]:
        reasons = (early, variance, _BAYES, _BAYES, _LINDLEY, _LINDLEY)
        return [searched(label, *each) for each in zip(_COLUMNS, printed, computed, reasons, strict=True)]

    parameters = [*row("θ", first[0], estimates[0], early), *row("β", first[1], estimates[1], early)]
    beta, theta = fitted.family.paper(moment_estimates(fitted.sample, MODEL)).values()
    reliability = []
    why = "This looks like a misprint: the paper's own moment estimates give another value."
    for (t, moment, *rest), computed in zip(second, estimates[2:], strict=True):
        reliability += [
            searched(t, "Moments", moment, law(theta, beta).sf(float(t)), why),
            *row(t, rest, computed, _DELTA),
        ]
    legend = (
        "Lindley's variance is his approximation to the second moment, less the square of that to the mean."
    )
    exhibits = [
        Exhibit(
            name="shaban-table-1",
            kind="table",
            caption="The paper's Table 1: parameters for the ball bearings.",
            row_header="Parameter",
            entries=parameters,
            notes=[legend],
        ),
        Exhibit(
            name="shaban-table-2",
            kind="table",
            caption="The paper's Table 2: reliability of the ball bearings.",
            row_header="t",
            entries=reliability,
        ),
        Exhibit(
            name="shaban-claims",
            kind="claims",
            caption="Statements in the text.",
            entries=_claims(fitted, estimates),
        ),
        formulas(fitted),
    ]
    return Paper(
        key=MODEL,
        title="Shaban and Boudrissa: the length-biased Weibull",
        citation=(
            "Shaban, S. A. and Boudrissa, N. A. The Weibull length biased distribution: properties and "
            "estimation."
        ),
        finding=conclusions.length_biased_weibull(exhibits),
        exhibits=exhibits,
        plots=_plots(),
    )

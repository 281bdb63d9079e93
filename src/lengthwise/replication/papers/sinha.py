"""Sinha's Bayes estimates of a Weibull's reliability and hazard."""

from functools import partial

import numpy as np
from scipy.special import polygamma

from lengthwise.estimation.bayes.quadrature import exact_posterior
from lengthwise.estimation.fit import fit
from lengthwise.estimation.information import fisher_information
from lengthwise.laws import Law
from lengthwise.models import distribution
from lengthwise.replication import conclusions, sources
from lengthwise.replication.papers.sinha_study import ESTIMATORS, estimates, likely_range
from lengthwise.replication.records import Entry, Exhibit, Paper
from lengthwise.replication.verdicts import (
    claim,
    derivative,
    formula,
    last_digit,
    number,
    propagated,
    unchecked,
    within,
)
from lengthwise.sample import Array
from lengthwise.streams import stream

_KEY = "sinha"
_QUANTITIES = ("reliability", "hazard")
_STUDIES = 20
"""The study is repeated this often, since one run cannot show how far a heavy-tailed mean strays."""
_TIME = 50.0


def _law(theta: float, p: float) -> Law:
    return distribution("weibull", shape=p, scale=theta ** (1 / p))


def _value(quantity: str, t: float, p: float, theta: float) -> float:
    return _law(theta, p).sf(t) if quantity == "reliability" else _law(theta, p).hazard(t)


def _table_1(quantity: str, p: float, theta: float) -> Exhibit:
    entries, mle = [], sources.values(_KEY, "mle")
    unpublished = "The sample is not published, so its Bayesian estimates cannot be recomputed."
    slip = (
        "The paper's own figures give another value: a misprint, or a rounding error in a very small number."
    )
    for t, true, *rest in sources.table(_KEY, f"table-1-{quantity}"):
        truth = _value(quantity, float(t), p, theta)
        value, reach = map(float, propagated(partial(_value, quantity, float(t)), mle))
        entries.append(number(t, "True", true, truth, slip))
        for name, text, error in zip(ESTIMATORS, rest[::2], rest[1::2], strict=False):
            known = name == "MLE"
            entries.append(
                number(t, name, text, value, slip, reach) if known else unchecked(t, name, text, unpublished)
            )
            gap, half = abs(float(text) - truth), last_digit(text) / 2
            squared, room = gap**2, half * (2 * gap + half)
            entries.append(number(t, f"{name} SED", error, squared, slip, room + last_digit(error) / 2))
    return Exhibit(
        name=f"sinha-table-1-{quantity}",
        kind="table",
        caption=f"The paper's Table 1: the {quantity} from one sample.",
        row_header="t",
        entries=entries,
        notes=[
            f"The MLE is computed from the printed p = {mle[0]} and θ = {mle[1]}. Each squared-error "
            "deviation (SED) is computed from the printed estimate beside it."
        ],
    )


def _table_2(quantity: str, pool: Array, size: int) -> list[Exhibit]:
    """`pool` is (samples x estimators x estimate and squared error x times); our study is its start."""
    mean, se = pool[:size].mean(axis=0), pool[:size].std(axis=0, ddof=1) / np.sqrt(size)
    expected, (low, high) = pool.mean(axis=0), likely_range(pool, size, stream(sources.SEED, _KEY, quantity))
    edge = (
        "The printed value lies a little outside the range. The whole table comes from one set of "
        "samples, so one unusual set would move all of these together."
    )
    other = (
        "The paper's formula for Lindley's estimate moves further from the MLE than its printed column does."
    )
    compared, simulated = [], []
    for k, (t, *printed) in enumerate(sources.table(_KEY, f"table-2-{quantity}")):
        for i, j in np.ndindex(len(ESTIMATORS), 2):
            column, at = ESTIMATORS[i] + " MSE" * j, (i, j, k)
            simulated.append(
                Entry(row=t, column=column, computed=float(mean[at]), standard_error=float(se[at]))
            )
            if 2 * i < len(printed):
                why = other if ESTIMATORS[i] == "Lindley" else edge
                compared.append(within(t, column, printed[2 * i + j], expected[at], (low[at], high[at]), why))
    note = (
        f"Below each printed value is the range that holds 99.7% of studies of {size:,} samples, as judged "
        f"from {len(pool):,} samples. The estimates are heavy-tailed at late times, so the ranges are wide "
        "there."
    )
    what = f"means and mean squared errors (MSE) of the estimated {quantity}."
    return [
        Exhibit(
            name=f"sinha-table-2-{quantity}",
            kind="table",
            caption=f"The paper's Table 2: {what}",
            row_header="t",
            entries=compared,
            notes=[note],
            ranges=True,
        ),
        Exhibit(
            name=f"sinha-study-{quantity}",
            kind="study",
            caption=f"Sinha's study, run again with {size:,} samples: {what}",
            row_header="t",
            entries=simulated,
            notes=[
                "“Lindley” is the paper's form and “Full Lindley” keeps the cross terms. A few samples "
                "dominate the squared errors at late times, so those standard errors are themselves rough."
            ],
        ),
    ]


def _formulas(x: Array) -> list[Entry]:
    fitted, n, t, y = fit(x, "weibull"), len(x), _TIME, np.log(x)
    (p, theta), bayes = fitted.paper_parameters.values(), exact_posterior(fitted, [_TIME])
    reliability, hazard = bayes.reliability[0], bayes.hazard[0]
    shapes = np.linspace(0.02, 8, 400)
    sums = np.sum(x ** shapes[:, None], axis=1)

    def integral(log_lambda: float, log_factor: Array | float = 0.0) -> float:
        logs = (n - 1) * np.log(shapes) + (shapes - 1) * log_lambda - n * np.log(sums) + log_factor
        return float(np.logaddexp.reduce(logs))

    def ratio(log_lambda: float, log_factor: Array) -> float:
        return float(np.exp(integral(log_lambda, log_factor) - integral(log_lambda)))

    survives = -n * np.log1p(t**shapes / sums)
    slope = partial(derivative, lambda *at: _law(*at).logpdf(x).sum(), [theta, p])
    l20, l02 = -n / theta**2, -n / p**2 - np.sum(x**p * y**2) / theta
    l30, l03 = 4 * n / theta**3, 2 * n / p**3 - np.sum(x**p * y**3) / theta
    z, u = t**p / theta, np.exp(-(t**p) / theta)
    u1, u2, u11, u22 = (
        u * z / theta,
        -u * z * np.log(t),
        u * z * (z - 2) / theta**2,
        u * z * np.log(t) ** 2 * (z - 1),
    )
    lindley = (
        u
        - (u11 / l20 + u22 / l02) / 2
        + u1 / (theta * l20)
        + u2 / (p * l02)
        + (l30 * u1 / l20**2 + l03 * u2 / l02**2) / 2
    )
    correlation = slope(0, 1) / np.sqrt(l20 * l02)
    # The Jacobian from (theta, p) to (shape, scale) has determinant scale / (p theta).
    scale = fitted.parameters["scale"]
    determinant = (
        np.linalg.det(fisher_information("weibull", **fitted.parameters)) * (scale / (p * theta)) ** 2
    )
    sum_of_logs = y.sum()
    return [
        number("The constant c", "§2", sources.values(_KEY, "c")[0], determinant * (theta * p) ** 2 - 1),
        formula(
            "The determinant behind Jeffreys' prior",
            "§2",
            (1 + polygamma(1, 2)) / (theta * p) ** 2,
            determinant,
        ),
        formula(
            "Bayes reliability, with λ the sum of the times",
            "(2.2)",
            ratio(np.log(x.sum()), survives),
            reliability.mean or np.nan,
            "λ is the product of the times, not their sum.",
        ),
        formula(
            "The same, with λ their product",
            "(2.2)",
            ratio(sum_of_logs, survives),
            reliability.mean or np.nan,
        ),
        formula(
            "Bayes hazard, with λ their product",
            "(2.3)",
            ratio(sum_of_logs, np.log(n * shapes) + (shapes - 1) * np.log(t)),
            hazard.mean or np.nan,
            "The sum in the numerator should have the power n + 1.",
        ),
        claim(
            "θ and p are orthogonal",
            "§3",
            "correlation 0",
            f"correlation {correlation:.3f}",
            abs(correlation) < 0.05,
            "So the dropped cross terms matter: with them Lindley's reliability is "
            f"{reliability.lindley:.4f}, without them {reliability.lindley_diagonal:.4f}, and the exact "
            f"value is {reliability.mean:.4f}.",
        ),
        formula("Log-likelihood, by θθ", "§3", l20, slope(0, 0)),
        formula("Log-likelihood, by pp", "§3", l02, slope(1, 1)),
        formula("Log-likelihood, by θθθ", "§3", l30, slope(0, 0, 0)),
        formula("Log-likelihood, by ppp", "§3", l03, slope(1, 1, 1)),
        formula(
            "Lindley's reliability without cross terms", "§3", lindley, reliability.lindley_diagonal or np.nan
        ),
    ]


def _study_claims(errors: Array) -> list[Entry]:
    """`errors` is the mean squared error by (estimator x quantity x time)."""
    wins = (errors[0] < errors[1:3].min(axis=0)).ravel()
    growing = (np.diff(errors[2] / errors[1], axis=1) > 0).all(axis=1)
    return [
        claim(
            "The MLE has the smallest mean squared error",
            "§5",
            "in every row",
            f"in {wins.sum()} of {len(wins)}",
            wins.all(),
            "A Bayesian estimate does better in some rows.",
        ),
        claim(
            "Lindley's estimate gains on the exact one with time",
            "§5",
            "reliability and hazard",
            " and ".join(np.array(_QUANTITIES)[growing]) or "neither",
            growing.all(),
            "The ratio of their mean squared errors does not rise at every step.",
        ),
    ]


def check() -> Paper:
    n, p, theta, size = map(int, sources.values(_KEY, "design"))
    times, true = (
        np.array([row[0] for row in sources.table(_KEY, "table-2-hazard")], dtype=float),
        _law(theta, p),
    )
    rng = stream(sources.SEED, _KEY)
    found = np.concatenate([estimates(true.rvs((size // 10, n), rng), times) for _ in range(10 * _STUDIES)])
    errors = (found - np.stack([true.sf(times), true.hazard(times)])) ** 2
    pairs = [
        _table_2(name, np.stack([found[:, :, i], errors[:, :, i]], axis=2), size)
        for i, name in enumerate(_QUANTITIES)
    ]
    exhibits = [
        *(_table_1(name, p, theta) for name in _QUANTITIES),
        *(exhibit for pair in pairs for exhibit in pair),
        Exhibit(
            name="sinha-claims",
            kind="claims",
            caption=(
                f"Formulas, evaluated for the ball bearings at t = {_TIME:g}, and the conclusions, "
                f"from all {len(found):,} samples."
            ),
            entries=[*_formulas(sources.dataset("ball-bearings")), *_study_claims(errors.mean(axis=0))],
        ),
    ]
    return Paper(
        key=_KEY,
        title="Sinha: Bayes estimates of Weibull reliability",
        citation=(
            "Sinha, S. K. (1986). Bayes estimation of the reliability function and hazard rate of a "
            "Weibull failure time distribution. Trabajos de Estadística 1(2), 47–56."
        ),
        finding=conclusions.sinha(exhibits),
        exhibits=exhibits,
    )

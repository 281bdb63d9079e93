"""Ahmad and Ahmad's estimates for the Weibull with known shape, under LINEX and squared-error loss."""

from collections import Counter

import numpy as np

from lengthwise.estimation.bayes.known_shape import known_shape_bayes, linex_factor, squared_error_factor
from lengthwise.models import distribution
from lengthwise.replication import conclusions, sources
from lengthwise.replication.records import Entry, Exhibit, Paper
from lengthwise.replication.verdicts import STANDARD_ERRORS, claim, formula, number
from lengthwise.sample import Array
from lengthwise.streams import stream

_KEY = "linex"
_SHAPE, _C, _A = 2.0, 1.4, 1.6
"""Where the formulas are evaluated."""


def _factors(n: int, c: float) -> dict[str, float]:
    """k in each estimator k S."""
    linex = {f"a = {a}".replace("-", "−"): linex_factor(n, c, float(a)) for a in sources.values(_KEY, "a")}
    return {"MLE": 1 / n, **linex, "squared error": squared_error_factor(n, c)}


def exact_error(k: Array, n: int, alpha: float) -> Array:
    """The mean squared error of k S, where S is gamma with shape n and scale alpha."""
    return alpha**2 * (n * k**2 + (n * k - 1) ** 2)


def _study(table: int, prior: str) -> tuple[list[Exhibit], list[Entry]]:
    """A printed table against exact values, our simulation of it, and the paper's ranking."""
    (size,), printed = map(int, sources.values(_KEY, "samples")), sources.table(_KEY, f"table-{table}")
    compared, simulated, best, proportional = [], [], Counter[str](), 0
    for row in printed:
        design, texts = row[:-6], row[-6:]
        n, alpha, beta, c = (
            int(row[0]),
            float(row[1]),
            float(design[-1]),
            float(row[2]) if table == 2 else 0.5,
        )
        factors, label = _factors(n, c), ", ".join(design)
        k = np.array(list(factors.values()))
        x = distribution("weibull", shape=beta, scale=alpha ** (1 / beta)).rvs(
            (size, n), stream(sources.SEED, _KEY, n, alpha, beta)
        )
        errors = (k * np.sum(x**beta, axis=1, keepdims=True) - alpha) ** 2
        exact, mean, se = (
            exact_error(k, n, alpha),
            errors.mean(axis=0),
            errors.std(axis=0, ddof=1) / np.sqrt(size),
        )
        best[list(factors)[exact.argmin()]] += 1
        shown = np.array(texts, dtype=float)
        proportional += np.allclose(shown / shown[0], n * k, rtol=1e-3)
        for i, name in enumerate(factors):
            compared.append(number(label, name, texts[i], exact[i], None, STANDARD_ERRORS * se[i]))
            simulated.append(
                Entry(
                    row=label,
                    column=name,
                    computed=float(mean[i]),
                    standard_error=float(se[i]),
                    exact=float(exact[i]),
                )
            )

    why = (
        f"In {proportional} of {len(printed)} rows the printed entries are in proportion to the estimates "
        "themselves, which squared errors would not be. Any agreement is therefore likely to be chance."
    )
    compared = [e.model_copy(update={"explanation": why}) if e.verdict == "differs" else e for e in compared]
    header = "n, α, c, β" if table == 2 else "n, α, β"
    note = (
        "The columns headed a are the LINEX estimates. Below each printed value is the exact one, α²(nk² "
        "+ (nk − 1)²) for the estimate kS, whatever β is."
    )
    winners = "; ".join(f"{name} in {count}" for name, count in best.most_common())
    linex = sum(count for name, count in best.items() if name.startswith("a"))
    ranking = [
        claim(
            f"LINEX has the smallest error in most rows, under {prior}",
            f"Table {table}",
            "most",
            f"{linex} of {len(printed)}",
            2 * linex > len(printed),
            f"The best estimators, by rows, are: {winners}.",
        ),
        claim(
            f"The best is a = 1.6, under {prior}",
            f"Table {table}",
            "most",
            f"{best['a = 1.6']} of {len(printed)}",
            2 * best["a = 1.6"] > len(printed),
            "The error is least at k = 1/(n + 1), and a = 1.6 shrinks too far. The best, by rows: "
            f"{winners}.",
        ),
    ]
    return [
        Exhibit(
            name=f"ahmad-table-{table}",
            kind="table",
            caption=f"The paper's Table {table}: mean squared errors under {prior}.",
            row_header=header,
            entries=compared,
            notes=[note],
        ),
        Exhibit(
            name=f"ahmad-study-{table}",
            kind="study",
            caption=(
                f"The study of the paper's Table {table}, run again with {size:,} samples a row: mean "
                "squared errors."
            ),
            row_header=header,
            entries=simulated,
        ),
    ], ranking


def _formulas(x: Array) -> list[Entry]:
    n, total, a, c = len(x), np.sum(x**_SHAPE), _A, _C
    found = known_shape_bayes(x, _SHAPE, jeffreys_extension=c, linex=a).estimates
    mle, squared, linex, extended_squared, extended_linex = (each.alpha or np.nan for each in found)
    return [
        formula("Maximum likelihood", "(2.1)", total / n, mle),
        formula(
            "LINEX, Jeffreys' prior",
            "(2.2)",
            total / a * -np.expm1(-a / (n * a)),
            linex,
            "The exponent should be −a/(n + 1), as in the line above it.",
        ),
        formula("Squared error, Jeffreys' prior", "(2.3)", total / (n - 1), squared),
        formula(
            "LINEX, extended prior",
            "(2.4)",
            x.sum() / a * -np.expm1(-a / (n + 2 * c)),
            extended_linex,
            "The times in the sum lack the power β.",
        ),
        formula("Squared error, extended prior", "(2.5)", total / (n + 2 * c - 2), extended_squared),
    ]


def check() -> Paper:
    (first, ranking), (second, extended) = _study(1, "Jeffreys' prior"), _study(2, "the extended prior")
    caption = (
        f"Formulas, evaluated for the ball bearings at β = {_SHAPE:g}, c = {_C:g} and a = {_A:g}, and the "
        "ranking by exact errors."
    )
    exhibits = [
        *first,
        *second,
        Exhibit(
            name="ahmad-claims",
            kind="claims",
            caption=caption,
            entries=[*_formulas(sources.dataset("ball-bearings")), *ranking, *extended],
        ),
    ]
    return Paper(
        key=_KEY,
        title="Ahmad and Ahmad: the Weibull with known shape",
        citation="Ahmad, S. P. and Ahmad, K. Bayesian analysis of Weibull distribution using R software.",
        finding=conclusions.linex(exhibits),
        exhibits=exhibits,
    )

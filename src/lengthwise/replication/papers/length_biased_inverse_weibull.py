"""Kersey and Oluyede's length-biased inverse Weibull: its formulas, its examples and its test."""

import numpy as np
from scipy.special import chdtrc, gamma, gammainc, polygamma, psi

from lengthwise.checks.known_parent import known_parent_test
from lengthwise.checks.length_bias import length_bias_test
from lengthwise.estimation.fit import fit
from lengthwise.estimation.information import fisher_information
from lengthwise.estimation.moments import moment_estimates
from lengthwise.laws import Law
from lengthwise.models import distribution
from lengthwise.numerics import bisect
from lengthwise.replication import conclusions, sources
from lengthwise.replication.papers import false_alarms
from lengthwise.replication.papers.false_alarms import published_statistic
from lengthwise.replication.records import Entry, Exhibit, Paper
from lengthwise.replication.verdicts import (
    claim,
    derivative,
    formula,
    number,
    propagated,
    searched,
    unchecked,
)
from lengthwise.sample import Array

MODEL = "length-biased-inverse-weibull"
_ALPHA, _BETA, _TIME = 0.02, 6.0, 70.0
"""Where the formulas are evaluated: the kurtosis needs a shape above 5."""


def _law(alpha: float, beta: float) -> Law:
    return distribution(MODEL, shape=beta, scale=1 / alpha)


def _properties(a: float, b: float, x: float) -> list[Entry]:
    own, k, z = _law(a, b), 1 - 1 / b, (a * x) ** -b
    g1, g2, g3, g4, g5 = (gamma(1 - j / b) / a**j for j in range(1, 6))
    spread, hazard = g1 * g3 - g2**2, own.hazard_shape()[0]
    kurtosis = (g1**3 * g5 - 4 * g1**2 * g2 * g4 + 6 * g1 * g2**2 * g3 - 3 * g2**4) / spread**2
    turn = bisect(np.vectorize(lambda t: derivative(own.logpdf, [t], 0, 0)), 1 / a, 3 / a)
    frechet = distribution("inverse-weibull", shape=b, scale=1).cdf(1)
    has_mean, has_all = np.isfinite(_law(a, 1.5).mean()), np.isfinite(own.moment(b))
    return [
        number(
            "The Fréchet distribution function at 1",
            "§2",
            sources.values(MODEL, "frechet-at-one")[0],
            frechet,
        ),
        formula("Density", "(8)", b * a * z * np.exp(-z) / gamma(k), own.pdf(x)),
        formula(
            "Distribution function",
            "(9)",
            gammainc(k, z),
            own.cdf(x),
            "The last integral is the reliability, one minus the distribution function.",
        ),
        formula("Mode", "(10)", 1 / a, own.mode()),
        formula("The inflection of the log density", "(11)", (b + 1) ** (1 / b) / a, turn),
        claim("The hazard", "(12)", "hump", hazard, hazard == "hump"),
        claim(
            "The k-th moment exists if β > k",
            "(17)",
            "finite at k = 1, β = 1.5",
            "finite" if has_mean else "infinite",
            has_mean,
            "The condition is β > k + 1.",
        ),
        formula("Mean", "(18)", g2 / g1, own.mean()),
        formula("Variance", "(19)", spread / g1**2, own.var()),
        formula(
            "Coefficient of variation", "(20)", np.sqrt(g3 * g1 / g2**2 - 1), own.coefficient_of_variation()
        ),
        formula(
            "Skewness", "(21)", (g1**2 * g4 - 3 * g1 * g2 * g3 + 2 * g2**3) / spread**1.5, own.skewness()
        ),
        formula("Kurtosis", "(22)", kurtosis, own.kurtosis() + 3),
        claim(
            "The moment-generating function",
            "(23)",
            "a series of moments",
            "finite terms" if has_all else "infinite terms",
            has_all,
            "Moments of order β − 1 and above are infinite, and so is the function for every t above 0.",
        ),
        formula("Entropy", "(33)", np.log(gamma(k) / (a * b)) - psi(k) + k, own.entropy()),
    ]


def _estimation(a: float, b: float, x: float, sample: Array) -> list[Entry]:
    k, n, z = 1 - 1 / b, len(sample), a * sample
    change = np.array([[0, 1], [-1 / a**2, 0]])
    information = change.T @ fisher_information(MODEL, shape=b, scale=1 / a) @ change
    j = k + np.arange(3)
    first, second = gamma(j) * psi(j) / gamma(k), gamma(j) * (psi(j) ** 2 + polygamma(1, j)) / gamma(k)
    lead = 1 / b - psi(k) / b**2
    in_beta = lead**2 - 2 * lead * (first[1] - first[0]) / b + b**2 * (second[2] - 2 * second[1] + second[0])
    score = 1 / b - np.log(a * x) + (a * x) ** -b * np.log(a * x) + psi(k) / b**2
    total = n / b - np.log(z).sum() - np.sum(np.log(z) / z**b) - n / b**2 * psi(k)
    squared = known_parent_test(sample, "inverse-weibull", shape=b, scale=1 / a, exponent=2, replicates=20)
    has_mean = np.isfinite(_law(a, 1.5).mean())

    def slope(times: Array | float, *axes: int) -> float:
        return derivative(lambda *at: np.sum(_law(*at).logpdf(times)), [a, b], *axes)

    return [
        formula("Information in α", "(26)", b * (b - 1) / a**2, information[0, 0]),
        formula(
            "Information in β",
            "(27)",
            in_beta,
            information[1, 1],
            "The last term should be divided by β², not multiplied by it.",
        ),
        formula(
            "The expected mixed derivative",
            "(28)",
            (b - 1) / (a * b**3) * (psi(k) - b),
            -information[0, 1],
            "It should be (kψ(k + 1) − 1/β)/α with k = 1 − 1/β, and the matrix (30) needs minus that.",
        ),
        formula(
            "The moment estimate of α, β known",
            "(35)",
            gamma(1 - 2 / b) / gamma(k) / sample.mean(),
            1 / moment_estimates(sample, MODEL, shape=b)["scale"],
        ),
        claim(
            "That estimate exists if β > 1",
            "(35)",
            "exists at β = 1.5",
            "exists" if has_mean else "no mean to match",
            has_mean,
            "It needs β > 2, and estimating both parameters needs β > 3.",
        ),
        formula("Score in α", "(37)", -(b - 1) / a + b * (a * x) ** -b / a, slope(x, 0)),
        formula("Score in β", "(38)", score, slope(x, 1), "The last term has the wrong sign."),
        formula(
            "The sample's score in β", "(42)", total, slope(sample, 1), "The second sum has the wrong sign."
        ),
        formula(
            "The MLE of α, β known",
            "(43)",
            (n * (b - 1) / (b * np.sum(sample**-b))) ** (-1 / b),
            fit(sample, MODEL, shape=b).paper_parameters["alpha"],
        ),
        formula(
            "2 log Λ for c = 2",
            "(46)",
            2 * (2 * np.log(z).sum() - n * np.log(gamma(k))),
            squared.statistic or 0.0,
            "The gamma function's argument should be 1 − c/β, here and in (47).",
        ),
    ]


def _data_claims(bank: Array, bearings: Array) -> list[Entry]:
    printed = np.array(sources.table(MODEL, "table-1"), dtype=float).T.ravel()
    same, (beta, alpha) = int((printed == bank).sum()), fit(printed, MODEL).paper_parameters.values()
    other = sources.dataset("ball-bearings")
    odd = int(np.abs(bearings - other).argmax())
    repeated = (
        f"The second column repeats the first. As printed, the table gives α = {alpha:.3f} and β = "
        f"{beta:.3f}; Table 3 comes from the true sample, which is used here."
    )
    return [
        claim(
            "The waiting times are those of the source",
            "Table 1",
            f"all {len(bank)}",
            f"{same} of {len(bank)}",
            same == len(bank),
            repeated,
        ),
        unchecked(
            f"Bearing number {odd + 1}",
            "Table 2",
            f"{bearings[odd]:.2f}",
            f"Shaban and Boudrissa print {other[odd]:.2f}, and neither paper settles it. This paper's "
            "value is used here.",
        ),
    ]


def _test_claims(name: str, x: Array, printed: list[str]) -> list[Entry]:
    beta, alpha = fit(x, MODEL).paper_parameters.values()
    statistic, reach = map(float, propagated(lambda a, b: published_statistic(x, a, b), printed[:2]))
    p, fair = chdtrc(1, statistic), length_bias_test(x, "inverse-weibull", seed=sources.SEED)
    evidence = "evidence" if fair.p_unbiased < false_alarms.LEVEL else "no evidence"
    unfair = (
        "The paper takes both hypotheses at the biased model's estimates. With each fitted for itself, "
        f"twice the log-likelihood ratio is {fair.statistic:.2f}, which is {evidence} of bias (p = "
        f"{fair.p_unbiased:.3f})."
    ).replace(" -", " −")
    better = "length-biased" if fair.statistic > 0 else "unbiased"
    return [
        searched(f"{name}: α", "§6", printed[0], alpha),
        searched(f"{name}: β", "§6", printed[1], beta),
        number(
            f"{name}: 2 log Λ",
            "§6",
            printed[2],
            statistic,
            "Equation (46) at the printed estimates gives a much smaller value.",
            reach,
        ),
        claim(
            f"{name}: its chi-square p-value",
            "§6",
            f"below {printed[3]}",
            f"{p:.2g}" if p > 1e-6 else "below 0.000001",
            p < float(printed[3]),
            "It follows from the smaller statistic, on one degree of freedom.",
        ),
        claim(f"{name}: the better model", "§6", "length-biased", better, fair.statistic > 0, unfair),
    ]


def _false_alarm_study(samples: dict[str, Array]) -> Exhibit:
    entries = []
    for name, x in samples.items():
        for procedure, alarm in false_alarms.alarms(fit(x, "inverse-weibull").distribution, len(x)).items():
            se = float(alarm.std(ddof=1) / np.sqrt(len(alarm)))
            entries.append(
                Entry(
                    row=procedure,
                    column=f"{name} (n = {len(x)})",
                    computed=float(alarm.mean()),
                    standard_error=se,
                )
            )
    return Exhibit(
        name="false-alarms",
        kind="study",
        caption=(
            "False alarms: the share of unbiased samples in which each procedure finds length bias, at "
            "the 5% level."
        ),
        row_header="Procedure",
        entries=entries,
        notes=[
            f"Each column has {false_alarms.SAMPLES} samples from the inverse Weibull fitted to that "
            "dataset. The published procedure puts the biased model's estimates into (46) and refers to "
            "chi-square on one degree of freedom. Ours fits both models and simulates the null law, here "
            f"with {false_alarms.REPLICATES} replicates a test."
        ],
    )


def check() -> Paper:
    bearings = np.array(sources.values(MODEL, "table-2"), dtype=float)
    samples = {"Bank": sources.dataset("bank-waiting-times"), "Bearings": bearings}
    estimates, claims = [], _data_claims(*samples.values())
    residual = "The gradients record where the authors' optimiser stopped; at the maximum they are 0."
    for (name, x), row, test in zip(
        samples.items(), sources.table(MODEL, "table-3"), sources.table(MODEL, "tests"), strict=True
    ):
        beta, alpha = fit(x, MODEL).paper_parameters.values()
        estimates += [searched(name, "α", row[0], alpha), searched(name, "β", row[1], beta)]
        estimates += [
            unchecked(name, f"∂L/∂{p}", text, residual) for p, text in zip("αβ", row[2:], strict=True)
        ]
        claims += _test_claims(name, x, test)
    study = _false_alarm_study(samples)
    exhibits = [
        Exhibit(
            name="kersey-table-3",
            kind="table",
            caption="The paper's Table 3: maximum-likelihood estimates.",
            row_header="Data",
            entries=estimates,
        ),
        Exhibit(
            name="kersey-claims",
            kind="claims",
            caption="The data, and the tests for length bias.",
            entries=claims,
        ),
        study,
        Exhibit(
            name="kersey-formulas",
            kind="claims",
            caption=(
                f"Formulas, evaluated at α = {_ALPHA:g}, β = {_BETA:g} and x = {_TIME:g}, with the "
                "bearings as the sample."
            ),
            entries=[*_properties(_ALPHA, _BETA, _TIME), *_estimation(_ALPHA, _BETA, _TIME, bearings)],
        ),
    ]
    return Paper(
        key=MODEL,
        title="Kersey and Oluyede: the length-biased inverse Weibull",
        citation=(
            "Kersey, J. and Oluyede, B. O. (2012). Theoretical properties of the length-biased inverse "
            "Weibull distribution. Involve 5(4)."
        ),
        finding=conclusions.length_biased_inverse_weibull(exhibits),
        exhibits=exhibits,
    )

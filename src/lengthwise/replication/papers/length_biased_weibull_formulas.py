"""Shaban and Boudrissa's formulas, exactly as printed, against the product's values."""

from functools import partial

import numpy as np
from scipy.special import gamma, gammainc, polygamma, psi, zeta

from lengthwise.estimation.fit import Fit, fit
from lengthwise.estimation.information import fisher_information
from lengthwise.laws import Law
from lengthwise.models import distribution
from lengthwise.replication.records import Entry, Exhibit
from lengthwise.replication.verdicts import claim, derivative, formula
from lengthwise.sample import Array

MODEL = "length-biased-weibull"
_TIME = 80.0


def law(theta: float, beta: float) -> Law:
    return distribution(MODEL, shape=beta, scale=theta ** (-1 / beta))


def _properties(theta: float, b: float) -> list[Entry]:
    g1, g2, g3, g4, g5 = gamma(np.arange(1, 6) / b)
    own, t, spread = law(theta, b), _TIME, 3 * g3 * g1 - 4 * g2**2
    x = theta * t**b
    rest = g1 - b * gamma(1 / b + 1) * gammainc(1 / b + 1, x)
    top = b**2 * theta ** (1 / b + 1) * t**b * np.exp(-x)
    skewness = (4 * g1**2 * g4 - 18 * g3 * g2 * g1 + 16 * g2**3) / spread**1.5
    kurtosis = (5 * g1**3 * g5 - 32 * g4 * g2 * g1**2 + 72 * g3 * g2**2 * g1 - 48 * g2**4) / spread**2 - 3
    bend = derivative(law(1, 0.5).logpdf, [9.0], 0, 0)
    return [
        formula("Density", "(1-3)", top / g1, own.pdf(t)),
        formula("Reliability", "(1-5)", rest / g1, own.sf(t)),
        formula("Second moment", "(1-7)", 3 * g3 / theta ** (2 / b) / g1, own.moment(2)),
        formula("Mode", "(2-4)", theta ** (-1 / b), own.mode()),
        claim(
            "The second derivative of the log density",
            "(2-5)",
            "always negative",
            f"{bend:.4f} at β = 0.5, θ = 1, t = 9",
            bend < 0,
            "It turns positive in the tail when β is below 1. The density still has one mode.",
        ),
        formula("Skewness", "(2-7)", skewness, own.skewness()),
        formula("Kurtosis", "(2-9)", kurtosis, own.kurtosis()),
        formula("Hazard", "(3-1)", top / rest, own.hazard(t)),
    ]


def _information(t: Array, theta: float, b: float) -> list[Entry]:
    n, scale, log = len(t), theta ** (-1 / b), np.log(theta)
    change = np.array([[0, 1], [-scale / (b * theta), scale * log / b**2]])
    information = n * change.T @ fisher_information(MODEL, shape=b, scale=scale) @ change
    inner = psi(1 / b) + b * (b + 2) / (b + 1) - log
    rest = (b + 1) * (inner**2 + zeta(2, 1 / b + 1)) + polygamma(1, 1 / b) / b - 2 * log + 2 * psi(1 / b)
    known = fit(t, MODEL, shape=b)
    variance = known.covariance()[1, 1] * (b * theta / scale) ** 2
    return [
        formula(
            "Information in θ",
            "(4-9-a)",
            -n * (1 / b + 1) / theta**2,
            information[0, 0],
            "The sign is reversed.",
        ),
        formula(
            "Information in θ and β", "(4-9-b)", n / (b**2 * theta) * ((b + 1) * inner + 1), information[0, 1]
        ),
        formula(
            "Information in β",
            "(4-9-c)",
            2 * n / b**2 + n / b**3 * rest,
            information[1, 1],
            "The zeta function's second argument should be 1/β + 2.",
        ),
        formula(
            "θ when β is known", "(4-13-a)", n * (1 / b + 1) / np.sum(t**b), known.paper_parameters["theta"]
        ),
        formula("Its variance", "(4-13-b)", theta**2 * b / (n * (1 + b)), variance),
    ]


def _likelihood_derivatives(t: Array, theta: float, b: float) -> list[Entry]:
    n, log = len(t), np.log(theta)
    s1, s2, s3 = (np.sum(np.log(t) ** k * t**b) for k in (1, 2, 3))
    p0, p1, p2 = polygamma([0, 1, 2], 1 / b)
    printed = {
        (2, 0): -n * (1 / b + 1) / theta**2,
        (1, 1): -s1 - n / (theta * b**2),
        (0, 2): -2 * n / b**2 - theta * s2 - n / b**3 * (-2 * log + 2 * p0 + p1 / b),
        (3, 0): 2 * n * (1 / b + 1) / theta**3,
        (1, 2): 2 * n / (theta * b**3) - s2,
        (2, 1): n / (b * theta) ** 2,
        (0, 3): 4 * n / b**3 - theta * s3 + n / b**4 * (p2 / b**2 + 6 * p1 / b + 6 * p0 - 6 * log),
    }
    slope = partial(derivative, lambda *at: law(*at).logpdf(t).sum(), [theta, b])
    return [
        formula(
            f"Log-likelihood, by {'θ' * i}{'β' * j}",
            "(A-1)" if i + j == 2 else "(A-3)",
            value,
            slope(*[0] * i, *[1] * j),
        )
        for (i, j), value in printed.items()
    ]


def _reliability_derivatives(theta: float, b: float) -> list[Entry]:
    t, own, log = _TIME, law(theta, b), np.log(theta)
    x, tf, failed, p0 = theta * t**b, t * own.pdf(t), own.cdf(t), psi(1 / b)
    # I1 and I2 are derivatives of the incomplete gamma function in its first argument.
    i1, i2 = (derivative(lambda a: gamma(a) * gammainc(a, x), [1 / b + 1], *[0] * k) for k in (1, 2))
    printed = {
        (1, 0): -tf / (b * theta),
        (0, 1): -tf * np.log(t) / b + i1 / (b * gamma(1 / b)) - (p0 / b**2 + 1 / b) * failed,
        (2, 0): -tf / (b * theta) * (-(t**b) + 1 / (b * theta)),
        (1, 1): -tf / (b * theta) * (np.log(t) * (1 - x) - log / b**2 + p0 / b**2 + 1 / b),
        (0, 2): -tf * np.log(t) / b * (np.log(t) * (1 - 1 / b - x) + 2 / b**2 * (p0 - log + b))
        + (2 * i1 * p0 - i2) / (b**3 * gamma(1 / b))
        + failed / b**2 * (polygamma(1, 1 / b) / b**2 - (p0 / b) ** 2),
    }
    slope = partial(derivative, lambda *at: law(*at).sf(t), [theta, b])
    return [
        formula(
            f"Reliability, by {'θ' * i}{'β' * j}",
            "(A-5)" if i + j == 1 else "(A-6)",
            value,
            slope(*[0] * i, *[1] * j),
        )
        for (i, j), value in printed.items()
    ]


def formulas(fitted: Fit) -> Exhibit:
    t, (beta, theta) = fitted.sample.lower, fitted.paper_parameters.values()
    return Exhibit(
        name="shaban-formulas",
        kind="claims",
        caption=f"Formulas, evaluated for the ball bearings at the MLE and t = {_TIME:g}.",
        entries=[
            *_properties(theta, beta),
            *_information(t, theta, beta),
            *_likelihood_derivatives(t, theta, beta),
            *_reliability_derivatives(theta, beta),
        ],
        notes=["“By θβ” means the partial derivative, once in each of θ and β."],
    )

"""How the population's lives move if the bias is not as strong as declared."""

from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.mle.search import solve
from lengthwise.laws import Law
from lengthwise.models import FAMILIES
from lengthwise.results.checks import ExponentLives, Sensitivity

CHANGES = (-0.5, -0.25, 0.0, 0.25, 0.5)


def _population(declared: Fit, exponent: float) -> Law:
    if exponent == declared.design.bias:
        return declared.distribution
    parent = FAMILIES[declared.model]
    family = declared.design.with_exponent(parent, exponent)
    found = family.parameters(solve(family, declared.batch).theta)
    return parent.law(parent.coordinates(found))


def sensitivity(declared: Fit) -> Sensitivity:
    """The same model, fitted afresh with exponents on both sides of the declared one."""
    rows = []
    for exponent in (declared.design.bias + change for change in CHANGES):
        try:
            law = _population(declared, exponent)
            rows.append(
                ExponentLives(exponent=exponent, b10=law.ppf(0.1), median=law.median(), mean=law.mean())
            )
        except NoEstimateError:
            rows.append(ExponentLives(exponent=exponent))
    return Sensitivity(model=declared.model, rows=rows)

"""Sample moments, and the estimates that match a model's moments to them."""

import numpy as np

from lengthwise.batch import compact
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.likelihood import loglik
from lengthwise.models import PAPER_MODELS, Family, family_named
from lengthwise.numerics import bisect, quiet
from lengthwise.results import Summary
from lengthwise.sample import Array, Sample, Times


def _moments(sample: Sample) -> tuple[float, float, float, float]:
    """The mean, and the second to fourth central moments of T / mean, with divisor n."""
    if not sample.complete:
        raise NoEstimateError("Sample moments need every life in full, with no censoring or late entry.")
    rows = sample.collapsed()
    share = rows.count / rows.n
    mean = float(np.sum(share * rows.lower))
    deviation = rows.lower / mean - 1
    squares = share * deviation * deviation
    return (
        mean,
        float(squares.sum()),
        float((squares * deviation).sum()),
        float((squares * deviation**2).sum()),
    )


def summary(x: Times) -> Summary:
    """The variance has divisor n; skewness and kurtosis are bias-adjusted, and need 3 and 4 lives."""
    sample = Sample.of(x)
    n, (mean, m2, m3, m4) = sample.n, _moments(sample)
    skewness = kurtosis = None
    if m2 > 0 and n > 2:
        skewness = m3 / m2**1.5 * (n * (n - 1)) ** 0.5 / (n - 2)
    if m2 > 0 and n > 3:
        kurtosis = ((n + 1) * (m4 / m2**2 - 3) + 6) * (n - 1) / ((n - 2) * (n - 3))
    return Summary(mean=mean, variance=m2 * mean * mean, skewness=skewness, excess_kurtosis=kurtosis)


def _log_ratio(family: Family, theta: Array, order: int) -> Array:
    """log E(T / mean)^order, which is infinite where either moment is."""
    law = family.law(theta)
    ratio = law.log_moment(order) - order * law.log_moment(1)
    return np.where(np.isnan(ratio), np.inf, ratio)


def _match_spread(family: Family, m2: float, *form: Array) -> Array:
    """theta at location 0 with the squared coefficient of variation m2, for each value of `form`."""
    theta = np.stack(np.broadcast_arrays(0.0, 0.0, *form), axis=-1)
    narrow, wide = family.axes[0].low, family.axes[0].high
    if not family.free_spread:
        narrow, wide = wide, narrow
    ends = np.stack([np.full(theta.shape[:-1], end) for end in (narrow, wide)])
    for _ in range(52):
        theta[..., 1] = ends.mean(axis=0)
        too_wide = _log_ratio(family, theta, 2) > np.log1p(m2)
        ends = np.where(np.stack([~too_wide, too_wide]), theta[..., 1], ends)
    if not np.allclose(_log_ratio(family, theta, 2), np.log1p(m2), rtol=1e-3, atol=0):
        raise NoEstimateError(f"No {family.label} law has the spread of these times.")
    return theta


def _match_skewness(family: Family, m2: float, m3: float) -> Array:
    """Every theta at location 0 of a three-parameter family with these two central moments."""

    def excess(form: Array) -> Array:
        return _log_ratio(family, _match_spread(family, m2, form), 3) - np.log1p(3 * m2 + m3)

    grid = np.linspace(0.0, 12.0, 49)
    signs = excess(grid) > 0
    roots = np.array([bisect(excess, grid[i], grid[i + 1]) for i in np.flatnonzero(signs[1:] != signs[:-1])])
    if not np.isfinite(roots).any():
        side = "less" if signs[0] else "more"
        raise NoEstimateError(
            f"The times are {side} skewed to the right than any {family.label} law with their spread."
        )
    return _match_spread(family, m2, roots[np.isfinite(roots)])


@quiet
def moment_estimates(x: Times, model: str = "weibull", *, shape: float | None = None) -> dict[str, float]:
    """The parameters at which the model's first moments equal the sample's, one for each parameter.

    Where several weighted Weibull laws match, the most likely one is returned.

    Args:
        x: The times, or a Sample, with no censoring or late entry.
        model: One of the papers' models.
        shape: A known shape. The mean alone then gives the scale.
    """
    sample, family = Sample.of(x), family_named(model)
    if model not in PAPER_MODELS:
        raise InputError(f"moment estimates are for {', '.join(PAPER_MODELS)}")
    mean, m2, m3, _ = _moments(sample)
    if shape is not None:
        if family.size > 2:
            raise InputError("moment estimates with a known shape are for the two-parameter models")
        theta = family.checked_coordinates({"shape": shape, "scale": 1.0})[None]
    elif len(sample.collapsed().lower) < family.size:
        raise NoEstimateError(f"{family.size} parameters need at least {family.size} different times.")
    else:
        theta = _match_skewness(family, m2, m3) if family.size > 2 else _match_spread(family, m2)[None]
    theta[:, 0] += np.log(mean) - family.law(theta).log_moment(1)
    if not np.isfinite(theta).all():
        raise NoEstimateError(f"With this shape the {family.label} has no mean to match.")
    best = theta[loglik(family, theta, compact(sample)).argmax() if len(theta) > 1 else 0]
    return {name: float(value) for name, value in family.parameters(best).items()}

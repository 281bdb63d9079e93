"""The table of models, and the operation that weights one by a power of time.

A family is searched in coordinates theta: a location in log time, then one axis for each further
parameter. The last axis of an array of theta holds the coordinates; the others broadcast.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import lru_cache

import numpy as np

from lengthwise.distributions.law import Distribution, quiet
from lengthwise.distributions.log_gamma import LogGamma
from lengthwise.distributions.log_hypoexponential import LogHypoexponential
from lengthwise.distributions.standard import Extreme, Normal, Standard
from lengthwise.errors import InputError
from lengthwise.sample import Array

Parameters = Mapping[str, float]


@dataclass(frozen=True)
class Axis:
    """One parameter as a monotone function of one coordinate, searched from `low` to `high`."""

    name: str
    value: Callable[[Array], Array]
    coordinate: Callable[[Array], Array]
    low: float
    high: float
    limits: tuple[float, float] = (0.0, np.inf)
    """The parameter's own range."""


@dataclass(frozen=True)
class Family:
    name: str
    label: str
    axes: tuple[Axis, ...]
    law: Callable[[Array], Distribution]
    free_spread: bool
    """theta[1] is log sigma and changes nothing else, so its derivatives are known in closed form."""
    log_scale: Callable[[Array], Array] = lambda theta: theta[..., 0]
    paper: Callable[[Parameters], dict[str, float]] = lambda _: {}
    """The parameters in which the model's paper is written."""
    grid: tuple[float, ...] = ()
    """Values of a third coordinate to start from, its limits first and last."""
    sign: int = 0
    """1 for the Weibull and its weighted versions, -1 for the inverse Weibull's."""
    parent: "Family | None" = field(default=None, repr=False)
    bias: float = 0.0
    """c, where this is `parent` weighted by t^c."""
    prevalent: bool = False
    """Censoring acts on follow-up after recruitment: the likelihood is the parent's, over its mean."""

    @property
    def size(self) -> int:
        return 1 + len(self.axes)

    @property
    def names(self) -> tuple[str, ...]:
        names = [axis.name for axis in self.axes]
        return (*names[:1], "scale", *names[1:])

    @property
    def bounds(self) -> tuple[Array, Array]:
        low, high = [-np.inf, *(a.low for a in self.axes)], [np.inf, *(a.high for a in self.axes)]
        return np.array(low), np.array(high)

    @quiet
    def parameters(self, theta: Array) -> dict[str, Array]:
        values = {axis.name: axis.value(theta[..., j]) for j, axis in enumerate(self.axes, 1)}
        values["scale"] = np.exp(self.log_scale(theta))
        return {name: values[name] for name in self.names}

    @quiet
    def coordinates(self, parameters: Mapping[str, float | Array]) -> Array:
        rest = [axis.coordinate(np.asarray(parameters[axis.name], dtype=float)) for axis in self.axes]
        return self._at_scale(np.log(parameters["scale"]), rest)

    def _at_scale(self, log_scale: Array, rest: list[Array]) -> Array:
        theta = np.stack(np.broadcast_arrays(0.0 * log_scale, *rest), axis=-1)
        theta[..., 0] = log_scale - self.log_scale(theta)
        return theta

    def population(self, theta: Array) -> Distribution:
        """The law before weighting: the parent with the same shape and scale."""
        if self.parent is None:
            return self.law(theta)
        shape = self.parent.axes[0].coordinate(self.axes[0].value(theta[..., 1]))
        return self.parent.law(self.parent._at_scale(self.log_scale(theta), [shape]))


def _location_scale(standard: Standard) -> Callable[[Array], Distribution]:
    return lambda theta: Distribution(theta[..., 0], np.exp(theta[..., 1]), standard)


def _shape_above(floor: float, high: float = 14.0) -> Axis:
    low = -12.0 if floor else -9.0
    return Axis("shape", lambda u: floor + np.exp(u), lambda s: np.log(s - floor), low, high, (floor, np.inf))


def _stacy(
    name: str, label: str, axis: Axis, power_and_k: Callable[[Array], tuple[Array | float, Array]]
) -> Family:
    """T = scale G^(1/p) with G ~ Gamma(k), where p and k follow from the shape."""

    def law(theta: Array) -> Distribution:
        p, k = power_and_k(axis.value(theta[..., 1]))
        q = np.sign(p) / np.sqrt(k)
        return Distribution(theta[..., 0], q / p, LogGamma(q))

    def log_scale(theta: Array) -> Array:
        p, k = power_and_k(axis.value(theta[..., 1]))
        return theta[..., 0] - np.log(k) / p

    return Family(name, label, (axis,), law, False, log_scale)


_INVERSE_SPREAD = Axis("shape", lambda s: np.exp(-s), lambda shape: -np.log(shape), -14.0, 7.0)
_SPREAD = Axis("shape", np.exp, np.log, -14.0, 7.0)
_GAMMA_SHAPE = _shape_above(0.0, high=28.0)


@lru_cache(maxsize=64)
def weighted(name: str, c: float, prevalent: bool = False) -> Family:
    """The named parent with its density weighted by t^c. Its parameters remain the parent's."""
    parent = FAMILIES[name]
    prefix = {1: "length-biased", 2: "area-biased"}.get(c, f"t^{c:g}-weighted")  # type: ignore[call-overload]
    names = f"{prefix}-{name}", f"{prefix} {parent.label}"
    if parent.sign:
        axis = _shape_above(max(-parent.sign * c, 0.0))
        family = _stacy(*names, axis, lambda shape: (parent.sign * shape, 1 + parent.sign * c / shape))
    elif name == "gamma":
        family = _stacy(*names, _GAMMA_SHAPE, lambda shape: (1.0, shape + c))
    elif name == "lognormal":
        family = Family(
            *names,
            parent.axes,
            parent.law,
            False,
            lambda theta: theta[..., 0] - c * np.exp(2 * theta[..., 1]),
        )
    else:
        raise InputError(f"the {parent.label} has no weighted version")
    paper = _theta if parent.sign > 0 else parent.paper
    return replace(family, paper=paper, sign=parent.sign, parent=parent, bias=c, prevalent=prevalent)


@quiet
def _power(p: Parameters, sign: int) -> float:
    return float(np.power(p["scale"], sign * p["shape"]))


def _theta(p: Parameters) -> dict[str, float]:
    return {"beta": p["shape"], "theta": _power(p, -1)}


@quiet
def _stacy_parameters(p: Parameters) -> dict[str, float]:
    k, power = np.power(p["q"], -2.0), p["q"] / p["shape"]
    return {"k": float(k), "p": power, "scale": float(p["scale"] * np.exp(-np.log(k) / power))}


def _weighted_weibull(theta: Array) -> Distribution:
    alpha = np.expm1(theta[..., 2])
    standard = Extreme(1) if np.isinf(alpha).all() else LogHypoexponential(alpha)
    return Distribution(theta[..., 0], np.exp(theta[..., 1]), standard)


FAMILIES: dict[str, Family] = {}


def _add(family: Family) -> None:
    FAMILIES[family.name] = family


_add(
    Family(
        "weibull",
        "Weibull",
        (_INVERSE_SPREAD,),
        _location_scale(Extreme(1)),
        True,
        paper=lambda p: {"p": p["shape"], "theta": _power(p, 1)},
        sign=1,
    )
)
_add(weighted("weibull", 1))
_add(
    Family(
        "inverse-weibull",
        "inverse Weibull",
        (_INVERSE_SPREAD,),
        _location_scale(Extreme(-1)),
        True,
        paper=lambda p: {"beta": p["shape"], "alpha": 1 / p["scale"]},
        sign=-1,
    )
)
_add(weighted("inverse-weibull", 1))
_add(
    Family(
        "weighted-weibull",
        "weighted Weibull",
        (_INVERSE_SPREAD, Axis("alpha", np.expm1, np.log1p, 0.0, 22.0)),
        _weighted_weibull,
        True,
        paper=lambda p: {"alpha": p["alpha"], "beta": p["shape"], "lambda": _power(p, -1)},
        grid=(0.0, 1.0, 2.0, 3.0, 4.0, 5.25, 6.5, 8.0, 10.0, 13.0, 22.0),
    )
)
_add(
    Family(
        "exponential",
        "exponential",
        (),
        lambda theta: Distribution(theta[..., 0], np.ones_like(theta[..., 0]), Extreme(1)),
        False,
    )
)
_add(Family("lognormal", "lognormal", (_SPREAD,), _location_scale(Normal()), True))
_add(_stacy("gamma", "gamma", _GAMMA_SHAPE, lambda shape: (1.0, shape)))
_add(
    Family(
        "generalized-gamma",
        "generalised gamma",
        (_SPREAD, Axis("q", np.sinh, np.arcsinh, -3.0, 3.0, (-np.inf, np.inf))),
        lambda theta: Distribution(theta[..., 0], np.exp(theta[..., 1]), LogGamma(np.sinh(theta[..., 2]))),
        True,
        paper=_stacy_parameters,
        grid=(-3.0, -1.8, -0.881373587019543, 0.0, 0.881373587019543, 1.8, 3.0),  # asinh 1: the Weibull
    )
)

PAPER_MODELS = tuple(FAMILIES)[:5]
PARENTS = ("weibull", "inverse-weibull", "gamma", "lognormal")
"""The models whose weighted versions are known."""


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        close = get_close_matches(str(name).lower(), FAMILIES, 1)
        hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(FAMILIES)}"
        raise InputError(f"there is no model {name!r}; {hint}")
    return FAMILIES[name]


def coordinates(family: Family, parameters: Mapping[str, float | None]) -> Array:
    """theta for parameters given by a caller. A null alpha is infinite, as in results.json."""
    if set(parameters) != set(family.names):
        raise InputError(f"the {family.label} takes the parameters {', '.join(family.names)}")
    values = {name: np.inf if value is None else value for name, value in parameters.items()}
    for name, (low, high) in {"scale": (0, np.inf), **{a.name: a.limits for a in family.axes}}.items():
        if not (low <= values[name] <= high if name == "alpha" else low < values[name] < high):
            raise InputError(f"the {family.label}'s {name} must lie between {low:g} and {high:g}")
    return family.coordinates(values)


def distribution(model: str, **parameters: float | None) -> Distribution:
    """The named model's law at the given parameters."""
    family = family_named(model)
    return family.law(coordinates(family, parameters))

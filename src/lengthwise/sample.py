"""Sample: the one data type that everything above reads."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lengthwise.errors import InputError

Array = NDArray[Any]  # of floats; the stubs lose that through bincount and others
Mask = NDArray[np.bool_]
CovariateKind = Literal["linear", "log", "arrhenius", "factor"]
_KINDS = get_args(CovariateKind)


class Covariate(NamedTuple):
    """A column that may change the lives. A missing value is NaN, or for a factor the empty string."""

    values: Array
    kind: CovariateKind


class Shipments(NamedTuple):
    """What a warranty table knows besides the lives. Ages are in periods, and `id` names the shipments."""

    in_service: Literal["start", "middle", "spread"]
    declared: bool
    """Whether `in_service` was given, and is not the default."""
    warranty: float | None
    ages: Mapping[str, int]
    """The periods that each shipment has been in service by the table's end."""
    coming: Sequence[str]
    """The names of the periods that follow the table's, if it shows them."""
    past: Sequence[str] = ()
    """And those of its own."""

    @property
    def periods_left(self) -> int | None:
        """Until the last unit's warranty ends."""
        if self.warranty is None:
            return None
        covered = np.ceil(self.warranty + 1 - self.age_after(np.array(1)))
        return max(int(covered) - min(self.ages.values()), 0)

    def age_after(self, periods: Array) -> Array:
        """The mean age of a shipment's units at the end of these periods of service."""
        return np.maximum(periods - (0.0 if self.in_service == "start" else 0.5), 0.0)


class Sample:
    """Rows of (lower, upper, count, entry), each for `count` units whose life lies in (lower, upper].

    A row is exact when lower = upper (the default), right-censored when upper is infinite and
    left-censored when lower is 0.

    Args:
        lower: The times, or the lower ends of intervals.
        upper: The upper ends.
        count: The units in each row.
        entry: The age at which each came under observation.
        group: Each row's label.
        covariates: By name, each row's values, or a pair (values, kind) with a kind from "linear", "log",
            "arrhenius" and "factor". By default numbers are linear and text is a factor.
        mode: How each row's units failed; empty where they have not.
        id: Each row's name, such as a serial number.
    """

    _is_collapsed = False
    shipments: Shipments | None = None
    """Set where the rows come from a warranty table."""

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        group: ArrayLike | None = None,
        *,
        covariates: Mapping[str, Any] | None = None,
        mode: ArrayLike | None = None,
        id: ArrayLike | None = None,
    ) -> None:
        self.lower = _column("lower", lower)
        rows = len(self.lower)
        if rows == 0:
            raise InputError("a sample needs at least one time")
        self.upper = self.lower if upper is None else _column("upper", upper, rows)
        self.count = _constant(1.0, rows) if count is None else _column("count", count, rows)
        self.entry = _constant(0.0, rows) if entry is None else _column("entry", entry, rows)
        self.group = None if group is None else _labels("group", group, rows)
        self.mode = None if mode is None else _labels("mode", mode, rows)
        self.id = None if id is None else _labels("id", id, rows)
        self.covariates = {name: _covariate(name, given, rows) for name, given in (covariates or {}).items()}

        _require(np.isfinite(self.lower) & (self.lower >= 0), "a time must be finite and not negative")
        if upper is not None:
            _require(self.upper >= self.lower, "upper must not be below lower")
        _require(
            self.upper > 0,
            "a life of exactly 0 has no likelihood; if it means 'shorter than d', give lower=0, upper=d",
        )
        if count is not None:
            whole = np.isfinite(self.count) & (self.count >= 1) & (self.count == np.floor(self.count))
            _require(whole, "count must be a whole number, at least 1")
        if entry is not None:
            _require(self.entry >= 0, "entry must not be negative")
            # A unit found failed at its first inspection was alive at entry.
            self.lower = np.where(
                (self.lower == 0) & np.isfinite(self.upper) & (self.entry < self.upper),
                self.entry,
                self.lower,
            )
            _require(
                (self.entry <= self.lower) & (self.entry < self.upper), "entry must come before the time"
            )

        self.n = rows if count is None else int(self.count.sum())
        self.truncated = entry is not None and bool(self.entry.any())
        self.complete = not self.truncated and (upper is None or bool(self.exact.all()))
        """True when every life is known exactly and was watched from age 0."""

    @classmethod
    def of(cls, x: "Times") -> "Sample":
        return x if isinstance(x, Sample) else cls(x)

    @classmethod
    def right_censored(
        cls, time: ArrayLike, event: ArrayLike, count: ArrayLike | None = None, entry: ArrayLike | None = None
    ) -> "Sample":
        """Times that ended in the event where `event` is true, and are still running elsewhere."""
        times = _column("time", time)
        flags = _column("event", event, len(times))
        _require((flags == 0) | (flags == 1), "event must be true or false (1 or 0)")
        return cls(times, np.where(flags == 1, times, np.inf), count, entry)

    @cached_property
    def exact(self) -> Mask:
        return self.lower == self.upper

    @cached_property
    def right(self) -> Mask:
        return np.isinf(self.upper)

    @cached_property
    def left(self) -> Mask:
        return (self.lower == 0) & ~self.right

    @cached_property
    def interval(self) -> Mask:
        return ~(self.exact | self.right | self.left)

    @cached_property
    def events(self) -> int:
        """The units known to have had the event, at an exact time or not."""
        return self.n if self.complete else int(self.count[~self.right].sum())

    @cached_property
    def continued(self) -> Mask:
        """The censored rows that a later spell of the same id takes up, so that they end no life."""
        continued = np.zeros(len(self.lower), bool)
        if self.id is not None and self.truncated:
            unit = np.unique(self.id, return_inverse=True)[1]
            # By age; and as listed, since age starts again at each of a unit's lives.
            for order in (np.lexsort((self.lower, unit)), np.argsort(unit, kind="stable")):
                follows = (np.diff(unit[order]) == 0) & (self.entry[order][1:] >= self.lower[order][:-1])
                continued[order[:-1]] |= follows
            continued &= self.right & (self.id != "")
        return continued

    @property
    def tally(self) -> str:
        """What the sample holds, in words."""
        later = int(self.continued.sum())
        spells = f"{self.n:,} spells of " * bool(later)
        events, units = self.events, self.n - later
        return f"{events:,} event{'s' * (events != 1)} among {spells}{units:,} unit{'s' * (units != 1)}"

    def collapsed(self) -> "Sample":
        """The same lives, with no labels or covariates, in sorted and distinct rows."""
        return self if self._is_collapsed else self._collapsed

    @cached_property
    def _collapsed(self) -> "Sample":
        order = np.argsort(self.lower) if self.complete else np.lexsort((self.entry, self.upper, self.lower))
        rows = np.stack([self.lower[order], self.upper[order], self.entry[order]])
        first = np.flatnonzero(np.r_[True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)])
        lower, upper, entry = rows[:, first]
        result = Sample(lower, upper, np.add.reduceat(self.count[order], first), entry)
        result._is_collapsed, result.shipments = True, self.shipments
        return result

    def groups(self) -> dict[str, "Sample"]:
        """Each group's rows, in order of label."""
        if self.group is None:
            return {}
        return {
            label: self.take(self.group == label, grouped=False) for label in sorted(set(self.group.tolist()))
        }

    def take(self, rows: Any, grouped: bool = True) -> "Sample":
        """Some of the rows, by mask or by number, with all their columns."""
        group, mode, id = (None if a is None else a[rows] for a in (self.group, self.mode, self.id))
        covariates = {name: (values[rows], kind) for name, (values, kind) in self.covariates.items()}
        lower, upper, count, entry = (a[rows] for a in (self.lower, self.upper, self.count, self.entry))
        result = Sample(
            lower, upper, count, entry, group if grouped else None, covariates=covariates, mode=mode, id=id
        )
        result.shipments = self.shipments
        return result

    def __repr__(self) -> str:
        return f"Sample(n={self.n}, events={self.events})"


Times = Sample | Sequence[float] | Array


@lru_cache(maxsize=8)
def _constant(value: float, rows: int) -> Array:
    """A column that takes no memory and cannot be written to."""
    return np.broadcast_to(value, rows)


def _column(name: str, values: ArrayLike, rows: int | None = None) -> Array:
    if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
        raise InputError(f"{name} holds dates or durations: divide the durations by a unit, such as one day")
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}") from None
    if column.ndim != 1:
        raise InputError(f"{name} must be a flat sequence of numbers")
    if rows is not None and len(column) != rows:
        raise InputError(f"{name} has {len(column)} values, but there are {rows} times")
    column.setflags(write=False)
    return column


def _labels(name: str, values: ArrayLike, rows: int) -> Array:
    if hasattr(values, "isna"):  # a pandas column
        values = values.astype(object).where(~values.isna(), "")  # type: ignore[union-attr]
    labels = np.asarray(values, dtype=np.dtypes.StringDType())
    if labels.shape != (rows,):
        raise InputError(f"{name} must hold one label for each of the {rows} rows")
    return labels


def _covariate(name: str, given: Any, rows: int) -> Covariate:
    if isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) == 1:
        values, kind = given
    else:
        dtype = given.dtype if hasattr(given, "dtype") else np.asarray(given).dtype
        values, kind = given, "linear" if dtype.kind in "biuf" else "factor"
    if kind not in _KINDS:
        raise InputError(f"the kind of {name} must be one of {', '.join(_KINDS)}")
    return Covariate((_labels if kind == "factor" else _column)(name, values, rows), kind)


def _require(holds: Mask, rule: str) -> None:
    if np.count_nonzero(holds) < len(holds):
        raise InputError(f"row {int(np.argmin(holds)) + 1}: {rule}")

"""How two results.json files differ, beyond what another processor's rounding explains."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-12
LOOSE_TOLERANCE = 1e-3
"""For interval limits, whose search stops when the likelihood ratio is right to about four digits; for the
figures of a flat likelihood, whose peak rounding can move; and for those below."""

_LOOSE = {
    # Second differences lose half of the digits, and inverting the information of a flat likelihood more.
    "se",
    "covariance",
    # These rest on ranks, which jump when rounding breaks a tie between two draws.
    "r_hat",
    "effective_size",
}

Place = tuple[str | int, ...]


class Kind(Enum):
    """In the order of a summary."""

    DATA = "the data as read"
    SETTING = "settings"
    VERDICT = "verdicts"
    ESTIMATE = "estimates"
    LIMIT = "interval limits"
    P_VALUE = "p-values"
    OTHER = "other figures"
    DROPPED = "no longer given"
    WORDING = "wording"


@dataclass(frozen=True)
class Difference:
    place: Place
    old: Any
    new: Any
    dropped: bool = False
    flat: bool = False
    """It belongs to a model with a flat likelihood."""

    def __str__(self) -> str:
        place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.place)[1:]
        if self.dropped:
            return f"{place} was not rebuilt"
        return f"{place or 'the file'} was {_brief(self.old)}, and is now {_brief(self.new)}"

    @property
    def kind(self) -> Kind:
        names = [part for part in self.place if isinstance(part, str)] or [""]
        values = [value for value in (self.old, self.new) if value is not None]
        if names[0] == "provenance":
            return Kind.SETTING
        if names[-1] not in ("verdict", "status") and all(map(_is_prose, values)):
            return Kind.WORDING
        if self.dropped:
            return Kind.DROPPED
        if "data" in names:
            return Kind.DATA
        if not all(map(_is_number, values)):
            return Kind.VERDICT
        by_key = {"estimate": Kind.ESTIMATE, "lower": Kind.LIMIT, "upper": Kind.LIMIT, "p": Kind.P_VALUE}
        return by_key.get(names[-1], Kind.OTHER)

    @property
    def unsteady(self) -> bool:
        """A flat likelihood has several ridges, and rounding can decide which one leads to a limit."""
        return self.flat and self.kind is Kind.LIMIT

    @property
    def size(self) -> float | None:
        """The relative change, if both values are numbers."""
        if _is_number(self.old) and _is_number(self.new) and self.old:
            return abs(self.new / self.old - 1)
        return None


def differences(old: Any, new: Any, place: Place = (), flat: bool = False) -> Iterator[Difference]:
    """A key that only `new` has is no difference: a later release may add to the format."""
    if isinstance(old, dict) and isinstance(new, dict):
        flat = flat or _is_flat(new)  # judged by the rebuilt figures, which nobody can have edited
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], (*place, key), flat)
            else:
                yield Difference((*place, key), value, None, dropped=True)
    elif "covariance" in place and _same_covariance(old, new):
        return
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, (*place, position), flat)
    elif old != new and not _close(old, new, place, flat):
        yield Difference(place, old, new, flat=flat)


def _is_flat(model: dict[str, Any]) -> bool:
    """Whether this is a fit of three or more parameters, one of which the data leave without a bound."""
    parameters = model.get("parameters")
    if not (isinstance(parameters, dict) and len(parameters) > 2):
        return False
    return any(isinstance(each, dict) and each.get("upper", 0) is None for each in parameters.values())


def _close(old: Any, new: Any, place: Place, flat: bool) -> bool:
    if not (_is_number(old) and type(new) is float):
        return False
    kind = Difference(place, old, new).kind
    loose = _LOOSE.intersection(place) or kind is Kind.LIMIT or (flat and kind is not Kind.P_VALUE)
    tolerance = LOOSE_TOLERANCE if loose else RELATIVE_TOLERANCE
    if "paper_parameters" in place and old:
        # Such a parameter is a power of the fitted ones, so it is its logarithm that is known to 6 digits.
        tolerance *= max(1, abs(math.log(abs(old))))
    if kind is Kind.LIMIT and old:  # it is sought as a logarithm, so one such as 1e100 has fewer digits
        tolerance *= max(1, abs(math.log(abs(old))) / 20)
    return math.isclose(old, new, rel_tol=tolerance, abs_tol=ABSOLUTE_TOLERANCE)


def _same_covariance(old: Any, new: Any) -> bool:
    """An entry near 0 has no digits of its own, so each is judged against its two standard errors."""
    try:
        return all(
            abs(a - b) <= LOOSE_TOLERANCE * math.sqrt(old[i][i]) * math.sqrt(old[j][j])
            for i, rows in enumerate(zip(old, new, strict=True))
            for j, (a, b) in enumerate(zip(*rows, strict=True))
        )
    except (TypeError, ValueError, LookupError):  # not two square matrices of numbers
        return False


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _is_prose(value: Any) -> bool:
    """A sentence or a list of them, as against the name of a model or of an outcome."""
    return all(map(_is_prose, value)) if isinstance(value, list) else isinstance(value, str) and " " in value


def _brief(value: Any) -> str:
    if isinstance(value, list) and all(isinstance(each, dict) and "kind" in each for each in value):
        value = [caution["kind"] for caution in value]
    text = f"{value:.7g}" if type(value) is float else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else f"{text[:80]}…"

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
"""For the figures below. No estimate, limit or p-value is one of them."""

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
    def size(self) -> float | None:
        """The relative change, if both values are numbers."""
        if _is_number(self.old) and _is_number(self.new) and self.old:
            return abs(self.new / self.old - 1)
        return None


def differences(old: Any, new: Any, place: Place = ()) -> Iterator[Difference]:
    """A key that only `new` has is no difference: a later release may add to the format."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], (*place, key))
            else:
                yield Difference((*place, key), value, None, dropped=True)
    elif "covariance" in place and _same_covariance(old, new):
        return
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, (*place, position))
    elif old != new and not _close(old, new, place):
        yield Difference(place, old, new)


def _close(old: Any, new: Any, place: Place) -> bool:
    if not (_is_number(old) and type(new) is float):
        return False
    tolerance = LOOSE_TOLERANCE if _LOOSE.intersection(place) else RELATIVE_TOLERANCE
    if "paper_parameters" in place and old:
        # Such a parameter is a power of the fitted ones, so it is its logarithm that is known to 6 digits.
        tolerance *= max(1, abs(math.log(abs(old))))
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

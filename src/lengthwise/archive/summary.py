"""What moved between two releases, in a few lines for each report."""

from collections.abc import Iterator, Sequence
from statistics import median

from lengthwise.archive.differences import Difference, Kind

_LISTED = 4
_ALWAYS = (Kind.VERDICT, Kind.ESTIMATE, Kind.LIMIT)
"""That these did not move is news too."""


def summarise(report: str, found: Sequence[Difference]) -> Iterator[str]:
    yield f"{report}:"
    for kind in Kind:
        ours = [difference for difference in found if difference.kind is kind]
        title = f"  {kind.value[0].upper() if kind is not Kind.P_VALUE else 'p'}{kind.value[1:]}:"
        if not ours:
            yield from [f"{title} the same."] if kind in _ALWAYS else []
        elif kind is Kind.WORDING:
            yield f"{title} {len(ours)} changed."
        elif kind in (Kind.ESTIMATE, Kind.LIMIT, Kind.P_VALUE, Kind.OTHER):
            yield from _moved(title, ours)
        else:
            yield f"{title} {len(ours)}" + " changed" * (kind is not Kind.DROPPED) + "."
            # The shallowest first: the choice of model before one model's flags.
            yield from (f"    {each}" for each in sorted(ours, key=lambda each: len(each.place))[:_LISTED])
            yield from [f"    and {len(ours) - _LISTED} more"] if len(ours) > _LISTED else []


def _moved(title: str, found: Sequence[Difference]) -> Iterator[str]:
    sizes = {size: each for each in found if (size := each.size) is not None}
    parts = []
    if sizes:
        moved = [size for each in found if (size := each.size) is not None]
        parts.append(f"{len(moved)} moved, typically by {_percent(median(moved))}")
    if others := sum(each.size is None for each in found):
        parts.append(f"{others} went to or from having no value, or from 0")
    yield f"{title} {'; '.join(parts)}."
    yield f"    most of all, {sizes[max(sizes)]}" if sizes else f"    {found[0]}"


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"

"""Lead: what page one opens with."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from lengthwise.report.document import Block, Callout


@dataclass(frozen=True)
class Lead:
    box: Callout
    """The verdict, and how far to trust it."""
    figures: Sequence[Block]
    """Cards or one small table, with any small print."""
    plots: Sequence[tuple[str, str]]
    """Names with captions. The first that was drawn is shown, and the later sections then skip it."""
    omits: Collection[str] = ()
    """The labels of the sentences that this lead has said already, or that would mislead beside it."""

"""The replication's results.json, as typed records."""

from collections.abc import Sequence
from typing import Annotated, Literal

from lengthwise.results.base import OMITTED, Number, Record

Verdict = Literal["reproduces", "differs", "cannot be checked"]


class Entry(Record):
    """One printed figure or statement beside the computed one; or, in a study, a computed one alone."""

    row: str
    column: str = ""
    """In a list of claims, the place in the paper."""
    printed: Annotated[str | None, OMITTED] = None
    computed: Number | str = None
    verdict: Annotated[Verdict | None, OMITTED] = None
    accepted: Annotated[tuple[float, float] | None, OMITTED] = None
    """The range within which a printed number reproduces."""
    standard_error: Annotated[Number, OMITTED] = None
    """Monte Carlo."""
    exact: Annotated[Number, OMITTED] = None
    """What a simulated value estimates, where that is known."""
    explanation: Annotated[str | None, OMITTED] = None


class Exhibit(Record):
    name: str
    kind: Literal["claims", "table", "study"]
    """A list of formulas and statements; a printed table; or results of our own."""
    caption: str
    row_header: str = ""
    entries: list[Entry]
    notes: Sequence[str] = ()
    ranges: bool = False
    """The accepted ranges say more than the computed values, and are shown in their place."""


class Plot(Record):
    name: str
    caption: str
    x_label: str
    y_label: str
    x: list[float]
    curves: dict[str, list[Number]]
    logarithmic: bool = False


class Paper(Record):
    key: str
    title: str
    citation: str
    finding: str
    """What a reader of the paper most needs to know."""
    exhibits: list[Exhibit]
    plots: Sequence[Plot] = ()


class Score(Record):
    reproduces: int
    differs: int
    cannot_be_checked: int


class Replication(Record):
    format: Literal[1] = 1
    version: str
    seed: int
    scoreboard: dict[str, dict[str, Score]]
    """By paper, then for its "table" entries and its "claims"."""
    papers: list[Paper]

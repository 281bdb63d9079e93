"""Failure modes: each one's fit, and the life of a unit that is open to them all."""

from typing import Annotated

from lengthwise.results.base import OMITTED, Estimate, Life, Record
from lengthwise.results.headline import Headline, Risk
from lengthwise.results.models import Model
from lengthwise.results.plots import Band, Points

COMBINED = "failure-modes"
"""In place of a model's name, where the life ends at the first of several modes."""


class Incidence(Estimate):
    """The share of units that have failed by one mode at this time, with the other modes at work."""

    time: float


class Mode(Record):
    failures: int
    best: str | None
    """The Weibull, unless it is rejected or another model is better by 2 in AIC. Null where the failures
    are too few to choose: the mode is then a Weibull of any shape from 0.5 to 5."""
    allowed: list[str]
    """The models that the intervals allow for."""
    rejected: bool = False
    """Every model tried for this mode is rejected."""
    models: dict[str, Model]
    """Fitted with the other modes' failures censored: the lives are those under this mode alone."""
    risk: Risk
    share: Estimate
    """Of all failures, if every unit ran until it failed."""
    without: Life
    """A unit's life if this mode were removed and the others stayed as they are."""
    incidence: list[Incidence]
    """Aalen and Johansen's estimate, which assumes no model and no independence."""
    steps: Points
    """The same as a curve."""
    fitted: Points
    """The models' curve for it."""
    alone: list[float]
    """Reliability under this mode alone, at the times of `Modes.band`."""
    members: Annotated[list[str] | None, OMITTED] = None
    """The rare modes that are pooled in this one."""


class Modes(Record):
    labels: dict[str, Mode]
    """The commonest first."""
    unrecorded: Annotated[str | None, OMITTED] = None
    """The label under which failures with no recorded mode stand, as a mode of their own."""
    combined: Headline
    band: Band
    """The combined reliability, for a plot."""
    leads: bool
    """`combined` is the headline."""
    reason: Annotated[str | None, OMITTED] = None
    """Why it is not."""

"""What the regression's figures need besides results.json."""

from lengthwise.results.base import Number, Record


class Scatter(Record):
    """Rows, thinned to what a figure can show. An interval stands at its middle."""

    x: list[float] | list[str]
    time: list[float]
    running: list[bool]


class Relation(Record):
    """Life against one covariate, with the others, and each row's time, moved to the first condition."""

    rows: Scatter
    x: list[float] | list[str]
    b10: list[Number]
    median: list[Number]


class LevelPoints(Record):
    label: str
    scale: Number
    """Of the best model's law there."""
    time: list[float]
    probability: list[float]
    """The share failed by each time, with no model."""


class RegressionPlots(Record):
    relations: dict[str, Relation] = {}
    by: str | None = None
    """What divides the rows into `levels`; null for the fitted median."""
    levels: list[LevelPoints] = []
    adjusted: LevelPoints | None = None
    """Every row, moved to the mean of the terms."""
    residuals: Scatter | None = None
    """Each row's time over its fitted median, against that median."""

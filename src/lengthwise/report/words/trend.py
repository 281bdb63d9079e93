"""The trend of a log of repairs, in a cell of a report's table or of the index."""

from lengthwise.report.document import Cell
from lengthwise.report.words.numbers import p_equals
from lengthwise.results.repairs import RepairAnalysis

_TRENDS = {"faster": "coming faster", "slower": "coming slower", "steady": "no clear trend"}


def trend_cell(found: RepairAnalysis, significance: float) -> Cell:
    if not (trend := found.trend):
        return Cell("too few repairs", tone="muted")
    detail = p_equals(trend.p, significance)
    if trend.may_be_start_up:
        return Cell(f"{trend.verdict} so far", detail=detail)
    return Cell(
        _TRENDS[trend.verdict], detail=detail, tone="warning" if trend.verdict == "faster" else "plain"
    )

"""The words and cells that page one, the chapters and the index share."""

from lengthwise.report.document import Cell, DataTable
from lengthwise.report.words import cells
from lengthwise.report.words.numbers import MISSING, count, given, level, number
from lengthwise.report.words.trend import trend_cell
from lengthwise.results import Results
from lengthwise.results.decisions import Forecast
from lengthwise.results.repairs import Repairs


def expected(forecast: Forecast) -> str:
    return number(forecast.expected, 2 if forecast.expected < 100 else 3)


def forecast_cell(forecast: Forecast | None) -> Cell:
    if not forecast:
        return Cell(MISSING)
    limits = f"{forecast.lower:,} to {forecast.upper:,}"
    cell = Cell(
        expected(forecast), forecast.expected, limits, {"lower": forecast.lower, "upper": forecast.upper}
    )
    return cells.marked(cell, forecast.extrapolated)


def ahead(forecast: Forecast, results: Results) -> str:
    return f"Repairs in the next {cells.with_unit(given(forecast.horizon), results)}"


def mcf_caption(found: Repairs, results: Results) -> str:
    whose = "The repairs" if found.systems == 1 else "The mean number of repairs of a system"
    return (
        f"{whose} by each age (the mean cumulative function), with a pointwise {level(results.confidence)} "
        "band. It bends upward where failures come faster, and is straight where they come steadily."
    )


GROUPS_CAPTION = "Each group’s mean number of repairs of a system, by each age. Steeper means more often."


def groups_table(found: Repairs, results: Results) -> DataTable:
    groups, forecast = found.groups or {}, found.forecast
    rows: list[list[Cell | str]] = [
        [
            label,
            Cell(
                f"{group.repairs:,}",
                group.repairs,
                count(group.systems, "system"),
                {"systems": group.systems},
            ),
            Cell("reference", 1.0, tone="muted") if label == found.reference else cells.estimate(group.ratio),
            trend_cell(group, results.significance),
            cells.estimate(group.mtbf),
            *[forecast_cell(group.forecast)] * bool(forecast),
        ]
        for label, group in groups.items()
    ]
    header = ["Group", "Repairs", "Rate ratio", "Trend", cells.heading("Time between failures now", results)]
    return DataTable(
        "repairs-by-group",
        f"The groups, with {level(results.confidence)} intervals. The ratio is of their rates at equal ages.",
        [*header, *([ahead(forecast, results)] if forecast else [])],
        rows,
        prose=(0, 3),
    )

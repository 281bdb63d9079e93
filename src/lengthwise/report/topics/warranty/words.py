"""The words that page one and the chapter on a warranty table share."""

from lengthwise.report.words.characters import one_line
from lengthwise.report.words.numbers import count, given, listed, number
from lengthwise.report.words.vocabulary import singular_of
from lengthwise.results import Results
from lengthwise.results.warranty import Shipment

RETURNS_PLOT = "The returns in each period so far, and those expected, with their prediction intervals."
_STARTS = {
    "start": "as their first {} opens",
    "middle": "in the middle of their first {}",
    "spread": "evenly through their first {}",
}
_MOST_NAMED = 4


def period(results: Results) -> str:
    """Such as "month"."""
    unit = results.unit or "periods"
    return singular_of(unit) or unit


def periods(number: float, results: Results) -> str:
    return f"{given(number)} {period(results) if number == 1 else results.unit or 'periods'}"


def to_the_end(results: Results) -> bool:
    """Whether the forecast's total is all that the warranty has still to meet."""
    found, table = results.forecast, results.warranty
    return bool(found and table and table.periods_left is not None and found.horizon >= table.periods_left)


def stretch(results: Results) -> str:
    """What the forecast's total covers."""
    assert results.forecast
    if to_the_end(results):
        return "until the warranties end"
    horizon = results.forecast.horizon
    return f"in the next {period(results) if horizon == 1 else periods(horizon, results)}"


def service(results: Results) -> str:
    if (table := results.warranty) is None:
        return ""
    start = _STARTS[table.in_service].format(period(results))
    text = (
        f"Units enter service {start}."
        if table.declared
        else f"Units are assumed to enter service {start}; set in_service if they do not."
    )
    if table.length is None:
        return f"{text} No warranty is given, so every unit counts as still covered."
    return f"{text} Each is covered for {periods(table.length, results)}."


def _ratio(ratio: float) -> str:
    """With two digits, or as many as tell it from 1: among millions of units, 1.04 can depart."""
    return next(
        (text for n in (2, 3) if float((text := number(ratio, n)).replace(",", "")) != 1), number(ratio, 4)
    )


def _named(shipments: list[Shipment]) -> str:
    def one(each: Shipment) -> str:
        ratio = each.ratio.estimate if each.ratio else None
        size = f"{_ratio(ratio)} times the rate" if ratio else count(each.returns, "return")
        return f"{one_line(each.label, 24)} ({size})"

    shown, more = shipments[:_MOST_NAMED], len(shipments) - _MOST_NAMED
    return listed([*map(one, shown), *[f"{more} more"] * (more > 0)])


def departures(results: Results) -> str:
    if (table := results.warranty) is None:
        return ""
    compared = [each for each in table.shipments if each.ratio]
    if not compared:
        return ""
    by_excess = sorted(compared, key=lambda each: -abs(each.compared - each.expected))
    found = [
        f"{word.capitalize()} returns than the rest, at equal ages: {_named(those)}."
        for word in ("more", "fewer")
        if (those := [each for each in by_excess if each.departs == word])
    ]
    return " ".join(found) or f"None of the {len(compared)} departs clearly from the rest, at equal ages."

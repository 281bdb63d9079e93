"""Page one's cards for a warranty table: the returns so far, in the next period, and in all."""

from lengthwise.report.document import EXTRAPOLATED, Block, Card, Cards, Paragraph
from lengthwise.report.topics.warranty import words
from lengthwise.report.words import counts
from lengthwise.report.words.characters import one_line
from lengthwise.report.words.numbers import count, level, number
from lengthwise.results import Results
from lengthwise.results.decisions import Forecast, Period


def _card(label: str, found: Forecast | Period, results: Results, *more: str) -> Card:
    lines = [f"{level(results.confidence)} prediction interval: {counts.count_limits(found)}", *more]
    return Card(label, counts.expected(found), "expected", lines, found.extrapolated)


def blocks(results: Results) -> list[Block]:
    found, table, data = results.forecast, results.warranty, results.data
    if not (table and found and found.periods):
        return []
    share = f"{number(100 * data.events / data.n, 2)}% of {count(data.n, 'unit')}"
    first = found.periods[0]
    when = f"the next {words.period(results)}" + f" ({one_line(first.label, 24)})" * (first.label != "+1")
    cards = [
        Card(
            "Returns so far",
            f"{data.events:,}",
            lines=[f"{share}, in {count(len(table.shipments), 'shipment')}"],
        ),
        _card(f"Returns in {when}", first, results),
    ]
    if found.horizon > 1:
        among = f"Among the {found.running:,} {'still covered' if table.length else 'not yet returned'}"
        cards.append(_card(f"Returns {words.stretch(results)}", found, results, among))
    small = ["Shipments that are not in the table are not counted.", *found.notes]
    small += [EXTRAPOLATED] * any(card.extrapolated for card in cards)
    return [Cards(cards), Paragraph(" ".join(small), small=True)]

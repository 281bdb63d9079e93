"""Page one: a box, the figures, one plot and a few short sentences, with nothing said twice.

To add to it, write a function of the results in a module of this folder, and list it below.
"""

import re
from collections.abc import Callable

from lengthwise.report.document import Block, Callout, Code, Facts, Strong, Text
from lengthwise.report.onsets import as_led
from lengthwise.report.sections import Drawn, wide
from lengthwise.report.summary import decisions, extensions, groups, lives, model, modes, regression, sample
from lengthwise.report.summary.lead import Lead
from lengthwise.results import Results

LEADS: tuple[Callable[[Results], Lead | None], ...] = (
    regression.lead,
    groups.lead,
    modes.lead,
    extensions.lead,
    lives.lead,
)
"""The first that gives a Lead opens the page. The last always gives one."""
SENTENCES: dict[str, Callable[[Results], str]] = {
    "Data": sample.data,
    "Groups": groups.sentence,
    "Failure modes": modes.sentence,
    "Parameters": model.parameters,
    "Shape": regression.parameters,
    "Risk with age": model.risk,
    "Length bias": sample.length_bias,
}
"""Under their labels, in this order. One that returns "" is left out."""


def _with_doubts(box: Callout, doubts: list[str]) -> Callout:
    """Doubts about the reading come first, and the verdict holds only subject to them."""
    if not doubts:
        return box
    verdict: Text = ["If the file was read rightly: ", Strong(f"{box.title}.")]
    tone = box.tone if box.tone == "bad" else "warning"
    return Callout(
        "Check this before you use the figures", [*map(_with_code, doubts), verdict, *box.paragraphs], tone
    )


def _with_code(doubt: str) -> Text:
    """A doubt has its sidecar lines in backticks."""
    parts = re.split(r"`([a-z_]+: [^`]+|lengthwise check)`", doubt)
    return [Code(part) if place % 2 else part for place, part in enumerate(parts)] if parts[1:] else doubt


def summary(results: Results, drawn: Drawn) -> list[Block]:
    """The blocks of page one. `drawn` names the figures that exist."""
    results = as_led(results)
    lead = next(found for candidate in LEADS if (found := candidate(results)))
    sentences = [(name, say(results)) for name, say in SENTENCES.items() if name not in lead.omits]
    return [
        _with_doubts(lead.box, results.data.doubts),
        *lead.figures,
        *decisions.blocks(results),
        *next(filter(None, (wide(drawn, name, caption) for name, caption in lead.plots)), []),
        Facts([(name, text) for name, text in sentences if text]),
    ]

"""Groups on page one. Where they differ they lead, since a pooled figure then describes none of them."""

from dataclasses import replace

from lengthwise.report.document import Callout, Cell, DataTable
from lengthwise.report.palette import NAMED_GROUPS, series_pen
from lengthwise.report.ranking import cautions, headline, of_headline
from lengthwise.report.summary.lead import Lead
from lengthwise.report.words import captions, cells, findings
from lengthwise.report.words.numbers import count, level
from lengthwise.results import Group, Results


def _row(results: Results, place: int, name: str, group: Group) -> list[Cell]:
    answer, data = headline(group), group.data
    colour = series_pen(place).colour if len(results.groups or ()) <= NAMED_GROUPS else ""
    b10, median, _ = (replace(c, strong=c.tone == "plain") for c in cells.headline_cells(answer, data))
    doubtful = answer.model and of_headline(group, results.significance).doubtful(answer.model)
    model = cells.headline_model(answer, "doubtful fit" if doubtful else "")
    return [
        Cell(name, strong=True, colour=colour),
        b10,
        median,
        Cell(f"{data.events:,} of {data.n:,}", data.events, extra={"among": data.n}),
        model,
    ]


def _table(results: Results) -> DataTable:
    groups = findings.groups_in_order(results)
    rows = [_row(results, place, name, group) for place, (name, group) in enumerate(groups.items())]
    subject = "The age by which 10% (B10) and half (median) of each group"
    subject += "’s population end" if results.population else " end"
    caption = f"{cells.heading(subject, results)}, with {level(results.confidence)} intervals."
    notes = [cells.EXTRAPOLATED] * any("†" in cell.text for row in rows for cell in row[1:3])
    header = ["Group", "B10", "Median", "Events", "Model"]
    return DataTable("group-summary", caption, header, rows, notes, (0, 4), compact=True)


def lead(results: Results) -> Lead | None:
    verb, groups = findings.groups_differ(results), (results.groups or {}).values()
    if not verb:
        return None
    tests = "The tests agree" if verb == "differ" else "One test says so and the other does not"
    if ";" not in (evidence := findings.group_evidence(results)):
        tests = "One test could be run"
    text = [f"{tests} ({evidence}). Pooled figures, further on, may describe none of them."]
    if small := sum(any(c.kind == "small-sample" for c in group.cautions) for group in groups):
        which = "Every group" if small == len(groups) else count(small, "group")
        verb_to_have = "has" if small in (1, len(groups)) else "have"
        text.append(f"{which} {verb_to_have} too few events to tell the models apart.")
    others = [message for kind, message in cautions(results).items() if kind != "small-sample"]
    box = Callout(f"The {len(groups)} groups {verb}: use each one’s own figures", [" ".join(text), *others])
    return Lead(box, [_table(results)], [captions.groups(results)], ("Groups", "Parameters", "Risk with age"))


def sentence(results: Results) -> str:
    text = findings.groups(results)
    return f"{text} The figures pool them." if len(results.groups or ()) > 1 else text

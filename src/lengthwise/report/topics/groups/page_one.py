"""Groups on page one. Where they differ they lead, since a pooled figure then describes none of them."""

from collections.abc import Callable, Iterable

from lengthwise.report.document import Callout, Cell, DataTable
from lengthwise.report.page_one import subjects
from lengthwise.report.palette import NAMED_GROUPS, series_pen
from lengthwise.report.ranking import cautions, headline, leading, of_headline
from lengthwise.report.tables import LifeRow, lives_table
from lengthwise.report.topic import Lead
from lengthwise.report.words import cells, findings, hazards
from lengthwise.report.words.numbers import count, level
from lengthwise.report.words.vocabulary import subject_of
from lengthwise.results import Group, Results
from lengthwise.results.modes import COMBINED


def overlay(results: Results) -> tuple[str, str]:
    """The overlay's name, and its caption."""
    found = results.groups or {}
    text = "The share of each group that outlasts each age. Steps: the data"
    text += (
        " as recorded, with their bias." if results.population and not findings.given_entry(results) else "."
    )
    if len(found) > NAMED_GROUPS:
        return "groups-many", f"{text} The two highest and the two lowest curves are named."
    if any(headline(group).model for group in found.values()):
        text += f" Lines: each group’s {'population' if results.population else 'model'}."
    return "groups", text + " Ticks mark censored times." * bool(results.data.right_censored)


def _of_the_subject(results: Results) -> subjects.OwnColumns:
    groups = (results.groups or {}).values()
    return subjects.columns(results, [*map(headline, groups)], [*map(subjects.fraction, groups)])


def _columns(results: Results) -> dict[str, Callable[[str], Cell]]:
    """The subject's own, the restricted mean where it is wanted, and the hazard ratio where it is."""
    groups, mean, cox = results.groups or {}, results.restricted_mean, results.cox
    found: dict[str, Callable[[str], Cell]] = {
        heading: dict(zip(groups, column, strict=True)).__getitem__
        for heading, column in _of_the_subject(results).cells.items()
    }
    if mean and (mean.asked or hazards.expected(results)):
        found[hazards.restricted_title(results, mean)] = lambda name: cells.estimate(
            groups[name].restricted_mean
        )
    if cox and cox.groups and hazards.expected(results):
        found["Hazard ratio"] = lambda name: hazards.group_cell(cox, name)
    return found


def _row(
    results: Results, columns: Iterable[Callable[[str], Cell]], place: int, name: str, group: Group
) -> LifeRow:
    answer, data = headline(group), group.data
    colour = series_pen(place).colour if len(results.groups or ()) <= NAMED_GROUPS else ""
    doubtful = (
        answer.model
        and answer.model != COMBINED
        and of_headline(group, results.significance).doubtful(answer.model)
    )
    after = [
        *(column(name) for column in columns),
        Cell(f"{data.events:,} of {data.n:,}", data.events, extra={"among": data.n}),
        cells.headline_model(answer, "doubtful fit" if doubtful else ""),
    ]
    return LifeRow(
        name, [Cell(name, strong=True, colour=colour)], cells.quotable(answer), bool(answer.model), after
    )


def _table(results: Results) -> DataTable:
    columns, groups = _columns(results), findings.groups_in_order(results).items()
    rows = [_row(results, columns.values(), place, *item) for place, item in enumerate(groups)]
    subject = "The age by which 10% (B10) and half (median) of each group"
    subject += "’s population end" if results.population else " end"
    caption = f"{cells.heading(subject, results)}, with {level(results.confidence)} intervals."
    notes, mean = _of_the_subject(results).notes, results.restricted_mean
    shown, after = subjects.tabled(results), (*columns, "Events", "Model")
    if subject_of(results) != "equipment":
        whose = "Each group’s lives" + " in the population" * bool(results.population)
        caption = f"{cells.heading(whose, results)}, with {level(results.confidence)} intervals."
    if mean and hazards.restricted_title(results, mean) in columns:
        notes.append(hazards.restricted_meaning(results, mean))
    if "Hazard ratio" in columns:
        notes.append(hazards.of_groups(results))
    prose = 0, len(shown) + len(after)
    return lives_table(
        "group-summary",
        caption,
        ["Group"],
        rows,
        [" ".join(notes)] * bool(notes),
        prose=prose,
        shown=shown,
        after=after,
        page_one=results,
    )


def lead(results: Results) -> Lead | None:
    verb, groups = findings.groups_differ(results), (results.groups or {}).values()
    if not any(case.kind == "group" for case in leading(results)):
        return None
    tests = "The tests agree" if verb == "differ" else "One test says so and the other does not"
    if ";" not in (evidence := findings.group_evidence(results)):
        tests = "One test could be run"
    text = [f"{tests} ({evidence}). Pooled figures, further on, may describe none of them."]
    text += hazards.beside_the_tests(results)
    if small := sum(any(c.kind == "small-sample" for c in group.cautions) for group in groups):
        which = "Every group" if small == len(groups) else count(small, "group")
        verb_to_have = "has" if small in (1, len(groups)) else "have"
        text.append(f"{which} {verb_to_have} too few events to tell the models apart.")
    others = [message for kind, message in cautions(results).items() if kind != "small-sample"]
    box = Callout(f"The {len(groups)} groups {verb}: use each one’s own figures", [" ".join(text), *others])
    histograms = "The histogram of the times in each group" + " as sampled" * bool(results.population)
    plots = [("group-histograms", f"{histograms}."), overlay(results)]
    return Lead(box, [_table(results)], plots, ("Groups", "Parameters", "Risk with age"))


def sentence(results: Results) -> str:
    text = findings.groups(results)
    if (cox := results.cox) and len(cox.groups) == 1 and hazards.expected(results):
        ((name, ratio),) = cox.groups.items()
        text += f" The hazard ratio of “{name}” against “{cox.reference}” is {hazards.ratio(ratio)}."
        text += f" {hazards.proportionality(results, cox)}" * hazards.not_proportional(results)
    return f"{text} The figures pool them." if len(results.groups or ()) > 1 else text

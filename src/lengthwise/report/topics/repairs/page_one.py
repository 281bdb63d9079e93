"""Page one of a log: are failures coming faster, slower or steadily, and what follows from that?"""

from lengthwise.report.document import Block, Callout, Card, Cards, Paragraph, Tone
from lengthwise.report.page_one.lives import card
from lengthwise.report.topic import Lead
from lengthwise.report.topics.repairs import words
from lengthwise.report.words import cells, digits
from lengthwise.report.words.characters import one_line
from lengthwise.report.words.numbers import count, level, listed, number, p_equals
from lengthwise.results import Results
from lengthwise.results.repairs import SYSTEMS, Repairs

_FEW_REPAIRS = 20
"""With fewer, the test misses a rate that grows in proportion to age about half of the time."""
_MOST_GROUPS = 6
"""In page one's table. More are left to their chapter."""
_NAMED = 3
"""The worst systems that page one names."""
_TITLES: dict[str, tuple[str, Tone]] = {
    "faster": ("Failures are coming faster", "warning"),
    "slower": ("Failures are coming slower", "good"),
    "steady": ("Failures come steadily, as far as this log can show", "plain"),
}


def _trend(found: Repairs, results: Results) -> tuple[str, Tone, str]:
    if not (trend := found.trend):
        text = "The figures below take the rate to be steady, which these data cannot check."
        return f"{count(found.repairs, 'repair').capitalize()}: too few to show a trend", "bad", text
    (title, tone), p = _TITLES[trend.verdict], p_equals(trend.p, results.significance)
    if trend.verdict != "steady":
        way, gaps = ("risen", "shorten") if trend.verdict == "faster" else ("fallen", "lengthen")
        text = f"The rate of repairs has {way} with age, by more than chance explains ({p})."
        if trend.is_shown:
            return title, tone, text
        text += (
            f" But a system’s own gaps do not clearly {gaps}. A rate can move like this after the start and "
            "then settle, even if all gaps follow one law."
        )
        return f"Failures have come {trend.verdict} so far, but may level off", "warning", text
    text = f"The test of trend finds no overall rise or fall in the rate ({p})."
    if trend.bends:
        text += " But the gaps in the middle of the log differ from the early and the late ones."
        return "The rate of failures has changed, but not in one direction", "warning", text
    if trend.laplace_p < results.significance:
        text += " The usual Laplace test finds one, but irregular gaps alone can do that."
    return title, tone, text + " So few repairs can hide a large change." * (found.repairs < _FEW_REPAIRS)


def _basis(found: Repairs, results: Results) -> str:
    if not (law := found.power_law):
        return f"{found.omitted['power_law']} The figures come from the data alone." if found.trend else ""
    p = p_equals(law.fit.p, results.significance)
    if found.leads == "model-free":
        return (
            f"The power law (Crow–AMSAA) does not fit ({p}), so the figures come from the data alone: they "
            "take the latest rate to go on."
        )
    text = f"The figures come from the power law (Crow–AMSAA), which passes its test of fit ({p})."
    shape = law.widened_shape
    text += f" Its shape is {cells.in_words(shape)}, where above 1 is a rising rate."
    slight = found.trend and found.trend.is_shown and (shape.lower or 0) < 1 < (shape.upper or 2)
    return text + " So the change may be slight." * bool(slight)


def _groups(found: Repairs, results: Results) -> str:
    if not found.groups:
        return ""
    if test := found.comparison:
        differ = "differ" if test.p < results.significance else "show no clear difference"
        p = p_equals(test.p, results.significance)
        text = f"The {len(found.groups)} groups {differ} in their rates ({p})."
    else:
        text = "The groups have too few systems to be compared."
    overall = found.trend.verdict if found.trend and found.trend.is_shown else None
    for verdict in ("faster", "slower"):
        labels = [
            one_line(label, 30)
            for label, group in found.groups.items()
            if (trend := group.trend)
            and trend.is_shown
            and trend.verdict == verdict != overall
            and trend.p * len(found.groups) < results.significance
        ]
        text += f" Failures are coming {verdict} in {listed(labels)}." * bool(labels)
    return f"{text} The other figures are for all the systems together."


def _cards(found: Repairs, results: Results) -> list[Block]:
    if not found.repairs:
        bound = digits.amount(found.mtbf_overall)(found.mtbf_overall.lower)
        line = f"with {level((1 + results.confidence) / 2)} confidence"
        return [Cards([Card("Mean time between failures", f"at least {bound}", cells.unit(results), [line])])]
    shown = [card(results, "Mean time between failures now", found.mtbf)] * bool(found.trend)
    shown.append(
        card(results, "Over the whole log" if shown else "Mean time between failures", found.mtbf_overall)
    )
    notes = ["The times are those of one system."] * (found.systems > 1)
    if forecast := found.forecast:
        limits = f"{level(results.confidence)} interval: {forecast.lower:,} to {forecast.upper:,}"
        title = words.ahead(forecast, results)
        shown.append(Card(title, words.expected(forecast), "", [limits], forecast.extrapolated))
        notes += [f"The forecast is for all {found.systems:,} together, if each keeps running."] * len(notes)
        course = "trend" if found.leads == "power-law" else "latest rate"
        notes += [f"† It reaches past the oldest age seen, and holds only if the {course} does."] * (
            forecast.extrapolated
        )
    elif last := next(
        (each for each in reversed(found.mcf) if each.estimate and 2 * each.watched >= found.systems > 1),
        None,
    ):
        title = f"Repairs of a system by {cells.age(number(last.time, trim=True), results)}"
        cell = cells.estimate(last)
        shown.append(Card(title, cell.text, "", [f"{level(results.confidence)} interval: {cell.detail}"]))
    return [Cards(shown), *[Paragraph(" ".join(notes), small=True)] * bool(notes)]


def lead(results: Results) -> Lead | None:
    if not (found := results.repairs):
        return None
    title, tone, text = _trend(found, results)
    paragraphs = [f"{text} {_basis(found, results)}".strip(), _groups(found, results)]
    figures = _cards(found, results)
    if groups_lead(found):
        figures.append(words.groups_table(found, results))
    plots = [("mcf-groups", words.GROUPS_CAPTION)] * groups_lead(found)
    plots.append(("mcf", words.mcf_caption(found, results)))
    return Lead(Callout(title, list(filter(None, paragraphs)), tone), figures, plots)


def groups_lead(found: Repairs) -> bool:
    return 0 < len(found.groups or ()) <= _MOST_GROUPS


def watch(results: Results) -> str:
    return " ".join(results.repairs.assumed) if results.repairs else ""


def systems(results: Results) -> str:
    if not (results.repairs and (found := results.repairs.heterogeneity)):
        return ""
    p = p_equals(found.p_irregular, results.significance)
    text = (
        f"They differ by more than chance ({p})."
        if found.differ
        else f"No clear difference among them ({p})."
    )
    clear = [each for each in found.worst if each.p < results.significance]
    if named := (clear or [each for each in found.worst if found.differ and each.repairs > each.expected])[
        :_NAMED
    ]:
        worst = listed(
            f"{'system ' * each.name.isdigit()}{one_line(each.name, 30)} ({count(each.repairs, 'repair')}, "
            f"against {number(each.expected, 2)} expected)"
            for each in named
        )
        text += f" {'Worse than the rest' if clear else 'The worst, though none stands out alone'}: {worst}."
    return f"{text} All are in tables/{SYSTEMS}."


def gaps(results: Results) -> str:
    if not (found := results.repairs):
        return ""
    if not found.gaps_are_lives:
        return f"{found.omitted['gaps']} No lifetime model is fitted to them."
    text = "With no trend, the gaps between repairs can be taken as lives: “The gaps as lives” does so."
    if found.heterogeneity and found.heterogeneity.differ:
        text += " It pools systems that differ, so its intervals are too narrow."
    return text


def left_out(results: Results) -> str:
    if not (results.repairs and (ignored := results.repairs.ignored)):
        return ""
    used = " Only the analysis of the gaps does." * results.repairs.gaps_are_lives
    return f"These figures take no account of {listed(ignored, 'or')}.{used}"

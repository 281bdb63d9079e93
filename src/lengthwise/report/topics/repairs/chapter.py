"""The chapters on a log: its course over age, and its systems and groups."""

from lengthwise.report.blocks import Drawn, wide, with_intervals
from lengthwise.report.document import Block, Cell, DataTable, Heading, Link, Paragraph
from lengthwise.report.topics.repairs import page_one, words
from lengthwise.report.words import cells
from lengthwise.report.words.numbers import MISSING, fixed, given, level, number, p_equals
from lengthwise.results import Results
from lengthwise.results.repairs import SYSTEMS, Repairs


def _function(found: Repairs, results: Results, drawn: Drawn) -> list[Block]:
    rows = [
        [cells.time(each.time), cells.whole(each.watched), cells.estimate(each, missing="not watched")]
        for each in found.mcf
    ]
    notes = ["With so few systems, the intervals describe these systems and not others of their kind."]
    notes *= not found.band_is_robust
    if start := found.curve.time[0]:
        notes.append(
            f"Repairs are counted from {cells.age(given(start), results)}, when the first watch began."
        )
    caption = (
        f"The mean time between failures within spans of age that hold about as many repairs each, with "
        f"{level(results.confidence)} intervals. A fall means that failures come faster."
    )
    return [
        *wide(drawn, "mcf", words.mcf_caption(found, results)),
        DataTable(
            "mean-cumulative-function",
            with_intervals("The mean number of repairs of a system by each age", results, own=False),
            [cells.heading("Age", results), "Systems watched", "Repairs"],
            rows,
            notes,
            prose=(),
            compact=True,
        ),
        *wide(drawn, "time-between-failures", caption),
    ]


def _trend(found: Repairs, results: Results) -> list[Block]:
    if not (trend := found.trend):
        return [Heading("Trend"), Paragraph(found.omitted["trend"])]
    name, robust = (
        ("Lewis–Robinson", trend.lewis_robinson)
        if found.systems == 1
        else ("Laplace, robust", trend.laplace_robust)
    )
    none, significance = Cell(MISSING), results.significance
    rows: list[list[Cell | str]] = [
        ["Over all orders of the gaps", none, cells.p_cell(trend.p, significance), "Gives the verdict"],
        [
            "Laplace",
            cells.value(trend.laplace),
            cells.p_cell(trend.laplace_p, significance),
            "Holds only if repairs come at random",
        ],
        [name, cells.value(robust), none, "For comparison with other programs"],
        ["Bend", none, cells.p_cell(trend.bend_p, significance), "For a rate that turns, as in a bathtub"],
    ]
    if trend.own_gaps_p is not None:
        own = cells.p_cell(trend.own_gaps_p, significance)
        rows.insert(1, ["Finished gaps alone", none, own, "One-sided. Tells a trend from a start from new"])
    caption = "Tests of trend. A positive statistic means that failures come faster."
    return [
        Heading("Trend"),
        DataTable("trend", caption, ["Test", "Statistic", "p", "Use"], rows, prose=(0, 3)),
    ]


def _power_law(found: Repairs, results: Results) -> list[Block]:
    heading = Heading("The power law (Crow–AMSAA)")
    if not (law := found.power_law):
        return [heading, Paragraph(found.omitted["power_law"])]
    verdict = "passes" if found.leads == "power-law" else "fails"
    text = (
        f"It {verdict} the test of fit (Cramér–von Mises {number(law.fit.statistic, 3)}, "
        f"{p_equals(law.fit.p, results.significance)}). Its log-likelihood is {fixed(law.loglik)}."
    )
    text += " It is given for comparison only, and no other figure rests on it." * (verdict == "fails")
    rows: list[list[Cell | str]] = [
        ["Shape", cells.estimate(law.shape)],
        [
            "Shape, allowing for irregular gaps, unlike systems and new ones",
            cells.estimate(law.widened_shape),
        ],
        [cells.heading("Scale", results), cells.estimate(law.scale)],
    ]
    note = "The scale is the age by which one repair is expected. Duane’s growth rate is 1 less the shape."
    caption = f"The power law, with {level(results.confidence)} profile intervals."
    return [
        heading,
        Paragraph(text),
        DataTable("power-law", caption, ["Parameter", "Estimate"], rows, [note], compact=True),
    ]


def _forecast(found: Repairs, results: Results) -> list[Block]:
    if not (forecast := found.forecast):
        return []
    rows = [
        [
            cells.value(step.time, lambda x: number(x, trim=True)),
            cells.value(step.expected, lambda x: number(x, 3)),
            Cell(f"{step.lower:,} to {step.upper:,}", extra={"lower": step.lower, "upper": step.upper}),
        ]
        for step in forecast.path
    ]
    notes = ["Each system is forecast from its own record as well as from the others’."]
    notes *= bool(found.heterogeneity and found.heterogeneity.differ)
    notes += [
        "The forecast reaches past the oldest age seen, where it cannot be checked."
    ] * forecast.extrapolated
    header = [cells.heading("Further running", results), "Expected", f"{level(results.confidence)} interval"]
    caption = "The repairs to expect of all the systems, if each keeps running."
    return [Heading("Repairs to come"), DataTable("repairs-to-come", caption, header, rows, notes, prose=())]


def repairs(results: Results, drawn: Drawn) -> list[Block]:
    if not (found := results.repairs):
        return []
    return [
        *_function(found, results, drawn),
        *_trend(found, results),
        *_power_law(found, results),
        *_forecast(found, results),
    ]


def systems(results: Results, drawn: Drawn) -> list[Block]:
    if not (found := results.repairs):
        return []
    blocks = list[Block]()
    if found.groups and not page_one.groups_lead(found):
        blocks += [words.groups_table(found, results), *wide(drawn, "mcf-groups", words.GROUPS_CAPTION)]
    if not (spread := found.heterogeneity):
        return blocks
    significance = results.significance
    text = (
        f"The systems’ own rates are estimated to vary by {spread.variance**0.5:.0%} of their mean (one "
        f"standard deviation). The likelihood ratio against equal rates is {fixed(spread.likelihood_ratio)} "
        f"({p_equals(spread.p, significance)})."
    )
    if p_equals(spread.p_irregular) != p_equals(spread.p):
        text += f" Allowing for irregular gaps, {p_equals(spread.p_irregular, significance)}."
    rows: list[list[Cell | str]] = [
        [
            each.name,
            cells.value(each.watched, lambda x: number(x, trim=True)),
            cells.whole(each.repairs),
            cells.value(each.expected, lambda x: number(x, 3)),
            cells.p_cell(each.p, significance),
        ]
        for each in spread.worst
    ]
    table = DataTable(
        "worst-systems",
        "The systems with the clearest excess of repairs, worst first.",
        ["System", cells.heading("Watched", results), "Repairs", "Expected", "p"],
        rows,
        [
            "Expected: of an average system over the same ages. The p-values allow for the number of "
            "systems.",
            ["Every system is in ", Link(f"tables/{SYSTEMS}", f"tables/{SYSTEMS}"), "."],
        ],
    )
    return [Paragraph(text), table, *blocks]

"""The chapter on hazard ratios."""

from lengthwise.report.blocks import Drawn, panels, wide, with_intervals
from lengthwise.report.document import Block, Cell, DataTable, Formula, Heading, Paragraph
from lengthwise.report.topics.cox import words
from lengthwise.report.words import cells, digits, hazards
from lengthwise.report.words.numbers import capital, count, listed, number, sentence
from lengthwise.results import Results
from lengthwise.results.cox import CoxResults, ProportionalTest

_CORRECTIONS = {
    "partial": "",
    "weighted": "The ratios are the population’s: each life is weighted against its chance of being sampled.",
    "composite": "The ratios are the population’s. They use the entry ages, and assume steady onsets.",
    "conditional": "The ratios are the population’s. They allow for each unit’s age at entry.",
}


def _introduction(cox: CoxResults) -> str:
    rows = f", in {count(cox.n, 'row')}" * (cox.n != cox.units)
    parts = [
        f"Cox’s model assumes no law for the lives. It uses {count(cox.units, 'unit')} with "
        f"{count(cox.events, 'event')}{rows}.",
        f"It leaves out {count(cox.missing, 'row')} for lack of a value." * bool(cox.missing),
        f"Units are compared only within each of the {cox.stratum_count:,} values of {cox.strata}."
        * bool(cox.strata),
        f"Each row counts at its own value of {listed(cox.changing)}." * bool(cox.changing),
        "Some units have several events, so the ratios are those of the rate of events." * cox.recurrent,
        _CORRECTIONS[cox.method],
        hazards.MEANING,
    ]
    return " ".join(filter(None, parts))


def _ratios(results: Results, cox: CoxResults) -> DataTable:
    rows = [
        [
            Cell(term.covariate),
            Cell(capital(words.step(term))),
            hazards.ratio_cell(term.effect),
            cells.value(term.estimate, lambda x: number(x, 3)),
            cells.value(term.robust_se if cox.robust else term.se, digits.standard_error),
            cells.p_cell(term.p, results.significance),
        ]
        for term in cox.coefficients.values()
    ]
    basis = "The intervals and p come from the profile likelihood."
    if cox.robust:
        basis = (
            "The errors are robust, summed by unit. The intervals and p add a correction for small samples."
        )
    notes = [
        "Each ratio holds the other covariates fixed. "
        * (len({t.covariate for t in cox.coefficients.values()}) > 1)
        + f"A coefficient is the log of the ratio for a step of 1 in its term. {basis}"
    ]
    header = ["Covariate", "Step", "Hazard ratio", "Coefficient", "Standard error", "p"]
    caption = with_intervals("Hazard ratios by Cox’s model", results, own=False)
    return DataTable("hazard-ratios", caption, header, rows, notes, (0, 1), grouped=True, compact=True)


def _proportionality(results: Results, cox: CoxResults, drawn: Drawn) -> list[Block]:
    blocks: list[Block] = [
        Heading("Are the hazards proportional?"),
        Paragraph(hazards.proportionality(results, cox)),
    ]
    if (test := cox.proportional) is None:
        return blocks

    def figures(each: ProportionalTest, level: float) -> list[Cell]:
        return [cells.value(each.statistic, lambda x: number(x, 3)), cells.p_cell(each.p, level)]

    if len(test.alone) > 1:
        level, share = results.significance, results.significance / len(test.alone)
        rows = [
            [
                Cell(name),
                cells.whole(each.degrees_of_freedom),
                *figures(each, 0.0),
                *figures(test.conditional[name], share),
            ]
            for name, each in test.alone.items()
        ]
        rows.append(
            [
                Cell("All", strong=True),
                cells.whole(test.degrees_of_freedom),
                *figures(test, level),
                Cell(""),
                Cell(""),
            ]
        )
        note = (
            "The test alone takes the other ratios as constant, and so can blame a covariate for one that it "
            f"goes with. Only the conditional test names a culprit, at p below "
            f"{number(share, 2, trim=True)}. Each p comes from a robust form of its χ², as the methods say."
        )
        header = ["Covariate", "Degrees of freedom", "χ² alone", "p alone", "Conditional χ²", "Conditional p"]
        blocks.append(
            DataTable("proportional-hazards", "Does a hazard ratio change with age?", header, rows, [note])
        )
    captions = {
        words.trend_figure(cox, name): f"The hazard ratio for {words.label(term)}, at each age, "
        "smoothed, with its interval there. Dashed: the constant ratio."
        for name, term in cox.coefficients.items()
    }
    return [*blocks, *panels(drawn, captions)]


def chapter(results: Results, drawn: Drawn) -> list[Block]:
    if (cox := results.cox) is None:
        return []
    if cox.reason:
        return [Paragraph(f"Cox’s model is left out. {sentence(cox.reason)}")]
    captions = words.captions(results, cox)
    blocks = [
        Paragraph(_introduction(cox)),
        _ratios(results, cox),
        *wide(drawn, words.FOREST, captions[words.FOREST]),
        *_proportionality(results, cox, drawn),
    ]
    if cox.use:
        blocks.append(Heading("The lives by Cox’s model"))
        if hazards.not_proportional(results):
            blocks.append(Paragraph("These take the hazards as proportional, which the data reject."))
        blocks += [*wide(drawn, words.CURVES, captions[words.CURVES]), words.lives(results, cox)]
    return blocks


_METHODS = {
    "weighted": " Under the declared bias, each unit in a risk set is weighted by the inverse of its chance "
    "of being sampled and seen to its end (Wang 1996; Qin and Shen 2010).",
    "composite": " For a prevalent cohort, each whole life counts a second time, with the parts before and "
    "after entry exchanged (Huang and Qin 2012).",
}


def method(results: Results, drawn: Drawn) -> list[Block]:
    """For the appendix on methods."""
    if (cox := results.cox) is None or cox.reason:
        return []
    robust = (
        " The variance is the sandwich of the score residuals, summed by unit and corrected for each unit’s "
        "leverage. Its intervals use Student’s t with Satterthwaite’s degrees of freedom."
    )
    return [
        Heading("Cox’s model"),
        Formula("h(t | x) = h_0 (t) exp(sum_j beta_j x_j)"),
        Paragraph(
            "The coefficients maximise the partial likelihood (Cox 1972), with Efron’s approximation for "
            "ties. A row is at risk after its entry and up to its time, and a count stands for repeated rows."
            + _METHODS.get(cox.method, "")
            + robust * cox.robust
        ),
        Paragraph(
            "Proportional hazards are tested by the score for adding each term times one minus the pooled "
            "Kaplan–Meier curve (Grambsch and Therneau 1994). A covariate’s conditional statistic is that of "
            "all the terms less that of the others. That χ² rejects too often with few events, so p comes "
            "from F, with the mean of the information and the sandwich as the score’s variance; or with the "
            "sandwich alone, where a unit stands for several events. The plots smooth the scaled Schoenfeld "
            "residuals."
        ),
    ]

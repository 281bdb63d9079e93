"""Every figure of the headline, of which page one shows a few."""

from lengthwise.report.document import Block, Cell, DataTable
from lengthwise.report.ranking import headline, label
from lengthwise.report.sections import with_intervals
from lengthwise.report.words import cells, findings
from lengthwise.report.words.numbers import given
from lengthwise.results import Results


def headline_table(results: Results) -> list[Block]:
    answer = headline(results)
    lives = zip(cells.LIVES.values(), cells.life_cells(answer.life, bool(answer.model)), strict=True)
    rows = [[Cell(cells.heading(name, results)), cell] for name, cell in lives]
    for r in answer.reliability:
        name = f"Reliability at {cells.age(given(r.time), results)}"
        rows.append([Cell(name), cells.estimate(r, cells.reliability_digits(answer))])
    basis = "No model is assumed."
    if answer.model:
        basis = f"The estimates are the {label(answer.model)} model’s."
    if answer.models[1:]:
        basis += f" The intervals also allow for {findings.the(answer.models[1:])}."
    if results.modes and results.modes.leads:
        basis = f"These combine the failure modes. The intervals allow for {findings.the(answer.models)}."
    subject = "The headline figures" + " for all groups pooled" * (len(results.groups or ()) > 1)
    estimates = [*cells.lives(answer.life).items(), *(("reliability", r) for r in answer.reliability)]
    notes = [basis, *cells.estimate_notes(estimates)]
    caption = with_intervals(subject, results, own=False)
    return [DataTable("headline", caption, ["Figure", "Estimate"], rows, notes, compact=True)]

"""The replication report: the five papers against the product's own results."""

from pathlib import Path

from lengthwise.replication.records import Exhibit, Paper, Plot, Replication
from lengthwise.replication.verdicts import FORMULA, SEARCH, STANDARD_ERRORS
from lengthwise.report import render
from lengthwise.report.document import (
    Block,
    Bullets,
    Callout,
    Cell,
    Chapter,
    DataTable,
    Document,
    Facts,
    Figure,
    Figures,
    Link,
    Paragraph,
    Strong,
    Tone,
)
from lengthwise.report.figures.style import canvas, legend, pen
from lengthwise.report.palette import series_pen
from lengthwise.report.replication.tables import MARKS, TONES, exhibit_table
from lengthwise.report.words.numbers import capital, given, level

_LONG = 72
"""A table with more entries than this goes in the appendix."""


def _draw(plot: Plot, folder: Path) -> None:
    with canvas(folder / f"{plot.name}.svg", plot.x_label, plot.y_label) as axes:
        for position, (label, values) in enumerate(plot.curves.items()):
            heights = [float("nan") if value is None else value for value in values]
            axes.plot(plot.x, heights, label=label, linewidth=1.1, **pen(series_pen(position)))
        if plot.logarithmic:
            axes.set(xscale="log", yscale="log", xlim=(plot.x[0], plot.x[-1]))
        else:
            axes.set(xlim=(0, plot.x[-1]), ylim=(0, None))
        legend(axes)


def _scoreboard(results: Replication) -> DataTable:
    def cell(tables: int, claims: int, tone: Tone) -> Cell:
        total, extra = tables + claims, {"in tables": tables, "in the text": claims}
        return Cell(str(total), total, f"{tables} + {claims}", extra, tone if total else "muted", strong=True)

    rows: list[list[Cell | str]] = []
    for paper in results.papers:
        counts = [dict(results.scoreboard[paper.key][kind]).values() for kind in ("table", "claims")]
        rows.append([paper.title, *(cell(*each) for each in zip(*counts, TONES.values(), strict=True))])
    note = (
        "Below each count: table entries + formulas and statements. One slip can change a whole column, so "
        "the counts are no measure of a paper's worth."
    )
    return DataTable("scoreboard", "The scoreboard.", ["Paper", *map(capital, MARKS)], rows, [note])


def _paper(paper: Paper) -> tuple[Chapter, Chapter]:
    """Its section, and its long tables for the appendix."""
    long = [exhibit for exhibit in paper.exhibits if len(exhibit.entries) > _LONG]
    blocks: list[Block] = [Paragraph(paper.citation, small=True), Callout("", [paper.finding])]
    if paper.plots:
        blocks.append(Figures([Figure(plot.name, plot.caption) for plot in paper.plots]))
    blocks += [exhibit_table(exhibit) for exhibit in paper.exhibits if exhibit not in long]
    if long:
        blocks.append(Paragraph("The longer tables are in the appendix:"))
        blocks.append(Bullets([_digest(exhibit) for exhibit in long]))
    return Chapter(paper.title, blocks), Chapter(
        f"{paper.title} (long tables)", list(map(exhibit_table, long))
    )


def _digest(exhibit: Exhibit) -> str:
    """A table's caption, with its tally and its explanations."""
    if exhibit.kind == "study":
        return exhibit.caption
    agreeing = sum(entry.verdict == "reproduces" for entry in exhibit.entries)
    reasons = dict.fromkeys(entry.explanation for entry in exhibit.entries if entry.explanation)
    return " ".join(
        [exhibit.caption, f"Entries that reproduce: {agreeing} of {len(exhibit.entries)}.", *reasons]
    )


def _method(results: Replication) -> Chapter:
    reproduces = (
        "The two values agree to one unit in the last printed digit. The result of an iterative search "
        f"may differ by {level(SEARCH)}, a value computed from printed ones by what their rounding allows, "
        f"and a simulated one by {given(STANDARD_ERRORS)} standard errors. A formula is evaluated as "
        f"printed and must agree to {level(FORMULA)}. The JSON and CSV files give each accepted range."
    )
    return Chapter(
        "How the verdicts are reached",
        [
            Paragraph(
                "Each value is computed afresh whenever this report is built, by the code that makes the "
                "dataset reports, from the package's own copy of the papers' samples. We worked from text "
                "copies of the papers, so a misprint may be the copy's and not the authors'."
            ),
            Facts(
                [
                    (f"{MARKS['reproduces']} Reproduces", reproduces),
                    (
                        f"{MARKS['differs']} Differs",
                        "They do not. A note says what we found, and the likely cause where we know it.",
                    ),
                    (
                        f"{MARKS['cannot be checked']} Cannot be checked",
                        "The paper leaves out something that the value depends on.",
                    ),
                ]
            ),
            Paragraph(f"lengthwise {results.version}, random seed {results.seed}.", small=True),
        ],
    )


def document(results: Replication) -> Document:
    sections, tables = zip(*map(_paper, results.papers), strict=True)
    return Document(
        title="Which published figures can be trusted?",
        subtitle="Replication report: five papers on Weibull-type lifetime laws, recomputed",
        summary=[
            Paragraph(
                "The methods in lengthwise come from five papers. Here their printed tables, formulas and "
                "numerical statements stand beside what lengthwise computes. Where the two differ, the "
                "dataset reports use the computed value."
            ),
            _scoreboard(results),
            Bullets([[Strong(f"{paper.title}. "), paper.finding] for paper in results.papers]),
        ],
        sections=[_method(results), *sections],
        appendix=[section for section in tables if section.blocks],
        links=[Link("All reports", "../index.html"), Link("PDF", "report.pdf"), Link("JSON", "results.json")],
        footer=f"Replication report · lengthwise {results.version}",
    )


def write(results: Replication, folder: Path) -> None:
    """Write report.html, report.pdf, results.json, figures/ and tables/ into `folder`."""
    for paper in results.papers:
        for plot in paper.plots:
            _draw(plot, folder / "figures")
    render.write(document(results), folder)
    (folder / "results.json").write_bytes(results.model_dump_json(indent=1).encode() + b"\n")

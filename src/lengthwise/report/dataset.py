"""The report on one dataset."""

from pathlib import Path

from lengthwise import __version__
from lengthwise.report import render
from lengthwise.report.document import Block, Chapter, Document, Figure, Link
from lengthwise.report.sections import Drawn, bayes, bias, data, details, groups, methods, models
from lengthwise.report.sections.estimators import estimators
from lengthwise.report.sections.population import population
from lengthwise.report.summary import summary
from lengthwise.report.words.characters import one_line
from lengthwise.results import Results

ALL_REPORTS = Link("All reports", "../../index.html")


def _sections(parts: dict[str, list[Block]]) -> list[Chapter]:
    return [Chapter(title, blocks) for title, blocks in parts.items() if blocks]


def document(results: Results, drawn: Drawn) -> Document:
    """`drawn` names the figures that exist."""
    first_page = summary(results, drawn)
    drawn = set(drawn) - {block.name for block in first_page if isinstance(block, Figure)}
    body = {
        "The data": data.data(results),
        "The population": population(results, drawn),
        "Groups": groups.groups(results, drawn),
        "Model comparison": models.comparison(results),
        "Plots": models.plots(results, drawn),
        "Life and reliability": models.lives(results),
        "Length bias": bias.length_bias(results, drawn),
        "Bayesian estimates": bayes.bayes(results),
        "Nonparametric estimates": estimators(results, drawn),
    }
    appendix = {
        "Parameters": details.parameters(results),
        "Properties of the fitted laws": details.properties(results),
        "Other ways to fit": details.other_fits(results),
        "Each group’s fits": groups.group_fits(results),
        "Posterior reliability and hazard": bayes.posteriors(results),
        "Markov chains": bayes.chains(results, drawn),
        "Methods and references": methods.methods(results),
        "Provenance": data.provenance(results),
    }
    version = results.provenance.version if results.provenance else __version__
    file = one_line(results.data.file, 50)
    title = results.title or results.data.file
    return Document(
        title=title,
        subtitle="Lifetime report" + f" on {results.data.file}" * (title != results.data.file),
        summary=first_page,
        sections=_sections(body),
        appendix=_sections(appendix),
        links=[ALL_REPORTS, Link("PDF", "report.pdf"), Link("JSON", "results.json")],
        footer=f"{file} · SHA-256 {results.data.sha256[:12]} · lengthwise {version}",
    )


def write(results: Results, folder: Path) -> None:
    """Write report.html, report.pdf and tables/*.csv, with the figures found in folder/figures."""
    drawn = {path.stem for path in (folder / "figures").glob("*.svg")}
    render.write(document(results, drawn), folder)

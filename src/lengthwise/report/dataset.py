"""The report on one dataset."""

import json
from dataclasses import replace
from pathlib import Path

from lengthwise import __version__
from lengthwise.report import onsets, regression, render
from lengthwise.report.decisions.chapter import decisions
from lengthwise.report.document import LOOKUP, Block, Chapter, Document, Figure, Link
from lengthwise.report.modes.chapter import failure_modes, mode_fits
from lengthwise.report.sections import Drawn, bayes, bias, data, details, groups, methods, models
from lengthwise.report.sections.estimators import estimators
from lengthwise.report.sections.population import population
from lengthwise.report.summary import summary
from lengthwise.report.words.characters import one_line
from lengthwise.report.words.regression import pooled
from lengthwise.results import Results

ALL_REPORTS = Link("All reports", "../../index.html")


def _sections(parts: dict[str, list[Block]]) -> list[Chapter]:
    return [Chapter(title, blocks) for title, blocks in parts.items() if blocks]


def document(results: Results, drawn: Drawn) -> Document:
    """`drawn` names the figures that exist."""
    results = onsets.as_led(results)
    first_page = summary(results, drawn)
    drawn = set(drawn) - {block.name for block in first_page if isinstance(block, Figure)}
    plain = pooled(results)
    fits = {
        "The population": population(plain, drawn),
        "Failure modes": failure_modes(plain, drawn),
        "Groups": groups.groups(plain, drawn),
        "Model comparison": models.comparison(plain),
        "Plots": models.plots(plain, drawn),
        "Life and reliability": models.lives(plain),
        "Length bias": bias.length_bias(plain, drawn),
        "Bayesian estimates": bayes.bayes(plain),
        "Nonparametric estimates": estimators(plain, drawn),
    }
    detail = {
        "Parameters": details.parameters(plain),
        "Properties of the fitted laws": details.properties(plain),
        "Other ways to fit": details.other_fits(plain),
        "Each mode’s fits": mode_fits(plain),
        "Each group’s fits": groups.group_fits(plain),
        "Posterior reliability and hazard": bayes.posteriors(plain),
        "Markov chains": bayes.chains(plain, drawn),
    }
    body = {
        "Decisions": decisions(results, drawn),
        "The data": data.data(results),
        "Entry ages": onsets.chapter(results, drawn),
        "Covariates": regression.chapter(results, drawn),
        **({} if results.regression else fits),
    }
    appendix = {
        **regression.labelled(fits | detail if results.regression else detail, results),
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
    stored = folder / "figures" / LOOKUP
    lookup = json.loads(stored.read_bytes()) if stored.exists() else None
    render.write(replace(document(results, drawn), lookup=lookup), folder)

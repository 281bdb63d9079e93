"""The data and how they were read, and the record of what made the report."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from lengthwise.report import cells, findings
from lengthwise.report.document import Block, Bullets, Code, Facts, Heading, Paragraph, Table, Text
from lengthwise.report.sections import left_out
from lengthwise.results import Results


def data(results: Results) -> list[Block]:
    facts: list[tuple[str, Text]] = [("File", [Code(results.data.file)])]
    if results.source:
        facts.append(("Source", results.source))
    facts += [("Unit", results.unit or "Not given"), ("Lifetimes", findings.sample(results.data, results))]
    blocks: list[Block] = [Facts(facts)]
    if notes := results.data.notes or [results.data.reading] * bool(results.data.reading):
        blocks += [Heading("How the file was read"), Bullets(notes)]
    if results.nonparametric and (s := results.nonparametric.summary):
        blocks.append(
            Table(
                "sample-moments",
                "The moments of the times as recorded.",
                [cells.heading("Mean", results), "Variance", "Skewness", "Excess kurtosis"],
                [[cells.value(x) for x in (s.mean, s.variance, s.skewness, s.excess_kurtosis)]],
                ["The variance has divisor n. Skewness and kurtosis are adjusted for sample size."],
                prose=(),
            )
        )
    return blocks + left_out(results, "data")


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[list[str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple):
            yield from [[prefix + key, ", ".join(map(str, value))]] if value else []
        elif value is not None:
            yield [prefix + key, value if isinstance(value, str) else json.dumps(value, default=str)]


def provenance(results: Results) -> list[Block]:
    facts: list[tuple[str, Text]] = [
        ("Data file", [Code(results.data.file)]),
        ("Data SHA-256", [Code(results.data.sha256)]),
    ]
    made = results.provenance
    if made is None:
        return [Facts(facts)]
    facts += [
        ("Software", f"lengthwise {made.version}"),
        ("Source SHA-256", [Code(made.source_sha256)]),
        ("Libraries", ", ".join(f"{name} {version}" for name, version in made.libraries.items())),
    ]
    return [
        Paragraph("This report follows from the data, source, libraries and settings below."),
        Facts(facts),
        Table(
            "settings",
            "The effective settings. Those not listed were not set.",
            ["Setting", "Value"],
            list(_flat(made.settings)),
            prose=(0, 1),
        ),
    ]

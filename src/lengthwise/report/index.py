"""The page that compares all datasets at a glance."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from lengthwise import __version__
from lengthwise.report import bias_findings, cells
from lengthwise.report.document import Cell
from lengthwise.report.numbers import capital, count, level, p_equals
from lengthwise.report.render import html
from lengthwise.report.standing import cautions, headline_life, label, leading
from lengthwise.results import Results


@dataclass(frozen=True)
class Entry:
    file: str
    slug: str | None = None
    """Its folder under datasets/, if it has a page."""
    results: Results | None = None
    problem: str | None = None
    skipped: bool = False
    """The file is not data that we read, which is no error."""


@dataclass(frozen=True)
class _Row:
    title: str
    detail: str
    folder: str
    cells: Sequence[Cell]
    bias: Sequence[str]


def _model(results: Results) -> Cell:
    standing = leading(results, results.significance)
    if standing.best is None:
        return Cell("None fitted", tone="bad", detail="" if results.data.events else "no events")
    if standing.usable is None:
        return Cell("None fits", tone="bad", detail="the lives assume no model")
    p = standing.p(standing.best)
    fit = "not tested" if p is None else p_equals(p, standing.level)
    return cells.model(standing.best, detail="doubtful fit" if standing.doubts(standing.best) else fit)


def _row(entry: Entry, results: Results) -> _Row:
    data, threshold = results.data, results.significance
    title = results.title or entry.file
    warnings = cautions(results, threshold)
    details = [
        entry.file if title != entry.file else "",
        f"corrected for {results.sampling} sampling" if results.population else "",
        f"{len(results.groups)} groups pooled" if results.groups and len(results.groups) > 1 else "",
        count(len(warnings), "caution") if warnings else "",
        f"{level(results.confidence)} intervals" if results.confidence != 0.95 else "",
    ]
    size = Cell(f"{data.n:,}", data.n, count(data.events, "event") if data.events < data.n else "")
    lives = cells.life_cells(
        headline_life(results, threshold), leading(results, threshold).usable is not None
    )
    return _Row(
        title,
        " · ".join(filter(None, details)),
        _folder(entry),
        [size, _model(results), *lives, Cell(results.unit or "")],
        [f"{capital(label(p))}: {bias_findings.short(test)}" for p, test in results.length_bias.items()],
    )


def _folder(entry: Entry) -> str:
    return f"datasets/{quote(entry.slug)}/" if entry.slug else ""


def write(entries: Sequence[Entry], path: Path, replication: bool) -> None:
    """Write the index to `path`. Files with a problem come first, and skipped ones last."""
    rows, problems, skipped = [], [], []
    for entry in entries:
        if entry.skipped:
            skipped.append(entry)
        elif entry.problem or entry.results is None or entry.results.status == "error":
            message = entry.problem or (entry.results.message if entry.results else None)
            problems.append((entry.file, _folder(entry), message or "No report was made."))
        else:
            rows.append(_row(entry, entry.results))
    totals = [
        count(len(rows), "report"),
        f"{count(len(problems), 'file')} to mend" if problems else "",
        f"{count(len(skipped), 'file')} skipped" if skipped else "",
    ]
    page = html.page(
        "index.html.j2",
        rows=rows,
        problems=problems,
        skipped=skipped,
        totals=" · ".join(filter(None, totals)),
        replication=replication,
        version=__version__,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(page)

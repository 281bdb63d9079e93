"""The page that compares all datasets at a glance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from lengthwise import __version__
from lengthwise.report.document import Cell
from lengthwise.report.index import summary
from lengthwise.report.index.charts import charts
from lengthwise.report.ranking import cautions, drop_stationary_fits, headline, of_headline, regressed
from lengthwise.report.render import html
from lengthwise.report.words import cells, findings, hazards
from lengthwise.report.words.numbers import MISSING, count, given, level, p_equals
from lengthwise.report.words.trend import trend_cell
from lengthwise.report.words.vocabulary import kept, reworded, subject_of
from lengthwise.results import Results
from lengthwise.results.modes import COMBINED
from lengthwise.results.repairs import Repairs


@dataclass(frozen=True)
class IndexEntry:
    file: str
    slug: str | None = None
    """Its folder under datasets/, if it has a page."""
    results: Results | None = None
    problem: str | None = None
    skipped: bool = False
    """The file is not data that we read, which is no error."""


@dataclass(frozen=True)
class _IndexRow:
    title: str
    detail: str
    folder: str
    cells: Sequence[Cell]
    warnings: Sequence[str]


def _model(results: Results) -> Cell:
    answer, ranking = headline(results), of_headline(regressed(results), results.significance)
    if answer.model is None:
        return replace(cells.headline_model(answer), tone="bad")
    if results.modes and answer.model == COMBINED:
        return cells.headline_model(answer, count(len(results.modes.labels), "mode"))
    if results.regression and results.regression.basis != "accelerated":
        return cells.headline_model(
            answer, "for this level" if results.regression.by else "proportional hazards"
        )
    p = ranking.p(answer.model)
    fit = "not tested" if p is None else p_equals(p, ranking.level)
    return cells.headline_model(answer, "doubtful fit" if ranking.doubtful(answer.model) else fit)


def _lives(results: Results) -> list[Cell]:
    """The headline's lives as page one quotes them: at a use condition, however far beyond the times seen."""
    answer = headline(results)
    if results.regression is None:
        *lives, mean = cells.quoted(cells.quotable(answer), bool(answer.model), results.data)
        part = results.restricted_mean if cells.quotable(answer) else None
    else:
        reached = results.regression.reached
        *lives, mean = (cells.estimate(e) if name in reached else cells.NOT_KNOWN for name, e in answer.life)
        part = next((case.restricted_mean for case in results.cases if case.kind == "condition"), None)
    if mean is cells.NOT_KNOWN and (part := hazards.known(part)):
        mean = replace(cells.estimate(part), detail=f"restricted to {given(part.time)}", tone="muted")
    return [*lives, mean]


def _doubts(results: Results) -> list[str]:
    doubts = results.data.doubts
    return [f"Check first: {count(len(doubts), 'doubt')} about the reading"] if doubts else []


def _repairs_row(entry: IndexEntry, results: Results, found: Repairs) -> _IndexRow:
    title = results.title or entry.file
    details = [
        *[entry.file] * (title != entry.file),
        "a log of repairs: the mean is the time between failures now",
        *[f"{level(results.confidence)} intervals"] * (results.confidence != 0.95),
    ]
    size = Cell(f"{found.repairs:,}", found.repairs, f"repairs of {count(found.systems, 'system')}")
    row = [
        size,
        trend_cell(found, results.significance),
        Cell(MISSING),
        Cell(MISSING),
        cells.estimate(found.mtbf),
    ]
    return _IndexRow(
        title, " · ".join(details), _folder(entry), [*row, Cell(results.unit or "")], _doubts(results)
    )


def _row(entry: IndexEntry, results: Results) -> _IndexRow:
    if results.repairs:
        return _repairs_row(entry, results, results.repairs)
    results = drop_stationary_fits(results)
    data, groups = results.data, 0 if results.regression else len(results.groups or ())
    title, differ = results.title or entry.file, groups and findings.groups_differ(results)
    details = [
        entry.file if title != entry.file else "",
        f"corrected for {results.sampling} sampling" if results.population else "",
        f"{groups} groups pooled" if groups > 1 and not differ else "",
        f"lives at {findings.condition(at)}" if (at := headline(results).at) else "",
        count(len(cautions(results)), "caution") if cautions(results) else "",
        f"{level(results.confidence)} intervals" if results.confidence != 0.95 else "",
    ]
    warnings = [
        *_doubts(results),
        f"These lives pool {groups} groups that {differ}" if differ else "",
    ]
    size = Cell(f"{data.n:,}", data.n, count(data.events, "event") if data.events < data.n else "")
    return _IndexRow(
        title,
        " · ".join(filter(None, details)),
        _folder(entry),
        [size, _model(results), *_lives(results), Cell(results.unit or "")],
        list(filter(None, warnings)),
    )


def _folder(entry: IndexEntry) -> str:
    return f"datasets/{quote(entry.slug)}/" if entry.slug else ""


def write(entries: Sequence[IndexEntry], path: Path, replication: bool) -> None:
    """Write the index to `path`, and summary.csv beside it. Problems come first, and skipped files last."""
    reported: list[tuple[IndexEntry, Results]] = []
    rows, problems, skipped = [], [], []
    for entry in entries:
        if entry.skipped:
            skipped.append(entry)
        elif entry.problem or entry.results is None or entry.results.status == "error":
            message = entry.problem or (entry.results.message if entry.results else None)
            problems.append((entry.file, _folder(entry), message or "No report was made."))
        else:
            rows.append(reworded(entry.results, partial(_row, replace(entry, file=kept(entry.file)))))
            reported.append((entry, entry.results))
    totals = [
        count(len(rows), "report"),
        f"{count(len(problems), 'file')} to mend" if problems else "",
        f"{count(len(skipped), 'file')} skipped" if skipped else "",
    ]
    page = html.page(
        "index.html.j2",
        rows=rows,
        equipment=all(subject_of(results) == "equipment" for _, results in reported),
        charts=charts({_folder(entry): results for entry, results in reported}),
        problems=problems,
        skipped=skipped,
        totals=" · ".join(filter(None, totals)),
        replication=replication,
        version=__version__,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(page)
    path.with_name("summary.csv").write_bytes(summary.render({e.slug or e.file: r for e, r in reported}))

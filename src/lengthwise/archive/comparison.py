"""How a rebuilt reports/ differs from a sealed one."""

import csv
import json
import math
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from lengthwise.archive.differences import LOOSE_TOLERANCE, Kind, differences
from lengthwise.archive.summary import summarise
from lengthwise.results.decisions import RUNNING_UNITS

_RESULTS = "results.json"
_MAKER = ("version", "source_sha256", "libraries")


@dataclass
class ReportComparison:
    identical: list[str] = field(default_factory=list)
    equivalent: list[str] = field(default_factory=list)
    """Results that agree within the tolerance, and pages drawn from them that are not the same bytes."""
    differences: list[str] = field(default_factory=list)
    unsteady: list[str] = field(default_factory=list)
    """Limits that moved, but may do so between processors."""
    other_product: bool = False
    """Whether the sealed reports were made by other code or other libraries."""
    version: str | None = None
    """The release that made them, in that case."""
    summary: list[str] = field(default_factory=list)
    """The differences, summed up for each report."""


def compare_reports(sealed: Path, rebuilt: Path) -> ReportComparison:
    old, new = _files(sealed), _files(rebuilt)
    comparison = ReportComparison()
    comparison.identical = [
        name for name in old if name in new and old[name].read_bytes() == new[name].read_bytes()
    ]
    unlike = sorted((old.keys() | new.keys()) - set(comparison.identical))
    # A page may differ only where there is a cause: other code, or results that are not the same bytes.
    excused = set()
    for name in unlike:
        if PurePosixPath(name).name != _RESULTS:
            continue
        if name not in old or name not in new:
            comparison.differences.append(_describe(name, name in old, name in new))
            comparison.summary.append(comparison.differences[-1])
            continue
        before, after = _load(old[name]), _load(new[name])
        if (maker := _take_maker(before)) != _take_maker(after) and maker:
            comparison.other_product, comparison.version = True, comparison.version or str(maker[0])
        found = list(differences(before, after))
        # Another release may word its notes otherwise, as it may its pages.
        if comparison.other_product and all(each.kind is Kind.WORDING for each in found):
            found = []
        elif not comparison.other_product:
            comparison.unsteady += [f"reports/{name}: {each}" for each in found if each.unsteady]
            found = [each for each in found if not each.unsteady]
        comparison.differences += [f"reports/{name}: {each}" for each in found]
        comparison.summary += summarise(f"reports/{_report_of(name)}", found) if found else []
        comparison.equivalent += [] if found else [name]
        excused |= {_report_of(name), ""}
    for name in unlike:
        if PurePosixPath(name).name == _RESULTS:
            continue
        rounded = _report_of(name) in excused and name in old and name in new
        if rounded and PurePosixPath(name).name == RUNNING_UNITS and not _same_units(old[name], new[name]):
            comparison.differences.append(f"reports/{name}: the units' figures differ")
            comparison.summary.append(comparison.differences[-1])
        elif comparison.other_product or rounded:
            comparison.equivalent.append(name)
        else:
            comparison.differences.append(_describe(name, name in old, name in new))
    return comparison


def _same_units(*paths: Path) -> bool:
    """This table's figures are in no results.json. Rounding may change the order of equal risks."""

    def rows(path: Path) -> list[list[str]]:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            return sorted(csv.reader(file))

    try:
        return all(
            old == new or math.isclose(float(old), float(new), rel_tol=LOOSE_TOLERANCE)
            for pair in zip(*map(rows, paths), strict=True)
            for old, new in zip(*pair, strict=True)
        )
    except (ValueError, csv.Error):  # other text, or another shape
        return False


def _files(folder: Path) -> dict[str, Path]:
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file() and path.name[0] != ".")
    return {path.relative_to(folder).as_posix(): path for path in paths}


def _report_of(name: str) -> str:
    """The folder of the report that a file belongs to; that of the index is empty."""
    folders = name.split("/")[:-1]
    return "/".join(folders[: 2 if name.startswith("datasets/") else 1])


def _describe(name: str, sealed: bool, rebuilt: bool) -> str:
    if sealed and rebuilt:
        return f"reports/{name}: not the same bytes, although its results and the product are"
    return f"reports/{name}: " + ("sealed, but not rebuilt" if sealed else "rebuilt, but not in the archive")


def _load(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        return "not JSON"


def _take_maker(results: Any) -> list[Any]:
    # The replication's results give their version at the top.
    provenance = results.get("provenance", results) if isinstance(results, dict) else None
    return [provenance.pop(key, None) for key in _MAKER] if isinstance(provenance, dict) else []

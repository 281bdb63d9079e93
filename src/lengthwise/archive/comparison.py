"""How a rebuilt reports/ differs from a sealed one."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from lengthwise.pipeline.receipts import RECEIPT

RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-12

_RESULTS = "results.json"
_MAKER = ("version", "source_sha256", "libraries")


@dataclass
class ReportComparison:
    identical: list[str] = field(default_factory=list)
    equivalent: list[str] = field(default_factory=list)
    """Results that agree within the tolerance, and pages drawn from them that are not the same bytes."""
    differences: list[str] = field(default_factory=list)
    other_product: bool = False
    """Whether the sealed reports were made by other code or other libraries."""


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
            continue
        before, after = _load(old[name]), _load(new[name])
        comparison.other_product |= _take_maker(before) != _take_maker(after)
        lines = [f"reports/{name}: {line}" for line in _differences(before, after, "")]
        comparison.differences += lines
        comparison.equivalent += [] if lines else [name]
        excused |= {_report_of(name), ""}
    for name in unlike:
        if PurePosixPath(name).name == _RESULTS:
            continue
        if comparison.other_product or (_report_of(name) in excused and name in old and name in new):
            comparison.equivalent.append(name)
        else:
            comparison.differences.append(_describe(name, name in old, name in new))
    return comparison


def _files(folder: Path) -> dict[str, Path]:
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file() and path.name != RECEIPT)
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
    provenance = results.get("provenance") if isinstance(results, dict) else None
    return [provenance.pop(key, None) for key in _MAKER] if isinstance(provenance, dict) else []


def _differences(old: Any, new: Any, place: str) -> Iterator[str]:
    """A key that only `new` has is no difference: a later release may add to the format."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            inner = f"{place}.{key}" if place else key
            yield from _differences(value, new[key], inner) if key in new else [f"{inner} was not rebuilt"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(*pair, f"{place}[{position}]")
    elif old != new and not _close(old, new):
        yield f"{place or 'the file'} was {_brief(old)}, and is now {_brief(new)}"


def _close(old: Any, new: Any) -> bool:
    numbers = type(old) in (int, float) and type(new) is float
    return numbers and math.isclose(old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


def _brief(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else f"{text[:80]}…"

"""The work that every job of a stage would repeat, done once in the server."""

import dis
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

from lengthwise.pipeline import stages

_IMPORTED_LATER = {"ingest": ("lengthwise.ingest.reader",), "plot": ("lengthwise.analysis.assemble",)}


@cache
def prepare(stage: str) -> None:
    """For this function of stages.py. An error is left for the job to meet and report."""
    functions = [getattr(stages, stage)]
    if "_chain" in functions[0].__code__.co_names:
        with suppress(Exception):
            from lengthwise.analysis.chain import Chain

            functions += [stages._chain, *([getattr(Chain, stage).func] if hasattr(Chain, stage) else [])]
    for module in (*(name for each in functions for name in _imports(each)), *_IMPORTED_LATER.get(stage, ())):
        with suppress(Exception):
            import_module(module)
    with suppress(Exception):
        from lengthwise.results.base import Record

        _build_validators(Record)
    if stage == "report":
        with suppress(Exception):
            from lengthwise.report.render import compile_templates

            compile_templates()


def _build_validators(record: Any) -> None:
    for kind in record.__subclasses__():
        kind.model_rebuild()
        _build_validators(kind)


def _imports(function: Callable[..., Any]) -> Iterable[str]:
    """Read from the function's code, so a new stage needs no entry here. Some of the names are no module."""
    for instruction in dis.get_instructions(function):
        if instruction.opname == "IMPORT_NAME":
            yield (package := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{package}.{instruction.argval}"

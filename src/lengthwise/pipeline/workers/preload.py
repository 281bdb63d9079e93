"""The work that every job of a stage would repeat, done once in the server."""

import dis
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import import_module

from lengthwise.pipeline import stages


@cache
def prepare(stage: str) -> None:
    """Import what this function of stages.py imports. An error is left for the job to meet and report."""
    for module in _imports(stage):
        with suppress(Exception):
            import_module(module)


def _imports(stage: str) -> Iterable[str]:
    """Read from the function, so that there is no list to keep. Those that are no module fail to import."""
    for instruction in dis.get_instructions(getattr(stages, stage)):
        if instruction.opname == "IMPORT_NAME":
            yield (package := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{package}.{instruction.argval}"

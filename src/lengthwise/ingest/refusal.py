"""Why a file cannot be read, with the sidecar lines that would settle it; and the wording of notes."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from lengthwise.errors import InputError
from lengthwise.settings.reading import ReadingSettings

Choice = tuple[dict[str, Any], str]
"""Sidecar settings, and the condition under which they are right ("if 1 is an event")."""


class Refusal(Exception):
    """Raised by any stage, which need not know the file's name."""

    def __init__(self, cause: str, *choices: Choice) -> None:
        super().__init__(cause)
        self.choices = choices

    def about(self, path: Path, settings: ReadingSettings) -> InputError:
        """The error for the user. Its `sidecar` holds the first choice, and the others as comments."""
        offers: list[str] = []
        sidecar: list[str] = []
        for keys, condition in self.choices:
            if "columns" in keys:  # The line replaces the sidecar's own, so it must keep what that said.
                keys = keys | {"columns": settings.columns.model_dump(exclude_none=True) | keys["columns"]}
            lines = [_flow(key, value) for key, value in keys.items()]
            offers.append(" and ".join(f"`{line}`" for line in lines) + f" {condition}".rstrip())
            sidecar += [f"# or, {condition}:" if sidecar else f"# {condition}:"] if condition else []
            sidecar += lines if len(offers) == 1 else [f"# {line}" for line in lines]
        message = f"{path.name}: {self}."
        if offers:
            message += f" In {path.stem}.yaml, write {'; or '.join(offers)}."
        return InputError(" ".join(message.splitlines()), "".join(f"{line}\n" for line in sidecar))


def _flow(key: str, value: Any) -> str:
    text = yaml.safe_dump(
        {key: value}, default_flow_style=True, allow_unicode=True, sort_keys=False, width=math.inf
    )
    return text.strip()[1:-1]


def quoted(text: str) -> str:
    """A piece of the user's file, fit to stand in a one-line message."""
    text = "".join(c if c.isprintable() else " " for c in text[:61])
    return f"“{text[:57]}...”" if len(text) > 60 else f"“{text}”"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[str], most: int = 6, last: str = "and") -> str:
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def rows_named(numbers: Sequence[int]) -> str:
    return f"row{'' if len(numbers) == 1 else 's'} {listed(map(str, numbers))}"


def too_large(what: str, limit: int, unit: str) -> Refusal:
    return Refusal(
        f"{what} is over the limit of {limit:,} {unit}. "
        "Remove unused rows and columns, or give repeated times once with a count column"
    )

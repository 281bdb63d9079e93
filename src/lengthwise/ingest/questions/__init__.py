"""Asking how a file is read, one thing at a time, with every possible answer open.

The questions are plain data, so that the terminal and the error page ask the same ones. `script.py` writes
them for one table, and `interview.py` puts them for a file.
"""

from dataclasses import dataclass, field

from lengthwise.ingest.outcome import Keys


@dataclass(frozen=True)
class Reply:
    label: str
    keys: Keys = field(default_factory=dict)
    """The settings that it adds."""
    then: str | None = None
    """The name of the next question; None if the reading is complete."""
    detail: str = ""
    """What the column holds."""
    needs: tuple[str, ...] = ()
    """It is open only if one of these parts has a column,"""
    unless: tuple[str, ...] = ()
    """and none of these has."""
    result: str = ""
    """Of a whole reading, its units and events."""
    fault: str = ""
    """What must be corrected in the file before this answer can be read."""


@dataclass(frozen=True)
class Question:
    name: str
    text: str
    answers: list[Reply]
    """The likeliest first."""
    when: Keys = field(default_factory=dict)
    """Of the questions with one name, the first is asked whose `when` agrees with the columns chosen."""
    several: bool = False
    """Any number of answers may be given, and their lists are joined."""

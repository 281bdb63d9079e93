"""Users' text in a CSV file."""

import re

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def inert(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would run it: that is their own mark for text."""
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text

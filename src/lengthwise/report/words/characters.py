"""Characters that cannot be shown are spelt out, never dropped."""

import re

# Control codes, overrides of the writing direction (which would reverse the digits that follow),
# the lone surrogates of an undecodable file name, and what XML forbids.
_UNSHOWABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+"
)


def code_points(match: re.Match[str]) -> str:
    """Such as [U+6F22 5B57]."""
    return "[U+" + " ".join(f"{ord(c):04X}" for c in match[0]) + "]"


def visible(text: str) -> str:
    return _UNSHOWABLE.sub(code_points, text)


def one_line(text: str, limit: int) -> str:
    """For a place of fixed size: an overlong text loses its middle, as labels often differ at the end."""
    text = re.sub(r"[\t\r\n]+", " ", visible(text))
    tail = limit // 3
    return text if len(text) <= limit else f"{text[: limit - tail - 1]}…{text[-tail:]}"

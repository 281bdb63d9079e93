"""Numbers as a reader should see them, whatever the locale."""

import math
from collections.abc import Iterable

from lengthwise.results.base import AtMost

MISSING = "–"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPT)


def number(x: float | None, digits: int = 4, trim: bool = False) -> str:
    """To `digits` significant digits; `trim` drops the zeros that end a decimal fraction."""
    if x is None or math.isnan(x):
        return MISSING
    if x < 0:
        return "−" + number(-x, digits, trim)
    if x == 0 or math.isinf(x):
        return "∞" if x else "0"
    mantissa, _, power = f"{x:.{digits - 1}e}".partition("e")
    exponent = int(power)
    plain = -4 <= exponent <= 6
    text = f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - exponent, 0)}f}" if plain else mantissa
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text if plain else f"{text}×{power_of_ten(exponent)}"


def given(x: float | None) -> str:
    """A number that a person chose or recorded, in full."""
    return number(x, 10, trim=True)


def recorded(x: float, trim: bool = False) -> str:
    """A number from the data: as it was written, unless that has more than six digits."""
    return given(x) if float(f"{x:.6g}") == x else number(x, trim=trim)


def fixed(x: float | None, decimals: int = 2) -> str:
    """For log-likelihoods and the like, of which only differences matter."""
    if x is None or not abs(x) < 1e10:
        return number(x)
    return f"{round(x, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def probability(p: float | None, digits: int = 3) -> str:
    """An estimated chance. It never reads as 0 or 1, which would claim certainty."""
    if p is None or math.isnan(p):
        return MISSING
    if p < 1e-6:
        return "<0.000001"
    if p > 1 - 1e-6:
        return ">0.999999"
    # Near 1 the information is in the distance from 1, so two digits of that are kept.
    decimals = max(digits - 1 - math.floor(math.log10(p)), 1 - math.floor(math.log10(1 - p)))
    return f"{p:.{min(decimals, 6)}f}"


def observed_share(p: float | None) -> str:
    """A share that was counted, and so can be all or none."""
    return number(p, trim=True) if p in (0, 1) else probability(p)


def p_value(p: float | None, level: float = 0.05) -> str:
    """Never 0, and never rounded onto or across the level that it is judged by. A floor is a bound."""
    if p is None or math.isnan(p):
        return MISSING
    if p < 0.0001:
        return "<0.0001"
    for decimals in range(4 if p < 0.001 else 3, 12):
        if (round(p, decimals) < level) == (p < level):
            break
    if isinstance(p, AtMost):  # rounded up, since it is a bound
        decimals = max(decimals, 4)
        return "≤" + f"{math.ceil(p * 10**decimals - 1e-9) / 10**decimals:.{decimals}f}".rstrip("0")
    return f"{p:.{decimals}f}"


def p_equals(p: float | None, level: float = 0.05) -> str:
    """Such as "p = 0.031", unbroken at the end of a line."""
    text = p_value(p, level)
    return f"p\u00a0{text[0]}\u00a0{text[1:]}" if text[0] in "<≤" else f"p\u00a0=\u00a0{text}"


def level(share: float) -> str:
    """A chosen level, such as 95% or 99.9%."""
    return f"{given(100 * share)}%"


def percent(share: float) -> str:
    """An estimated share, in whole per cent short of certainty."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def count(n: int, noun: str, plural: str = "") -> str:
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def listed(words: Iterable[str], joint: str = "and") -> str:
    """Such as "a, b and c"."""
    *rest, last = list(words) or [""]
    return f"{', '.join(rest)} {joint} {last}" if rest else last


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """A stored reason, which may be a clause, as a sentence of its own."""
    return capital(text) + ("" if text.endswith((".", "?", "!")) else ".")

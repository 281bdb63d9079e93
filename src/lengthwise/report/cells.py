"""Stored estimates as words and as table cells."""

from collections.abc import Callable, Iterable
from functools import partial

from lengthwise.report.document import Cell, Tone, Value
from lengthwise.report.numbers import MISSING, capital, fixed, given, listed, number, p_value, sentence
from lengthwise.report.palette import PENS
from lengthwise.report.standing import Standing, label
from lengthwise.results import Results
from lengthwise.results.base import Estimate, Life, Test
from lengthwise.results.models import Fitted

Format = Callable[[float | None], str]
LIVES = {"b10": "B10", "median": "Median", "mean": "Mean"}
EXTRAPOLATED = "† Extrapolation: the figure rests on ages far outside those observed."


def with_unit(text: str, results: Results) -> str:
    return f"{text} {results.unit}" if results.unit else text


def heading(name: str, results: Results) -> str:
    """Such as "Age (hours)"."""
    return f"{name} ({results.unit})" if results.unit else name


def lives(life: Life) -> dict[str, Estimate]:
    return {name: getattr(life, key) for key, name in LIVES.items()}


def precise(e: Estimate) -> Format:
    """Four digits, or as many more as it takes to tell the limits apart."""
    digits = 4
    while digits < 12 and e.lower != e.upper and number(e.lower, digits) == number(e.upper, digits):
        digits += 1
    return partial(number, digits=digits)


def interval(e: Estimate, show: Format | None = None) -> str:
    """The limits in words; empty where there are none."""
    show = show or precise(e)
    if e.lower is None:
        return "" if e.upper is None else f"up to {show(e.upper)}"
    if e.upper is None:
        return f"{show(e.lower)} or more" if e.lower else "no limits"
    # As a limit, the end of a chance's range claims no certainty.
    lower = "0" if e.lower == 0 else show(e.lower)
    upper = "1" if e.upper == 1 else show(e.upper)
    return f"{lower} to {upper}"


def estimate(e: Estimate | None, show: Format | None = None, missing: str = MISSING) -> Cell:
    """The estimate above its interval. `missing` stands for a null one."""
    if e is None:
        return Cell(MISSING)
    extra: dict[str, Value] = {"lower": e.lower, "upper": e.upper}
    notes = [*(["Extrapolation."] if e.extrapolated else []), *([e.note] if e.note else [])]
    if notes:
        extra["note"] = " ".join(notes)
    text = missing if e.estimate is None else (show or precise(e))(e.estimate) + "†" * e.extrapolated
    return Cell(text, "" if e.estimate is None else e.estimate, interval(e, show), extra)


def in_words(e: Estimate, missing: str, unit: str | None = None) -> str:
    """Such as "31.61 hours (18.44 to 41.77)"."""
    cell = estimate(e, missing=missing)
    text = f"{cell.text} {unit}" if unit and e.estimate is not None else cell.text
    return f"{text} ({cell.detail})" if cell.detail else text


def limits(e: Estimate, show: Format | None = None) -> Cell:
    """An interval in a column of its own."""
    return Cell(interval(e, show) or MISSING, extra={"lower": e.lower, "upper": e.upper})


def life_cells(life: Life | None, parametric: bool = True) -> list[Cell]:
    if life is None:
        return [Cell(MISSING)] * len(LIVES)
    return [estimate(e, missing=no_life(name, parametric)) for name, e in lives(life).items()]


def no_life(name: str, parametric: bool) -> str:
    """What a null B10, median or mean means."""
    if name == "Mean":
        return "not finite" if parametric else "not known"
    return "out of range" if parametric else "not reached"


def value(x: float | None, show: Format = number) -> Cell:
    return Cell(show(x), x)


def score(x: float | None) -> Cell:
    return value(x, fixed)


def time(t: float) -> Cell:
    return value(t, given)


def whole(n: int) -> Cell:
    return Cell(f"{n:,}", n)


def p_cell(p: float | None, level: float) -> Cell:
    low = p is not None and p < level
    return Cell(p_value(p, level), p, tone="bad" if low else "plain", strong=low)


def test_cells(test: Test | None, level: float) -> list[Cell]:
    return [value(test.statistic if test else None), p_cell(test.p if test else None, level)]


def model(name: str, best: str | None = None, detail: str = "") -> Cell:
    colour = PENS[name].colour if name in PENS else ""
    return Cell(capital(label(name)), detail=detail, colour=colour, strong=name == best)


def judgement(standing: Standing[Fitted], name: str) -> tuple[str, Tone]:
    """One model's standing in a word or two."""
    status = standing.fits[name].status
    if status == "no-fit":
        return "no fit", "muted"
    if standing.rejected(name):
        return "rejected", "bad"
    if name != standing.best and status == "boundary":
        return "at a limit", "muted"
    if standing.p(name) is None:
        return "not tested", "warning"
    if standing.doubts(name):
        return "best, but doubtful" if name == standing.best else "doubtful", "warning"
    if name == standing.best:
        return "best", "good"
    return ("as good", "good") if name in standing.peers(standing.best) else ("not rejected", "plain")


def judgement_cell(standing: Standing[Fitted], name: str) -> Cell:
    text, tone = judgement(standing, name)
    return Cell(text, tone=tone, strong=name == standing.best)


def remarks(items: Iterable[tuple[str, str | None]]) -> list[str]:
    """Stored sentences, each said once, after the names of the rows that it is about."""
    about: dict[str, dict[str, None]] = {}
    for name, note in items:
        if note:
            about.setdefault(note, {})[name] = None
    return [f"{capital(listed(names))}: {sentence(note)}" for note, names in about.items()]


def estimate_notes(items: Iterable[tuple[str, Estimate]]) -> list[str]:
    """The key to the dagger where one is shown, and the estimates' own notes."""
    items = list(items)
    marked = any(e.extrapolated and e.estimate is not None for _, e in items)
    return [EXTRAPOLATED] * marked + remarks((name, e.note) for name, e in items)


def life_notes(items: Iterable[tuple[str, Life | None]]) -> list[str]:
    return estimate_notes((name, e) for name, life in items if life for e in lives(life).values())

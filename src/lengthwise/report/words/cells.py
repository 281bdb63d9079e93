"""Stored estimates as words and as table cells."""

from collections.abc import Iterable
from dataclasses import replace

from lengthwise.report.document import Cell, Tone, Value
from lengthwise.report.palette import PENS
from lengthwise.report.ranking import Ranking, label, neutral_label
from lengthwise.report.words.digits import Digits, Format, amount, chance, counted_share
from lengthwise.report.words.numbers import MISSING, capital, fixed, given, listed, number, p_value, sentence
from lengthwise.report.words.vocabulary import singular_of
from lengthwise.results import Counts, Results
from lengthwise.results.base import Estimate, Life, Test
from lengthwise.results.headline import Headline
from lengthwise.results.models import Fitted, fits_as_well

LIVES = {"b10": "B10", "median": "Median", "mean": "Mean"}
_OPEN_ABOVE = 1000
"""An upper limit beyond this multiple of the estimate is shown as open."""
_FARTHEST = 5
"""Page one and the index quote no extrapolation beyond this multiple of the longest time."""
VERDICTS: dict[str, tuple[str, Tone]] = {
    "shown": ("shown", "good"),
    "possible": ("possible, not shown", "plain"),
    "no-sign": ("not needed", "muted"),
}
"""On an extension of the Weibull."""


def unit(results: Results) -> str:
    """Or a plain stand-in, so that no time is a bare number."""
    return results.unit or "units of time"


def _measure(text: str, unit: str) -> str:
    """Such as "2 days" or "1 day". A short unit, such as ms, is a symbol and has no plural."""
    first, space, rest = unit.partition(" ")
    if text == "1" and len(first) > 3:
        first = singular_of(first) or first
    return f"{text} {first}{space}{rest}"


def with_unit(text: str, results: Results) -> str:
    return _measure(text, unit(results))


def age(text: str, results: Results) -> str:
    """Such as "500 hours", or with no unit "age 500"."""
    return _measure(text, results.unit) if results.unit else f"age {text}"


def heading(name: str, results: Results) -> str:
    """Such as "Age (hours)"."""
    return f"{name} ({results.unit})" if results.unit else name


def lives(life: Life) -> dict[str, Estimate]:
    return {name: getattr(life, key) for key, name in LIVES.items()}


def interval(e: Estimate, digits: Digits = amount) -> str:
    """The limits in words; empty where there are none."""
    show = digits(e)
    if e.lower is None:
        return "" if e.upper is None else f"up to {show(e.upper)}"
    # Leaving a limit open only weakens the claim, and reads better than a number of eighteen digits.
    if e.upper is None or (digits is amount and 0 < e.lower <= (e.estimate or 0) < e.upper / _OPEN_ABOVE):
        return f"{show(e.lower)} or more" if e.lower else "no limits"
    # As a limit, the end of a chance's range claims no certainty.
    lower = "0" if e.lower == 0 else show(e.lower)
    upper = "1" if e.upper == 1 and digits is not amount else show(e.upper)
    return f"{lower} to {upper}"


def marked(cell: Cell, extrapolated: bool) -> Cell:
    return replace(cell, text=f"{cell.text}†", extrapolated=True) if extrapolated else cell


def estimate(e: Estimate | None, digits: Digits = amount, missing: str = MISSING) -> Cell:
    """The estimate above its interval. `missing` stands for a null one."""
    if e is None:
        return Cell(MISSING)
    extra: dict[str, Value] = {"lower": e.lower, "upper": e.upper}
    notes = [*(["Extrapolation."] if e.extrapolated else []), *([e.note] if e.note else [])]
    if notes:
        extra["note"] = " ".join(notes)
    if e.estimate is None:
        return Cell(missing, "", interval(e, digits), extra)
    return marked(Cell(digits(e)(e.estimate), e.estimate, interval(e, digits), extra), e.extrapolated)


def in_words(e: Estimate, unit: str | None = None) -> str:
    """Such as "32 hours (18 to 42)"."""
    cell = estimate(e)
    text = _measure(cell.text, unit) if unit else cell.text
    return f"{text} ({cell.detail})" if cell.detail else text


def limits(e: Estimate, digits: Digits = amount) -> Cell:
    """An interval in a column of its own."""
    return Cell(interval(e, digits) or MISSING, extra={"lower": e.lower, "upper": e.upper})


def reliability_digits(headline: Headline) -> Digits:
    return chance if headline.model else counted_share


def life_cells(life: Life | None, parametric: bool = True) -> list[Cell]:
    if life is None:
        return [Cell(MISSING)] * len(LIVES)
    return [estimate(e, missing=no_life(name, e, parametric)) for name, e in lives(life).items()]


def far_past_the_data(e: Estimate, data: Counts) -> bool:
    return e.extrapolated and (e.estimate is None or e.estimate > _FARTHEST * (data.longest or 0))


NOT_KNOWN = Cell("not known", "", tone="muted")


def quoted(life: Life | None, parametric: bool, data: Counts) -> list[Cell]:
    """B10, the median and the mean at a glance."""
    if life is None:
        return [NOT_KNOWN] * len(LIVES)
    return [at_a_glance(name, e, parametric, data) for name, e in lives(life).items()]


def at_a_glance(name: str, e: Estimate | None, parametric: bool, data: Counts) -> Cell:
    """A life, unless page one would not quote it."""
    if e is None or far_past_the_data(e, data) or (name == "Mean" and (e.extrapolated or not e.estimate)):
        return NOT_KNOWN
    plain = not e.extrapolated and e.estimate is not None
    found = estimate(e, missing=no_life(name, e, parametric))
    return replace(found, tone="plain" if plain else "muted", strong=plain)


def quotable(headline: Headline) -> Life | None:
    """Under three events give no life."""
    return None if headline.reason == "few-events" else headline.life


def no_life(name: str, e: Estimate, parametric: bool) -> str:
    """What a null B10, median or mean means."""
    if e.extrapolated and not e.note:
        return "not known"
    if name == "Mean":
        return "not finite" if parametric else "not known"
    return ("out of range" if e.extrapolated else "never") if parametric else "not reached"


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
    return Cell(capital(label(name)), detail=detail, colour=PENS[name].colour, strong=name == best)


def headline_model(headline: Headline, detail: str = "") -> Cell:
    """The model that gives a headline's estimates, or why none does."""
    if headline.model:
        return Cell(capital(neutral_label(headline.model)), detail=detail)
    why = {"few-events": "too few events", "no-fit": "none could be fitted", "rejected": "none fits"}
    return Cell("No model", detail=why[headline.reason or "no-fit"])


def judgement(ranking: Ranking[Fitted], name: str) -> tuple[str, Tone]:
    """One model's ranking in a word or two."""
    status = ranking.fits[name].status
    if status == "no-fit":
        return "no fit", "muted"
    if (found := ranking.unshown(name)) and not ranking.rejected(name):
        return VERDICTS[found.verdict]
    if ranking.rejected(name):
        return "rejected", "bad"
    if name != ranking.best and status == "boundary":
        return "at a limit", "muted"
    if ranking.claims_infinite_lives(name):
        return "set aside", "muted"
    if ranking.best is None:
        return "not chosen", "muted"
    if ranking.p(name) is None:
        return "not tested", "warning"
    if ranking.doubtful(name):
        return "best, but doubtful" if name == ranking.best else "doubtful", "warning"
    if name == ranking.best:
        return "best", "good"
    as_good = fits_as_well(ranking.aic[name], ranking.aic[ranking.best])
    return ("as good", "good") if as_good else ("not rejected", "plain")


def judgement_cell(ranking: Ranking[Fitted], name: str) -> Cell:
    text, tone = judgement(ranking, name)
    return Cell(text, tone=tone, strong=name == ranking.best)


def remarks(items: Iterable[tuple[str, str | None]]) -> list[str]:
    """Stored sentences, each said once, after the names of the rows that it is about."""
    about: dict[str, dict[str, None]] = {}
    for name, note in items:
        if note:
            about.setdefault(note, {})[name] = None
    return [f"{capital(listed(names))}: {sentence(note)}" for note, names in about.items()]


def estimate_notes(items: Iterable[tuple[str, Estimate]]) -> list[str]:
    return remarks((name, e.note) for name, e in items)


def life_notes(items: Iterable[tuple[str, Life | None]]) -> list[str]:
    return estimate_notes((name, e) for name, life in items if life for e in lives(life).values())

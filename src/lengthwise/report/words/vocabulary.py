"""The words of a report's subject.

Every text is written in the words of equipment, and glossary.txt rewords it once it is finished. Users' text
must not be reworded, so before a page is built, each phrase of the glossary in it gets a mark that stops it
from matching. The marks are removed with the rewording.
"""

import re
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any, TypeVar

from pydantic import BaseModel

from lengthwise.report.document import Code, Formula, Listing, Math
from lengthwise.report.words.numbers import capital
from lengthwise.results import Results
from lengthwise.settings import Subject, Words

Built = TypeVar("Built")
Stored = TypeVar("Stored", bound=BaseModel)

MARK = "\ufdd0"
"""One of the code points that Unicode reserves for a program's own use."""

_DEFAULTS: dict[Subject, dict[str, str]] = {
    "equipment": {"unit": "unit", "units": "units"},
    "survival": {"unit": "individual", "units": "individuals", "event": "had the event"},
    "waits": {"unit": "case", "units": "cases", "event": "done"},
    "sizes": {"unit": "item", "units": "items", "event": "measured"},
}
"""In the order of the glossary's columns."""

_SENTENCES = {
    "message",
    "note",
    "notes",
    "reason",
    "omitted",
    "prior",
    "doubts",
    "reading",
    "assumed",
    "ignored",
}
"""The fields of the results that hold our sentences. Any other text in them is taken to be the user's."""
_CODES = {"kind", "basis", "subject"}
"""Fields that hold one of a few fixed words, by which the report branches."""
_NEVER_IN_A_SENTENCE = {"title", "source", "words", "provenance", "preview"}
_NOT_SHOWN = {"name", "target", "folder", "tone", "value", "extra"}
"""The fields of a block that name a file or fill a CSV file."""
_QUOTED = re.compile("“[^”]*”|`[^`]*`")


def subject_of(results: Results) -> Subject:
    """The setting, or else what the file plainly shows."""
    return results.subject or results.data.subject or "equipment"


def as_released(results: Results) -> Results:
    """In the words that the CSV files have whatever the subject, since programs read them."""
    return results.model_copy(update={"subject": "equipment", "words": None})


@cache
def _glossary() -> dict[str, list[str]]:
    """Each phrase, with its wording for each subject."""
    rows = {}
    for line in files(__package__).joinpath("glossary.txt").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            row = [cell.strip() for cell in line.split("|")] + [""] * len(_DEFAULTS)
            for column in range(1, len(row)):
                row[column] = row[column] or row[column - 1]
            rows[_lowered(row[0])] = [_lowered(cell) for cell in row[1 : 1 + len(_DEFAULTS)]]
    return rows


def _lowered(text: str) -> str:
    return text if text[1:2].isdigit() else text[0].lower() + text[1:]


@cache
def _phrases() -> re.Pattern[str]:
    """Whole words with any article, but no part of a file's name or of a word that an ellipsis has cut."""
    longest_first = sorted(_glossary(), key=len, reverse=True)
    choices = "|".join(f"[{capital(p[0])}{p[0]}]{re.escape(p[1:])}" for p in longest_first)
    percentile = r"B(?P<percent>\d+(?:\.\d+)?)"
    before, after = r"(?<![\w…/-])", rf"(?![\w…{MARK}-]|\.[\w…])"
    return re.compile(rf"{before}(?P<article>[Aa]n? )??(?P<phrase>{choices}|{percentile}){after}")


def singular_of(plural: str) -> str | None:
    """Only where dropping the s is safe: customers and trees, but not mice, calves or boxes."""
    return plural[:-1] if re.search(r"([b-df-hj-np-rtv-z]|[aeo]y|[b-gk-nprt]e)s$", plural) else None


@cache
def _wordings(subject: Subject, words: Words | None) -> dict[str, str]:
    own = words.model_dump(exclude_none=True) if words else {}
    if "units" in own and (singular := singular_of(own["units"])):
        own.setdefault("unit", singular)
    names, column = _DEFAULTS[subject] | own, list(_DEFAULTS).index(subject)

    def wording(phrase: str, cell: str) -> str:
        if "{event}" in cell and "event" not in names:  # equipment then keeps the phrase's own verb
            cell = re.sub(r"\bunits?\b", r"{\g<0>}", phrase)
        return cell.format_map(names)

    return {phrase: wording(phrase, row[column]) for phrase, row in _glossary().items()}


def _percentile(percent: str) -> str:
    ending = re.search(r"(?<!1)[123]$", percent)
    return f"{percent}{('st', 'nd', 'rd')[int(ending[0]) - 1] if ending else 'th'} percentile"


def is_reworded(results: Results) -> bool:
    return subject_of(results) != "equipment" or results.words is not None


def say(results: Results, text: str) -> str:
    """Our own text in the words of the results' subject. Any text of the user's in it must be `kept`."""
    if not is_reworded(results):
        return text.replace(MARK, "")
    subject = subject_of(results)
    wordings = _wordings(subject, results.words)

    def reword(match: re.Match[str]) -> str:
        article, phrase, percent = match["article"], match["phrase"], match["percent"]
        if percent:
            new = phrase if subject == "equipment" else _percentile(percent)
        else:
            new = wordings[_lowered(phrase)]
            opens = text[: match.start()][-2:] in ("", ". ")  # B10 has a capital wherever it stands
            new = capital(new) if (opens if phrase[1].isdigit() else phrase[0].isupper()) else new
        if article and new != phrase:
            article = article[0] + "n" * bool(re.match("[aeio]|u(?!ni|s[eu])", new, re.IGNORECASE)) + " "
        return (article or "") + new

    return _phrases().sub(reword, text).replace(MARK, "")


def kept(text: str) -> str:
    """Marked so that it is not reworded."""
    return _phrases().sub(lambda match: re.sub(r"(?<=\w)\b", MARK, match[0]), text)


def _mapped(value: Any, change: Callable[[str, tuple[str, ...]], str], path: tuple[str, ...] = ()) -> Any:
    """With each text changed, given the names of the fields that lead to it."""
    if isinstance(value, str):
        return change(value, path)
    if value is None or isinstance(value, int | float):  # most of them, and quicker to tell than a record
        return value
    if isinstance(value, BaseModel) or (is_dataclass(value) and not isinstance(value, type)):
        old = (
            dict(value)
            if isinstance(value, BaseModel)
            else {f.name: getattr(value, f.name) for f in fields(value)}
        )
        inside = (*path, type(value).__name__)
        new = {key: x for key in old if (x := _mapped(old[key], change, (*inside, key))) is not old[key]}
        if not new:
            return value
        return value.model_copy(update=new) if isinstance(value, BaseModel) else replace(value, **new)
    if isinstance(value, dict):
        keys = value if path[-1:] == ("omitted",) else _mapped(list(value), change, path)
        return dict(zip(keys, _mapped(list(value.values()), change, path), strict=True))
    if type(value) in (list, tuple):
        items = [_mapped(item, change, path) for item in value]
        return value if all(a is b for a, b in zip(items, value, strict=True)) else type(value)(items)
    return value


def shielded(stored: Stored) -> Stored:
    """With the user's text `kept`: in our sentences, that is whatever is quoted or is one of their names."""
    names: set[str] = set()

    def outside_sentences(text: str, path: tuple[str, ...]) -> str:
        if path[-1] in _SENTENCES or path[-1] in _CODES or (marked := kept(text)) == text:
            return text
        names.add(text if _NEVER_IN_A_SENTENCE.isdisjoint(path) else f"“{text}”")
        return marked

    def in_sentences(text: str, path: tuple[str, ...]) -> str:
        if path[-1] not in _SENTENCES:
            return text
        for name in sorted(names, key=lambda name: (-len(name), name)):
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", lambda found: kept(found[0]), text)
        return _QUOTED.sub(lambda quoted: kept(quoted[0]), text)

    marked: Stored = _mapped(_mapped(stored, outside_sentences), in_sentences)
    return marked


def reworded(results: Results, build: Callable[[Results], Built]) -> Built:
    """What `build` makes of the results, in their subject's words: a document, or any of its parts.

    `build` must not call this again, and any text of the user's that is not in the results must be `kept`.
    """
    verbatim = {kind.__name__ for kind in (Code, Formula, Listing, Math)}

    def change(text: str, path: tuple[str, ...]) -> str:
        hidden = path and path[-1] in _NOT_SHOWN and path[-2] != "Card"
        new = text.replace(MARK, "") if hidden or not verbatim.isdisjoint(path) else say(results, text)
        return text if new == text else new

    built: Built = _mapped(build(shielded(results) if is_reworded(results) else results), change)
    return built

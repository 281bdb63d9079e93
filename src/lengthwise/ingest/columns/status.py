"""Which rows ended in the event, from words or codes and the header above them."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any
from unicodedata import normalize

from lengthwise.ingest import cells
from lengthwise.ingest.headers import phrases
from lengthwise.ingest.refusal import Refusal, listed, quoted
from lengthwise.ingest.table import Column, Table
from lengthwise.sample import Array
from lengthwise.settings.reading import ReadingSettings

EVENT, RUNNING, LEFT, INTERVAL = 1.0, 0.0, 2.0, 3.0
SENSES = {EVENT: "an event", RUNNING: "censored", LEFT: "left-censored", INTERVAL: "interval-censored"}
_EVENTS = phrases(
    "f fail failed failure fault faulty broken fractured d dead death died deceased event observed exact "
    "uncensored relapse relapsed ausfall ausgefallen"
)
_RUNNING = phrases(
    "s susp suspend suspended suspension c cens censor censored right_censored a alive living survived "
    "surviving survivor running still_running working operating in_service ok runout run_out unfailed "
    "not_failed no_failure no_event withdrawn lost lost_to_follow_up zensiert"
)
_WORDS = dict.fromkeys(_EVENTS, EVENT) | dict.fromkeys(_RUNNING, RUNNING)
_WORDS |= {"left censored": LEFT, "interval censored": INTERVAL, "interval": INTERVAL}
_TRUE, _FALSE = ("1", "true", "yes", "y", "t", "on", "ja", "wahr", "oui"), ("0", "false", "no", "n", "off")
_FLAGS = dict.fromkeys(_TRUE, EVENT) | dict.fromkeys((*_FALSE, "nein", "falsch", "non"), RUNNING)
CENSORING = re.compile(r"[cz]en[sz][ou]r|zensi|ценз|suspen|surviv|alive|living|run.?out")
UNFAILED = re.compile(
    r"\b(no|not|never|without) (\w+ )?(fail|br[eo]|fract|crack|de?a?d|died)|\bstill\b"
    r"|\b(lost|escaped|withdr\w+)\b|^(active|ongoing|pending)$"
)
_CODE_AND_WORD = re.compile(r"(\d+) ?[:=.)( -] ?\(?([^\W\d].*?)\)?")


class UnknownStatus(Refusal):
    """The values of the status column need explaining. candidates.py knows the ways to."""


@lru_cache(maxsize=4096)
def key_of(cell: str) -> str:
    """The same for every spelling of one value: 1 and 1.0, Failed and FAILED."""
    text = normalize("NFKC", cell).casefold().strip("'\" ")
    text = text.removesuffix(".") or text
    if number := re.fullmatch(r"(-?\d+)[.,]0*", text):
        return number[1]
    return re.sub(r"(?<=\w)[-_ ]+", " ", text)


def spellings(column: Column) -> dict[str, str]:
    """Each value's key, with its first spelling."""
    if "spellings" not in column.cache:
        column.cache["spellings"] = {key_of(cell): cell for cell in reversed(cells.filled(column.distinct))}
    return column.cache["spellings"]


def few_values(column: Column) -> set[str]:
    """The keys of a column with up to ten values, else of some. One censored unit in thousands is seen."""
    if "few values" not in column.cache:
        few = len(set(column.sample)) <= 10
        some = cells.filled(column.distinct[:1000]) if few else column.sample
        column.cache["few values"] = set(map(key_of, some))
    return set(column.cache["few values"])


def worded(keys: Iterable[str]) -> dict[str, float]:
    """The sense of those values that are known words, alone or after a code, as in 1:DECEASED."""
    words = {key: match[2] if (match := _CODE_AND_WORD.fullmatch(key)) else key for key in keys}
    known = _WORDS
    # Beside "dead" and "alive", a unit that is "left" has left the study.
    if {"right", "interval"} & set(words.values()):
        known = known | {"left": LEFT, "right": RUNNING}
    return {key: known[word] for key, word in words.items() if word in known}


def likely(keys: Iterable[str]) -> dict[str, float]:
    """As `worded`, with the usual sense of 1 and 0, of yes and no, and of "alive with disease"."""
    codes = {key: match[1] if (match := _CODE_AND_WORD.fullmatch(key)) else key for key in keys}
    opened = {key: _WORDS[word] for key in codes if len(word := key.split(" ")[0]) > 3 and word in _WORDS}
    return opened | {key: _FLAGS[code] for key, code in codes.items() if code in _FLAGS} | worded(codes)


def suggests_running(text: str) -> bool:
    return bool(CENSORING.search(key := key_of(text)) or UNFAILED.search(key))


def is_worded(column: Column) -> bool:
    """Whether the cells alone show a status: words such as "suspended", or F and S and nothing else."""
    keys = few_values(column)
    if keys <= {"left", "right"} or keys == {"f", "s"}:  # An eye or a wheel is left or right too.
        return keys == {"f", "s"}
    senses = worded(keys)
    clear = sum(key in senses and len(key) > 2 for key in map(key_of, column.sample))
    # A remark such as "broken" beside a few rows is no status.
    return 2 * clear > len(column.sample) and (
        "" not in column.distinct or {EVENT, RUNNING} <= set(senses.values())
    )


def is_coded(column: Column) -> bool:
    """Whether the cells might be a status that only the user can confirm, such as 0 and 1."""
    keys = few_values(column)
    if not keys:
        return False
    senses = {key: sense for key, sense in worded(keys).items() if key not in ("left", "right")}
    if "maybe status" in column.meanings and any(len(key) > 2 for key in senses):
        return True
    if ("maybe status" in column.meanings or not column.name) and keys in ({"1", "2"}, {"0", "1", "2"}):
        return True
    if {match and match[1] for match in map(_CODE_AND_WORD.fullmatch, keys)} == {"0", "1"}:
        return "maybe status" in column.meanings
    if keys <= {*_FLAGS, "f"}:
        gaps = len(cells.filled(column.distinct)) < len(column.distinct)
        return len(keys) > 1 or gaps or keys == {"0"}
    letters = keys in ({"f", "c"}, {"d", "c"}, {"e", "c"}, {"d", "a"}, {"f", "p"}, {"x"}, {"s"}, {"+"}, {"*"})
    return letters or any(sense == RUNNING and len(key) > 5 for key, sense in senses.items())


def as_setting(key: str, column: Column) -> Any:
    """A value as it is written under `event`."""
    return int(key) if re.fullmatch(r"0|-?[1-9]\d{0,15}", key) else spellings(column).get(key, "")


def shown(keys: Iterable[str], column: Column, last: str = "and") -> str:
    names = spellings(column)
    return listed((quoted(names.get(key, key)) if key else "an empty cell" for key in keys), last=last)


def read_status(column: Column, table: Table, settings: ReadingSettings) -> tuple[Array, str]:
    """A key of SENSES, or NaN, for each row; and how the values were read, in words."""
    declared = settings.event or settings.left_censored
    meaning = _declared(column, table, settings) if declared else _recognised(column, table)
    parts = [
        f"{shown(keys, column)} as {sense}"
        for code, sense in SENSES.items()
        if (keys := [key for key in sorted(meaning) if meaning[key] == code])
    ]
    translation = {cell: meaning.get(key_of(cell), math.nan) for cell in column.distinct}
    return column.each(translation), f"reading {listed(parts)}"


def _declared(column: Column, table: Table, settings: ReadingSettings) -> dict[str, float]:
    keys = spellings(column).keys()
    coded = {code: key_of(label) for code, label in table.body.labels.get(column.position, {}).items()}
    coded |= {match[1]: key for key in keys if (match := _CODE_AND_WORD.fullmatch(key))}

    def matching(values: Iterable[str] | None) -> set[str]:
        wanted = {key if key in keys else coded.get(key, key) for key in map(key_of, values or ())}
        # YAML has turned yes, on and true into one value, and no, off and false into another.
        if "true" in wanted:
            wanted |= {"yes", "on"} if keys & {"yes", "on", "true"} else set(_TRUE)
        if "false" in wanted:
            wanted |= {"no", "off"} if keys & {"no", "off", "false"} else set(_FALSE)
        return wanted

    events, senses = matching(settings.event), worded(keys)
    meaning = {key: EVENT if key in events else RUNNING for key in keys}
    meaning |= {key: LEFT for key in keys & events if senses.get(key) == LEFT}
    meaning |= dict.fromkeys(keys & matching(settings.left_censored), LEFT)
    if "" in column.distinct and ("" in events or RUNNING not in meaning.values()):
        meaning[""] = EVENT if "" in events else RUNNING
    if set(meaning.values()) == {RUNNING} and len(keys) > 1:
        held = shown(sorted(keys), column)
        raise UnknownStatus(f"the sidecar's event matches nothing in {column.label}, which holds {held}")
    return meaning


def _recognised(column: Column, table: Table) -> dict[str, float]:
    keys = spellings(column).keys()
    if not keys:
        raise UnknownStatus(f"{column.label} is empty")
    holds = f"{column.label} holds {shown(sorted(keys), column)}"
    says = column.meanings & {"event", "censored"}
    flags = _FLAGS | {"f": RUNNING} if "t" in keys else _FLAGS
    meaning = worded(keys)
    if keys <= flags.keys():
        if not says:
            raise UnknownStatus(f"{holds}, and its header does not say which is an event")
        meaning = {key: flags[key] if "event" in says else 1 - flags[key] for key in keys}
        for code, word in _legend(" ".join([*table.above, column.name])):
            if code in meaning and word in _WORDS and _WORDS[word] != meaning[code]:
                raise UnknownStatus(
                    f"the file says “{code} = {word}”, but the header of {column.label} implies the opposite"
                )
    elif keys <= meaning.keys() and not (keys == {"f"} and "censored" in says):
        # A lone letter is only trusted beside its usual partner: C may be "complete", and A and D grades.
        letters = {key for key in keys if len(key) == 1}
        if not any(letters <= pair for pair in ({"f", "s"}, {"f", "c"}, {"d", "a"})) or keys == {"c"}:
            raise UnknownStatus(f"{holds}, which can be read in more than one way")
    elif len(keys) <= 4 and all(len(key) == 1 and key.isdigit() for key in keys):
        raise UnknownStatus(f"{holds}, and programs differ on which code is an event")
    else:
        known = max(meaning, flags, key=lambda each: len(keys & each.keys()))
        odd = next((cell for cell in cells.filled(column.distinct) if key_of(cell) not in known), "F")
        raise UnknownStatus(
            f"{column.place(column.find(odd))}: the meaning of {quoted(odd)} is not known "
            f"(the column holds {shown(sorted(keys), column)}). Correct it if it is a typo"
        )
    if "" in column.distinct and len(set(meaning.values())) == 1:
        raise UnknownStatus(f"{column.place(column.find(''))} is empty, which may be a status of its own")
    return meaning


def _legend(text: str) -> list[tuple[str, str]]:
    """The pairs in "0 = failed, 1 = suspended", written either way round."""
    pairs = re.finditer(r"\b([01]) *(?:[=:-]|if|for) *([a-z]+)|([a-z]+) *= *([01])\b", text[:5000].lower())
    return [(pair[1] or pair[4], pair[2] or pair[3]) for pair in pairs]

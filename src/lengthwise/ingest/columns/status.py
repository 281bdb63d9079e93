"""Which rows ended in the event, from words or codes and the header above them."""

import math
import re
from typing import Any
from unicodedata import normalize

from lengthwise.ingest import cells
from lengthwise.ingest.headers import phrases
from lengthwise.ingest.refusal import Choice, Refusal, listed, quoted
from lengthwise.ingest.table import Column, Table
from lengthwise.sample import Array

EVENT, RUNNING, LEFT = 1.0, 0.0, 2.0
_EVENTS = phrases(
    "f fail failed failure fault faulty broken fractured d dead death died deceased event observed exact "
    "uncensored relapse relapsed ausfall ausgefallen"
)
_RUNNING = phrases(
    "s susp suspend suspended suspension c cens censor censored right_censored a alive living survived "
    "surviving survivor running still_running working operating in_service ok runout run_out unfailed "
    "not_failed no_failure no_event withdrawn lost lost_to_follow_up zensiert"
)
_WORDS = dict.fromkeys(_EVENTS, EVENT) | dict.fromkeys(_RUNNING, RUNNING) | {"left censored": LEFT}
_TRUE, _FALSE = ("1", "true", "yes", "y", "t", "on", "ja", "wahr", "oui"), ("0", "false", "no", "n", "off")
_FLAGS = dict.fromkeys(_TRUE, EVENT) | dict.fromkeys((*_FALSE, "nein", "falsch", "non"), RUNNING)


def _key(cell: str) -> str:
    """The same for every spelling of one value: 1 and 1.0, Failed and FAILED."""
    text = normalize("NFKC", cell).casefold().strip("'\" ")
    text = text.removesuffix(".") or text
    if number := re.fullmatch(r"(-?\d+)[.,]0*", text):
        return number[1]
    return re.sub(r"(?<=\w)[-_ ]+", " ", text)


def _keys(column: Column) -> dict[str, str]:
    """Each value's key, with its first spelling."""
    return {_key(cell): cell for cell in reversed(cells.filled(column.distinct))}


def _glimpse(column: Column) -> set[str]:
    """The column's values. A few censored units among thousands must not be missed, so codes are all read."""
    few = len(set(column.sample)) <= 10
    return set(map(_key, cells.filled(column.distinct[:1000]) if few else column.sample))


def is_worded(column: Column) -> bool:
    """Whether the cells alone show a status: words such as "suspended", or F and S and nothing else."""
    keys = [_key(cell) for cell in column.sample]
    clear = sum(key in _WORDS and len(key) > 2 for key in keys)
    if _glimpse(column) == {"f", "s"}:
        return True
    # A remark such as "broken" beside a few rows is no status.
    return 2 * clear > len(keys) and (
        "" not in column.distinct or {EVENT, RUNNING} <= set(map(_WORDS.get, _glimpse(column)))
    )


def is_coded(column: Column) -> bool:
    """Whether the cells might be a status that only the user can confirm, such as 0 and 1."""
    keys = _glimpse(column)
    if not keys:
        return False
    if "maybe status" in column.meanings and any(key in _WORDS and len(key) > 2 for key in keys):
        return True
    if ("maybe status" in column.meanings or not column.name) and keys in ({"1", "2"}, {"0", "1", "2"}):
        return True
    if keys <= {*_FLAGS, "f"}:
        gaps = len(cells.filled(column.distinct)) < len(column.distinct)
        return len(keys) > 1 or gaps or keys == {"0"}
    letters = keys in ({"f", "c"}, {"d", "c"}, {"e", "c"}, {"d", "a"}, {"f", "p"}, {"x"}, {"s"}, {"+"}, {"*"})
    return letters or any(_WORDS.get(key) == RUNNING and len(key) > 5 for key in keys)


def choices(column: Column, table: Table) -> list[Choice]:
    """The sidecar lines for each way that the column might be read as a status."""
    keys = _keys(column)
    named = {"columns": {"status": table.reference(column)}}

    def choice(events: list[str], condition: str = "") -> Choice:
        values: list[Any] = [
            int(key) if re.fullmatch(r"0|-?[1-9]\d*", key) else keys.get(key, "") for key in events
        ]
        shown = listed(quoted(keys.get(key, key)) if key else "an empty cell" for key in events)
        return named | {"event": values}, condition or f"if {shown} marks an event"

    if len(keys) == 1:
        other = {"0": "1", "1": "0"}.get(next(iter(keys)))
        if "" in column.distinct or not other:
            return [choice(list(keys)), choice([""])]
        return [choice(list(keys)), choice([other], "if no unit had the event")]
    if len(keys) == 2:
        return [
            choice([key])
            for key in sorted(keys, key=lambda key: (-_WORDS.get(key, _FLAGS.get(key, 0.5)), key))
        ]
    likely = (
        [key for key in keys if _WORDS.get(key, _FLAGS.get(key)) == EVENT]
        or [key for key in keys if key not in _RUNNING][:1]
        or list(keys)[:1]
    )
    return [choice(likely, "with every value that marks an event in the list")]


def read_status(column: Column, table: Table, event: tuple[str, ...] | None) -> tuple[Array, str]:
    """EVENT, RUNNING, LEFT or NaN for each row, and how the values were read, in words."""
    keys = _keys(column)
    meaning = _recognised(column, table, keys) if event is None else _declared(column, table, keys, event)
    translation = {cell: meaning.get(_key(cell), math.nan) for cell in column.distinct}
    parts = []
    for code, sense in ((EVENT, "an event"), (RUNNING, "censored"), (LEFT, "left-censored")):
        values = [
            quoted(keys[key]) if key else "an empty cell" for key in sorted(meaning) if meaning[key] == code
        ]
        if values:
            parts.append(f"{listed(values)} as {sense}")
    return column.each(translation), f"reading {listed(parts)}"


def _declared(column: Column, table: Table, keys: dict[str, str], event: tuple[str, ...]) -> dict[str, float]:
    wanted = {_key(value) for value in event}
    # YAML has turned yes, on and true into one value, and no, off and false into another.
    if "true" in wanted:
        wanted |= {"yes", "on"} if keys.keys() & {"yes", "on", "true"} else set(_TRUE)
    if "false" in wanted:
        wanted |= {"no", "off"} if keys.keys() & {"no", "off", "false"} else set(_FALSE)
    meaning = {key: EVENT if key in wanted else RUNNING for key in keys}
    if "" in column.distinct and ("" in wanted or RUNNING not in meaning.values()):
        meaning[""] = EVENT if "" in wanted else RUNNING
    if EVENT not in meaning.values() and len(keys) > 1:
        cause = f"the sidecar's event matches nothing in {column.label}, which holds {_shown(keys)}"
        raise Refusal(cause, *choices(column, table))
    return meaning


def _recognised(column: Column, table: Table, keys: dict[str, str]) -> dict[str, float]:
    def refuse(cause: str) -> Refusal:
        ignored = ({"columns": {"status": "none"}}, "if it is no status and every time is an event")
        return Refusal(cause, *(choices(column, table) if keys else []), ignored)

    says = column.meanings & {"event", "censored"}
    flags = _FLAGS | {"f": RUNNING} if "t" in keys else _FLAGS
    if not keys:
        raise refuse(f"{column.label} is empty")
    if keys.keys() <= flags.keys():
        if not says:
            raise refuse(
                f"{column.label} holds {_shown(keys)}, and its header does not say which is an event"
            )
        meaning = {key: flags[key] if "event" in says else 1 - flags[key] for key in keys}
        for code, word in _legend(" ".join([*table.above, column.name])):
            if code in meaning and word in _WORDS and _WORDS[word] != meaning[code]:
                raise refuse(
                    f"the file says “{code} = {word}”, but the header of {column.label} implies the opposite"
                )
    elif keys.keys() <= _WORDS.keys() and not (keys.keys() == {"f"} and "censored" in says):
        # A lone letter is only trusted beside its usual partner: C may be "complete", and A and D grades.
        letters = {key for key in keys if len(key) == 1}
        if not any(letters <= pair for pair in ({"f", "s"}, {"f", "c"}, {"d", "a"})) or keys.keys() == {"c"}:
            raise refuse(f"{column.label} holds {_shown(keys)}, which can be read in more than one way")
        meaning = {key: _WORDS[key] for key in keys}
    elif keys.keys() <= {"1", "2"}:
        raise refuse(f"{column.label} holds {_shown(keys)}, and programs differ on which code is an event")
    else:
        known = max(_WORDS, flags, key=lambda each: len(keys.keys() & each.keys()))
        odd = next((cell for cell in cells.filled(column.distinct) if _key(cell) not in known), "F")
        raise refuse(
            f"{column.place(column.find(odd))}: the meaning of {quoted(odd)} is not known "
            f"(the column holds {_shown(keys)}). Correct it if it is a typo"
        )
    if "" in column.distinct and len(set(meaning.values())) == 1:
        raise refuse(f"{column.place(column.find(''))} is empty, which may be a status of its own")
    return meaning


def _legend(text: str) -> list[tuple[str, str]]:
    """The pairs in "0 = failed, 1 = suspended", written either way round."""
    pairs = re.finditer(r"\b([01]) *(?:[=:-]|if|for) *([a-z]+)|([a-z]+) *= *([01])\b", text.lower())
    return [(pair[1] or pair[4], pair[2] or pair[3]) for pair in pairs]


def _shown(keys: dict[str, str]) -> str:
    return listed(quoted(keys[key]) for key in sorted(keys))

"""In a table with several endpoints, which status belongs to which time."""

import re
from difflib import SequenceMatcher

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.table import Column

_GENERIC = re.compile(r"time|status|stat|censored|censor|cens|event|months|days|years|hours|[\W_]")
_FEWEST = 5
"""Rows in which a time must end early, and must not, to show whose it is."""


def paired(flags: list[Column], named: list[Column], times: list[Column]) -> dict[Column, Column]:
    """By a shared stem (rectime and censrec, t1 and d1), then by the cells, and then by the columns' order.

    `named` are the flags that are headed as a status.
    """
    own = {flag: time for time in times for flag in flags if flag.position == time.position + 1}
    if len(own) < 2:
        in_order = named or flags
        own = dict(zip(in_order, times, strict=True)) if len(in_order) == len(times) else {}
    shown = {}
    for flag in flags:
        alike = [
            time
            for time in times
            if _share_stem(flag.name, time.name) or (flag in named and _share_number(flag.name, time.name))
        ]
        if len(alike := alike or [time for time in times if _ends_early(flag, time, times)]) == 1:
            shown[flag] = alike[0]
    return {flag: time for flag, time in own.items() if time not in shown.values()} | shown


def _share_stem(one: str, other: str) -> bool:
    one, other = sorted((_GENERIC.sub("", text[:60].casefold()) for text in (one, other)), key=len)
    shortened = len(one) > 2 and re.match(".*?".join(one[:6]), other)  # dth for death
    common = SequenceMatcher(None, one, other).find_longest_match().size
    return bool(one and (one == other or shortened or common > 2))


def _share_number(flag: str, time: str) -> bool:
    return headers.hints(time, "time") and re.findall(r"\d+$", flag) == re.findall(r"\d+$", time) != []


def _ends_early(flag: Column, time: Column, times: list[Column]) -> bool:
    """Only its own event ends a time before the follow-up does, so those rows share one value."""
    for longer in times:
        early, same = time.values < longer.values, time.values == longer.values
        if min(early.sum(), same.sum()) >= _FEWEST and not (time.values > longer.values).any():
            marks = flag.levels
            if np.ptp(marks[early]) == 0 and (marks[same] != marks[early][0]).mean() > 1 / 3:
                return True
    return False

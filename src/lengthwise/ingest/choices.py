"""From the answers to one question to a short list of whole readings, each followed until it works."""

import hashlib
import heapq
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.attempt import SPELLINGS, TIMES, attempt, merged, named
from lengthwise.ingest.columns.doubts.chosen import LATE, looks_reversed, lost_kind, outlived
from lengthwise.ingest.outcome import Attempt, Keys
from lengthwise.ingest.refusal import Option, Refusal, quoted
from lengthwise.ingest.table import Table
from lengthwise.sample import Sample

MOST_CHOICES = 6
_MARGIN = 5.0
"""A reading that costs this much more than the best is not offered."""
_COSTS = {"doubt": 1.2, "hint": 2.5}
"""Of following a finding to the other reading that it suggests."""
_REPEAT = 0.5
"""Added for each reading already listed with the same times, so that other times get their turn.
A second log of repairs, and a third way to read one status, are held back likewise."""
_DETAILS = {"zero_times", "rounding", "missing"}
"""Readings that differ only in these settings are near twins."""
_MOST_STEPS = 8
"""Questions answered on the way to one reading."""

Load = Callable[[Keys], Table]


class Candidate(NamedTuple):
    """A whole reading that works."""

    cost: float
    keys: Keys
    meaning: str
    n: int
    events: int
    tally: str
    identity: str = ""
    """The same for readings that give the same lives."""


class Search(NamedTuple):
    found: list[Candidate]
    """The likeliest first."""
    fault: str | None
    """What stops a reading that is likelier than any of those."""


class _Trail(NamedTuple):
    """Settings, with the clauses that say what they mean and the columns that each clause speaks of."""

    keys: Keys
    clauses: dict[str, Keys]

    def after(self, option: Option) -> "_Trail":
        """A clause is dropped once its columns play other parts, or a fuller one names its times."""
        keys = merged(self.keys, option.keys)
        columns = keys.get("columns", {})
        new = {
            clause: {part: c for part, c in columns.items() if _mentions(clause, c)}
            for clause in option.meaning.split("; ")
        }
        kept = {
            clause: spoken
            for clause, spoken in self.clauses.items()
            if spoken.items() <= columns.items()
            and not any(clause in each for each in new)
            and not (spoken.keys() == {"time"} and any("time" in each for each in new.values()))
        }
        return _Trail(keys, kept | new)

    def is_revoked_by(self, later: "_Trail") -> bool:
        """Whether a later answer leaves a column with no part, though an earlier answer chose it."""
        columns = later.keys.get("columns", {})
        chosen = (item for spoken in self.clauses.values() for item in spoken.items())
        return any(columns.get(part) == "none" and c not in columns.values() for part, c in chosen)

    @property
    def meaning(self) -> str:
        return "; ".join(self.clauses)


def _mentions(clause: str, column: str | int) -> bool:
    return (f"column {column}" if isinstance(column, int) else quoted(column)) in clause


def search(load: Load, keys: Keys, options: Sequence[Option], trials: int, follow: bool = True) -> Search:
    """Try the options, the cheapest first, and then the answers to each further question that they raise.

    With `follow`, the other readings that a doubt suggests are tried too.
    """
    queue: list[tuple[float, int, float, _Trail]] = []
    order, seen = count(), set()
    found: dict[str, Candidate] = {}
    faults = []

    def push(cost: float, trail: _Trail, options: Iterable[Option]) -> None:
        for option in options:
            later = trail.after(option)
            if (mark := repr(sorted(later.keys.items()))) not in seen and not trail.is_revoked_by(later):
                seen.add(mark)
                heapq.heappush(queue, (cost + option.cost, next(order), cost + option.cost, later))

    push(0.0, _Trail(keys, {}), options)
    while queue and trials:
        listed = _varied(found.values())
        turn, place, cost, trail = heapq.heappop(queue)
        if len(listed) == MOST_CHOICES and turn >= listed[-1][0]:
            break
        if listed and turn >= listed[0][0] + _MARGIN:
            continue
        if turn < (due := cost + _crowding(trail.keys, [each for _, each in listed if each.cost <= cost])):
            heapq.heappush(queue, (due, place, cost, trail))
            continue
        trials -= 1
        try:
            result = attempt(load(trail.keys), trail.keys, ask=True)
        except Refusal as refusal:
            if not refusal.options:
                faults.append((cost, f"If {trail.meaning}, then {refusal}."))
            # The likeliest answer to a further question is free.
            cost += refusal.cost - min((option.cost for option in refusal.options), default=0)
            push(cost, trail, refusal.options)
            continue
        for finding in result.findings if follow else ():
            if finding.level != "hint" or "columns" in trail.keys:
                push(cost + _COSTS[finding.level], trail, finding.options)
        if candidate := _candidate(result, cost, trail.meaning):
            known = found.get(candidate.identity, candidate)
            found[candidate.identity] = min(known, candidate, key=lambda each: each.cost)
    best = sorted((each for _, each in _varied(found.values())), key=lambda each: each.cost)
    likelier = faults and (not best or min(faults)[0] < best[0].cost - 0.5)
    return Search(best, min(faults, key=lambda fault: fault[0])[1] if likelier else None)


def _times(keys: Keys) -> list[object]:
    return [keys.get("sheet"), *map(keys.get("columns", {}).get, sorted(TIMES))]


def _crowding(keys: Keys, listed: Sequence[Candidate]) -> float:
    column, events = keys.get("columns", {}).get("status"), keys.get("event")
    recoded = {
        str(each.keys["event"])
        for each in listed
        if each.keys.get("event", events) != events and each.keys.get("columns", {}).get("status") == column
    }
    logs = sum(each.keys.get("repeated") == keys.get("repeated") == "repairs" for each in listed)
    return _REPEAT * (
        2 * logs + sum(_times(each.keys) == _times(keys) for each in listed) + 2 * max(len(recoded) - 1, 0)
    )


def _varied(candidates: Iterable[Candidate]) -> list[tuple[float, Candidate]]:
    """The short list, each reading with the cost at which it won its place.

    Near twins are listed only if all the readings are, since their difference is then the question.
    """
    rest = sorted(candidates, key=lambda each: each.cost)
    rest = [each for each in rest if each.cost < rest[0].cost + _MARGIN]
    cores: dict[str, Candidate] = {}
    for each in rest:
        columns = {part: c for part, c in each.keys.get("columns", {}).items() if c != "none"}
        core = {key: value for key, value in each.keys.items() if key not in _DETAILS} | {"columns": columns}
        cores.setdefault(repr(sorted(core.items())), each)
    rest = list(cores.values()) if len(cores) > 1 else rest
    listed: list[tuple[float, Candidate]] = []
    while rest and len(listed) < MOST_CHOICES:
        costs = [each.cost + _crowding(each.keys, [other for _, other in listed]) for each in rest]
        if listed and min(costs) >= listed[0][0] + _MARGIN:
            break
        listed.append((min(costs), rest.pop(costs.index(min(costs)))))
    return listed


def with_plainest(
    found: list[Candidate], load: Load, keys: Keys, options: Sequence[Option]
) -> list[Candidate]:
    """The list with the reading that takes the likeliest times, and declines whatever else is asked."""

    def elaborateness(option: Option) -> tuple[bool, int, float]:
        new = option.keys.get("columns", {}).items() - trail.keys.get("columns", {}).items()
        chosen = sum(_mentions(option.meaning, column) for _, column in new)
        declines = not chosen and any(column == "none" for _, column in new)
        return not declines, abs(chosen - 1), option.cost

    trail = _Trail(keys, {})
    for _ in range(_MOST_STEPS if found and options else 0):
        trail = trail.after(min(options, key=elaborateness))
        try:
            candidate = _candidate(attempt(load(trail.keys), trail.keys, ask=True), np.inf, trail.meaning)
        except Refusal as refusal:
            if options := refusal.options:
                continue
        else:
            if candidate and all(candidate.identity != each.identity for each in found):
                return [*found[: MOST_CHOICES - 1], candidate]
        break
    return found


def naming_its_times(candidate: Candidate) -> Candidate:
    """Unless its header says that it is a time, the column is as much a guess as the rest."""
    time = candidate.keys.get("columns", {}).get("time")
    if not isinstance(time, str) or time in ("all", "none") or "time" in headers.meanings(time):
        return candidate
    clause = f"the times are in {quoted(time)}; " * (not _mentions(candidate.meaning, time))
    return candidate._replace(meaning=clause + candidate.meaning)


def confirmed(candidate: Candidate, load: Load) -> Candidate | None:
    """A reading that was found on some rows, as it turns out on all. Others may raise a question of cells."""
    trail = _Trail(candidate.keys, {candidate.meaning: {}})
    for _ in range(_MOST_STEPS):
        try:
            result = attempt(load(trail.keys), trail.keys, ask=False, examine=False)
        except Refusal as refusal:
            if not refusal.options or not refusal.options[0].keys.keys() <= SPELLINGS:
                break
            trail = trail.after(refusal.options[0])
        else:
            return _candidate(result, candidate.cost, trail.meaning)
    return None


def _candidate(result: Attempt, cost: float, meaning: str) -> Candidate | None:
    """None for a reading that leaves out every event, or every unit that was still running."""
    keys, sample = result.keys, result.sample
    if lost_kind(result.lives, result.roles) or (result.skipped and not sample.events):
        return None
    if "columns" in keys:
        keys = merged(keys, {"columns": named(result.table, result.rows.roles)})
    cost += max((f.keep.cost if f.keep else 1.5 for f in result.findings if f.level != "hint"), default=0)
    if keys.get("repeated") != "repairs":  # A log may have many repairs, and yet no whole gap between two.
        cost += 2.5 * ("event" in keys and (looks_reversed(result.rows) or outlived(result.rows) > LATE))
        cost += 2 * (sample.events == 0)
    cost += _MARGIN * bool(sample.events > 3 and np.ptp(sample.lower) <= 0.01 * sample.lower.min())
    identity = _identity(sample) + str(keys.get("sheet"))
    return Candidate(cost, keys, meaning, sample.n, sample.events, result.tally, identity)


def _identity(sample: Sample) -> str:
    """The same for samples with the same lives, in any order."""
    rows = sample.collapsed() if len(sample.lower) < 100_000 else sample
    digest = hashlib.sha256()
    for values in (rows.lower, rows.upper, rows.count, rows.entry):
        digest.update(values.tobytes())
    digest.update(repr([type(sample), *sample.covariates, sample.group is None]).encode())
    return digest.hexdigest()

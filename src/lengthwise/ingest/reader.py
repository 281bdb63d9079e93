"""From a file or a frame to a Reading, or to an error with its choices; and the words of both."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import yaml

from lengthwise.errors import Choice, printable
from lengthwise.ingest import Reading, UnreadTable, headers
from lengthwise.ingest.attempt import attempt, merged, names_times
from lengthwise.ingest.choices import (
    MOST_CHOICES,
    Candidate,
    Search,
    confirmed,
    naming_its_times,
    search,
    with_plainest,
)
from lengthwise.ingest.columns.doubts import curves, effects
from lengthwise.ingest.columns.labels import COVARIATE
from lengthwise.ingest.columns.subject import subject_of
from lengthwise.ingest.formats.files import read_bytes, read_grid
from lengthwise.ingest.formats.frames import frame_grid
from lengthwise.ingest.formats.layout import find_table
from lengthwise.ingest.offers import LAST_RESORT, other_times, whole_readings
from lengthwise.ingest.outcome import Attempt, Keys
from lengthwise.ingest.preview import preview
from lengthwise.ingest.refusal import Option, Refusal, counted, listed, sentence
from lengthwise.ingest.table import Table
from lengthwise.ingest.wide import offers as wide
from lengthwise.sample import Sample
from lengthwise.settings.reading import ReadingSettings

if TYPE_CHECKING:
    import pandas as pd

_TABLE_KEYS = ("sheet", "encoding", "separator", "decimal", "missing", "row_names", "transposed")
"""The settings that change the table itself."""
_MOST_DOUBTS = 4
_SMALL = 100_000
"""Bytes."""
_MOST_TURNED = 200
"""A table with more rows is not tried on its side."""
_TRIALS = 80
"""How many readings may be tried. It is no time, so that a message is reproducible."""
_SEARCHED_ROWS, _SEARCHED_CELLS, _RUNS = 4_000, 60_000, 5
"""The readings of a larger table are sought in this much of it, in runs of adjacent rows."""


class Reader:
    """Reads one source under any settings, keeping its table for the next attempt."""

    def __init__(
        self, source: Path | pd.DataFrame, settings: ReadingSettings, sidecar: Mapping[str, Any] | None
    ) -> None:
        self.source = source
        self.name = printable(source.name) if isinstance(source, Path) else "the data frame"
        self.keys = settings.model_dump(include=set(ReadingSettings.model_fields), exclude_defaults=True)
        self.keys = {
            key: list(value) if isinstance(value, tuple) else value for key, value in self.keys.items()
        }
        self.others = {
            key: value for key, value in (sidecar or {}).items() if key not in ReadingSettings.model_fields
        }
        self.sha256 = ""
        self.thinned: tuple[Table, Table] | None = None
        self.loaded: tuple[list[Any], Table, list[str]] | None = None

    @np.errstate(all="ignore")  # Columns are compared before their cells are checked, infinities and all.
    def read(self) -> Reading:
        table = None
        try:
            table = self.table(self.keys)
            notes = list(self.loaded[2] if self.loaded else ())
            result = attempt(table, self.keys, ask=not names_times(self.keys))
        except Refusal as refusal:
            raise self._error(refusal, table) from None
        table = result.table
        if unused := table.unused(result.roles) * (result.lives.source.positions is None):
            notes.append(f"Not used: {listed((column.label for column in unused), 12)}.")
        title = table.above[-1] if table.above and not any(table.header) else ""
        doubts, choices = self._doubts(result)
        return Reading(
            result.sample,
            tuple(dict.fromkeys(notes + result.notes)),
            _summary(result),
            result.lives.unit or (headers.unit_of(title) if headers.is_known(title) else None),
            self.sha256,
            tuple(doubts),
            tuple(map(self._choice, choices)),
            preview(table, result.roles),
            subject_of(result.roles, result.lives.unit),
        )

    def table(self, keys: Keys) -> Table:
        wanted = [keys.get(key) for key in _TABLE_KEYS]
        if not self.loaded or self.loaded[0] != wanted:
            settings, notes, self.loaded = ReadingSettings.model_validate(keys), list[str](), None
            if isinstance(self.source, Path):
                grid = read_grid(self._bytes(self.source), self.source.suffix.lower(), settings, notes)
            else:
                grid = frame_grid(self.source)
            self.loaded = wanted, find_table(grid, settings, notes), notes
        return self.loaded[1]

    def _bytes(self, path: Path) -> bytes:
        data = read_bytes(path)
        self.sha256 = self.sha256 or hashlib.sha256(data).hexdigest()
        return data

    def _some_rows(self, keys: Keys) -> Table:
        table = self.table(keys)
        rows, most = len(table.body), min(_SEARCHED_ROWS, max(_SEARCHED_CELLS // len(table.header), 1000))
        if rows <= 2 * most:
            return table
        if not self.thinned or self.thinned[0] is not table:
            kept = np.zeros(rows, bool)
            for start in np.linspace(0, rows - most // _RUNS, _RUNS).astype(int):
                kept[start : start + most // _RUNS] = True
            self.thinned = table, replace(table, body=table.body.take(kept), totals=())
        return self.thinned[1]

    def _search(
        self, keys: Keys, options: Sequence[Option], trials: int, plain: Sequence[Option] = ()
    ) -> Search:
        """The readings that these options lead to. `plain` are the answers to an error's own question."""
        follow = trials == _TRIALS
        found, fault = search(self._some_rows, keys, options, trials, follow)
        found = with_plainest(found, self._some_rows, keys, plain)
        if not self.thinned:
            return Search(found, fault)
        if kept := list(filter(None, (confirmed(candidate, self.table) for candidate in found))):
            return Search(kept, fault)
        return search(self.table, keys, options, trials // 4, follow)

    def _by_size(self, options: list[Option]) -> list[Option]:
        """A sheet of summaries is far shorter than the sheet that it sums up."""
        rows = {}
        for place, option in enumerate(options):
            if option.keys.keys() == {"sheet"}:
                with suppress(Refusal):
                    rows[place] = len(self.table(merged(self.keys, option.keys)).body)
        costs = {place: max(math.log(max(rows.values()) / (2 * size)), 0) for place, size in rows.items()}
        return [o._replace(cost=o.cost + min(costs.get(place, 0), 3)) for place, o in enumerate(options)]

    def _turned(self, table: Table) -> list[Option]:
        """What is plain once rows and columns are swapped, as with a shipment in each column."""
        if "transposed" in self.keys or self._size() >= _SMALL:
            return []
        if not 2 < len(table.body) <= _MOST_TURNED or len(table.header) < 3:
            return []
        keys = self.keys | {"transposed": True}
        try:
            found = wide.options(self.table(keys), keys)
        except Refusal:
            return []
        return [
            Option({"transposed": True} | o.keys, f"rows and columns are swapped; {o.meaning}", o.cost + 0.5)
            for o in found
            if o.cost < 0 and "total" in o.keys.get("columns", {})
        ]

    def _size(self) -> int:
        return self.source.stat().st_size if isinstance(self.source, Path) else 5 * self.source.size

    def _holds(self, candidate: Candidate, examine: bool = False) -> bool:
        """Whether its settings give the result that it promises.

        A small file is read afresh, since naming a column can move the header to a row with that name.
        """
        if self._size() < _SMALL:
            self.loaded = None
        try:
            sample = attempt(self.table(candidate.keys), candidate.keys, False, examine).sample
        except Refusal:
            return False
        return (sample.n, sample.events) == (candidate.n, candidate.events)

    def _error(self, refusal: Refusal, table: Table | None) -> UnreadTable:
        offered, curve = [], None
        if table and not names_times(self.keys):
            some = self._some_rows(self.keys)
            offered, curve = whole_readings(some, self.keys), curves.find(some)
            if refusal.options and not any(names_times(option.keys) for option in refusal.options):
                offered += other_times(some)
            offered += self._turned(table)
        options = [*refusal.options, *(option for option in offered if option.cost < LAST_RESORT)]
        found, fault = self._search(self.keys, self._by_size(options), _TRIALS, plain=refusal.options)
        found = [candidate for candidate in found if self._size() >= _SMALL or self._holds(candidate)]
        found = found if names_times(self.keys) else list(map(naming_its_times, found))
        if curve and curve.plain:
            found = [candidate for candidate in found if curve.allows(candidate.keys, some)]
            if not found:
                refusal, fault = Refusal(curve.text), None
            elif curves.may_count(curve.share):
                fault = f"If {curve.share.label} holds percentages, a fit needs the numbers of units instead."
        elif curve and not fault and np.nanmax(curve.share.values) <= 1:
            fault = f"{sentence(curve.text)}."
        turned = "Rows and columns are named as swapped." * bool(self.keys.get("transposed"))
        lines = [" ".join(filter(None, [f"{self.name}: {refusal}.", fault, turned]))]
        commented = []
        if found:
            which = "the right reading" if len(found) > 1 else "this reading, if it is right,"
            if isinstance(self.source, Path):
                lines.append(f"Copy the lines of {which} into {printable(self.source.stem)}.yaml:")
            else:
                lines.append(f"Pass the keys of {which} to lengthwise.read:")
        for number, candidate in enumerate(found, 1):
            choice = self._choice(candidate)
            lines += [f"{number}. {choice.meaning}: {choice.result}", f"   {self._spelt(candidate.keys)}"]
            commented.append(f"# {'or ' * (number > 1)}if {candidate.meaning}: {choice.result}")
            commented += ["# " * (number > 1) + line for line in _yaml(self._changes(candidate.keys))]
        return UnreadTable(
            "\n".join(map(printable, lines)),
            "".join(f"{printable(line)}\n" for line in commented),
            list(map(self._choice, found)),
            self.sha256 or None,
            preview(table, {}, [c for each in found for c in each.keys.get("columns", {}).values()])
            if table
            else None,
            self if table or refusal.options else None,
        )

    def _doubts(self, result: Attempt) -> tuple[list[str], list[Candidate]]:
        """The text of each doubt, and the readings that would settle them."""
        doubts, choices = [], []
        where = " in the sidecar" if isinstance(self.source, Path) else ""
        findings = sorted((f for f in result.findings if f.level != "hint"), key=lambda f: f.level != "ask")
        for finding in findings[:_MOST_DOUBTS]:
            text = sentence(finding.text) + "."
            found = self._search(result.keys, finding.options, _TRIALS // 4).found
            if found:
                best = found[0]
                text += (
                    f" If {best.meaning}, give {self._spelt(best.keys)}{where} ({self._choice(best).result})."
                )
            doubts.append(
                text + " `lengthwise check` lists other readings." * (len(found) > 1 and bool(where))
            )
            choices += found[:3]
            if finding.keep and finding.keep.keys:
                keys, meaning = merged(result.keys, finding.keep.keys), finding.keep.meaning
                sample = result.sample
                kept = Candidate(0, keys, f"{meaning}, as it was read", sample.n, sample.events, result.tally)
                choices += [kept] * self._holds(kept, examine=True)
        if len(findings) > _MOST_DOUBTS:
            doubts[-1] += (
                f" {counted(len(findings) - _MOST_DOUBTS, 'more doubt')} will show once these are settled."
            )
        changing = (
            []
            if self.keys.get("columns", {}).get("group") == "none"
            else effects.changing_columns(result.rows)
        )
        # A column that may play another part is no covariate until that is settled.
        suspects = [c for f in findings for o in f.options for c in o.keys.get("columns", {}).values()]
        changing = [column for column in changing if result.table.reference(column.full) not in suspects]
        if changing:
            text, keys = effects.advice(changing, result.rows, result.sample)
            doubts.append(
                f"{sentence(text)} {self._spelt(merged(self.keys, keys))}{where}." if keys else sentence(text)
            )
        different = [c for place, c in enumerate(choices) if all(c.keys != d.keys for d in choices[:place])]
        return doubts, different[:MOST_CHOICES]

    def _changes(self, keys: Keys) -> Keys:
        """The settings that differ from those given; None for one that must go."""
        return {key: keys.get(key) for key in {**keys, **self.keys} if keys.get(key) != self.keys.get(key)}

    def _spelt(self, keys: Keys) -> str:
        changes = self._changes(keys)
        if isinstance(self.source, Path):
            return " and ".join(f"`{line}`" for line in _yaml(changes))
        shown = {key: str(value) if key == "study_end" else value for key, value in changes.items()}
        return f"`{', '.join(f'{key}={value!r}' for key, value in shown.items())}`"

    def _choice(self, candidate: Candidate) -> Choice:
        sidecar = self.sidecar(candidate.keys)
        return Choice(sentence(candidate.meaning), sidecar, candidate.n, candidate.events, candidate.tally)

    def sidecar(self, keys: Keys) -> str:
        """The whole sidecar: these settings, and those of the present one that are not about reading."""
        return "".join(f"{line}\n" for line in _yaml(self.others | keys))


def _yaml(keys: Keys) -> Sequence[str]:
    """One line for each setting."""
    style: dict[str, Any] = {
        "default_flow_style": True,
        "allow_unicode": True,
        "sort_keys": False,
        "width": math.inf,
    }
    return [yaml.safe_dump({key: value}, **style).strip()[1:-1] for key, value in keys.items()]


def _summary(result: Attempt) -> str:
    roles, sample = result.roles, result.sample
    clauses = list(result.lives.clauses)
    if len(clauses) == 1 and "time" in roles and sample.complete and type(sample) is Sample:
        clauses[0] += ", each as an event"
    clauses += [
        f"the {noun} from {roles[part].label}"
        for part, noun in (("group", "groups"), ("mode", "failure modes"))
        if part in roles
    ]
    if sample.covariates:
        clauses.append(
            f"the covariates from {listed(roles[COVARIATE + name].label for name in sample.covariates)}"
        )
    return f"{'; '.join(clauses)}: {result.tally}."

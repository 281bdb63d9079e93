"""The questions about one file: which table, what each answer gives, and the sidecar at the end."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.errors import Choice
from lengthwise.ingest import cells, limits
from lengthwise.ingest.attempt import SHARED, SPELLINGS, attempt, merged, names_times
from lengthwise.ingest.choices import search
from lengthwise.ingest.columns import status
from lengthwise.ingest.columns.dates import approximate_dates, holds_dates
from lengthwise.ingest.columns.numbers import read_numbers
from lengthwise.ingest.offers import whole_readings
from lengthwise.ingest.outcome import Keys
from lengthwise.ingest.questions import Question, Reply
from lengthwise.ingest.questions.script import Script
from lengthwise.ingest.refusal import Refusal, counted, listed, quoted, sentence, shortened
from lengthwise.ingest.table import Column, Table

if TYPE_CHECKING:
    from lengthwise.ingest.reader import Reader

_ASKED = {"sheet", "columns", "event", "left_censored", "repeated", "cumulative", "censor_at", "wide"}
"""The settings that the answers replace. The sidecar's others are kept."""
_ROWS, _CELLS = 2_000, 60_000
"""The answers are ranked and counted on this much of a table, which keeps them quick and a page small."""
_FEWEST_ROWS, _SHOWN_ROWS = 30, 6
_MOST_TABLES, _MOST_WHOLE = 40, 6


class Sheet:
    """One table of the file, with its questions."""

    def __init__(self, reader: Reader, keys: Keys, label: str) -> None:
        self.reader, self.keys, self.label = reader, keys, label
        self.full = reader.table(keys)
        self.rows = min(len(self.full.body), max(min(_ROWS, _CELLS // len(self.full.header)), _FEWEST_ROWS))
        self.head = self._head(self.full)
        self.scope = f" in the first {self.rows:,} rows" * (self.rows < len(self.full.body))

    def _head(self, table: Table) -> Table:
        return (
            replace(table, body=table.body.take(slice(self.rows))) if len(table.body) > self.rows else table
        )

    def load(self, keys: Keys) -> Table:
        same = keys.get("missing") == self.keys.get("missing")
        return self.head if same else self._head(self.reader.table(keys))

    @cached_property
    def questions(self) -> list[Question]:
        whole: list[tuple[float, Reply]] = []
        offered = [*self.full.body.stated, *whole_readings(self.head, self.keys)]
        for option in sorted(offered, key=lambda each: each.cost)[:_MOST_WHOLE]:
            for found in search(self.load, self.keys, [option], 8, follow=False).found[:2]:
                reply = Reply(sentence(found.meaning), found.keys, result=found.tally + self.scope)
                whole.append((option.cost, reply))
        return Script(self.full, self.keys, self.load, whole).questions

    def question(self, name: str, keys: Keys) -> Question:
        """The question of this name, with the answers that are still open. questions.js does the same."""
        given = {part: column for part, column in keys.get("columns", {}).items() if column != "none"}
        taken = [column for part, column in given.items() if part not in SHARED]

        def is_open(answer: Reply) -> bool:
            columns = answer.keys.get("columns", {})
            wanted = [columns[part] for part in columns.keys() - SHARED] + answer.keys.get("covariates", [])
            return (
                not any(column in taken for column in wanted)
                and (not answer.needs or bool(given.keys() & answer.needs))
                and not given.keys() & answer.unless
            )

        found = next(q for q in self.questions if q.name == name and q.when.items() <= given.items())
        return replace(found, answers=list(filter(is_open, found.answers)))

    def result(self, keys: Keys, answer: Reply) -> str:
        """The units and events that this answer would give, if it changes them and they can be read."""
        if answer.result or answer.fault or (answer.then and not answer.keys):
            return answer.result or answer.fault
        keys = self.after(keys, [answer])
        if not names_times(keys) or (answer.then in ("second list", "repair")):
            return ""
        try:
            return attempt(self.load(keys), keys, ask=False).tally + self.scope
        except Refusal as refusal:
            # The next question will be about these cells, so its likeliest answer stands in.
            spelt = [
                o for o in refusal.options if o.keys.keys() <= SPELLINGS and merged(keys, o.keys) != keys
            ]
            if spelt:
                return self.result(merged(keys, spelt[0].keys), Reply(""))
            return "" if answer.then in ("end", "upper") else "not readable"

    def finish(self, keys: Keys) -> Choice | Question:
        """The reading of the whole table, or the question that it still raises."""
        try:
            result = attempt(self.reader.table(keys), keys, ask=False)
        except Refusal as refusal:
            answers = [Reply(sentence(option.meaning), option.keys) for option in refusal.options]
            return Question("", f"{sentence(str(refusal))}.", answers)
        meaning = "; ".join(result.lives.clauses)
        return Choice(meaning, self.reader.sidecar(keys), result.sample.n, result.sample.events, result.tally)

    def for_page(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "detail": self.detail,
            "keys": self.keys,
            "scope": self.scope,
            "rows": self.head.body.rows[:_SHOWN_ROWS].tolist(),
            "columns": [self._column(c) for c in self.head.columns if c.name or c.sample],
            "questions": [_without_defaults(asdict(question)) for question in self.questions],
        }

    def after(self, keys: Keys, answers: Sequence[Reply]) -> Keys:
        """The settings with these answers to one question. The lists of several answers are joined."""
        first, *others = (answer.keys for answer in answers)
        joined = {
            key: [*first[key], *(value for each in others for value in each[key])] for key in first if others
        }
        changes = first | joined
        columns = keys.get("columns", {}) | changes.get("columns", {})
        # The parts that have a column are written first.
        columns = dict(sorted(columns.items(), key=lambda item: item[1] == "none"))
        return keys | changes | ({"columns": columns} if columns else {})

    @property
    def detail(self) -> str:
        names = [shortened(name, 20) for name in self.full.header if name]
        return counted(len(self.full.body), "row") + f" of {listed(names, 4)}" * bool(names)

    def _column(self, column: Column) -> dict[str, Any]:
        """What the page needs to show a column, and to count units and events."""
        texts = column.cells.tolist()
        found: dict[str, Any] = {
            "reference": self.head.reference(column),
            "header": shortened(column.name, 30) or column.label,
            "cells": [shortened(cell, 20) for cell in texts[:_SHOWN_ROWS]],
            "levels": column.levels.tolist(),
        }
        values = approximate_dates(column) if holds_dates(column) else column.values
        if column.numeric and not holds_dates(column):
            with suppress(Refusal):
                numbers = read_numbers(column, self.head, self.keys.get("decimal"), [], "running")
                values, found["running"] = numbers.values, np.flatnonzero(numbers.above).tolist()
        if np.isfinite(values).any():
            found["numbers"] = [value if np.isfinite(value) else None for value in values.tolist()]
        if len(status.few_values(column)) <= limits.MAX_GROUPS:
            filled = cells.filled(column.distinct)
            found["values"] = [status.as_setting(status.key_of(cell), column) for cell in filled]
            found["empty"] = [row for row, cell in enumerate(texts) if not cell]
        return found


@np.errstate(all="ignore")
def sheets(reader: Reader) -> list[Sheet]:
    """Every table that the file may hold, the longest first. Empty if it cannot be opened."""
    kept = {key: value for key, value in reader.keys.items() if key not in _ASKED}

    def follow(keys: Keys, meanings: tuple[str, ...]) -> Iterator[Sheet]:
        try:
            sheet = Sheet(reader, keys, sentence("; ".join(meanings)))
        except Refusal as refusal:
            for option in refusal.options[:_MOST_TABLES] if len(meanings) < 3 else ():
                yield from follow(merged(keys, option.keys), (*meanings, option.meaning))
        else:
            yield from [sheet] * (len(sheet.full.header) <= limits.MAX_COLUMNS)

    found = list(follow(kept, ()))
    named = reader.keys.get("sheet")
    if named and all(sheet.keys.get("sheet") != named for sheet in found):  # It may be hidden.
        found[:0] = follow(kept | {"sheet": named}, (f"the sidecar’s sheet, {quoted(named)}",))
    return sorted(found, key=lambda sheet: -len(sheet.full.body))


@np.errstate(all="ignore")
def for_page(reader: Reader) -> dict[str, Any] | None:
    """All that the error page needs, as JSON."""
    found = [sheet.for_page() for sheet in sheets(reader) if sheet.questions[0].answers]
    # Dates among the settings become text.
    return (
        json.loads(json.dumps({"kept": reader.sidecar({}), "sheets": found}, default=str)) if found else None
    )


def _without_defaults(question: dict[str, Any]) -> dict[str, Any]:
    answers = [{key: value for key, value in answer.items() if value} for answer in question["answers"]]
    return question | {"answers": answers}

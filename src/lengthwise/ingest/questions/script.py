"""The questions about one table: its times, its status, the values that are events, and the other parts."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from lengthwise.ingest import headers, limits
from lengthwise.ingest.attempt import SPELLINGS, attempt, merged
from lengthwise.ingest.columns import candidates, status
from lengthwise.ingest.columns.dates import holds_dates
from lengthwise.ingest.columns.repeated import READINGS
from lengthwise.ingest.outcome import Keys
from lengthwise.ingest.questions import Question, Reply, ranking
from lengthwise.ingest.refusal import Refusal, counted, quoted, sentence
from lengthwise.ingest.table import Column, Table, name

_TRIED = 12
"""So many of the likeliest time columns are tried beforehand, for what else must be asked about them."""
_AHEAD = 5
"""At most so many likely statuses stand before the answer that there is none."""
_TALLIES = ("failures", "suspensions", "alive", "at_risk", "total", "inspected")
_PARTS = {
    "count": "the number of units in each row",
    "entry": "the age at which each unit came under observation",
    "last_seen": "when each unit with no time or no end was last seen running",
    "group": "groups to fit apart",
    "mode": "how each unit failed",
    "id": "the unit that each row belongs to",
    "failures": "the number that failed",
    "suspensions": "the number that left without failing",
    "alive": "the number left after each time",
    "at_risk": "the number at risk just before each time",
    "total": "the number at the start",
    "inspected": "the number inspected once, at that age",
}

Whole = list[tuple[float, Reply]]
"""Complete readings, each with its cost."""


class Script:
    def __init__(self, full: Table, keys: Keys, load: Callable[[Keys], Table], whole: Whole) -> None:
        """`load` gives the table's first rows under any settings, and `whole` are complete readings."""
        table = load(keys)
        self.full, self.table, self.keys, self.load = full, table, keys, load
        self.questions: list[Question] = []
        self.times = ranking.for_times(table)
        # The reader would take these parts by their headers, so they are asked about and never assumed.
        self.headed = [
            part for part in ("count", "entry") if any(ranking.is_headed(c, part) for c in self.times)
        ]
        self.rest = f"headed {self.headed[0]}" if self.headed else "other"
        self.unasked = dict.fromkeys(["status", *self.headed], "none")
        if all(any(part in c.meanings for c in table.columns) for part in ("failures", "suspensions")):
            self.unasked["failures"] = "none"
        self._ask_times(whole)
        self._ask_status()
        self._ask_others()

    def _ask(
        self, name: str, text: str, answers: Iterable[Reply], several: bool = False, **when: Column
    ) -> None:
        self.questions.append(Question(name, text, list(answers), self._named(when), several))

    def _named(self, parts: dict[str, Column]) -> Keys:
        return {part: self.table.reference(column) for part, column in parts.items()}

    def _columns(self, part: str, columns: Iterable[Column], then: str, **others: Any) -> list[Reply]:
        return [
            Reply(sentence(name(c)), {"columns": others | self._named({part: c})}, then, ranking.contents(c))
            for c in columns
        ]

    def _ask_times(self, whole: Whole) -> None:
        times = self._columns("time", self.times, "status", **self.unasked)
        times[:_TRIED] = [self._settled(answer, {}, "time") for answer in times[:_TRIED]]
        starts, ends = (ranking.for_ends(self.table, part) for part in ("start", "end"))
        unasked = {"columns": self.unasked}
        span = [Reply("Each life runs from a start to an end, as dates or numbers", unasked, "start")]
        pairs = [
            Reply("Each event lies between two times, as between inspections", unasked, "lower"),
            Reply("One column holds times of failure, and another times of units still running", {}, "list"),
        ]
        dated = sum(map(holds_dates, starts)) > 1 and not any("time" in c.meanings for c in self.times)
        likely, unlikely = (
            [reply for cost, reply in whole if (cost <= 0) == is_so] for is_so in (True, False)
        )
        answers = [*likely, *span * dated, *times[:3], *unlikely, *times[3:]]
        answers += span * (len(starts) > 1 and not dated)
        answers += pairs * (len(self.times) > 1)
        dates = list(filter(holds_dates, starts))
        if dates and any(column.whole for column in self.table.columns):
            answers.append(
                Reply("Each row counts the units that failed, or were left, on a date", unasked, "date")
            )
        if starts:
            log = {"repeated": "repairs"} | unasked
            answers.append(
                Reply("The rows are repairs of one or more systems, at ages or dates", log, "repair")
            )
        if len(self.times) > 1 and all(column in self.times for column in self.table.unused({})):
            answers.append(Reply("Every cell is a time", {"columns": {"time": "all"}}))
        self._ask("time", "Which column holds the times?", answers)

        self._ask("date", "Which column gives that date?", self._columns("time", dates, "failed"))
        self._ask("start", "Which column is the start?", self._columns("start", starts, "end"))
        answers = self._columns("end", ends, "status")
        for place, end in enumerate(ends[:_TRIED]):
            for start in [c for c in starts if c is not end and holds_dates(c) == holds_dates(end)][:1]:
                answers[place] = self._settled(answers[place], self._named({"start": start}), "end")
        self._ask("end", "Which column is the end?", answers)
        for part, limit, then in (("lower", "earlier", "upper"), ("upper", "later", self.rest)):
            columns = ranking.for_part(self.table, part)
            self._ask(part, f"Which column is the {limit} time?", self._columns(part, columns, then))
        lists = self._columns("failures", self.times, "second list", time="none")
        self._ask("list", "Which column holds the times of failure?", lists)
        lists = [replace(answer, then=None) for answer in self._columns("suspensions", self.times, "")]
        self._ask("second list", "Which column holds the times of units still running?", lists)
        self._ask(
            "repair", "Which column gives each repair's age or date?", self._columns("time", starts, "system")
        )
        systems = self._columns("id", ranking.for_part(self.table, "id"), "status")
        one = Reply("None: all are repairs of one system", {"columns": {"id": "none"}}, "status")
        self._ask("system", "Which column names the system?", [one, *systems])

    def _settled(self, answer: Reply, beside: Keys, part: str, keys: Keys | None = None) -> Reply:
        """The answer, leading first to any question that its cells raise, such as what a time of 0 means."""
        columns = self.unasked | beside | answer.keys.get("columns", {})
        tried = keys | answer.keys if keys else self.keys | {"columns": columns}
        try:
            attempt(self.load(tried), tried, ask=False)
        except Refusal as refusal:
            options = [o for o in refusal.options if o.keys.keys() <= SPELLINGS]
            if not options or len(self.questions) > 4 * _TRIED:
                # Beside another start, the same end may be sound.
                return replace(answer, fault="" if beside else sentence(str(refusal)))
            asked = f"cells {part} {tried['columns'][part]} {len(self.questions)} {list(tried)}"
            place = len(self.questions)
            self.questions.append(Question(asked, f"{sentence(str(refusal))}. Which is right?", []))
            for option in options:
                reply = Reply(
                    sentence(option.meaning), {k: merged(tried, option.keys)[k] for k in option.keys}
                )
                self.questions[place].answers.append(
                    self._settled(replace(reply, then=answer.then), beside, part, tried)
                )
            return replace(answer, then=asked)
        return answer

    def _ask_status(self) -> None:
        text = "Which column says whether each time ended in the event?"
        first = self.times[0] if self.times else None
        answers: dict[Column, Reply] = {}
        for column in ranking.for_statuses(self.table, first):
            every = self.full.columns[column.position - 1]  # A rare value may first stand far down.
            codings = candidates.codings(self.table, {"time": first} if first else {}, column)
            if codings and len(every.distinct) <= 2 * limits.MAX_GROUPS:
                likely = next(option.keys["event"] for option in codings if "event" in option.keys)
                (answer,) = self._columns("status", [column], "event")
                answers[column] = replace(answer, keys=answer.keys | {"event": likely})
                self._ask_values(every, likely)
        none = [Reply("None: every time is an event", {}, self.rest)]
        if any(column.whole for column in self.table.columns):
            none.append(Reply("None: columns give numbers of units that failed, or are left", {}, "failed"))
        paired = set(candidates.own_times(self.table).values())
        for time in [*(column for column in self.times if column in paired), None]:
            columns = [c for c in ranking.for_statuses(self.table, time or first) if c in answers]
            likely = list(filter(ranking.may_be_status, columns))[:_AHEAD]
            ranked = [
                *map(answers.__getitem__, likely),
                *none,
                *(answers[c] for c in columns if c not in likely),
            ]
            self._ask("status", text, ranked, False, **{"time": time} if time else {})

    def _ask_values(self, column: Column, likely: list[Any]) -> None:
        rows = dict.fromkeys(sorted(status.spellings(column)) + [""] * ("" in column.distinct), 0)
        for cell in column.distinct:
            if (key := status.key_of(cell)) in rows:
                rows[key] += int((column.cells == cell).sum())
        keys = sorted(rows, key=lambda key: status.as_setting(key, column) not in likely)
        for setting, text, then in (
            ("event", "mean that the event happened? The others are units still running", self.rest),
            ("left_censored", "mean that it had already happened by that time?", "other"),
        ):
            answers = [
                Reply(
                    sentence(status.shown([key], column)),
                    {setting: [status.as_setting(key, column)]},
                    then,
                    counted(rows[key], "row"),
                )
                for key in keys
            ]
            self._ask(setting, f"Which values of {name(column)} {text}", answers, True, status=column)

    def _ask_others(self) -> None:
        def ask(name: str, part: str, then: str, otherwise: str, **others: Any) -> None:
            columns = ranking.for_part(self.table, part)
            answers = self._columns(part, columns, then, **others)
            none = Reply("None", {"columns": {part: "none"}} if name == "suspended" else {}, otherwise)
            answers.insert(sum(ranking.is_headed(column, part) for column in columns), none)
            self._ask(name, f"Which column gives {_PARTS[part]}?", answers)

        following = [f"headed {part}" for part in self.headed[1:]] + ["other"]
        for part, then in zip(self.headed, following, strict=False):
            ask(f"headed {part}", part, then, then)
        ask("failed", "failures", "suspended", "alive")
        ask("suspended", "suspensions", "other", "other")
        menu = [Reply("No: that is all")]
        for part, meaning in _PARTS.items():
            ask(part, part, "repeated" if part == "id" else "other", "other")
            clash = ("status", "count") if part in _TALLIES else _TALLIES if part == "count" else ()
            if ranking.for_part(self.table, part):
                menu.append(Reply(f"A column gives {meaning}", {}, part, unless=(part, *clash)))
        ways = [Reply(sentence(text), {"repeated": way}, "other") for way, text in READINGS.items()]
        ways += [Reply("The repairs of a system", {"repeated": "repairs"}, "other")]
        self._ask("repeated", "Where a unit has several rows, what is wanted of them?", ways)
        covariates = [
            Reply(sentence(name(c)), {"covariates": [self.table.reference(c)]}, "other", ranking.contents(c))
            for c in sorted(self.table.columns, key=lambda c: not headers.hints(c.name, "condition"))
            if c.sample
        ]
        self._ask("covariates", "Which columns may change the lives?", covariates, True)
        for time in self.times[:_TRIED]:
            values = self.full.columns[time.position - 1].values
            longest = float(np.max(values, where=np.isfinite(values), initial=0))
            stop = {"censor_at": int(longest) if longest % 1 == 0 else longest}
            answers = [Reply(f"Yes: those at {quoted(f'{longest:.15g}')} were still running", stop, "other")]
            answers = [*answers * (longest > 0), Reply("No", {}, "other")]
            self._ask("stop", "Was the test stopped at the longest time?", answers, time=time)
        self._ask("stop", "Give that time as `censor_at` in the sidecar.", [Reply("Go on", {}, "other")])
        menu += [
            Reply("Columns such as a temperature or a treatment may change the lives", {}, "covariates"),
            Reply(
                "The numbers that failed are running totals",
                {"cumulative": True},
                "other",
                needs=("failures",),
            ),
            Reply("Some units had already failed when first seen", {}, "left_censored", needs=("status",)),
            Reply(
                "The test was stopped at the longest time", {}, "stop", needs=("time",), unless=("status",)
            ),
        ]
        self._ask("other", "Is there anything more?", menu)

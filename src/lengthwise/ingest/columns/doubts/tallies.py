"""Whether unused columns of whole numbers complete a life table: its running totals, or its numbers alive."""

from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from lengthwise.ingest import headers
from lengthwise.ingest.columns.dates import rough_values
from lengthwise.ingest.columns.life_tables import (
    PARTS,
    Series,
    option,
    other_losses,
    series_by,
    series_of,
    tally,
)
from lengthwise.ingest.refusal import Finding, Inferred, Option
from lengthwise.ingest.table import Column, Roles, Table, name
from lengthwise.sample import Array
from lengthwise.settings.reading import ReadingSettings

_LONGEST = 20_000
"""A table with more rows than this is only read as a life table if its headers or the sidecar say so."""
_FEWEST_SUMS = 5
"""Rows in which two columns do not add up to a third by chance."""


def holds_counts(column: Column, table: Table, roles: Roles, settings: ReadingSettings) -> bool:
    """Beside times given once: whole numbers too large for codes, or that a number alive explains."""
    time = (roles.get("time") or roles["lower"]).values
    if (
        not column.whole
        or np.nanmax(column.values) < 2
        or not series_of(time, np.arange(len(time)), table, roles)
    ):
        return False
    finding = examine(table, roles, settings)
    return bool(np.nanmax(column.values) > 3 or (finding and finding.level == "ask"))


def question(
    table: Table, roles: Roles, settings: ReadingSettings, column: Column
) -> tuple[str, list[Option]]:
    """What to ask, and the answers, where numbers of units stand under a header such as "dead"."""
    finding = examine(table, roles, settings)
    options = list(finding.options if finding else ())
    part = "suspensions" if column.meanings & {"censored", "suspensions"} else "failures"
    time = (roles.get("time") or roles["lower"]).values
    in_order = len(time) > 3 and (np.diff(time) > 0).all()
    alone = not any(
        other.whole and not other.counts_rows and other is not column for other in table.unused(roles)
    )
    varied = 2 * len(column.distinct) > len(time) and column.whole and np.nanmax(column.values) > 3
    if part == "failures" and alone and in_order and varied and (np.diff(column.values) < 0).any():
        raise Inferred(option(table, {part: column}, False, 0))
    options.append(option(table, {part: column}, False, 1 if options else 0))
    return f"{column.label} may be {PARTS[part]} at each time", options


def examine(table: Table, roles: Roles, settings: ReadingSettings) -> Finding | None:
    """Look among the unused columns for the other numbers of a life table."""
    time = roles.get("time") or roles.get("lower")
    if not time or time.positions is not None or "status" in roles or not 3 <= len(time.cells) <= _LONGEST:
        return None
    given = {part: roles[part] for part in PARTS if part in roles}
    if given.keys() >= {"inspected", "alive"}:
        return None
    free = [c for c in table.unused(roles) if c.whole and not (c.counts_rows and "id" in c.meanings)]
    if "count" in roles and time.values[0] == 0:  # Nothing fails at time 0, so this may be the number alive.
        free.insert(0, roles["count"])
    elif "count" in roles or not (free or given):
        return None
    if not (series := series_by(time, table, roles)):
        return None
    search = _Search(table, given, free[:8], series, settings)
    found = search.numbers_left(time) or (search.beside_failures() if given else search.events_so_far(time))
    return _sampled(table, roles, time, [*given.values(), *free[:8]], settings) or found


def _sampled(
    table: Table, roles: Roles, time: Column, columns: list[Column], settings: ReadingSettings
) -> Finding | None:
    """The failed and the living add up to a total, which falls as units are taken away."""
    if settings.cumulative is not None or settings.columns.total:
        return None
    for total, failures, alive in permutations(columns, 3):
        counted = np.flatnonzero(~np.isnan(failures.values + alive.values))
        parts = {"failures": failures, "alive": alive, "total": total}
        if len(counted) < _FEWEST_SUMS or (total.values != failures.values + alive.values)[counted].any():
            continue
        series = series_of(np.nan_to_num(rough_values(time)[counted]), counted, table, roles)
        counts = {part: column.values[counted] for part, column in parts.items()}
        if not series or len(alive.distinct) < _FEWEST_SUMS or not (series.steps(counts["total"]) < 0).any():
            continue
        # Where each total is the number left before, it is the number at risk and the failures are new.
        new = (counts["total"] <= counts["alive"][series.previous])[~series.first].all()
        if not new and not tally(counts, series, True).wrong.any():
            return Finding(
                "ask",
                f"{failures.label} and {alive.label} add up to {total.label}, which falls as time goes on",
                [option(table, parts, True, -1)],
                table.option(f"{name(total)} is no number of units", 3, total="none"),
            )
    return None


def _rises(values: Array, series: Series | None) -> bool:
    """As a running total does."""
    if series is None or len(np.unique(values)) < 3:
        return False
    steps = series.steps(values)
    return bool((steps >= 0).all() and steps[~series.first].any())


class _Search:
    def __init__(
        self, table: Table, given: Roles, free: list[Column], series: Series, settings: ReadingSettings
    ) -> None:
        self.table, self.given, self.free, self.series = table, given, free, series
        self.declined = {part for part, value in settings.columns.named.items() if value == "none"}
        self.cumulative = settings.cumulative
        self.values = {column: np.nan_to_num(column.values) for column in [*given.values(), *free]}

    def _falls(self, column: Column) -> bool:
        change = self.values[column] - self.values[column][self.series.previous]
        return bool((change <= 0).all() and (change < 0).sum() > 1 and not np.isnan(column.values).any())

    def _candidates(self, part: str) -> list[Column | None]:
        if part in self.given:
            return [self.given[part]]
        return [None] if part in self.declined else [None, *self.free]

    def _explanations(self) -> Iterator[tuple[bool, float, Roles, bool]]:
        """Each way that a falling column agrees with others, as (exactly, cost, parts, cumulative)."""
        kinds = [part for part in ("alive", "at_risk") if part in self.given] or ["alive", "at_risk"]
        for kind in kinds:
            for left in filter(self._falls, filter(None, self._candidates(kind))):
                others = product(self._candidates("failures"), self._candidates("suspensions"), (False, True))
                for failures, suspensions, cumulative in others:
                    named = {"failures": failures, "suspensions": suspensions, kind: left}
                    parts = {part: column for part, column in named.items() if column}
                    if len(set(parts.values())) < len(parts) or self.cumulative not in (None, cumulative):
                        continue
                    if not failures and (cumulative or suspensions or kind == "at_risk"):
                        continue
                    counts = {part: self.values[column] for part, column in parts.items()}
                    if cumulative and not _rises(counts["failures"], self.series):
                        continue
                    result = tally(counts, self.series, cumulative)
                    if result.wrong.any() or not result.failed.any():
                        continue
                    exact = bool(failures and (suspensions or not result.suspended[~self.series.last].any()))
                    swapped = suspensions and counts["suspensions"].sum() > counts["failures"].sum()
                    headed = bool(failures and failures.meanings & {"failures", "event"})
                    misnamed = (kind == "at_risk") != ("risk" in left.name.casefold())
                    yield exact, bool(swapped) - 2 * headed + (not failures) + misnamed / 2, parts, cumulative

    def numbers_left(self, time: Column) -> Finding | None:
        """A column that falls as the number alive does."""
        found = sorted(self._explanations(), key=lambda each: (not each[0], each[1]))
        found = [each for each in found if each[0] == found[0][0]]
        known = bool(self.given.keys() & {"alive", "at_risk"})
        if not found:
            return None if known else self._contradiction()
        exact, cost, parts, _ = found[0]
        if parts == self.given or (known and not exact) or self.declined & {"alive", "at_risk"}:
            return None
        options = [option(self.table, each[2], each[3], each[1] - cost) for each in found[:4]]
        left = parts.get("alive") or parts["at_risk"]
        hinted = headers.hints(left.name, "alive")
        headed = all(
            part in self.given or column.meanings & {part, "event" if part == "failures" else "censored"}
            for part, column in parts.items()
            if column is not left
        )
        if headed and (exact or (hinted and self.free == [left] and "alive" in parts and not self.given)):
            raise Inferred(options[0])
        text = f"{left.label} falls as time goes on, like the number of units left"
        keep = self.table.option(f"{name(left)} is no number of units", 3, alive="none")
        ends = (self.values[left][self.series.last] == 0).all() or (time.values[self.series.first] == 0).all()
        if exact or hinted or ends or self.given:
            return Finding("ask", text, options, keep)
        even = len(np.unique(np.diff(np.unique(time.values)).round(9))) <= len(time.distinct) / 3
        # Ranks fall by one in each row. Nothing else keeps falling for long by chance.
        long = len(left.distinct) > _FEWEST_SUMS and np.ptp(self.values[left]) >= len(left.cells)
        return Finding("doubt" if even or long else "hint", text, options, keep._replace(cost=1))

    def _contradiction(self) -> Finding | None:
        for column in self.free if self.given and not self.declined & {"alive", "at_risk"} else ():
            if headers.hints(column.name, "alive") and np.ptp(self.values[column]):
                text = (
                    f"the numbers in {column.label} do not fall by the failures and suspensions of each row"
                )
                text += ", so some units may be miscounted"
                taken_out = [option(self.table, {"suspensions": column}, False, 0)]
                if self.given.keys() >= {"failures", "suspensions"} and self.cumulative is not False:
                    counts = {"failures": self.values[self.given["failures"]], "alive": self.values[column]}
                    if (
                        _rises(counts["failures"], self.series)
                        and not tally(counts, self.series, True).wrong.any()
                    ):
                        lost = other_losses(self.table, self.given | {"alive": column}, True)
                        keep = self.table.option(f"{name(column)} is no number of units", 3, alive="none")
                        return Finding("ask", text, [lost], keep)
                return Finding("doubt", text, taken_out * ("suspensions" not in self.given))
        return None

    def events_so_far(self, time: Column) -> Finding | None:
        """In several cohorts a column rises unevenly, up to a number that each cohort keeps."""
        series = self.series
        if series.first.sum() < 2 or self.declined & {"failures", "total"}:
            return None
        for failures, total in permutations(self.free, 2):
            so_far, units = self.values[failures], self.values[total]
            if (
                (headers.hints(total.name, "total") or headers.hints(total.name, "count"))
                and (units == units[series.previous]).all()
                and (so_far <= units).all()
                and _rises(so_far, series)
                and np.ptp(series.steps(so_far)[~series.first]) > 0
            ):
                return Finding(
                    "ask" if 2 * len(time.distinct) <= len(time.cells) else "doubt",
                    f"{failures.label} rises like a running total of the units in {total.label}",
                    [option(self.table, {"failures": failures, "total": total}, True, -1)],
                    self.table.option("each row is one unit", 3, total="none"),
                )
        return None

    def beside_failures(self) -> Finding | None:
        """With no number alive to check them, failures may be running totals, or only part of the units."""
        if "failures" not in self.given or self.given.keys() - {"failures", "suspensions", "total"}:
            return None
        failures, series = self.given["failures"], self.series
        counts = {part: self.values[column] for part, column in self.given.items()}
        if (
            self.cumulative is None
            and _rises(counts["failures"], series)
            and not tally(counts, series, True).wrong.any()
        ):
            steps = int((~series.first).sum())
            return Finding(
                "ask"
                if steps > 6 or headers.hints(failures.name, "total")
                else "doubt"
                if steps > 3
                else "hint",
                f"the numbers in {failures.label} never fall, like a running total",
                [option(self.table, self.given, True, 0)],
                Option({"cumulative": False}, "each row counts only its own failures", 1.5),
            )
        result = tally(counts, series, bool(self.cumulative))
        units = series.sums(result.failed + result.suspended)
        headed_first = sorted(self.free, key=lambda column: not headers.hints(column.name, "total"))
        for column in headed_first if "total" not in self.given else ():
            values = self.values[column]
            hinted = headers.hints(column.name, "total") or headers.hints(column.name, "count")
            if (values == values[series.previous]).all():
                if hinted and (values != units).any() and "total" not in self.declined:
                    text = f"{column.label} gives {values[0]:,.0f} units, but the rows hold {units[0]:,.0f}"
                    total = option(self.table, self.given | {"total": column}, bool(self.cumulative), 0)
                    keep = self.table.option(
                        f"{name(column)} is not the number at the start", 2, total="none"
                    )
                    return Finding("ask" if (values >= units).all() else "doubt", text, [total], keep)
            elif (
                "suspensions" not in self.given
                and "suspensions" not in self.declined
                and not column.counts_rows
            ):
                parts = ["inspected"] * bool((values >= counts["failures"]).all()) + ["suspensions"]
                return Finding(
                    "ask" if hinted or len(parts) > 1 or (values == 0).any() else "doubt",
                    f"{column.label} may count units that did not fail",
                    [option(self.table, {part: column}, False, cost) for cost, part in enumerate(parts)],
                    self.table.option("every unit failed", 2, suspensions="none"),
                )
        return None

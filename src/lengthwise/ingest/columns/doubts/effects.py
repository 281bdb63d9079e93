"""Whether an unused column clearly changes the lives, so that pooling its values misleads."""

import math
import re
from itertools import product
from typing import Any

import numpy as np

from lengthwise.estimation.cox.likelihood import PartialLikelihood
from lengthwise.estimation.cox.risk_sets import AtRisk
from lengthwise.ingest import cells, headers, limits
from lengthwise.ingest.columns import candidates, life_tables, status
from lengthwise.ingest.columns.dates import holds_dates
from lengthwise.ingest.columns.doubts.rows import Rows, rank_correlation
from lengthwise.ingest.refusal import listed
from lengthwise.ingest.table import Column, Integers
from lengthwise.sample import Sample

_LEVEL = 0.003
"""The chance of a false warning in a file, shared among all the columns that are tested."""
_STRESS_LEVEL = 0.01
"""The same for each column that is headed as a stress, which a test varies because it changes the lives."""
_SPREAD = math.log(2) / 2
"""The least standard deviation of the log hazard that matters: two equal groups, one at twice the risk."""
_CLOSE_ENOUGH = 0.05
"""A gain in log-likelihood too slight to change a verdict."""
_ROUNDED = 0.1
"""The share of their spread by which rounding moves the difference of two columns, as of ages in years."""
_EVENTS_PER_LEVEL = 3
_FEW_LABELS = 6
_OTHER_PARTS = {"id", "time", "event", "censored", "status", "lower", "upper", "start", "end"}


def changing_columns(rows: Rows) -> list[Column]:
    """The unused columns that change the hazard, by a test and by a margin; the clearest first."""
    tests = {}
    for column in _of_whole_cohorts(rows):
        if (levels := _levels(column, rows)) is not None:
            tests[column] = cox_test(rows, levels)
    allowed = {c: _STRESS_LEVEL if _kind(c) in ("arrhenius", "log") else _LEVEL / len(tests) for c in tests}
    clear = [c for c, (p, spread) in tests.items() if p < allowed[c] and spread > _SPREAD]
    clear = [column for column in clear if not _gives_the_time(column, rows)]
    return sorted(clear, key=lambda column: -tests[column][1])


def _of_whole_cohorts(rows: Rows) -> list[Column]:
    """Where cohorts are followed from row to row, a column that changes on the way is no trait of theirs."""
    time, table = rows.roles.get("time") or rows.roles.get("lower"), rows.table
    if not time or not rows.unused or not rows.roles.keys() & life_tables.OF_COHORTS:
        return rows.unused
    series = life_tables.series_by(time, table, rows.roles)
    return [c for c in rows.unused if not series or (c.full.levels == c.full.levels[series.previous]).all()]


def _gives_the_time(column: Column, rows: Rows) -> bool:
    """Whether the time is its sum with another column, or their difference, in whatever unit."""
    time = np.where(rows.event, rows.upper, rows.lower)
    others = [c.values for c in rows.unused[:200] if c.numeric and c is not column] + [rows.entry]
    for other, sign in product(others, (1, -1)) if column.numeric else ():
        known = np.isfinite(column.values + other)
        own, beside = column.values[known], other[known]
        if known.sum() > 4 and (joint := own + sign * beside).std() > 0:
            unexplained = joint.var() * (1 - np.corrcoef(joint, time[known])[0, 1] ** 2)
            if unexplained < _ROUNDED**2 * min(own.var(), beside.var(), joint.var()):
                return True
    return False


def advice(columns: list[Column], rows: Rows, sample: Sample) -> tuple[str, dict[str, Any]]:
    """What to tell the user, and the settings that end the sentence."""
    labels = listed((column.label for column in columns), 3)
    text = f"the lives clearly change with {labels}, so figures that pool all the rows mislead."
    first = columns[0].full
    few_labels = not first.numeric and len(first.distinct) <= _FEW_LABELS
    if few_labels and len(columns) == 1 and sample.group is None and not sample.covariates:
        return f"{text} To fit each apart, give", rows.table.option("", group=first).keys
    kinds: dict[str | int, str] = {name: covariate.kind for name, covariate in sample.covariates.items()}
    kinds |= {rows.table.reference(column.full): _kind(column.full) for column in columns[:3]}
    return f"{text} To model that, give", {"covariates": kinds}


def _kind(column: Column) -> str:
    """The usual law for a stress of this name: Arrhenius for degrees Celsius, and a power for a load."""
    header = column.name.casefold()
    if not column.numeric or not all(map(cells.is_number, column.sample)):
        return "factor"
    if re.search(r"temp(?!o)|celsius|°c|deg\w*[ _.]?c\b", header) and not re.search(
        r"kelvin|fahr|[\W_][kf]\b", header
    ):
        return "arrhenius" if np.nanmin(column.values) > -273 else "linear"
    load = re.search(r"volt|\bk?v\b|stress|load|pressure|\bmpa\b", header.replace("_", " "))
    if load and np.nanmin(column.values) > 0:
        return "log"
    values = np.unique(column.values[np.isfinite(column.values)])
    codes = 2 < len(values) <= _FEW_LABELS and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return "factor" if codes else "linear"


def _numbers_rows(column: Column) -> bool:
    """Different whole numbers that rise down the table, with or without gaps; or the row names of R."""
    return (column.whole and bool((np.diff(column.values) > 0).all())) or (
        column.position == 1
        and not column.name
        and column.whole
        and len(column.distinct) == len(column.cells)
    )


def _levels(column: Column, rows: Rows) -> Integers | None:
    """The column as a few levels, with -1 for none. None if it names the units, or restates their fate."""
    meanings = column.meanings
    if (meanings & _OTHER_PARTS and len(set(column.sample)) > 4) or meanings & {"time", "event", "censored"}:
        return None
    if headers.hints(column.name, "outcome") or holds_dates(column) or _numbers_rows(column.full):
        return None
    endpoints = candidates.own_times(rows.table)
    if rows.roles.get("time") in endpoints.values() and column.full in {*endpoints, *endpoints.values()}:
        return None
    if status.is_coded(column) and headers.hints(column.name, "other status"):
        return None
    levels = column.levels
    most = min(int(rows.count[rows.event].sum()) // _EVENTS_PER_LEVEL, limits.MAX_GROUPS)
    if levels.max() >= (min(most, 10) if column.numeric else most):
        values, known = column.values, np.isfinite(column.values)
        if not column.numeric or most < 2 or (known & rows.event).sum() < 3:
            return None
        timed = "maybe time" in meanings or ("age" not in meanings and headers.hints(column.name, "time"))
        follows = rank_correlation(values[known & rows.event], rows.time[known & rows.event])
        if timed or abs(follows) > 0.995 or (follows > 0.9 and levels.max() > 0.8 * known.sum()):
            return None
        cuts = np.quantile(values[known], np.linspace(0, 1, min(most, 4) + 1)[1:-1])
        levels = np.where(known, np.searchsorted(cuts, values), -1)
    filled = levels >= 0
    if not filled.any():
        return None
    events, sizes = (np.bincount(levels[filled], weights) for weights in (rows.event[filled], None))
    status_again = ((events == 0) | (events == sizes)).all() and not rows.event.all()
    condition = column.numeric and (column.values > 3).any()
    return None if (sizes > 0).sum() < 2 or (status_again and not condition) else levels


def cox_test(rows: Rows, levels: Integers) -> tuple[float, float]:
    """The likelihood-ratio p-value of a factor in Cox's model, and the spread of its log hazards over units.

    An interval counts as its midpoint, and each stratum has its own baseline.
    """
    used = levels >= 0
    level, count, event = np.unique(levels[used], return_inverse=True)[1], rows.count[used], rows.event[used]
    if not (event.any() and level.any()):
        return 1.0, 0.0
    # In ranks, since a reading that is still on trial may hold times of 0, or entries after them.
    grid, time = np.unique(rows.time[used], return_inverse=True)
    entry = np.minimum(np.searchsorted(grid, rows.entry[used], "right") * (rows.entry[used] > 0), time)
    stratum = rows.stratum[used] if rows.stratum.any() else None
    terms = level == np.arange(1, level.max() + 1)[:, None]
    likelihood = PartialLikelihood.of(AtRisk(entry, time + 1.0, event, count, stratum), terms.astype(float))
    peak, sets = likelihood.climb(likelihood.null, tolerance=_CLOSE_ENOUGH), likelihood.sets
    exposure = sets.rows.count * sets.accrued(sets.weight / likelihood.hazards(peak.beta).denominators)
    observed, expected = np.bincount(level, count * event), np.bincount(level[sets.order], exposure)
    # Half an event more keeps the log finite for a level that has none.
    logs = np.log((observed + 0.5) / (expected * observed.sum() / expected.sum() + 0.5))[level]
    spread = math.sqrt(np.average((logs - np.average(logs, weights=count)) ** 2, weights=count))
    return chi_square_tail(2 * (peak.loglik - likelihood.null.loglik), len(terms)), spread


def chi_square_tail(x: float, df: int) -> float:
    """P(X > x), by its finite series. Importing scipy would take longer than reading most files."""
    if x <= 0:
        return 1.0
    half, odd = x / 2, df % 2
    powers = (step + odd / 2 for step in range(df // 2))
    series = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return series + odd * math.erfc(math.sqrt(half))

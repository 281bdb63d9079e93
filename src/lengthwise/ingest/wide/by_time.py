"""A column for each inspection. Each row is a cohort or a unit, and becomes intervals with counts."""

import numpy as np

from lengthwise.ingest.columns import life_tables, status
from lengthwise.ingest.columns.dates import DAY, holds_dates, instants
from lengthwise.ingest.refusal import Finding, Option, Refusal, quoted
from lengthwise.ingest.table import Integers, Roles
from lengthwise.ingest.wide.headings import Calendar, headings, unit_of
from lengthwise.ingest.wide.layout import Long, WideTable
from lengthwise.ingest.wide.stacking import Stacked, filled, names, series_from, stacked
from lengthwise.sample import Array, Mask


def reshape(wide: WideTable) -> Long:
    wide.allow_only("start", "count")
    times, unit = _times(wide)
    due = np.ones(times.shape, bool)
    if "failures" in wide.parts:
        wide.settle_blanks(due & _some_left(wide) & (times > 0))
    counted = due if wide.wide.blank == "zero" else filled(wide.chief)
    wide.forbid(counted & (times < 0), "comes before its row's start. Correct the date")
    row, roles = intervals(wide, times, counted)
    clause = f"{holds(wide)} at each inspection from columns {names(wide.chief)}"
    wide.notes.append("Each event was taken to lie between its column's time and the one before.")
    return Long(row, roles, clause, unit)


def holds(wide: WideTable, events: str = "events") -> str:
    so_far = " so far" * bool(wide.settings.cumulative)
    words = {"status": "The status", "alive": "The number left", "failures": f"The {events}{so_far}"}
    return words[next(iter(wide.parts))]


def _times(wide: WideTable) -> tuple[Array, str | None]:
    """Each cell's time, and their unit."""
    columns, order = wide.chief, wide.settings.date_order
    found = headings([column.name for column in columns], order)
    for column, point in zip(columns, found, strict=True):
        if not point or not found[0] or point.form != found[0].form:
            raise Refusal(f"the header of {column.label} gives no time, or not as the first does. Correct it")
    times, unit = np.array([point.value for point in found if point]), unit_of(columns[0].name)
    first, origin = found[0], np.zeros(len(wide.table.body))
    assert first
    if first.cycle:
        times = np.r_[0, np.cumsum(np.diff(times) % first.cycle)]
    if len(falls := np.flatnonzero(np.diff(times) <= 0)):
        cause = f"the time of {columns[falls[0] + 1].label} is no later than that of the column before it"
        raise Refusal(f"{cause}. Correct the header")
    if start := wide.roles.get("start"):
        if first.form == "date" and holds_dates(start):
            origin = instants([start], order or _order_of(wide), wide.notes)[0] / DAY
        elif first.in_calendar and first.form != "year":
            raise Refusal(f"{start.label} and the headers must both hold dates, or both numbers")
        else:
            origin = wide.numbers(start)
        start.forbid(np.isnan(origin), "should say when its row began. Fill it in")
    elif first.in_calendar:
        origin += times[0]
        wide.notes.append(
            f"Time was counted from the first column, {quoted(columns[0].name)}. If the rows began earlier, "
            "give the date in a column, and name that as start."
        )
    unit = {"date": "days"}.get(first.form, f"{first.form}s") if first.in_calendar else unit
    return times - origin[:, None], unit


def _order_of(wide: WideTable) -> str | None:
    """The order of day and month that the headers show, if they do."""
    texts = [column.name for column in wide.chief]
    fitting = [each for each in ("day-first", "month-first") if headings(texts, each) == headings(texts)]
    return fitting[0] if len(fitting) == 1 else None


def doubt_unused_series(wide: WideTable) -> None:
    """A table may have grown since its sidecar was written."""
    last, order = wide.chief[-1], wide.settings.date_order
    backwards = last.position < wide.chief[0].position
    beyond = (
        wide.table.columns[: last.position - 1][::-1] if backwards else series_from(wide.table, last, order)
    )
    later = [column for column in beyond if column.sample and column not in wide.shown.values()]
    texts = [last.name, *(column.name for column in later[:1])]
    if later and (found := Calendar.of(texts, headings(texts, order))) and found[1] is None:
        part, first = next(iter(wide.parts)), wide.table.reference(wide.chief[0])
        run = {"first": first} | ({"last": wide.table.reference(later[0])} if backwards else {})
        option = wide.option("it is a further count", **{part: run})
        text = f"{later[0].label} continues the series of headers, but was not used"
        wide.findings.append(Finding("doubt", text, [option] * (len(wide.parts) == 1)))


def _totals(wide: WideTable) -> Array | None:
    """The number of units with which each row began."""
    if column := wide.roles.get("total") or wide.roles.get("count"):
        totals = wide.numbers(column)
        used = filled(wide.chief).any(axis=1)
        column.forbid(np.isnan(totals) & used, "should be the number at the start. Fill it in")
        return np.nan_to_num(totals)
    units = wide.wide.units or (1 if "status" in wide.parts else None)
    return None if units is None else np.full(len(wide.table.body), float(units))


def _some_left(wide: WideTable) -> Mask:
    """The cells before which some of the row's units had not had the event."""
    counts, totals = np.nan_to_num(wide.counts("failures")), _totals(wide)
    so_far = (np.maximum if wide.settings.cumulative else np.add).accumulate(counts, axis=1)
    before = np.c_[np.zeros(len(counts)), so_far[:, :-1]]
    return before < (np.inf if totals is None else totals[:, None])


def _happened(wide: WideTable, column: Stacked) -> Array:
    """1 from the event on."""
    try:
        return 1.0 * (status.read_status(column, wide.table, wide.settings)[0] == status.EVENT)
    except status.UnknownStatus as unknown:
        raise Refusal(str(unknown), *events_among(column)) from None


def events_among(column: Stacked) -> list[Option]:
    return [
        Option({"event": [status.as_setting(key, column)]}, f"{quoted(cell)} marks an event")
        for key, cell in sorted(status.spellings(column).items(), reverse=True)[:4]
    ]


def intervals(wide: WideTable, times: Array, counted: Mask) -> tuple[Integers, Roles]:
    """The long layout of lower, upper and count, from the cells that are `counted`, and each one's time."""
    totals, cumulative = _totals(wide), bool(wide.settings.cumulative)
    row, source = np.nonzero(counted)
    if not len(row):
        raise Refusal(f"columns {names(wide.chief)} are empty. Name the columns that hold the counts")
    column, place = stacked(wide.chief, row, source), np.arange(len(row))
    begins, ends = np.diff(row, prepend=-1) != 0, np.diff(row, append=-1) != 0
    series = life_tables.Series(row, place - ~begins, place + ~ends)
    counts = {part: _carried_on(wide, part, totals)[row, source] for part in wide.parts.keys() - {"status"}}
    if "status" in wide.parts and totals is not None:
        counts["failures"], cumulative = _happened(wide, column) * totals[row], True
    if totals is not None:
        counts["total"] = totals[row]
    elif "alive" in counts and (times[row, source][begins] > 0).any():
        wide.notes.append("Each row's first count was taken as its number at the start.")
    failed, suspended, wrong = life_tables.tally(counts, series, cumulative)
    column.forbid(failed < 0, "brings back units that had had the event. Correct it, or the one before")
    if totals is not None:
        gone = np.cumsum(failed + np.where(ends, 0, suspended))
        gone -= np.r_[0, gone][np.maximum.accumulate(place * begins)]
        if (over := gone > totals[row]).any():
            has, had = gone[over][0], totals[row][over][0]
            column.forbid(
                over, f"brings its row to {has:,.0f}, of only {had:,.0f} units. Correct one of them"
            )
    column.forbid(wrong, "does not agree with the row's other numbers of units. Correct it")
    if left := wide.roles.get("suspensions"):
        remaining = np.nan_to_num(wide.numbers(left))
        if totals is not None or "alive" in counts:
            raise Refusal(f"the units left at the end follow from the other counts. Do not name {left.label}")
        suspended = suspended + ends * remaining[row]
    elif totals is None and "alive" not in counts:
        text = (
            "no column was read as the number at the start, so every unit was taken to have had the event. "
            "If some had not, name that column as total, or give the number as units under wide"
        )
        wide.findings += [Finding("doubt", text)] * (not wide.settings.columns.total and len(counts) == 1)

    upper = times[row, source]
    lower = np.where(begins, 0.0, upper[series.previous]).clip(0)
    unseen = np.flatnonzero(~counted.any(axis=1) & (False if totals is None else totals > 0))
    none = np.zeros(len(unseen))
    row, source = np.r_[row, row, unseen], np.r_[source, source, 0 * unseen]
    values = {
        "lower": np.r_[lower, upper, none],
        "upper": np.r_[upper, upper + np.inf, none + np.inf],
        "count": np.r_[failed, suspended, none if totals is None else totals[unseen]],
    }
    kept = np.flatnonzero(values["count"])
    kept = kept[np.argsort(row[kept], kind="stable")]
    column = stacked(wide.chief, row[kept], source[kept])
    return row[kept], {part: column.holding(each[kept]) for part, each in values.items()}


def _carried_on(wide: WideTable, part: str, totals: Array | None) -> Array:
    """The counts, with an empty cell as no change."""
    counts = wide.counts(part)
    if part != "alive" and not wide.settings.cumulative:
        return np.nan_to_num(counts)
    start = np.zeros(len(counts))
    if part == "alive":
        start = np.nan_to_num(np.fmax.reduce(counts, axis=1)) if totals is None else totals
    counts = np.c_[start, counts]
    latest = np.maximum.accumulate(np.arange(counts.shape[1]) * ~np.isnan(counts), axis=1)
    return np.take_along_axis(counts, latest, axis=1)[:, 1:]

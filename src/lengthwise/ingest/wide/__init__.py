"""Wide tables: a column for each inspection, group or period. Each is stacked into a long layout."""

from dataclasses import replace

from lengthwise.ingest.columns import life_tables
from lengthwise.ingest.columns.doubts.rows import rows_of
from lengthwise.ingest.columns.labels import COVARIATE
from lengthwise.ingest.columns.lives import LifeReader
from lengthwise.ingest.columns.recording import Lives, to_sample
from lengthwise.ingest.outcome import Attempt, Keys
from lengthwise.ingest.refusal import Refusal
from lengthwise.ingest.table import Table
from lengthwise.ingest.wide import by_group, by_time, warranty
from lengthwise.ingest.wide.layout import Long, WideTable
from lengthwise.ingest.wide.stacking import LongTable, with_header
from lengthwise.settings.reading import ReadingSettings

_LAYOUTS = {"times": by_time, "groups": by_group, "periods": warranty, "ages": warranty}


def read_wide(table: Table, keys: Keys, settings: ReadingSettings) -> Attempt:
    """Read a table as the sidecar's `wide` says. Nothing is guessed: offers.py does that."""
    assert settings.wide
    across, notes = settings.wide.across, list[str]()
    wide = WideTable(with_header(table, across != "groups"), settings, settings.wide, notes)
    long = _LAYOUTS[across].reshape(wide)
    if long.clause:
        by_time.doubt_unused_series(wide)
    stacked = [column for part, column in wide.shown.items() if part not in wide.roles]
    rest = LongTable.of(wide.table, [c for c in wide.table.columns if c not in stacked], long.row)
    carried = {column.position: column for column in rest.columns}
    ordinary = {part: carried[column.position] for part, column in wide.roles.items()}
    # The counts at each inspection have already used their other columns.
    roles = {
        part: column
        for part, column in ordinary.items()
        if part != "id" and (not long.clause or part.startswith(("group", "entry", COVARIATE)))
    } | long.roles
    try:
        lives = LifeReader(rest, roles, settings, [] if long.clause else notes).read()
        if "id" in ordinary:
            roles["id"] = ordinary["id"]
        if long.ids is not None:
            roles["id"] = replace(roles["count"], cells=long.ids[long.row])
        sample, skipped = to_sample(lives, rest, roles, settings, notes)
    except Refusal as refusal:  # An option cannot name a stacked column.
        options = [o for o in refusal.options if set(o.keys.get("columns", {}).values()) <= {"none"}]
        raise Refusal(str(refusal), *options, cost=refusal.cost) from None
    sample.shipments = long.shipments
    _describe(lives, long, wide)
    used = roles | {
        f"{part} as given": column for part, column in ordinary.items() if roles.get(part) is not column
    }
    rows = rows_of(lives, rest, used, settings)
    rows = replace(rows, table=wide.table, roles=wide.roles)
    return Attempt(keys, wide.table, wide.shown, lives, rows, wide.findings, sample, skipped, notes)


def _describe(lives: Lives, long: Long, wide: WideTable) -> None:
    if long.clause:
        meanings = life_tables.PARTS | {"suspensions": "the number left at the end", "start": "the start"}
        if long.shipments:
            meanings["total"] = "the number shipped"
        others = [f"{meanings[part]} from {c.label}" for part, c in wide.roles.items() if part in meanings]
        lives.clauses[:2] = [long.clause, *others]
        lives.unit = long.unit
    elif "group" in long.roles:
        lives.clauses.append("a group from each of those columns")

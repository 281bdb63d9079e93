"""Several rows for one unit: repeated events, or spells at risk."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lengthwise.ingest.columns.labels import COVARIATE
from lengthwise.ingest.columns.recording import Lives
from lengthwise.ingest.refusal import Option, Refusal
from lengthwise.ingest.table import Integers, Roles
from lengthwise.sample import Array, Mask
from lengthwise.settings.reading import ReadingSettings

READINGS = {
    "first": "the time to each unit's first event",
    "last": "the time in each unit's last row",
    "gaps": "the gaps between each unit's events, assuming that each event leaves it as good as new",
    "separate": "each row as a life of its own, assuming that lives on one unit are independent",
}


class Spells(NamedTuple):
    """Periods under observation, in order of unit and time."""

    row: Integers
    """The row that each came from."""
    entry: Array
    time: Array
    event: Mask
    first: Mask
    """The first spell of its unit."""

    @classmethod
    def of(cls, unit: Integers, time: Array, event: Mask, entry: Array | None) -> "Spells":
        """Without entry ages, each spell begins where the one before it ended."""
        order = np.lexsort((~event, time, unit))
        first = np.r_[True, np.diff(unit[order]) != 0]
        began = np.where(first, 0.0, np.roll(time[order], 1)) if entry is None else entry[order]
        return cls(order, began, time[order], event[order], first)

    @property
    def last(self) -> Mask:
        return np.roll(self.first, -1)

    @property
    def previous_time(self) -> Array:
        return np.where(self.first, 0.0, np.roll(self.time, 1))

    @property
    def in_order(self) -> bool:
        """Whether the file lists each unit's rows by age."""
        return bool((np.diff(self.row) > 0)[~self.first[1:]].all())

    def changes(self, levels: Integers) -> Mask:
        """The spells at which a column, given for each row, takes a new value in the course of a life."""
        level = levels[self.row]
        return (level != np.roll(level, 1)) & ~self.first & ~np.roll(self.event, 1)

    def lives(self, first_only: bool, changed: Mask) -> "Spells":
        """Join the spells that no event, break or change divides, and count age from the latest event."""
        place, previous = np.arange(len(self.time)), self.previous_time
        renewed = self.first | np.roll(self.event, 1)
        begins = renewed | changed | (self.entry > previous)
        life, run = (np.maximum.accumulate(np.where(each, place, 0)) for each in (renewed, begins))
        time, entry = self.time - previous[life], self.entry[run] - previous[life]
        # A row that ends observation at the time of the last event adds no life.
        keep = np.roll(begins, -1) & (self.first[life] | ((self.event | (time > 0)) & (not first_only)))
        return Spells(self.row[keep], entry[keep], time[keep], self.event[keep], self.first[run][keep])

    def chance_of_history(self, headed: bool) -> float:
        """How likely independent lives are to look as much like the histories of units; 1 if they do not.

        A history either ends in its only censored row, after any events, or in its only event. That only
        some units end so is weaker evidence, which counts if the column is `headed` as an id.
        """
        sizes = np.diff(np.r_[np.flatnonzero(self.first), len(self.first)])
        chances = [1.0]
        for ending in (~self.event, self.event):
            share, ends = ending.mean(), ending[self.last]
            if 0 < share < 1 and not ending[~self.last].any():
                if ends.mean() > 0.9:  # Each unit has one such row, and it is the longest.
                    chances.append(float(np.prod((share * (1 - share) ** (sizes - 1))[ends])))
                elif headed and self.in_order:
                    chances.append(float(np.prod(1 / sizes[ends])))
        return min(chances)


def by_unit(lives: Lives, roles: Roles, settings: ReadingSettings, notes: list[str]) -> Lives:
    """Where units have several rows, their first lives or the gaps between their events."""
    ids = roles["id"]
    way, known = settings.repeated, np.flatnonzero(lives.usable)
    unit = ids.levels[lives.index[known]]
    if len(np.unique(unit[unit >= 0])) == (unit >= 0).sum():
        return lives
    if way is None and lives.entry is not None:
        ended = np.isfinite(lives.upper[known])
        rows = Spells.of(unit, lives.lower[known], ended, lives.entry[known])
        # Spells that follow each other up to one event are the same life however they are taken.
        if (rows.entry >= rows.previous_time).all() and not rows.event[~rows.last].any():
            way = "first"
    if way is None:
        raise Refusal(
            f"some units of {ids.label} have several rows",
            *(Option({"repeated": key}, f"the lives are {text}") for key, text in READINGS.items()),
            Option({"repeated": "repairs"}, "the rows are each unit's repairs"),
        )
    lives.clauses.append(f"the units from {ids.label}, taking {READINGS[way]}")
    if way == "separate" or (way == "gaps" and settings.cumulative is False):
        return lives
    event = np.isfinite(lives.upper[known])
    if "time" not in roles or lives.count is not None or (lives.lower != lives.upper)[known][event].any():
        raise Refusal(f"`repeated: {way}` needs each row's age in a time column, and no counts or intervals")
    ids.take(lives.index[known]).forbid(unit < 0, "names no unit. Fill it in")
    spells = Spells.of(unit, lives.lower[known], event, None if lives.entry is None else lives.entry[known])
    if way == "last":
        latest = spells.time[spells.last][np.cumsum(spells.first) - 1]
        spells = spells._replace(event=spells.event & (spells.time == latest))
    ids.take(lives.index[known][spells.row]).forbid(
        spells.entry < spells.previous_time, "has spells that overlap. Correct their ages"
    )
    changed = np.zeros(len(known), bool)
    for part, column in roles.items():
        if part.startswith(COVARIATE):
            changed |= spells.changes(column.levels[lives.index[known]])
            if lives.entry is None:  # A value may have held up to its row's time, or from then on.
                fault = "changes during a life. Give the age at which each row starts, and name it as entry"
                column.take(lives.index[known][spells.row]).forbid(changed, fault)
    joined, skipped = spells.lives(way != "gaps", changed), np.flatnonzero(~lives.usable)
    gave = "spells at risk, since covariates change during a life" if changed.any() else "lives"
    notes.append(f"The {len(known):,} rows of {spells.first.sum():,} units gave {len(joined.time):,} {gave}.")
    blank = np.full(len(skipped), np.nan)
    return replace(
        lives,
        lower=np.r_[joined.time, blank],
        upper=np.r_[np.where(joined.event, joined.time, np.inf), blank],
        entry=np.r_[joined.entry, blank],
        status=None,
        index=lives.index[np.r_[known[joined.row], skipped]],
    )

"""From times as they were recorded to a Sample: missing values, zeros, rounding, entry and groups."""

from unicodedata import normalize

import numpy as np

from lengthwise.ingest import limits
from lengthwise.ingest.columns.lives import Lives
from lengthwise.ingest.columns.roles import Roles
from lengthwise.ingest.refusal import Refusal, counted, quoted, rows_named
from lengthwise.ingest.table import Column, Integers, Strings
from lengthwise.sample import Array, Mask, Sample
from lengthwise.settings.reading import Below, ReadingSettings, Rounding

_NO_GROUP = "(no group)"


def to_sample(lives: Lives, roles: Roles, settings: ReadingSettings, notes: list[str]) -> tuple[Sample, int]:
    """The sample, and how many rows with units in them were left out."""
    lower, upper, count, entry = lives.lower, lives.upper, lives.count, lives.entry

    def note(which: Mask, text: str) -> None:
        if which.any():
            rows = rows_named(np.unique(lives.source.rows[lives.index[which]]).tolist())
            noun = "row" if lives.source.positions is None else "cell"
            notes.append(f"{text.format(counted(int(which.sum()), noun))} ({rows}).")

    def place(which: Mask) -> str:
        return lives.source.place(int(lives.index[np.argmax(which)]))

    missing = np.isnan(lower) | np.isnan(upper) | (count is not None and np.isnan(count))
    note(missing, "Skipped {} with an empty or missing value")
    keep = ~missing
    if count is not None:
        note(keep & (count == 0), "Skipped {} with a count of 0")
        keep &= count != 0

    zero = keep & (upper == 0)
    if settings.zero_times == "drop":
        units = counted(int(zero.sum() if count is None else count[zero].sum()), "unit")
        note(zero, f"Dropped {{}} with an event at time 0, {units} in all, as the sidecar asks")
        keep &= ~zero
        missing |= zero
    elif isinstance(settings.zero_times, Below):
        note(zero, f"Read {{}} with an event at time 0 as a life shorter than {settings.zero_times.below:g}")
        upper = np.where(zero, settings.zero_times.below, upper)
    if entry is not None:
        late = keep & (entry > lower) & ((lower > 0) | (entry >= upper) | np.isinf(upper))
        if late.any():
            entered = roles["entry"].place(int(lives.index[np.argmax(late)]))
            raise Refusal(
                f"{entered}: the entry comes after the time. Give both as ages since the start of life"
            )
    if settings.rounding:
        lower, upper = _unrounded(lower, upper, keep, settings.rounding, notes)
        lower = lower if entry is None else np.maximum(lower, entry)
    step = (
        _step(np.where(np.isinf(upper), lower, upper)[keep])
        if (keep & (upper == (0 if entry is None else entry))).any()
        else 0
    )
    if (zero := keep & (upper == 0)).any():
        raise Refusal(
            f"{place(zero)}: an event at time 0 has no likelihood. It may mean a life too short to record, "
            "or a unit that never worked",
            ({"zero_times": {"below": step}}, "if such lives were shorter than that"),
            ({"zero_times": "drop"}, "to leave them out"),
        )
    if entry is not None and (instant := keep & (upper == entry)).any():
        raise Refusal(
            f"{place(instant)}: the event comes at the very age of entry, so the unit was never at risk. "
            "Correct the row",
            ({"rounding": step}, "if times were rounded to that step"),
        )
    note(
        keep & (lower == 0) & np.isinf(upper), "Kept {} censored at time 0; such units do not affect the fit"
    )
    if not keep.any():
        raise Refusal(f"{lives.source.label} holds no usable time. Put the lifetimes in it")

    group = _labels(roles["group"], lives.index[keep], notes) if "group" in roles else None
    kept = [None if values is None else values[keep] for values in (count, entry)]
    return Sample(lower[keep], upper[keep], kept[0], kept[1], group), int(missing.sum())


def _step(times: Array) -> float:
    """The power of ten to which the times seem to be recorded."""
    times = times[times > 0][:1000]
    for decimals in range(7):
        if np.allclose(times.round(decimals), times, rtol=1e-12, atol=0):
            return 10.0**-decimals if decimals else 1
    return float(f"{times.min():.1g}")


def _unrounded(
    lower: Array, upper: Array, keep: Mask, rounding: Rounding, notes: list[str]
) -> tuple[Array, Array]:
    way, step = next(iter(rounding.model_dump(exclude_none=True).items()))
    before = {"nearest": 0.5, "up": 1.0, "down": 0.0}[way]
    exact = keep & (lower == upper)
    steps = lower / step
    whole = np.abs(steps - steps.round()) < 1e-6
    # Counting in steps makes neighbouring intervals share their ends to the last bit.
    steps = np.where(whole, steps.round(), steps)
    phrase = "to the nearest" if way == "nearest" else f"{way} to a multiple of"
    notes.append(f"Event times were rounded {phrase} {step:g}, so each was read as an interval.")
    if odd := int((exact & ~whole).sum()):
        notes.append(f"In {counted(odd, 'row')} the time is no multiple of {step:g}; check the rounding.")
    return (
        np.where(exact, np.maximum((steps - before) * step, 0.0), lower),
        np.where(exact, (steps + (1 - before)) * step, upper),
    )


def _labels(column: Column, index: Integers, notes: list[str]) -> Strings:
    labels = column.cells if np.array_equal(index, np.arange(len(column.cells))) else column.cells[index]
    # Labels that look the same are the same: an accent has two encodings, and a space several.
    looks: dict[str, str] = {}
    for label in dict.fromkeys(labels.tolist()):
        first = looks.setdefault(" ".join(normalize("NFC", label).replace("\0", "").split()), label)
        if first != label and len(looks) <= limits.MAX_GROUPS:
            labels = np.where(labels == label, first, labels)
    distinct = set(looks.values())
    if len(distinct) > limits.MAX_GROUPS:
        raise Refusal(
            f"{column.label} has {len(distinct):,} groups, over the limit of {limits.MAX_GROUPS}",
            ({"columns": {"group": "none"}}, "to analyse all rows together"),
        )
    spellings: dict[str, str] = {}
    for label in sorted(distinct):
        if (other := spellings.setdefault(label.casefold(), label)) != label:
            notes.append(f"Groups {quoted(other)} and {quoted(label)} differ only in case.")
    if "" in distinct:
        empty = labels == ""
        notes.append(f"The group {quoted(_NO_GROUP)} holds {counted(int(empty.sum()), 'row')} with no label.")
        return np.where(empty, _NO_GROUP, labels)
    return labels

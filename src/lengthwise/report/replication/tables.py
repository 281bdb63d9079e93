"""Tables that set printed values beside computed ones."""

from decimal import Decimal

from lengthwise.replication.records import Entry, Exhibit
from lengthwise.report.document import Cell, DataTable, Tone, Value
from lengthwise.report.words.numbers import MISSING, number, power_of_ten

MARKS = {"reproduces": "✓", "differs": "✗", "cannot be checked": "?"}
TONES: dict[str, Tone] = {"reproduces": "good", "differs": "bad", "cannot be checked": "muted"}
_NOTE_MARKS = "ᵃᵇᶜᵈᵉᶠᵍʰ"


def _digits(text: str | None) -> int:
    """The significant digits of a printed number; 0 for words."""
    try:
        return len(Decimal(text or "").as_tuple().digits)
    except ArithmeticError:
        return 0


def _printed(text: str) -> str:
    """With every digit that the paper gives."""
    if not _digits(text):
        return text
    mantissa, _, exponent = text.partition("e")
    return mantissa.replace("-", "−") + (f"×{power_of_ten(int(exponent))}" if exponent else "")


def _computed(entry: Entry) -> str:
    """Written like the printed value, so that the eye can compare them."""
    if isinstance(entry.computed, str) or entry.computed is None:
        return entry.computed or MISSING
    digits = max(_digits(entry.printed), 4)
    if "e" in (entry.printed or ""):
        return _printed(f"{entry.computed:.{digits - 1}e}".removesuffix("e+00"))
    return number(entry.computed, digits).replace(",", "")


def _columns(entry: Entry) -> dict[str, Value]:
    """For the CSV."""
    low, high = entry.accepted or (None, None)
    return {"computed": entry.computed, "verdict": entry.verdict, "accepted from": low, "accepted to": high}


def _compared(entry: Entry, reasons: list[str], ranges: bool) -> Cell:
    assert entry.printed and entry.verdict
    mark = MARKS[entry.verdict] + (_NOTE_MARKS[reasons.index(entry.explanation)] if entry.explanation else "")
    detail = _computed(entry) + (f" ± {number(entry.standard_error, 2)}" if entry.standard_error else "")
    if ranges and entry.accepted:
        low, high = entry.accepted
        detail = " to ".join(number(end, 3 if high < 2 * low else 2) for end in entry.accepted)
    text = f"{mark}\u00a0{_printed(entry.printed)}"
    return Cell(text, float(entry.printed), detail, _columns(entry), TONES[entry.verdict])


def _simulated(entry: Entry) -> Cell:
    assert isinstance(entry.computed, float)
    detail, extra = f"± {number(entry.standard_error, 2)}", {"standard error": entry.standard_error}
    if entry.exact is not None:
        detail, extra = f"{detail} ({number(entry.exact, 3)})", extra | {"exact": entry.exact}
    return Cell(number(entry.computed, 3), entry.computed, detail, extra)


def _claims(exhibit: Exhibit) -> DataTable:
    rows: list[list[Cell | str]] = []
    for entry in exhibit.entries:
        assert entry.printed and entry.verdict
        verdict = f"{MARKS[entry.verdict]}\u00a0{entry.verdict}"
        low, high = entry.accepted or (None, None)
        rows.append(
            [
                entry.row,
                entry.column,
                Cell(_printed(entry.printed), float(entry.printed) if entry.accepted else None),
                Cell(_computed(entry), entry.computed, extra={"accepted from": low, "accepted to": high}),
                Cell(verdict, entry.verdict, entry.explanation or "", tone=TONES[entry.verdict]),
            ]
        )
    header = ["What", "Where", "Printed", "Computed", "Verdict"]
    return DataTable(exhibit.name, exhibit.caption, header, rows, exhibit.notes, prose=range(5))


def exhibit_table(exhibit: Exhibit) -> DataTable:
    if exhibit.kind == "claims":
        return _claims(exhibit)
    reasons = list(dict.fromkeys(entry.explanation for entry in exhibit.entries if entry.explanation))
    rows: dict[str, list[Cell | str]] = {}
    for entry in exhibit.entries:
        cell = _simulated(entry) if exhibit.kind == "study" else _compared(entry, reasons, exhibit.ranges)
        rows.setdefault(entry.row, [entry.row]).append(cell)
    if exhibit.kind == "study":
        exact = ", and in brackets the exact value" if exhibit.entries[0].exact is not None else ""
        key = f" Below each is its Monte Carlo standard error{exact}."
    else:
        key = f" Printed values, with {'the simulated range' if exhibit.ranges else 'ours'} below each."
    header = [exhibit.row_header, *dict.fromkeys(entry.column for entry in exhibit.entries)]
    notes = [f"{mark}\u00a0{reason}" for mark, reason in zip(_NOTE_MARKS, reasons, strict=False)]
    return DataTable(
        exhibit.name, exhibit.caption + key, header, list(rows.values()), [*notes, *exhibit.notes]
    )

"""Rows among and below the data that are not data: comments, repeated headers, totals and footnotes."""

import re

import numpy as np

from lengthwise.ingest import cells, limits
from lengthwise.ingest.refusal import quoted, rows_named
from lengthwise.ingest.table import Column, Grid
from lengthwise.sample import Array, Mask

_SUMMARY = re.compile(
    r"(?:\w+ )?(?:(?:sub-?)?totals?|sum|mean|average|avg|median|mt[tb]f|summe|gesamt|mittelwert|moyenne|"
    r"somme|totale|promedio|media|suma|итого|合計|合计|平均)"
    r"(?: \w+){0,3}\.?(?: ?\(.*\))? ?[:=]?(?: ?[\d.,]+)?",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"(?:grand )?(?:total[es]?|sum(?:me|a)?|somme|gesamt|итого|合計|合计) ?[:=]?", re.IGNORECASE
)
_STATISTIC = re.compile(
    r"(?:n|count|min(?:imum)?|max(?:imum)?|range|shape|scale|beta|eta|"
    r"var(?:iance)?|s\.?[de]|st(?:d|andard)?\.? ?(?:dev\w*)?)"
    r"\.? ?[:=]?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(
    r"(?:sources?|notes?|table|key|legend|exported|generated|printed|end|eof)\b|[*+†] ?[^\W\d]|[*+†]$", re.I
)


def trim(body: Grid, header: list[str], notes: list[str]) -> tuple[Grid, list[str]]:
    """The rows of data, and the cells of the row at the foot that is called the total, if any is."""
    totals: list[str] = []
    for find, what in (
        (_comments, "comments or ruled lines"),
        (lambda grid: _repeats(grid, header), "the header again"),
        (_foot, "a total or a note at the foot"),
        (_subtotals, "a subtotal"),
    ):
        if len(body) and (found := find(body)).any():
            text = " ".join(filter(None, body.cells[np.argmax(found), :50].tolist()))
            notes.append(f"Skipped {rows_named(body.rows[found].tolist())} as {what}: {quoted(text)}.")
            if find is _foot:
                rows = (_row(body, index) for index in np.flatnonzero(found).tolist())
                totals = next((row for row in rows if _TOTAL.fullmatch(_label(row))), [])
            body = body.take(~found)
    return body, totals


def _row(body: Grid, index: int) -> list[str]:
    return list(body.cells[index, : limits.MAX_COLUMNS].tolist())


def _comments(body: Grid) -> Mask:
    first = body.cells[:, 0]
    found = np.zeros(len(body), bool)
    # Digits and letters sort after these signs, so one comparison passes over nearly every row.
    suspects = np.flatnonzero((first < "0") | np.strings.startswith(first, "==") | (first == "```"))
    labelled = not cells.mostly_values(cell for cell in first[:200].tolist() if not cell.startswith("# "))
    for index, cell in zip(suspects.tolist(), first[suspects].tolist(), strict=True):
        if cells.COMMENT.match(cell):  # In a column of labels, #12 is a label; so is any quoted cell.
            label = body.quoted_first or (labelled and re.match(r"[#%]\w", cell))
            found[index] = not (label and body.cells[index, 1:].any())
        elif cell.startswith(("---", "==")) or (not cell and body.separator == "bar"):
            found[index] = bool(re.fullmatch(r"[-=:+| ]{4,}", "".join(_row(body, index))))
    return found


def _repeats(body: Grid, header: list[str]) -> Mask:
    found = np.full(len(body), any(map(cells.is_text, header)))
    for position, name in enumerate(header):
        if found.any():
            found &= body.cells[:, position] == name
    return found


def _label(row: list[str]) -> str:
    """The words that mark the row as a summary, if any do."""
    present = cells.filled(row)
    words = [cell for cell in present if cells.is_text(cell)]
    if not words:
        return ""
    leads = words[0] == present[0]
    if _SUMMARY.fullmatch(words[0]) and (leads or len(words) == 1):
        return words[0]
    return words[0] if leads and len(words) == 1 and _STATISTIC.fullmatch(words[0]) else ""


def _foot(body: Grid) -> Mask:
    """The trailing rows that are labelled as summaries or hold only words."""
    found = np.zeros(len(body), bool)
    first = max(len(body) - 40, 0)
    rows = {index: _row(body, index) for index in range(first, len(body))}
    start = len(body)
    while start - 1 > first and (_label(rows[start - 1]) or _is_words(rows[start - 1])):
        if _is_like_data(body, start - 1):
            break
        start -= 1
    for index in range(start, len(body)):
        row, label = rows[index], _label(rows[index])
        present = cells.filled(row)
        apart = body.rows[index] > body.rows[index - 1] + 1 or found[index - 1]
        if label:
            adds_up = _adds_up(body, index, slice(start))
            # "Average" may be a grade, "Max" an operator, and "total" a remark on an ordinary row.
            if (body.cells[:start, row.index(label)] == label).any() and not adds_up:
                continue
            sure = present[0] == label and (_SUMMARY.fullmatch(label) or label[-1] in ":=")
            several = index + 1 < len(body) and _label(rows[index + 1]) not in ("", label)
            numbered = cells.mostly_values(body.cells[first:start, row.index(label)].tolist())
            found[index] = sure or apart or several or numbered or adds_up
        else:
            sentence = " " in present[0] or (body.separator == "space" and len(present) > len(rows[first]))
            alone = len(present) == 1 and (sentence or present[0].endswith(":"))
            valued = any(map(cells.is_value, row))
            found[index] = bool(_FOOTNOTE.match(present[0])) or (not valued and (apart or alone))
    return found


def _is_like_data(body: Grid, index: int) -> bool:
    """A row that only its label sets apart, such as "Total knee" or "Source B" in a column of labels."""
    row, above = _row(body, index), _row(body, index - 1)
    alike = all(
        cells.is_value(cell) == cells.is_value(other) and cells.is_text(cell) == cells.is_text(other)
        for cell, other in zip(row, above, strict=True)
    )
    if not alike or body.rows[index] > body.rows[index - 1] + 1 or not any(map(cells.is_value, row)):
        return False
    if _label(above) or _adds_up(body, index, slice(index)):
        return False
    numbered = row[0].isdecimal() and above[0].isdecimal() and int(row[0][:18]) == int(above[0][:18]) + 1
    label = _label(row)
    return numbered or not label or (" " in label and len(cells.filled(row)) > 2 and label[-1].isalnum())


def _is_words(row: list[str]) -> bool:
    present = cells.filled(row)
    if not present or not cells.is_text(present[0]) or present[0][0].isdigit():
        return False
    titled = _FOOTNOTE.match(present[0]) and (
        " " in present[0] or sum(map(cells.is_text, row)) > 2 or ":" in present[0]
    )
    return bool(titled) or not any(map(cells.is_value, row))


def _subtotals(body: Grid) -> Mask:
    """Rows in the midst of the data that are called a total or a mean, and are one."""
    labelled: dict[str, list[int]] = {}
    for column in body.cells.T[:20]:
        words = column >= "A"
        if words.any() and len(distinct := set(column[words].tolist())) < 50_000:
            for label in sorted(filter(_SUMMARY.fullmatch, distinct))[:100]:
                rows = np.flatnonzero(column == label).tolist()
                if len(rows) < 1000 and all(_label(_row(body, index)) == label for index in rows):
                    labelled[label] = rows
    breaks = {index for rows in labelled.values() for index in rows}

    def sums_its_block(index: int) -> bool:
        end = index
        while end - 1 in breaks:
            end -= 1
        return _adds_up(body, index, slice(max((at + 1 for at in breaks if at < end), default=0), end))

    found = np.zeros(len(body), bool)
    for label, rows in labelled.items():
        lone = len(rows) == 1 and label.lower() == "total" and cells.filled(_row(body, rows[0]))[0] == label
        found[rows] = lone or label.lower().startswith("sub") or all(map(sums_its_block, rows))
    return found


def _adds_up(body: Grid, index: int, block: slice) -> bool:
    """Whether most numbers in this row are the sum or the mean of those in the block of rows."""
    agree = []
    for position, cell in enumerate(_row(body, index)):
        if cells.is_number(cell) and cell not in ("0", "1"):
            above = np.array([cells.roughly(other) for other in body.cells[block, position].tolist()])
            above = above[~np.isnan(above)]
            # A condition that is the same in every row, or a row number, says nothing.
            if len(set(above)) > 1 and not (
                position == 0 and np.ptp(np.diff([*above, cells.roughly(cell)])) == 0
            ):
                agree.append(bool(_summarises(cells.roughly(cell), above)))
    return 2 * sum(agree) > len(agree)


def end_of_times(column: Column, times: Array, status: Array | None, body: Grid, notes: list[str]) -> int:
    """How many rows come before a sum or mean at the foot that has no label, and is unlikely to be chance."""
    present = np.flatnonzero(~np.isnan(times))
    for size in (len(present) - 2, len(present) - 1):
        if size < 3 or (status is not None and not np.isnan(status[present[size:]]).all()):
            continue
        above, end = times[present[:size]], int(present[size])
        kinds = [_summarises(value, above) for value in times[present[size:]]]
        if not all(kinds) or len(set(kinds)) < len(kinds):
            continue
        what = f"{rows_named(column.rows[present[size:]].tolist())} of {column.label}"
        kind = f"the {' and the '.join(kinds)} of the times above"
        sparse = (body.cells[end] != "").sum() < (body.cells[present[:size][-20:]] != "").sum(axis=1).min()
        gaps = np.diff(column.rows[present[: size + 1]])
        precise = len(f"{times[end]:.15g}".replace(".", "").strip("0")) >= 5 and times[end] not in above
        if sparse or gaps[-1] > gaps[:-1].max() or precise or (size >= 5 and "sum" in kinds):
            notes.append(f"Skipped {what} as {kind}.")
            return end
        notes.append(f"Kept {what}, though equal to {kind}. Remove it if it is no lifetime.")
    return len(times)


def _summarises(value: float, above: Array) -> str:
    """Says "sum" or "mean" if the value is that of the others, to its own precision."""
    if len(above) < 2 or not np.isfinite(value) or not np.isfinite(above).all() or np.ptp(above) == 0:
        return ""
    decimals = len(np.format_float_positional(value).partition(".")[2])
    slack = min(0.5001 * 10.0**-decimals, 0.005 * abs(value)) + 1e-12 * abs(value)
    return (
        "sum" if abs(above.sum() - value) <= slack else "mean" if abs(above.mean() - value) <= slack else ""
    )

"""A known sample, written in a random dialect, reads back exactly."""

import contextlib
import csv
import io
import math

import pandas as pd
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lengthwise.errors import InputError

quick = settings(max_examples=250, derandomize=True, deadline=None, database=None)
one_of = st.sampled_from

hundredths = st.integers(1, 10**8)
units = st.lists(st.tuples(hundredths, st.booleans(), st.integers(1, 500)), min_size=2, max_size=12)
CODINGS = [
    ("status", "1", "0"),
    ("Censored", "0", "1"),
    ("State", "F", "S"),
    ("failed", "yes", "no"),
    ("EVENT", "TRUE", "FALSE"),
    ("outcome", "dead", "alive"),
]
STYLES = {
    "point": lambda x: f"{x:.2f}",
    "comma": lambda x: f"{x:.2f}".replace(".", ","),
    "english": lambda x: f"{x:,.2f}",
    "german": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
    "french": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", "\u00a0,")),
    "scientific": lambda x: f"{x:.9E}",
}
encodings = one_of(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
line_ends = one_of(["\n", "\r\n", "\r"])


@quick
@given(units, st.data())
def test_tables(files, rows, data):
    draw = data.draw
    style = draw(one_of(list(STYLES)))
    separator = draw(one_of(",;\t| "))
    assume((style, separator) != ("french", " "))
    header, event, running = draw(one_of(CODINGS))
    times = [time / 100 for time, _, _ in rows]
    counts = [count + 1 for _, _, count in rows]
    columns = [
        [draw(one_of(["time", "Time (h)", "HOURS", "futime", "duration"])), *map(STYLES[style], times)],
        [header, *(event if failed else running for _, failed, _ in rows)],
        [draw(one_of(["count", "Qty"])), *counts],
    ]
    if draw(st.booleans()):
        remarks = one_of(["", "worn", "séal, cracked", 'the 5" one', "a;b|c", "bay 4"])
        columns.append(
            ["notes", *(draw(remarks).replace('"', "" if separator == " " else '"') or "-" for _ in rows)]
        )
    if draw(st.booleans()):
        columns.append(["serial", *(f"A{700 - i}" for i in range(len(rows)))])
    table = [list(row) for row in zip(*draw(st.permutations(columns)), strict=True)]
    if draw(st.booleans()):
        table.insert(draw(st.integers(1, len(table))), [])
    stream = io.StringIO()
    stream.write(draw(one_of(["", "# rig 4, 2024\n", "Seal test, plant 3\n\n", "Résultats\n"])))
    quoting = draw(one_of([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(table)
    content = stream.getvalue().replace("\n", draw(line_ends)).encode(draw(encodings))

    sample = files.read(content, name="x" + draw(one_of([".csv", ".TSV", ".txt", ".dat"]))).sample
    assert sample.lower.tolist() == times
    assert sample.exact.tolist() == [failed for _, failed, _ in rows]
    assert sample.count.tolist() == counts


@quick
@given(st.lists(hundredths, min_size=4, max_size=12, unique=True), one_of(list(STYLES)), st.data())
def test_one_column(files, values, style, data):
    times = sorted(value / 100 for value in values)
    assume(not math.isclose(times[-1], sum(times[:-1])))
    head = data.draw(one_of([[], ["time"], ["Lives of seals", "", "width"]]))
    lines = [*head, *map(STYLES[style], times)]
    content = data.draw(line_ends).join(lines).encode(data.draw(encodings))
    try:
        sample = files.read(content).sample
    except InputError as error:  # Such as 1,234.50 in every row, with no header to say that it is one column.
        assert head != ["time"]
        sample = files.read(content, error.sidecar).sample
    assert sample.lower.tolist() == times


@quick
@given(st.lists(st.tuples(hundredths, st.booleans()), min_size=5, max_size=40), st.integers(4, 9), st.data())
def test_pasted_lists(files, rows, width, data):
    rows.sort()
    mark, gap = data.draw(one_of("+*")), data.draw(one_of([", ", " ", "\t", "; ", ","]))
    cells = [f"{time / 100:.2f}{'' if failed else mark}" for time, failed in rows]
    cells += ["-"] * (-len(cells) % width) * data.draw(st.booleans())
    text = "\n".join(gap.join(cells[start : start + width]) for start in range(0, len(cells), width))
    sample = files.read(text).sample
    assert sample.lower.tolist() == [time / 100 for time, _ in rows]
    assert sample.exact.tolist() == [failed for _, failed in rows]


LABELS = [
    "7-AL",
    "steel",
    "12 mm",
    "a,b",
    "x;y|z",
    'the 5" one',
    "it's",
    "#3",
    "Total knee",
    "two\nlines",
    "",
    "3",
]
EXTRAS = {
    "alloy": one_of(LABELS),
    "Werkstoff": one_of(LABELS[:2]),
    "temp": one_of([80, 90.5, -10]),
    "x 1": st.integers(0, 3),
    "when, exactly": one_of(["2024-01-05", "1/2/24"]),
}


def write_like_r(frame, separator, blank_corner):
    def text(cell):
        escaped = '""' if blank_corner else '\\"'
        return '"' + cell.replace('"', escaped) + '"' if isinstance(cell, str) else str(cell)

    rows = [[""] * blank_corner + list(frame.columns)]
    rows += [[str(name), *row] for name, *row in frame.itertuples()]
    return "".join(separator.join(map(text, row)) + "\n" for row in rows)


@quick
@given(st.lists(st.tuples(hundredths, st.booleans()), min_size=3, max_size=12), st.data())
def test_written_tables_are_read_rightly_or_refused_and_always_once_named(files, rows, data):
    draw = data.draw
    times, events = [time / 100 for time, _ in rows], [failed for _, failed in rows]
    time, status = draw(one_of([("hours", "status"), ("Laufzeit", "Ausfall"), ("aika", "tila")]))
    columns = {time: times, status: list(map(int, events))}
    assume(status != "tila" or not all(events))
    for name in draw(st.lists(one_of(list(EXTRAS)), unique=True, max_size=3)):
        columns[name] = [draw(EXTRAS[name]) for _ in rows]
    index = draw(one_of([range(1, 13), range(3, 40, 3), [f"u{i}" for i in range(12)]]))[: len(rows)]
    frame = pd.DataFrame(columns, index=index)[draw(st.permutations(list(columns)))]
    separator = draw(one_of(",;\t| "))
    if draw(st.booleans()):
        text = write_like_r(frame, separator, blank_corner=draw(st.booleans()))
    else:
        text = frame.to_csv(
            sep=separator,
            index=draw(st.booleans()),
            decimal=draw(one_of(".,")),
            quoting=draw(one_of([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])),
            **draw(one_of([{}, {}, {"quotechar": "'"}, {"doublequote": False, "escapechar": "\\"}])),
        )
    named = files.read(text, f"columns: {{time: {time}, status: {status}}}\nevent: 1")
    assert (named.sample.lower.tolist(), named.sample.exact.tolist()) == (times, events)
    try:
        reading = files.read(text)
    except InputError as error:
        files.tried(text, error.choices)
    else:
        right = (reading.sample.lower.tolist(), reading.sample.exact.tolist()) == (times, events)
        assert right or (time == "aika" and reading.doubts)


PIECES = (
    "time status lower upper count entry start end failures suspensions group total F S NA 0 1 2 17 1,5 2.5"
)
PIECES = [*PIECES.split(), "2024-01-05", "1/2/24", "5+", "#", '"', "-", "", "", "1,234", "(h)", "inf"]


@quick
@given(st.lists(st.lists(one_of(PIECES), max_size=4), max_size=7), one_of(",;\t |"))
def test_any_file_gives_a_sample_or_a_message(files, rows, separator):
    with contextlib.suppress(InputError):
        assert files.read("\n".join(map(separator.join, rows))).sample.n >= 1

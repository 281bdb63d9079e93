"""Workbooks and JSON."""

import datetime
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from lengthwise.ingest import formats, limits

ROWS = [["Pump seals"], [], ["Time (h)", "State"], [1.234, "F"], [20, "S"], ["35", "F"], ["Total", 56.234]]


def workbook(sheets, suffix=".xlsx", edit=None):
    stream = io.BytesIO()
    if suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    sheet.write(down, across, cell)
        book.save(stream)
    elif suffix == ".ods":
        with pd.ExcelWriter(stream, engine="odf") as writer:
            for name, rows in sheets.items():
                pd.DataFrame(map(pd.Series, rows)).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    else:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("suffix", formats.WORKBOOKS)
def test_each_kind_of_workbook(files, suffix):
    content = workbook({"About": [["Version", 2]], "Data": ROWS, "Empty": []}, suffix)
    assert files.lives(content, name=f"x{suffix.upper()}") == "1.234 20+ 35"
    assert "Sheet “Data” was read" in files.read(content, name=f"x{suffix}").notes[0]


def test_content_counts_for_more_than_the_suffix(files):
    assert files.lives(workbook({"Data": ROWS}), name="x.csv") == "1.234 20+ 35"
    assert files.lives("time\tstatus\n10\t1\n20\t0\n", name="x.xls") == "10 20+"


def test_several_sheets_are_never_guessed(files):
    content = workbook({"2023": [[1], [2], [4]], "2024": [["time"], [5], [7]]})
    assert files.settled(content, name="x.xlsx") == ["1 2 4", "5 7"]
    assert files.lives(content, "sheet: 2024", "x.xlsx") == "5 7"
    assert "no sheet “2025”" in str(files.error(content, "sheet: 2025", "x.xlsx"))


def test_a_hidden_sheet_does_not_compete(files):
    content = workbook(
        {"New": ROWS, "Old": ROWS}, edit=lambda book: setattr(book["Old"], "sheet_state", "hidden")
    )
    assert files.lives(content, name="x.xlsx") == "1.234 20+ 35"


def test_cells_of_every_type(files):
    day = datetime.datetime
    dates = [
        ["start", "end", "failed"],
        [day(2024, 1, 2), day(2024, 2, 1, 12), True],
        [day(2024, 1, 2), day(2024, 1, 3), False],
    ]
    assert files.lives(workbook({"a": dates}), name="x.xlsx") == "30.5 1+"
    spans = [["time"], [datetime.timedelta(hours=36.5)], [datetime.time(2, 15)]]
    assert files.lives(workbook({"a": spans}), name="x.xlsx") == "36.5 2.25"
    mixed = [["time"], [850], [1.125], ["17,5"]]
    assert files.lives(workbook({"a": mixed}), name="x.xlsx") == "850 1.125 17.5"


def test_a_merged_label_belongs_to_each_row(files):
    rows = [["group", "time"], ["a", 10], [None, 20], ["b", 35]]
    content = workbook({"s": rows}, edit=lambda book: book["s"].merge_cells("A2:A3"))
    assert files.read(content, name="x.xlsx").sample.group.tolist() == ["a", "a", "b"]


def test_a_formula_error_in_an_old_or_open_workbook(files):
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    for down, across, cell in ((0, 0, "lower"), (0, 1, "upper"), (1, 0, 5), (2, 0, 6), (2, 1, 9)):
        sheet.write(down, across, cell)
    sheet.row(1).set_cell_error(1, "#REF!")
    book.save(xls := io.BytesIO())
    source = zipfile.ZipFile(io.BytesIO(workbook({"s": [["lower", "upper"], [5, "#REF!"], [6, 9]]}, ".ods")))
    with zipfile.ZipFile(ods := io.BytesIO(), "w") as target:
        for name in source.namelist():  # As LibreOffice saves an error.
            error = b'office:string-value="" calcext:value-type="error"'
            target.writestr(name, source.read(name).replace(b'office:string-value="#REF!"', error))
    for content in (xls, ods):
        assert "row 2, column “upper”: “#REF!”" in str(files.error(content.getvalue(), name="x.xls"))


def test_an_error_names_the_row_that_the_spreadsheet_shows(files):
    content = workbook({"s": [[], [], [None, "time"], [None, 10], [None, -1]]})
    assert "row 5, column “time”" in str(files.error(content, name="x.xlsx"))


def test_a_far_cell_is_refused_before_the_sheet_is_loaded(files):
    content = workbook({"s": ROWS}, edit=lambda book: book["s"].cell(1_000_000, 16_000, 1))
    assert "over the limit" in str(files.error(content, name="x.xlsx"))


@pytest.mark.parametrize(("limit", "suffix"), [("MAX_BYTES", ".xlsx"), ("MAX_SHEET_CELLS", ".ods")])
def test_the_unpacked_size_is_limited(files, monkeypatch, limit, suffix):
    content = workbook({"s": [[1.5]] * 300}, suffix)
    monkeypatch.setattr(limits, limit, len(content) if limit == "MAX_BYTES" else 299)
    assert "over the limit" in str(files.error(content, name=f"x{suffix}"))


@pytest.mark.parametrize("suffix", formats.WORKBOOKS)
def test_a_cut_workbook_is_an_error(files, suffix):
    content = workbook({"s": ROWS}, suffix)
    assert "damaged" in str(files.error(content[: len(content) // 3], name=f"x{suffix}"))


FRAME = pd.DataFrame({"time": [1.234, 20, None, 35], "failed": [True, False, True, True]})


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=orient) for orient in ("records", "columns", "index", "split", "table")),
        FRAME.to_json(orient="records", lines=True),
        json.dumps(FRAME.to_dict("list")),
        json.dumps({"title": "Seals", "tags": ["a", "b"], "data": FRAME.to_dict("records")}),
        '[1.234, "20+", null, 35]',
        '{"times": [1.234, "20+", 35], "source": "log"}',
        '[["time", "status"], [1.234, 1], [20, 0], [35, 1]]',
        json.dumps([{"test": record} for record in FRAME.to_dict("records")]),
    ],
)
def test_json_shapes(files, text):
    assert files.lives(text, name="x.json") == "1.234 20+ 35"


def test_several_json_lists_are_never_guessed(files):
    text = '{"a": [{"time": 1}, {"time": 2}], "b": [{"time": 5}]}'
    assert files.settled(text, name="x.json") == ["1 2", "5"]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("[1, 2,\n oops]", "line 2, column 2"),
        ('[{"time": 1, "time": 2}]', "twice"),
        ('[{"time": 1}, {"time": -2}]', "row 2, column “time”"),
        ("[1, 2, Infinity]", "row 3"),
        ("[1, 2, true]", "row 3"),
        ("{}", "no table"),
        pytest.param("[" * 100_000, "nested", id="deep"),
    ],
)
def test_json_faults(files, text, phrase):
    assert phrase in str(files.error(text, name="x.json"))

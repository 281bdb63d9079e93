"""What python-calamine misses in the XML of an .xlsx or .ods file, and the limit on a sheet's size."""

import io
import re
import zipfile

from lengthwise.ingest import limits
from lengthwise.ingest.cells import UNSAVED_FORMULA
from lengthwise.ingest.refusal import too_large

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of a merged range's first cell, and of its last."""

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^>]*)?)/?>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")
_ODS_SPAN = re.compile(rb"""rows-spanned=["'](\d{1,7})""")
_MARK = UNSAVED_FORMULA.encode()
# Each is a text that shows the need, a pattern and its replacement.
_REPAIRS = (
    # A range of whole rows, such as 1:6, stops the reader, which does not need the range.
    (b"dimension ", rb'<(?:\w+:)?dimension ref="(?![A-Z]+\d+(?::[A-Z]+\d+)?")[^<>]*/>', b""),
    # The reader gives an empty cell for #REF!, and for a formula that was saved without its value.
    (b' t="e"', rb'(<(?:\w+:)?c\s[^<>]*?)\bt="e"', rb'\1t="str"'),
    (
        b"f>",
        rb'<((?:\w+:)?)c( r="\w+")(?![^<>]*t="str")[^<>]*><\1f\b[^<>]*(?:/>|>[^<]*</\1f>)'
        rb"(?:<\1v ?/>|<\1v></\1v>)?</\1c>",
        rb'<\1c\2 t="str"><\1v>' + _MARK + rb"</\1v></\1c>",
    ),
    (
        b'value-type="error"',
        rb'<table:table-cell\s[^<>]*calcext:value-type="error"[^<>]*(?<!/)>',
        rb'<table:table-cell office:value-type="string">',
    ),
    (
        b"table:formula",
        rb"<table:table-cell(?![^<>]*value-type)\s[^<>]*table:formula=[^<>]*/>",
        rb'<table:table-cell office:value-type="string" office:string-value="' + _MARK + rb'"/>',
    ),
)


def prepared(data: bytes) -> tuple[bytes, list[list[Merge]]]:
    """The workbook with its XML repaired for the reader, and the merged ranges of each .ods sheet.

    The reader fills a rectangle up to the last cell, so a tiny file could ask for any amount of memory.
    """
    merges: list[list[Merge]] = []
    repaired = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limits.MAX_BYTES:
            raise too_large("the unpacked workbook", limits.MAX_BYTES // 10**6, "MB")

        def content(member: zipfile.ZipInfo) -> bytes:
            with archive.open(member) as stream:
                return stream.read(member.file_size)

        for member in members:
            xml, changes = content(member), 0
            for sign, pattern, replacement in _REPAIRS if member.filename.endswith(".xml") else ():
                if sign in xml:
                    xml, number = re.subn(pattern, replacement, xml)
                    changes += number
            if changes:
                repaired[member.filename] = xml
            area = _scan_ods(xml, merges) if member.filename == "content.xml" else _xlsx_area(xml)
            if area > limits.MAX_SHEET_CELLS:
                raise too_large("a sheet, from A1 to its last filled cell,", limits.MAX_SHEET_CELLS, "cells")
        if not repaired:
            return data, merges
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
            for name, member in {member.filename: member for member in members}.items():
                target.writestr(zipfile.ZipInfo(name), repaired.get(name) or content(member))
    return copy.getvalue(), merges


def _xlsx_area(xml: bytes) -> int:
    height, letters = 0, set()
    for cell in _XLSX_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    widths = (sum((code - 64) * 26**place for place, code in enumerate(name[::-1])) for name in letters)
    return height * max(widths, default=0)


def _scan_ods(xml: bytes, merges: list[list[Merge]]) -> int:
    """The area of all sheets together, which this format loads at once. Adds each one's merged ranges."""
    area = row = column = height = width = 0
    for tag in _ODS_TAG.finditer(xml):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(tag[2])) else 1
        if tag[1] == b"table":
            area, row, height, width = area + height * width, 0, 0, 0
            merges.append([])
        elif tag[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            if merges and row and (span := _ODS_SPAN.search(tag[2])):
                merges[-1].append(((row - 1, column), (row - 2 + int(span[1]), column)))
            column += repeat
            if b"value" in tag[2]:
                height, width = row, max(width, column)
    return area + height * width

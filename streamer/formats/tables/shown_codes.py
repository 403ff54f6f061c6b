"""Finds the numbers that an .xls or .ods sheet shows as codes, such as 02134 or 078-05-1120.

python-calamine gives values without their formats, so the sheet is read once more for these. Each
function yields a cell's row and column, counted from 0, and its text.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from typing import IO
from xml.etree.ElementTree import Element, iterparse

import xlrd

from streamer.domain.values import as_text
from streamer.formats.tables.number_formats import masked

Code = tuple[int, int, str]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_PADDED_OR_DASHED = re.compile(r"^\D*0\D*\d|\d.*-.*\d")


def in_xls(file: IO[bytes], title: str) -> Iterator[Code]:
    book = xlrd.open_workbook(
        file_contents=file.read(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        # Its remarks would go to standard output, which may be where the result is written.
        logfile=io.StringIO(),
    )
    for row, cells in enumerate(book.sheet_by_name(title).get_rows()):
        for column, cell in enumerate(cells):
            if cell.ctype == xlrd.XL_CELL_NUMBER:
                number_format = book.format_map[book.xf_list[cell.xf_index].format_key]
                number = as_text(cell.value)
                shown = masked(number, number_format.format_str or "")
                if shown != number:
                    yield row, column, shown


def in_ods(archive: zipfile.ZipFile, title: str) -> Iterator[Code]:
    """OpenDocument keeps the text that a cell shows beside its value."""
    is_wanted = False
    first_row = 0
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                is_wanted = element.get(f"{_TABLE}name") == title
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                if is_wanted:
                    rows = _span(element, first_row, "rows")
                    yield from _in_ods_row(element, rows)
                    first_row = rows.stop
                element.clear()


def _in_ods_row(cells: Element, rows: range) -> Iterator[Code]:
    first_column = 0
    for cell in cells:
        columns = _span(cell, first_column, "columns")
        first_column = columns.stop
        if cell.get(f"{_OFFICE}value-type") != "float":
            continue
        shown = "".join(text for line in cell.findall(_PARAGRAPH) for text in line.itertext())
        if _is_code(shown, cell.get(f"{_OFFICE}value", "").removesuffix(".0")):
            for row, column in product(rows, columns):
                yield row, column, shown.strip()


def _span(element: Element, first: int, of: str) -> range:
    """One element stands for a run of equal rows or columns."""
    return range(first, first + int(element.get(f"{_TABLE}number-{of}-repeated", 1)))


def _is_code(shown: str, number: str) -> bool:
    """Whether the text is all of the number's digits, with zeros in front or dashes between."""
    if not number.isdecimal() or "." in shown or "," in shown:
        return False
    digits = "".join(filter(str.isdecimal, shown))
    return digits.lstrip("0") == number.lstrip("0") and bool(_PADDED_OR_DASHED.search(shown))

"""Writes tables as the sheets of an Excel workbook, a row at a time."""

import re
from collections.abc import Mapping
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from streamer.domain.errors import InputError
from streamer.formats.formulas import is_formula
from streamer.formats.tables.xlsx import MOST_ROWS
from streamer.formats.writers import Cell, Sheet, flat

_LONGEST_CELL = 32_767
_COLUMN_WIDTH = 18
# What XML cannot hold or would alter, and an underscore that would be read as starting an escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def check_fits(rows: int, longest_cell: int) -> None:
    if rows >= MOST_ROWS or longest_cell > _LONGEST_CELL:
        limit = (
            f"{MOST_ROWS:,} rows" if rows >= MOST_ROWS else f"{_LONGEST_CELL:,} characters a cell"
        )
        raise InputError(f"a worksheet holds at most {limit}; write .csv or .parquet instead")


def write_workbook(file: IO[bytes], sheets: Mapping[str, Sheet], raw_formulas: bool) -> None:
    book = Workbook(write_only=True)
    try:
        for title, table in sheets.items():
            _write_sheet(book.create_sheet(title), table, raw_formulas)
    except BaseException:
        # Left open, a sheet's half-written XML would complain when it is collected.
        for sheet in book:
            sheet.close()
        raise
    book.save(file)


def _write_sheet(sheet: Any, table: Sheet, raw_formulas: bool) -> None:
    sheet.freeze_panes = "A2"
    for place in range(1, len(table.columns) + 1):
        sheet.column_dimensions[get_column_letter(place)].width = _COLUMN_WIDTH
    header = [_text_cell(sheet, _escaped(column)) for column in table.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    count = 0
    for count, row in enumerate(table.rows, 1):
        check_fits(count, 0)
        sheet.append([_cell(sheet, cell, raw_formulas) for cell in row])
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{count + 1}"


def _cell(sheet: Any, cell: Cell, raw_formulas: bool) -> Any:
    value = flat(cell)
    if not isinstance(value, str):
        return value
    text = _escaped(value)
    if raw_formulas and text.startswith("="):
        return text
    # openpyxl takes these for a formula or an error value.
    return (
        _text_cell(sheet, text) if text.startswith(("=", "#")) or is_formula(text) else text or None
    )


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    # Excel's own hidden apostrophe, which keeps the cell text even when it is edited.
    cell.quotePrefix = is_formula(text)
    return cell


def _escaped(text: str) -> str:
    escaped = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    check_fits(0, len(escaped))
    return escaped

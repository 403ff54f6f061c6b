"""The sheets of an .xlsx workbook, a row at a time, with cells as their owner sees them.

openpyxl reads these, since it streams rows and gives each cell's number format.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.datetime import from_excel

from streamer.domain.errors import InputError, StreamerError
from streamer.domain.values import as_text
from streamer.formats.tables.cells import Cells
from streamer.formats.tables.number_formats import masked
from streamer.formats.tables.table import Origin

MOST_ROWS = 1_048_576

_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")
# Built-in formats for dates and times in Chinese, Japanese, Korean and Thai, which openpyxl takes
# for plain numbers (ECMA-376, part 1, 18.8.30).
_ASIAN_DATE_FORMATS = frozenset([*range(27, 37), *range(50, 59), *range(71, 82)])
# Excel's number for 9999-12-31, its last day.
_LAST_DAY = 2_958_465


def sheets(origin: Origin) -> dict[str, bool]:
    """Each sheet's title, and whether it is visible."""
    with _opened(origin, cached=False) as book:
        return {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}


@contextmanager
def _opened(origin: Origin, cached: bool) -> Iterator[Any]:
    """With `cached`, a formula's cell holds its last result."""
    with origin.open() as file:
        try:
            # It warns of styles and extensions that it drops, which do not matter for reading.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield openpyxl.load_workbook(file, read_only=True, data_only=cached, keep_links=False)
        except StreamerError:
            raise
        except Exception as error:
            # A damaged workbook fails in zip, XML or openpyxl code, with errors of any type.
            raise InputError(
                f"{origin.name} is damaged ({type(error).__name__}); open it and save it again"
            ) from None


def _sheet_rows(book: Any, title: str) -> Iterator[tuple[int, Any]]:
    sheet = book[title]
    # Some programs state too small a size, which would cut the table short.
    sheet.reset_dimensions()
    return enumerate(islice(sheet.iter_rows(), MOST_ROWS), 1)


def rows(origin: Origin, title: str) -> Iterator[tuple[int, Cells]]:
    with _opened(origin, cached=False) as book, ExitStack() as stack:
        results = None
        for number, row in _sheet_rows(book, title):
            if any(cell.data_type == "f" for cell in row):
                results = results or _sheet_rows(stack.enter_context(_opened(origin, True)), title)
                computed = next(cells for at, cells in results if at == number)
                row = [_result(origin, *pair) for pair in zip(row, computed, strict=True)]
            yield number, list(map(_shown, row))


def _result(origin: Origin, cell: Any, computed: Any) -> Any:
    if cell.data_type != "f" or computed.value is not None or computed.data_type != "n":
        return computed
    origin.note(
        f"warning: {origin.name} has formulas that were never calculated, which are read as "
        "written; to use their results, open it in a spreadsheet and save it"
    )
    return cell


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPE.sub(lambda m: chr(int(m[1], 16)), value) if "_x" in value else value
    if type(value) in (int, float):
        if cell.style_array.numFmtId in _ASIAN_DATE_FORMATS and 0 <= value <= _LAST_DAY:
            return as_text(from_excel(value, cell.parent.parent.epoch))
        return masked(as_text(value), cell.number_format)
    # An array formula is an object.
    return as_text(getattr(value, "text", value))

"""Excel workbooks: a table for each sheet of records, with cells as their owner sees them."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import openpyxl

from streamer.domain.errors import InputError, StreamerError
from streamer.domain.values import as_text
from streamer.formats.tables.alignment import meaning
from streamer.formats.tables.grid import SAMPLE_ROWS, Cells, NoHeaderError, grid_table, names_id
from streamer.formats.tables.table import OWN_SHEETS, Origin, Table

MOST_ROWS = 1_048_576

_MOST_UNPACKED = 100_000_000
_MOST_PACKING = 100
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")
# A format that pads a number with zeros, as postcodes and phone numbers have: 00000, 000-0000.
_PADDED = re.compile(r"0[0\- ]*0")


def workbook_tables(origin: Origin) -> list[Table]:
    with _opened(origin, cached=False) as book:
        states = {sheet.title: sheet.sheet_state for sheet in book.worksheets}
    titles = [OWN_SHEETS[0]] if tuple(states) == OWN_SHEETS else list(states)
    tables, refusals = [], []
    for title in titles:
        if states[title] != "visible":
            origin.note(f"{origin.name}: skipped the hidden sheet {title!r}")
            continue
        name = f"{origin.name}, sheet {title!r}" if len(titles) > 1 else origin.name
        try:
            tables.append(grid_table(origin, partial(_grid, origin, title), name, "row", title))
        except NoHeaderError as error:
            refusals.append(error)
    if not tables:
        raise refusals[0] if refusals else InputError(f"{origin.name} has no visible sheet")
    for refusal in refusals:
        origin.note(f"skipped a sheet: {refusal}")
    tables = _of_records(origin, tables)
    return [replace(tables[0], sheet=None)] if len(tables) == 1 else tables


def _of_records(origin: Origin, tables: list[Table]) -> list[Table]:
    """The main sheet and those like it. Notes and summaries have other columns."""
    if len(tables) == 1:
        return tables
    cells = {t.name: len(t.columns) * len(list(islice(t.rows(), SAMPLE_ROWS))) for t in tables}

    def rank(table: Table) -> tuple[bool, bool, int]:
        filled = cells[table.name]
        return (
            filled > 0 and names_id(table.columns, origin.id_column),
            len(table.columns) > 1,
            filled,
        )

    main = max(tables, key=rank)
    meanings = set(map(meaning, main.columns))
    kept = []
    for table in tables:
        shared = len(meanings.intersection(map(meaning, table.columns)))
        alike = shared >= min(2, len(meanings)) or (shared and len(table.columns) > 2)
        if table is main or (cells[table.name] and (alike or rank(table)[0])):
            kept.append(table)
        else:
            origin.note(
                f"warning: skipped {table.name}, which holds no records like those of "
                f"{main.sheet!r}; to include it, give it the same headers"
            )
    return kept


@contextmanager
def _opened(origin: Origin, cached: bool) -> Iterator[Any]:
    """With `cached`, a formula's cell holds its last result."""
    with origin.open() as file:
        try:
            _check_archive(origin.name, zipfile.ZipFile(file).infolist())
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


def _check_archive(name: str, parts: list[zipfile.ZipInfo]) -> None:
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise InputError(
            f"{name} is a zip file but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV"
        )
    packed = sum(part.compress_size for part in parts)
    if sum(part.file_size for part in parts) > max(_MOST_UNPACKED, packed * _MOST_PACKING):
        raise InputError(f"{name} unpacks to over {_MOST_PACKING} times its size; save it as CSV")


def _sheet_rows(book: Any, title: str) -> Iterator[tuple[int, Any]]:
    sheet = book[title]
    # Some programs state too small a size, which would cut the table short.
    sheet.reset_dimensions()
    return enumerate(islice(sheet.iter_rows(), MOST_ROWS), 1)


def _grid(origin: Origin, title: str) -> Iterator[tuple[int, Cells]]:
    with _opened(origin, cached=False) as book, ExitStack() as stack:
        results = None
        for number, row in _sheet_rows(book, title):
            if any(cell.data_type == "f" for cell in row):
                results = results or _sheet_rows(stack.enter_context(_opened(origin, True)), title)
                computed = next(cells for at, cells in results if at == number)
                row = [_result(origin, *pair) for pair in zip(row, computed, strict=True)]
            cells = list(map(_shown, row))
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                yield number, cells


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
    text = as_text(getattr(value, "text", value))
    if text.isdecimal() and _PADDED.fullmatch(form := cell.number_format.replace("\\", "")):
        return text.zfill(form.count("0"))
    return text

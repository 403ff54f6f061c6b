"""The sheets of .xls, .xlsb and .ods workbooks, which python-calamine reads a sheet at a time."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from streamer.domain.errors import InputError
from streamer.domain.values import as_text
from streamer.formats.tables import shown_codes
from streamer.formats.tables.cells import Cells
from streamer.formats.tables.table import Origin
from streamer.formats.tables.workbook import COMPOUND_FILE


def sheets(origin: Origin) -> dict[str, bool]:
    """Each sheet's title, and whether it is visible."""
    with _opened(origin) as book:
        return {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }


def rows(origin: Origin, title: str) -> Iterator[tuple[int, Cells]]:
    with _opened(origin) as book:
        sheet = book.get_sheet_by_name(title, load_merged_cells=False)
        values = sheet.to_python(skip_empty_area=False)
        for row, column, shown in _codes(origin, title):
            values[row][column] = shown
    return enumerate(([as_text(value) for value in row] for row in values), 1)


def _codes(origin: Origin, title: str) -> Iterator[shown_codes.Code]:
    with origin.open() as file:
        is_xls = file.read(len(COMPOUND_FILE)) == COMPOUND_FILE
        file.seek(0)
        if is_xls:
            yield from shown_codes.in_xls(file, title)
        elif "content.xml" in (archive := zipfile.ZipFile(file)).namelist():
            yield from shown_codes.in_ods(archive, title)


@contextmanager
def _opened(origin: Origin) -> Iterator[CalamineWorkbook]:
    with origin.open() as file:
        try:
            yield CalamineWorkbook.from_filelike(file)
        except PasswordError:
            raise InputError(f"{origin.name} has a password; save a copy without one") from None
        except KeyboardInterrupt:
            raise
        except BaseException:
            # A panic in the library's Rust code is not even an `Exception`.
            raise InputError(
                f"{origin.name} is damaged, has a password or is no workbook; open it, and save "
                "it as .xlsx or CSV"
            ) from None

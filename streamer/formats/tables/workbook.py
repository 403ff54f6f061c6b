"""Workbooks: a table for each visible sheet, but for pages of notes."""

import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Protocol

from streamer.domain.errors import InputError
from streamer.formats.tables.cells import Cells
from streamer.formats.tables.grid import SAMPLE_ROWS, NoHeaderError, grid_table
from streamer.formats.tables.header import header_place
from streamer.formats.tables.table import OWN_SHEETS, Origin, Table, column_key
from streamer.values.headers import meaning

_ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
WORKBOOK_STARTS = (_ZIP, COMPOUND_FILE)

_MOST_UNPACKED = 100_000_000
_MOST_PACKING = 100
_NOTES_TITLE = re.compile(
    r"(?i)notes?|read ?me|about|info(?:rmation)?|summary|legend|instructions|meta ?data|cover"
)
# A line of so many words is prose, and no one's name.
_SENTENCE_WORDS = 6


class _Format(Protocol):
    """A module that reads one family of workbooks."""

    def sheets(self, origin: Origin) -> dict[str, bool]: ...
    def rows(self, origin: Origin, title: str) -> Iterator[tuple[int, Cells]]: ...


def workbook_tables(origin: Origin) -> list[Table]:
    reader = _format_of(origin)
    visible = reader.sheets(origin)
    titles = _wanted(origin, visible)
    grids = {title: partial(_grid, partial(reader.rows, origin, title)) for title in visible}

    def sample(title: str) -> list[Cells]:
        return [cells for _, cells in islice(grids[title](), SAMPLE_ROWS)]

    kept = titles
    if not origin.reading.sheets:
        for title in (title for title in visible if not visible[title]):
            _skip_hidden(origin, title, sample(title))
        kept = _of_records(origin, {title: sample(title) for title in titles})
    tables = []
    for title in kept:
        name = f"{origin.name}, sheet {title!r}" if len(titles) > 1 else origin.name
        try:
            tables.append(grid_table(origin, grids[title], name, "row", title))
        except NoHeaderError as error:
            advice = ", or pick other sheets with --sheet" if len(kept) > 1 else ""
            raise InputError(f"{error}{advice}") from None
    return [replace(tables[0], sheet=None)] if len(tables) == 1 else tables


def _format_of(origin: Origin) -> _Format:
    """Each library is imported only for a file that needs it."""
    if any(name.endswith("workbook.xml") for name in _archive_names(origin)):
        from streamer.formats.tables import xlsx

        return xlsx
    from streamer.formats.tables import other_workbooks

    return other_workbooks


def _archive_names(origin: Origin) -> list[str]:
    """The parts of a workbook that is a zip file. An .xls workbook has none."""
    with origin.open() as file:
        if file.read(len(_ZIP)) != _ZIP:
            return []
        try:
            parts = zipfile.ZipFile(file).infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise InputError(f"{origin.name} is damaged; open it and save it again") from None
    names = [part.filename for part in parts]
    if not any(name.endswith(("workbook.xml", "workbook.bin", "content.xml")) for name in names):
        raise InputError(f"{origin.name} is a zip file but not a workbook; unpack it")
    packed = sum(part.compress_size for part in parts)
    if sum(part.file_size for part in parts) > max(_MOST_UNPACKED, packed * _MOST_PACKING):
        raise InputError(
            f"{origin.name} unpacks to over {_MOST_PACKING} times its size; save it as CSV"
        )
    return names


def _wanted(origin: Origin, visible: dict[str, bool]) -> list[str]:
    """The sheets that --sheet names, or else the visible ones."""
    if named := origin.reading.sheets:
        if not visible.keys() >= set(named):
            raise InputError(
                f"{origin.name} lacks a sheet that --sheet names; it has: {', '.join(visible)}"
            )
        return [title for title in visible if title in named]
    if tuple(visible) == OWN_SHEETS:
        return [OWN_SHEETS[0]]
    if not any(visible.values()):
        raise InputError(f"{origin.name} has no visible sheet; name one with --sheet")
    return [title for title, is_visible in visible.items() if is_visible]


def _skip_hidden(origin: Origin, title: str, rows: list[Cells]) -> None:
    """Lists for drop-downs are skipped. Hidden records may be wanted, or an old copy."""
    header = rows[header_place(rows, origin.id_column)] if len(rows) > 1 else []
    if len(header) > 1 and any(map(_names_records, header)):
        raise InputError(
            f"{origin.name} has records in the hidden sheet {title!r}; name each sheet to read "
            "with --sheet"
        )
    origin.note(f"{origin.name}: skipped the hidden sheet {title!r}; --sheet reads it")


def _grid(rows: Callable[[], Iterator[tuple[int, Cells]]]) -> Iterator[tuple[int, Cells]]:
    for number, cells in rows():
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _of_records(origin: Origin, samples: dict[str, list[Cells]]) -> list[str]:
    """The titles of the sheets that hold records. If none seems to, the fullest is tried."""
    kept = [title for title, rows in samples.items() if not _is_notes(title, rows)]
    headers = {column_key(cell) for title in kept for cell in samples[title][0]}
    kept = [
        title
        for title, rows in samples.items()
        if title in kept or (len(rows) > 1 and _continues(rows[0], headers))
    ]
    kept = kept or [max(samples, key=lambda title: len(samples[title]))]
    for title, rows in samples.items():
        if rows and title not in kept:
            origin.note(f"{origin.name}: the sheet {title!r} is no table; --sheet reads it")
    return kept


def _continues(first_row: Cells, headers: set[str]) -> bool:
    """Whether a sheet starts with the headers of another, as a list of long titles may."""
    is_remark = any(meaning(cell).head == "remark" for cell in first_row)
    return not is_remark and headers.issuperset(map(column_key, first_row))


def _is_notes(title: str, rows: list[Cells]) -> bool:
    """Whether a sheet is a lone heading, a column of prose, or a few notes that are called so."""
    width = max((sum(1 for cell in cells if cell.strip()) for cells in rows), default=0)
    if len(rows) < 2:
        return width < 2 or all(meaning(cell).head for cell in rows[0] if cell.strip())
    if width > 2 or any(map(_names_records, rows[0])):
        return False
    sentences = sum(len(cells[-1].split()) >= _SENTENCE_WORDS for cells in rows)
    is_prose = width == 1 and sentences * 3 >= len(rows)
    return is_prose or _NOTES_TITLE.fullmatch(title.strip()) is not None


def _names_records(header: str) -> bool:
    return column_key(header) == "id" or meaning(header).head in ("name", "surname", "email")

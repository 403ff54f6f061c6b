"""Reads files as tables of named cells, knowing nothing of records.

A file's kind is told from its content, since names mislead and standard input has none.
"""

import bz2
import gzip
import lzma
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from streamer.domain.errors import InputError
from streamer.formats.tables.delimited import delimited_table
from streamer.formats.tables.json_rows import is_json, json_table
from streamer.formats.tables.parquet import parquet_table
from streamer.formats.tables.table import Origin, Table
from streamer.formats.tables.text import Text

STANDARD_INPUT = Path("-")

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF-": "a PDF document",
    b"SQLite format 3": "a SQLite database",
    b"Obj\x01": "an Avro container",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"{\\rtf": "a rich text document",
}


def open_tables(
    path: Path,
    note: Callable[[str], None],
    *,
    id_column: str = "id",
    encoding: str | None = None,
    header: bool | None = None,
) -> list[Table]:
    """A file's table, or a workbook's tables. `id_column` helps to find the header."""
    name = "standard input" if path == STANDARD_INPUT else str(path)
    origin = Origin(name, _opener(path, name), note, id_column, header)
    with origin.open() as file:
        start = file.read(16)
    if start.startswith(b"PK\x03\x04"):
        from streamer.formats.tables.workbook import workbook_tables

        return workbook_tables(origin)
    if start.startswith(b"PAR1\x15"):
        return [parquet_table(origin)]
    for magic, kind in _UNREADABLE.items():
        if start.startswith(magic):
            raise InputError(f"{name} is {kind}; save it as CSV or as a plain .xlsx workbook")
    text = Text(origin, encoding)
    return [json_table(text) if is_json(text) else delimited_table(text)]


def _opener(path: Path, name: str) -> Callable[[], Any]:
    """Opens the file's bytes, unpacked, any number of times. A pipe is copied to allow that."""
    copy: IO[bytes] | None = None

    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        nonlocal copy
        try:
            if copy is None and (path == STANDARD_INPUT or not path.is_file()):
                copy = _copied(path)
            with open(copy.name if copy else path, "rb") as file:
                start = file.peek(8)
                unpack = next((u for m, u in _COMPRESSIONS.items() if start.startswith(m)), None)
                yield unpack(file) if unpack else file
        except FileNotFoundError:
            raise InputError(f"there is no file {name}; check its name") from None
        except IsADirectoryError:
            raise InputError(f"{name} is a folder; name the files in it") from None
        except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile):
            raise InputError(f"{name} is cut short or damaged; compress it again") from None
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror or error}") from None

    return opened


def _copied(path: Path) -> IO[bytes]:
    with open(
        sys.stdin.fileno() if path == STANDARD_INPUT else path, "rb", closefd=path != STANDARD_INPUT
    ) as pipe:
        copy = tempfile.NamedTemporaryFile(prefix="streamer-")  # noqa: SIM115
        shutil.copyfileobj(pipe, copy)
    copy.flush()
    return copy

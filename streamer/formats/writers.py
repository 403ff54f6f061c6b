"""Writes any table, whole or not at all, in the format that the file's name asks for."""

import csv
import gzip
import io
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, NamedTuple, TextIO, TypeAlias, cast

from streamer.domain.errors import InputError
from streamer.formats.atomic import replacing
from streamer.formats.extras import require
from streamer.formats.formulas import neutralised
from streamer.formats.messages import to_json

Cell: TypeAlias = str | list[str] | int | float | None

STANDARD_OUTPUT = Path("-")

_BY_SUFFIX = {".tsv": "tsv", ".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "json"}
_BINARY = {".parquet": "parquet", ".xlsx": "xlsx"}
# Names that promise a format which is not written. Any other name gets CSV.
_MISLEADING = {
    *(".xls", ".xlsm", ".ods", ".db", ".sqlite", ".toml", ".xml", ".avro", ".pdf"),
    *(".zip", ".bz2", ".xz", ".zst"),
}
_PARQUET_ROWS = 50_000


class Sheet(NamedTuple):
    """A table to write. `rows` is read once, and not before its turn."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def output_format(path: Path) -> str:
    name = Path(path.name.lower().removesuffix(".gz"))
    if name.suffix in _MISLEADING or (name.suffix in _BINARY and _is_gzip(path)):
        raise InputError(f"cannot write {path}; end its name in .csv, .jsonl, .parquet or .xlsx")
    return (_BY_SUFFIX | _BINARY).get(name.suffix, "csv")


def check_output(path: Path, others: Mapping[str, Iterable[Path]] | None = None) -> None:
    """Refuse now what would fail, or do harm, after the work. `others` are files to spare."""
    if output_format(path) == "parquet":
        require("pyarrow.parquet", "parquet")
    if path == STANDARD_OUTPUT:
        return
    for role, paths in (others or {}).items():
        if any(_same_file(path, other) for other in paths):
            raise InputError(f"{path} is also {role}; name another file to write")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file to write")
        if path.is_file():
            with path.open("r+b") as file:
                if file.read(15) == b"SQLite format 3":
                    raise InputError(f"{path} is a database; name another file to write")
        elif path.exists():
            return
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; check its folder and rights, and close it if "
            "it is open"
        ) from None


def check_outputs(outputs: Mapping[str, Path | None], others: Mapping[str, Iterable[Path]]) -> None:
    """`check_output` for the file of each flag, which must also differ from the other flags'."""
    flags: dict[Path, str] = {}
    for flag, path in outputs.items():
        if path in flags:
            raise InputError(f"{flags[path]} and {flag} both name {path}; give each its own file")
        if path:
            check_output(path, {**others, "the output": list(flags)})
            flags[path] = flag


def write_table(
    path: Path,
    table: Sheet,
    *,
    raw_formulas: bool = False,
    title: str = "Sheet1",
    more_sheets: Mapping[str, Sheet] | None = None,
) -> None:
    """Only a workbook has a `title` and `more_sheets`. The path `-` is standard output."""
    kind = output_format(path)
    with writing(path) as file:
        if kind == "xlsx":
            from streamer.formats.workbook_writer import write_workbook

            write_workbook(file, {title: table, **(more_sheets or {})}, raw_formulas)
        elif kind == "parquet":
            _write_parquet(file, table)
        elif kind in ("json", "jsonl"):
            _write_json(file, table, as_array=kind == "json")
        else:
            _write_delimited(file, table, "\t" if kind == "tsv" else ",", raw_formulas)


def flat(cell: Cell) -> str | int | float | None:
    return ";".join(cell) if isinstance(cell, list) else cell


def _is_gzip(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def _same_file(one: Path, other: Path) -> bool:
    try:
        if one.exists():
            return one.is_file() and one.samefile(other)
        return one.resolve() == other.resolve()
    except OSError:
        return False


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all, compressed if its name ends in .gz."""
    if path in (STANDARD_OUTPUT, Path("/dev/stdout")):
        if sys.stdout is None:
            raise InputError("standard output is closed; name a file to write")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with replacing(path) as temporary, temporary.open("wb") as file:
        if _is_gzip(path):
            with gzip.GzipFile(path.stem, "wb", 6, file, mtime=0) as packed:
                yield cast(IO[bytes], packed)
        else:
            yield file


@contextmanager
def writing_text(path: Path) -> Iterator[TextIO]:
    """`writing`, for UTF-8 text."""
    with writing(path) as file, _as_text(file) as text:
        yield text


@contextmanager
def _as_text(file: IO[bytes]) -> Iterator[TextIO]:
    text = io.TextIOWrapper(file, "utf-8", newline="")
    try:
        yield text
    finally:
        text.detach()


def _write_delimited(file: IO[bytes], table: Sheet, separator: str, raw_formulas: bool) -> None:
    with _as_text(file) as text:
        writer = csv.writer(text, delimiter=separator)
        for row in chain([table.columns], table.rows):
            cells = [flat(cell) if type(cell) is list else cell for cell in row]
            if not raw_formulas:
                # Most cells start with a letter or a digit, and are spared the call.
                cells = [
                    neutralised(cell) if isinstance(cell, str) and not cell[:1].isalnum() else cell
                    for cell in cells
                ]
            writer.writerow(cells)


def _write_json(file: IO[bytes], table: Sheet, as_array: bool) -> None:
    lines = (to_json(dict(zip(table.columns, row, strict=True))) for row in table.rows)
    if not as_array:
        file.writelines(line + b"\n" for line in lines)
        return
    file.write(b"[")
    file.writelines((b",\n" if count else b"\n") + line for count, line in enumerate(lines))
    file.write(b"\n]\n")


def _write_parquet(file: IO[bytes], table: Sheet) -> None:
    """A column is text, unless its first rows hold numbers."""
    arrow, parquet = require("pyarrow", "parquet"), require("pyarrow.parquet", "parquet")
    rows = iter(table.rows)
    batch = list(islice(rows, _PARQUET_ROWS))
    types = []
    for place in range(len(table.columns)):
        kinds = {type(row[place]) for row in batch}
        number = arrow.float64() if float in kinds else arrow.int64() if int in kinds else None
        types.append(number or arrow.string())
    schema = arrow.schema(zip(table.columns, types, strict=True))
    with parquet.ParquetWriter(file, schema) as writer:
        while batch:
            columns = [list(map(flat, column)) for column in zip(*batch, strict=True)]
            writer.write_table(arrow.table(columns, schema=schema))
            batch = list(islice(rows, _PARQUET_ROWS))

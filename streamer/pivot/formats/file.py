"""Reads an edge list: delimited text or JSON lines, gzipped or not, or Parquet."""

import gzip
import re
import sys
import zlib
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from io import BufferedIOBase
from pathlib import Path

from streamer.domain.errors import InputError
from streamer.pivot.edges import EdgeBatch
from streamer.pivot.formats.fields import (
    Edge,
    choose_columns,
    json_edge,
)
from streamer.pivot.formats.header import FirstLine, is_number
from streamer.pivot.formats.lines import COMMENTS, LineFormat, delimiter_of, is_blank, split
from streamer.pivot.formats.parquet import parquet_edges

_CHUNK = 1 << 20
_LONGEST_LINE = 1 << 20
_SEPARATOR_LINE = re.compile(r"sep=([\t,;|])\r?", re.IGNORECASE)


class EdgeFile:
    """`header` says whether the first line names the columns. None guesses."""

    records = None

    def __init__(
        self, path: Path, columns: Sequence[str] | None = None, header: bool | None = None
    ) -> None:
        self._path = path
        self._wanted = columns
        self._header = header
        self._format: LineFormat | None = None
        self._delimiter: str | None = None
        self._is_json = False
        self._header_line = ""
        self._comments = self._repeats = 0
        self.names_weights = False
        self.notes: list[str] = []

    def __iter__(self) -> Iterator[EdgeBatch]:
        try:
            if self._path.is_dir():
                yield from self._parquet()
                return
            with ExitStack() as stack:
                source = sys.stdin.fileno() if str(self._path) == "-" else self._path
                file = stack.enter_context(open(source, "rb", closefd=source is self._path))
                start = file.peek(8)
                if start.startswith(b"PAR1\x15"):
                    if source is not self._path or not file.seekable():
                        raise InputError(
                            "Parquet is read from its end, so it cannot come through standard "
                            "input or a pipe; name its file instead"
                        )
                    yield from self._parquet()
                elif start.startswith(b"\x1f\x8b"):
                    yield from self._batches(stack.enter_context(gzip.GzipFile(fileobj=file)))
                else:
                    yield from self._batches(file)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(
                f"{self._path} is a damaged gzip file ({error}); get it again"
            ) from None
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror or error}") from None

    def _parquet(self) -> Iterator[EdgeBatch]:
        for batch in parquet_edges(self._path, self._wanted, self.notes):
            self.names_weights |= batch.weights is not None
            yield batch

    def _batches(self, file: BufferedIOBase) -> Iterator[EdgeBatch]:
        number = 1
        while text := file.read(_CHUNK):
            rest = file.readline(_LONGEST_LINE)
            if len(rest) == _LONGEST_LINE:
                line = number + text.count(b"\n")
                raise self._error(line, "it is over 1 MB long; write one edge on each line")
            text = (text + rest).removeprefix(BOM_UTF8 if number == 1 else b"")
            if not text.endswith(b"\n"):
                text += b"\n"
            if not text.isascii():
                self._check_encoding(text, number)
            if (
                self._format
                and not self._may_repeat_header(text)
                and (batch := self._format.batch(text))
            ):
                yield batch
                number += len(batch.left.starts)
            else:
                lines = text.decode().split("\n")
                yield EdgeBatch.of(list(self._edges(lines, number)))
                number += len(lines) - 1
        self._note_skipped()

    def _check_encoding(self, text: bytes, number: int) -> None:
        try:
            text.decode()
        except UnicodeError as error:
            line = number + text.count(b"\n", 0, getattr(error, "start", 0))
            raise self._error(line, "it is not UTF-8; give UTF-8 text, gzip or Parquet") from None

    def _edges(self, lines: list[str], first: int) -> Iterator[Edge]:
        for place, line in enumerate(lines):
            if is_blank(line):
                self._comments += line.lstrip().startswith(tuple(COMMENTS))
                continue
            # Files that were joined each bring their header, and perhaps a byte-order mark.
            if self._header_line and line.lstrip("\ufeff").rstrip("\r") == self._header_line:
                self._repeats += 1
                continue
            try:
                if not (self._format or self._is_json) and self._settle(line, lines[place + 1 :]):
                    continue
                yield self._format.edge(line) if self._format else json_edge(line, self._wanted)
            except InputError as error:
                raise self._error(first + place, f"{error} (the line is {line[:60]!r})") from None

    def _settle(self, line: str, later: list[str]) -> bool:
        """Take the format from the first line. True if that line is no edge."""
        if "\r" in line.rstrip("\r"):
            raise InputError("it holds a carriage return; end each line with a line feed")
        if line.strip()[0] + line.strip()[-1] in ("{}", "[]") and "," in line:
            self._is_json = True
            return False
        if stated := _SEPARATOR_LINE.fullmatch(line):
            self._delimiter = stated[1]
            return True
        delimiter = self._delimiter or delimiter_of(line)
        names = split(line, delimiter)
        first, header = FirstLine(names, later, delimiter), self._header
        if header is None and self._wanted:
            header = not all(name.isdecimal() for name in self._wanted)
        if first.is_header() if header is None else header:
            columns = choose_columns(names, self._wanted)
            self._format = LineFormat(delimiter, columns, len(names))
            self.notes.append(columns.describe(names))
            self.names_weights = columns.weight is not None
            # A data frame's header may be 0,1, which is also an edge.
            if not any(map(is_number, names)):
                self._header_line = line.rstrip("\r")
            return True
        self._format = LineFormat.by_position(delimiter, len(names), self._wanted)
        if self._header is None and first.might_be_header(self._format.columns):
            self.notes.append(
                f"The first line, {line.strip()[:60]!r}, was read as an edge. If it names the "
                "columns, add --header."
            )
        return False

    def _may_repeat_header(self, text: bytes) -> bool:
        header = self._header_line.encode()
        return bool(header) and (
            text.startswith(header) or b"\n" + header in text or BOM_UTF8 + header in text
        )

    def _note_skipped(self) -> None:
        if count := self._comments:
            self.notes.append(
                f"Skipped {count:,} comment line{'s' * (count > 1)}. Quote an id that starts with "
                "# or %."
            )
        if count := self._repeats:
            self.notes.append(f"Skipped {count:,} repeat{'s' * (count > 1)} of the header.")

    def _error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self._path}, line {line}: {problem}")

"""Reads an edge list: delimited text or JSON lines, compressed or not, or Parquet."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

from streamer.domain.errors import InputError
from streamer.formats.tables.opening import name_of, opener
from streamer.formats.tables.table import Origin
from streamer.formats.tables.text import Text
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
_SEPARATOR_LINE = re.compile(r"sep=([\t,;|])", re.IGNORECASE)


class EdgeFile:
    """`header` says whether the first line names the columns. None guesses."""

    records = None

    def __init__(
        self,
        path: Path,
        columns: Sequence[str] | None = None,
        header: bool | None = None,
        encoding: str | None = None,
        spool: Path | None = None,
    ) -> None:
        self._spool = spool
        self._path = path
        self._wanted = columns
        self._header = header
        self._encoding = encoding
        self._format: LineFormat | None = None
        self._delimiter: str | None = None
        self._is_json = False
        self._header_line = ""
        self._comments = self._repeats = 0
        self.names_weights = False
        self.notes: list[str] = []

    def __iter__(self) -> Iterator[EdgeBatch]:
        if self._path.is_dir():
            yield from self._parquet()
            return
        origin = Origin(name_of(self._path), opener(self._path, self._spool), self.notes.append)
        with origin.open() as file:
            is_parquet = file.read(5) == b"PAR1\x15"
        if not is_parquet:
            with Text(origin, self._encoding).open(newline=None) as text:
                yield from self._batches(text)
        elif self._path.is_file():
            yield from self._parquet()
        else:
            raise InputError(
                "Parquet is read from its end, so it cannot come through standard input or a "
                "pipe; name its file instead"
            )

    def _parquet(self) -> Iterator[EdgeBatch]:
        for batch in parquet_edges(self._path, self._wanted, self.notes):
            self.names_weights |= batch.weights is not None
            yield batch

    def _batches(self, file: TextIO) -> Iterator[EdgeBatch]:
        number = 1
        while text := file.read(_CHUNK):
            rest = file.readline(_LONGEST_LINE)
            if len(rest) == _LONGEST_LINE:
                line = number + text.count("\n")
                raise self._error(line, "it is over 1 MB long; write one edge on each line")
            text += rest
            if not text.endswith("\n"):
                text += "\n"
            batch = None
            if self._format and not self._may_repeat_header(text):
                batch = self._format.batch(text.encode())
            if batch:
                yield batch
                number += len(batch.left.starts)
            else:
                lines = text.split("\n")
                yield EdgeBatch.of(list(self._edges(lines, number)))
                number += len(lines) - 1
        self._note_skipped()

    def _edges(self, lines: list[str], first: int) -> Iterator[Edge]:
        for place, line in enumerate(lines):
            if is_blank(line):
                self._comments += line.lstrip().startswith(tuple(COMMENTS))
                continue
            # Files that were joined each bring their header, and perhaps a byte-order mark.
            if self._header_line and line.lstrip("\ufeff") == self._header_line:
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
        if line.strip()[0] + line.strip()[-1] in ("{}", "[]") and "," in line:
            self._is_json = True
            return False
        stated = _SEPARATOR_LINE.fullmatch(line)
        if stated:
            self._delimiter = stated[1]
            return True
        delimiter = self._delimiter or delimiter_of(line)
        names = split(line, delimiter)
        first = FirstLine(names, later, delimiter)
        header = self._header
        if header is None and self._wanted:
            header = not all(name.isdecimal() for name in self._wanted)
        if first.is_header() if header is None else header:
            columns = choose_columns(names, self._wanted)
            self._format = LineFormat(delimiter, columns, len(names))
            self.notes.append(columns.describe(names))
            self.names_weights = columns.weight is not None
            # A data frame's header may be 0,1, which is also an edge.
            if not any(map(is_number, names)):
                self._header_line = line
            return True
        self._format = LineFormat.by_position(delimiter, len(names), self._wanted)
        if self._header is None and first.might_be_header(self._format.columns):
            self.notes.append(
                f"The first line, {line.strip()[:60]!r}, was read as an edge. If it names the "
                "columns, add --header."
            )
        return False

    def _may_repeat_header(self, text: str) -> bool:
        header = self._header_line
        return bool(header) and (
            text.startswith(header) or f"\n{header}" in text or f"\ufeff{header}" in text
        )

    def _note_skipped(self) -> None:
        count = self._comments
        if count:
            self.notes.append(
                f"Skipped {count:,} comment line{'s' * (count > 1)}. Quote an id that starts with "
                "# or %."
            )
        count = self._repeats
        if count:
            self.notes.append(f"Skipped {count:,} repeat{'s' * (count > 1)} of the header.")

    def _error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self._path}, line {line}: {problem}")

"""CSV and its relatives."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.formats.formulas import restored
from streamer.formats.tables.cells import Cells
from streamer.formats.tables.grid import SAMPLE_ROWS, grid_table
from streamer.formats.tables.header import header_place, names_id
from streamer.formats.tables.table import Table
from streamer.formats.tables.text import Text

# In the order that settles ties: a tab is least likely to be there by chance.
_SEPARATORS = "\t,;|"
# Splits nothing, for a file of one column.
_NO_SEPARATOR = "\x1f"
_SEPARATOR_LINE = re.compile(r'(?i)"?sep=([^"\r\n])"?[,;\t]*\s*')
_MARKUP = re.compile(r"(?i)\s*<(?:\?xml|!doctype|html|table)")
_SAMPLE_LINE = 50_000

csv.field_size_limit(max(csv.field_size_limit(), limits.MESSAGE_BYTES))


def delimited_table(text: Text) -> Table:
    origin = text.origin
    lines = (line[:_SAMPLE_LINE] for line in text.lines() if line.strip())
    sample = list(islice(lines, SAMPLE_ROWS * 2))
    if sample and _MARKUP.match(sample[0]):
        raise InputError(f"{origin.name} is HTML or XML; save it as CSV or as an .xlsx workbook")
    declared = _SEPARATOR_LINE.fullmatch(sample[0]) if sample else None
    sample = sample[1:] if declared else sample
    separator = declared[1] if declared else _separator(sample, origin.id_column)
    rows = _split(sample, separator)
    header = rows[header_place(rows, origin.id_column)] if rows else []
    if len(header) == 1 and any(mark in header[0] for mark in _SEPARATORS):
        origin.note(
            f"warning: {origin.name} is read as one column; if it has more, remove the quotes "
            "around each whole line"
        )
    # Spaces are part of a value, unless the header shows that each separator has one.
    padded = len(header) > 1 and all(cell[:1] in ("", " ") for cell in header[1:])
    parser = _Parser(text, separator, padded and separator != " " and any(header[1:]), len(header))
    return grid_table(origin, lambda: islice(parser.rows(), bool(declared), None), origin.name)


def _split(lines: list[str], separator: str) -> list[Cells]:
    return [cells for cells in csv.reader(lines, delimiter=separator) if "".join(cells).strip()]


def _separator(lines: list[str], id_column: str) -> str:
    """The one that gives a header naming the id, or else the most rows of the header's width."""
    scores = {}
    for separator in _SEPARATORS:
        if rows := _split(lines, separator):
            place = header_place(rows, id_column)
            width = len(rows[place])
            agreeing = Counter(map(len, rows[place:]))[width]
            has_id = names_id(rows[place], id_column)
            # "name" above "Acme, Inc." is one column, not a title above two.
            is_prose = rows[place][-1].startswith(" ")
            is_table = agreeing * 2 > len(rows) - place > 1 and not is_prose
            if width > 1 and (has_id or not place or is_table):
                scores[separator] = (has_id, agreeing, width)
    return max(scores, key=scores.__getitem__, default=_NO_SEPARATOR)


class _Parser:
    """Strict about quotes, since a stray one would otherwise swallow the rows after it."""

    def __init__(self, text: Text, separator: str, padded: bool, width: int) -> None:
        self._text = text
        self._separator = separator
        self._padded = padded
        self._width = width
        mark = re.escape(separator)
        spaces = " *" if padded else ""
        self._cell = re.compile(f'{spaces}(?:"((?:[^"]|"")*+)" *|([^{mark}]*)){mark}')

    def rows(self) -> Iterator[tuple[int, Cells]]:
        lines = self._text.lines()
        taken: list[str] = []
        again: deque[str] = deque()

        def feed() -> Iterator[str]:
            while line := again.popleft() if again else next(lines, ""):
                taken.append(line)
                yield line

        number = 1
        while True:
            reader = csv.reader(
                feed(), delimiter=self._separator, skipinitialspace=self._padded, strict=True
            )
            try:
                for cells in reader:
                    if len(taken) > 1:
                        self._check_span(number, taken, cells)
                    if (whole := "".join(cells)).strip():
                        yield number, list(map(restored, cells)) if "'" in whole else cells
                    number += len(taken)
                    taken.clear()
                return
            except csv.Error:
                # The first line is a row by itself, and those that its quote took are read again.
                yield number, self._with_stray_quotes(number, taken[0])
                again.extendleft(reversed(taken[1:]))
                number += 1
                taken.clear()

    def _with_stray_quotes(self, number: int, line: str) -> Cells:
        """A line whose quotes are not CSV's, such as `7,"Big" Joe`, if it still fits the header."""
        cells = self._split_leniently(line)
        name = self._text.origin.name
        if len(cells) != self._width or not "".join(cells).strip():
            raise InputError(
                f"{name}, line {number}: a quote is out of place or never closed; close it, and "
                'write a quote inside a quoted value as ""'
            )
        self._text.origin.note(f"warning: {name} has quotes out of place, which were kept as text")
        return cells

    def _split_leniently(self, line: str) -> Cells:
        """Quotes around a whole cell are CSV's, and any others are text."""
        found = self._cell.findall(line.rstrip("\r\n") + self._separator)
        return [quoted.replace('""', '"') or plain for quoted, plain in found]

    def _check_span(self, number: int, lines: list[str], cells: Cells) -> None:
        """Two stray quotes make valid CSV, with whole rows inside one cell."""
        origin = self._text.origin
        if origin.reading.multiline is False:
            raise csv.Error
        if origin.reading.multiline is None and self._swallows_rows(lines, cells):
            raise InputError(
                f"{origin.name}, line {number}: one quoted value runs over {len(lines)} lines "
                "that look like rows; give --no-multiline if they are, or --multiline if not"
            )

    def _swallows_rows(self, lines: list[str], cells: Cells) -> bool:
        later = [line for line in lines[1:] if line.strip()]
        if self._width == 1:
            # Any line could be a row.
            return any(line.strip().strip('"') for line in later)
        if len(cells) < self._width and any(self._separator in line for line in later):
            return True
        if sum(map(self._is_like_a_row, later)) * 2 < len(later):
            return False
        # A value with a line break in the first column also leaves a whole row on its last line.
        # But it does not hold a row's worth of separators.
        held = sum(cell.count(self._separator) for cell in cells if "\n" in cell or "\r" in cell)
        return held >= self._width - 1

    def _is_like_a_row(self, line: str) -> bool:
        """In prose, addresses and code, a comma ends its line or has a space after it."""
        cells = self._split_leniently(line)
        if len(cells) != self._width or (self._width == 2 and not cells[1]):
            return False
        return sum(cell.startswith(" ") for cell in cells) * 2 < self._width - 1

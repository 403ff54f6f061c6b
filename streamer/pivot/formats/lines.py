"""Lines of delimited text as edges.

`LineFormat.edge` says what a line means. `LineFormat.batch` is the same for many lines at once,
on arrays, and gives up on any that need care: comments, escapes, padding or mistakes.
"""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.domain.errors import InputError
from streamer.pivot.edges import WORD, EdgeBatch, Tokens
from streamer.pivot.formats.fields import UNWEIGHTED, Columns, Edge, node_id, weight_of

COMMENTS = "#%"
_PADDING = " \t\r"
_LONGEST_WEIGHT = 32
# How NetworkX ends a line: with the edge's attributes as a Python dict.
_ATTRIBUTES = re.compile(r"[ \t,;|]\{(?:'[^{}]*)?\}\s*$")
_WEIGHT_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]+)")
_NEEDS_CARE = np.zeros(256, np.bool_)
_NEEDS_CARE[list(_PADDING.encode())] = True


def is_blank(line: str) -> bool:
    """True for an empty line, a comment, or a spreadsheet's row of empty cells."""
    line = line.strip(_PADDING)
    return line[:1] in COMMENTS or (line[0] in ",;|" and not line.strip(line[0]))


def delimiter_of(line: str) -> str:
    """A space stands for any run of spaces and tabs."""
    unquoted = "".join(_ATTRIBUTES.sub("", line).strip(_PADDING).split('"')[::2])
    return next((mark for mark in "\t,;" if mark in unquoted), " " if " " in unquoted else "|")


def split(line: str, delimiter: str) -> list[str]:
    if "{" in line and (attributes := _ATTRIBUTES.search(line)):
        weight = _WEIGHT_ATTRIBUTE.findall(attributes[0])
        return split(line[: attributes.start()], delimiter) + weight
    line = line.strip(_PADDING).replace("\t", " ") if delimiter == " " else line.rstrip("\r")
    if '"' in line:
        try:
            cells = next(
                csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True)
            )
        except csv.Error:
            raise InputError("its quotes are not paired; quote a whole id, on one line") from None
    else:
        cells = line.split(delimiter)
    return [cell.strip(_PADDING) for cell in cells if cell or delimiter != " "]


class LineFormat(NamedTuple):
    """`width` is the most fields that a line may have."""

    delimiter: str
    columns: Columns
    width: int

    @classmethod
    def by_position(cls, delimiter: str, width: int, wanted: Sequence[str] | None) -> "LineFormat":
        """For lines with no header: two ids and maybe a weight, or columns numbered from 1."""
        if not wanted:
            return cls(delimiter, Columns(0, 1, 2), max(width, 3))
        if not all(place.isdecimal() and 0 < int(place) <= width for place in wanted):
            raise InputError(f"there is no header, so give --columns as numbers from 1 to {width}")
        left, right, *weight = (int(place) - 1 for place in wanted)
        return cls(delimiter, Columns(left, right, weight[0] if weight else None), width)

    def edge(self, line: str) -> Edge:
        cells = split(line, self.delimiter)
        while len(cells) > 2 and not cells[-1]:
            cells.pop()
        left, right, weight = self.columns
        if not max(left, right) < len(cells) <= self.width:
            marks = {"\t": "tabs", " ": "spaces", "|": "a delimiter"}
            between = marks.get(self.delimiter, repr(self.delimiter))
            raise InputError(
                f"it has {len(cells)} field{'s' * (len(cells) != 1)}; write two ids and an "
                f"optional weight, with {between} between them"
            )
        given = "" if weight is None or weight >= len(cells) else cells[weight]
        return (
            node_id(cells[left]),
            node_id(cells[right]),
            weight_of(given) if given else UNWEIGHTED,
        )

    def batch(self, text: bytes) -> EdgeBatch | None:
        """The edges of whole lines, or None unless all are plain and have as many fields."""
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n")
        if b"\0" in text or (self.delimiter == " " and b"\t" in text):
            return None
        if b"{" in text and (b"{}" in text or b"{'" in text):
            return None
        data = np.frombuffer(text, np.uint8)
        newlines = data == ord("\n")
        ends = np.flatnonzero(newlines | (data == ord(self.delimiter)))
        width, uneven = divmod(len(ends), np.count_nonzero(newlines))
        left, right, weight = self.columns
        if uneven or not max(left, right) < width <= self.width:
            return None
        starts = np.append(0, ends[:-1] + 1)
        lengths = ends - starts
        if not newlines.take(ends[width - 1 :: width]).all():
            return None
        if b'"' in text:
            quotes = data == ord('"')
            quoted = quotes.take(starts) & quotes.take(ends - 1) & (lengths > 1)
            if 2 * np.count_nonzero(quoted) != np.count_nonzero(quotes):
                return None
            starts = starts + quoted
            ends = ends - quoted
            lengths = lengths - 2 * quoted
        if not lengths.all():
            return None
        for mark in COMMENTS.encode():
            if mark in text and (data.take(starts[::width]) == mark).any():
                return None
        padded = any(mark in text for mark in _PADDING.replace(self.delimiter, "").encode())
        if padded and (_NEEDS_CARE[data[starts]].any() or _NEEDS_CARE[data[ends - 1]].any()):
            return None

        def column(place: int) -> Tokens:
            return Tokens(text, starts[place::width], lengths[place::width])

        if weight is None or weight >= width:
            return EdgeBatch(column(left), column(right))
        longest = int(column(weight).lengths.max())
        if longest > _LONGEST_WEIGHT:
            return None
        words = column(weight).words(-(-longest // WORD))
        try:
            weights = words.view(f"S{WORD * words.shape[1]}").ravel().astype(np.float64)
        except ValueError:
            return None
        return None if np.isnan(weights).any() else EdgeBatch(column(left), column(right), weights)

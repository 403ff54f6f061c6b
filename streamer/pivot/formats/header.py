"""Guesses whether the first line of an edge list names its columns."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from streamer.pivot.formats.fields import Columns, named_ends, named_weight, paired_ends
from streamer.pivot.formats.lines import is_blank

# So many lines that are unlike the first show it to be a header.
_LINES_UNLIKE = 5
_DIGITS = re.compile(r"\d+")
_COLUMN_NAME = re.compile(r"\D{2,}\d?")


class FirstLine:
    """Its cells, held against those of the lines that follow."""

    def __init__(self, names: Sequence[str], later: Iterable[str], delimiter: str) -> None:
        self._names = names
        sample = islice((line for line in later if not is_blank(line)), 100)
        self._rows = [line.split(None if delimiter == " " else delimiter) for line in sample]

    def is_header(self) -> bool:
        names = self._names
        ids = self._ids(0, 1)
        if any(map(is_number, names)):
            return False
        if named_weight(names[2:]) is not None:
            return True
        if _are_like(names[:2], ids - set(names)):
            return False
        # Names of one letter, such as a and b, are as likely to be nodes.
        if named_ends(names) and (max(map(len, names)) > 1 or list(names[:2]) == ["u", "v"]):
            return True
        is_paired = bool(paired_ends(names)) and ids.isdisjoint(names)
        return len(self._rows) >= _LINES_UNLIKE and (is_paired or all(map(is_number, ids)))

    def might_be_header(self, columns: Columns) -> bool:
        """Whether its two ends are words that the next lines give no sign of being nodes."""
        ends = [name for place, name in enumerate(self._names) if place in columns[:2]]
        return (
            not any(map(is_number, self._names))
            and all(map(_COLUMN_NAME.fullmatch, ends))
            and not _are_like(ends, self._ids(columns.left, columns.right))
        )

    def _ids(self, *places: int) -> set[str]:
        return {row[at].strip('" \r') for row in self._rows for at in places if at < len(row)}


def _are_like(names: Sequence[str], ids: set[str]) -> bool:
    """So that `node1 node2` is an edge if nodes such as node7 follow."""
    shapes = {_DIGITS.sub("0", id) for id in ids}
    return any(_DIGITS.sub("0", name) in shapes for name in names)


def is_number(text: str) -> bool:
    return text.strip('"').lstrip("+-").replace(".", "", 1).isdecimal()

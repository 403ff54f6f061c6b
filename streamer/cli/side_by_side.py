"""Two records in a table, with the words that differ marked."""

import re

from rich.box import SIMPLE_HEAD
from rich.table import Table
from rich.text import Text

from streamer.cli.console import printable
from streamer.domain.records import Record
from streamer.matching.columns import as_text

_WORD = re.compile(r"\w+")
_LONGEST_VALUE = 300


def side_by_side(a: Record, b: Record) -> Table:
    """A row whose values differ begins with ≠, so that it shows without colour too."""
    names = [Text(printable(str(record.id))) for record in (a, b)]
    table = Table(box=SIMPLE_HEAD)
    for heading in (Text(), Text(), *names):
        table.add_column(heading, overflow="fold")
    for field in {**a.fields, **b.fields}:
        one, other = (printable(as_text(record.fields.get(field))) for record in (a, b))
        if one or other:
            differs = one and other and _words(one) != _words(other)
            name = Text(printable(field), "dim")
            table.add_row("≠" if differs else "", name, _marked(one, other), _marked(other, one))
    return table


def _words(value: str) -> list[str]:
    return _WORD.findall(value.casefold())


def _marked(value: str, other: str) -> Text:
    text = Text(value if len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}…")
    theirs = set(_words(other))
    for word in _WORD.finditer(text.plain):
        if theirs and word[0].casefold() not in theirs:
            text.stylize("bold reverse", *word.span())
    return text

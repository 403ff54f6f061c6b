"""Tells a header from a record.

A record that is taken for the header, or for a title above it, is lost. So a row is a header only
if something shows it to be one. The signs are weighed in this order:

1. A record has an email, a date, a long number, a code or a site over others of its kind.
2. A header has a word over a column of those, or words that are known to name columns. A person's
   name outweighs two such signs, since a state may be ID and a town Mobile.
3. A record has a person's name, or a value that comes again in its column.
4. A header is written as variables are, or in capitals over rows that are not.
"""

import re
from typing import NamedTuple

from streamer.domain import limits
from streamer.formats.tables.cells import Cells, kind_of
from streamer.formats.tables.table import column_key
from streamer.values.companies import read_company
from streamer.values.given_names import known_names
from streamer.values.headers import meaning
from streamer.values.placeholders import PLACEHOLDERS
from streamer.values.text import words

# A shorter number may be a label, such as a year.
_SHORTEST_TELLING_NUMBER = 8
_OUTWEIGHED_LABELS = 2
_ABSTRACT_NOUNS = frozenset({"name", "id", "number", "date", "email"})
_BLANKS = PLACEHOLDERS | {"na", "-", "?"}
_SITE = re.compile(r"[a-z\d-]+(?:\.[a-z\d-]+)*\.(?:com|org|net|edu|gov|[a-z]{2})")
_CODE = re.compile(r"(?=.*[A-Za-z])(?=.*\d.*\d)[A-Za-z\d-]+")
_WITH_AN_EMAIL = re.compile(r".*\w@\w.*")
_NUMBERED = re.compile(r"(\D+)\d\d?")
# Longer text is no name, and the work on a cell is then bounded.
_JUDGED_CHARACTERS = 100


class _Column(NamedTuple):
    """A filled cell of the row in doubt, and the filled cells below it."""

    place: int
    top: str
    values: list[str]


def is_record(row: Cells, below: list[Cells]) -> bool:
    """Whether a would-be header is a record like the rows `below`."""
    if row[:2] == ["0", "1"]:
        # A data frame numbers the columns that have no names.
        return False
    columns = _columns(row, below)
    # Joined files repeat their header, but on fewer lines than they have records.
    if any(map(_is_a_value, columns)) or below.count(row) * 2 > len(below) + 1:
        return True
    if _has_known_names(columns) or any(map(_labels_its_values, columns)):
        labels = sum(_is_known_name(each) or _labels_its_values(each) for each in columns)
        return labels <= _OUTWEIGHED_LABELS and any(map(_is_a_full_name, columns))
    if any(each.top in each.values or _is_a_full_name(each) for each in columns):
        return True
    return not _is_written_as_a_header(columns)


def is_lost_above(row: Cells, header: Cells, below: list[Cells]) -> bool:
    """Whether a would-be title is a record, as in a file that was sorted with its header."""
    columns = _columns(row, below)
    if len(columns) < 2 or len(columns) * 2 <= len(header):
        return False
    has_values = any(_is_a_value(each) or _is_a_full_name(each) for each in columns)
    return has_values and not _has_known_names(columns)


def _columns(row: Cells, below: list[Cells]) -> list[_Column]:
    others = [cells for cells in below if cells != row]
    columns = []
    for place, cell in enumerate(row[: limits.FIELDS]):
        if cell.strip() and column_key(cell) not in _BLANKS:
            cells = (other[place].strip() for other in others if place < len(other))
            values = [value[:_JUDGED_CHARACTERS] for value in cells if value]
            columns.append(_Column(place, cell.strip()[:_JUDGED_CHARACTERS], values))
    return columns


def _is_a_value(column: _Column) -> bool:
    place, top, values = column
    if kind := kind_of(top):
        if kind == "number" and place > 0 and len(top) < _SHORTEST_TELLING_NUMBER:
            return False
        return kind in map(kind_of, values) or (kind == "email" and not values)
    if _is_known_name(column):
        return False
    for form in (_SITE, _CODE, _WITH_AN_EMAIL):
        if form.fullmatch(top):
            return sum(bool(form.fullmatch(value)) for value in values) * 2 > len(values)
    return False


def _is_a_full_name(column: _Column) -> bool:
    _, top, values = column
    found = meaning(top)
    if " " not in top or found.head or len(found.rest) < 2:
        return False
    return sum(" " in value for value in values) * 2 > len(values) and _is_a_person(top)


def _is_a_person(text: str) -> bool:
    found = words(text)
    return bool(found) and not known_names().keys().isdisjoint((found[0], found[-1]))


def _labels_its_values(column: _Column) -> bool:
    _, top, values = column
    if kind_of(top) or top[0].isdigit() or not values:
        return False
    if sum(kind_of(value) is not None for value in values) * 2 > len(values):
        return True
    if not top.isalpha():
        return False
    # One word, over codes and street addresses or over full names. A firm's may be one word.
    if all(any(map(str.isdigit, value)) for value in values):
        return True
    return all(" " in value and not read_company(value).legal_form for value in values)


def _has_known_names(columns: list[_Column]) -> bool:
    known = sum(map(_is_known_name, columns))
    return known > 0 and known * 4 >= len(columns)


def _is_known_name(column: _Column) -> bool:
    """As "Program Name" is. Not so "Kansas City", whose noun is also a part of names."""
    found = meaning(column.top)
    most_unknown = 1 if found.head in _ABSTRACT_NOUNS else 0
    return len(found.rest) <= most_unknown and _has_a_known_noun(column)


def _has_a_known_noun(column: _Column) -> bool:
    """Not so "Main Street" over "Quay Street", nor "Company" over "Person" and "Company"."""
    _, top, values = column
    if kind_of(top) or top in values or not (meaning(top).head or meaning(top).party):
        return False
    *qualifiers, noun = top.split()
    return not (qualifiers and any(noun in value.split() for value in values))


def _is_written_as_a_header(columns: list[_Column]) -> bool:
    tops = [column.top for column in columns]
    values = [value for column in columns for value in column.values]
    if all("_" in top or len(top) == 1 for top in tops):
        return True
    if all(top.islower() and " " not in top for top in tops):
        return not any(_is_a_given_name_over_others(column) for column in columns)
    if all(_has_a_known_noun(each) and len(meaning(each.top).rest) < 2 for each in columns):
        return not any(read_company(top).legal_form for top in tops)
    if len(tops) < 2:
        return False
    # As in V1, V2, V3.
    stems = {found and found[1] for found in map(_NUMBERED.fullmatch, tops)}
    if len(stems) == 1 and None not in stems:
        return True
    return all(map(str.isupper, tops)) and sum(map(str.isupper, values)) * 4 < len(values)


def _is_a_given_name_over_others(column: _Column) -> bool:
    return _is_a_person(column.top) and any(map(_is_a_person, column.values))

"""Finds the row that names a grid's columns, and tells it from a record.

A record that is taken for the header, or for a title above it, is lost. So `is_record` weighs the
signs in this order, and where there are none, a row that looks like those under it is a record:

1. A record has an email, a date or a long number over others of its kind.
2. A header has words over a column of those, or words that are known to name columns.
3. A record has a value that comes again in its column, or each cell shaped like those below.
"""

from itertools import pairwise

from streamer.domain import limits
from streamer.formats.tables.cells import Cells, kind_of, shape_of
from streamer.formats.tables.table import column_key
from streamer.values.headers import meaning

_MOST_TITLE_ROWS = 30
# A shorter number may be a label, such as a year.
_SHORTEST_TELLING_NUMBER = 8
_BLANKS = frozenset({"na", "null", "none", "unknown", "-", "?"})


def header_place(rows: list[Cells], id_column: str) -> int:
    """The first row of labels that spans the table. Titles and group names leave gaps."""
    if (place := _over_ids(rows, id_column)) is not None:
        return place
    filled = [sum(1 for cell in cells if cell.strip()) for cells in rows]
    width = max(filled)
    if _spans_most(rows):
        return 0
    wide_enough = [
        place
        for place, count in enumerate(filled[:_MOST_TITLE_ROWS])
        if count * 2 > width or (count > 1 and names_id(rows[place], id_column))
    ]
    for place in wide_enough:
        if not _are_labels(rows[place]):
            if filled[place] == width:
                break
        elif filled[place] == width or names_id(rows[place], id_column):
            return place
        elif filled[place] == width - 1:
            # One unnamed column is a data frame's index, unless the true header comes next.
            below = rows[place + 1] if place + 1 < len(rows) else []
            is_title = filled[place] <= 2 and bool(rows[place][0].strip()) and len(below) == width
            return place + (_are_labels(below) and (is_title or names_id(below[:1], id_column)))
    return wide_enough[0] if wide_enough else 0


def _spans_most(rows: list[Cells]) -> bool:
    """Whether the first row names all that most rows hold. A few may have stray cells beside."""
    first, *below = ({at for at, cell in enumerate(cells) if cell.strip()} for cells in rows)
    if len(first) < 2 or not below or not _are_labels(rows[0]):
        return False
    # A wider row of labels that comes at once may be the true header, over sparse rows.
    if _are_labels(rows[1]) and below[0] > first:
        return False
    fits = (row <= first and len(c) <= len(rows[0]) for row, c in zip(below, rows[1:], strict=True))
    return sum(fits) * 3 >= len(below) * 2


def _over_ids(rows: list[Cells], id_column: str) -> int | None:
    """The first row that names the id, if an id is under it. "ID" alone may be Idaho."""
    for place, (cells, below) in enumerate(pairwise(rows[:_MOST_TITLE_ROWS])):
        if names_id(cells, id_column):
            at = list(map(column_key, cells)).index(column_key(id_column))
            return place if at < len(below) and any(map(str.isdigit, below[at])) else None
    return None


def names_id(cells: Cells, id_column: str) -> bool:
    return column_key(id_column) in map(column_key, cells) and _are_labels(cells)


def _are_labels(cells: Cells) -> bool:
    first = cells[0].strip() if cells else ""
    is_comment = first.startswith("#") and ":" in first
    return not is_comment and not any(map(kind_of, cells))


def is_record(row: Cells, below: list[Cells]) -> bool:
    """Whether a would-be header is a record like the rows `below`."""
    if row[:2] == ["0", "1"]:
        # A data frame numbers the columns that have no names.
        return False
    others = [cells for cells in below if cells != row]
    columns = {
        place: (cell.strip(), _values_at(place, others))
        for place, cell in enumerate(row[: limits.FIELDS])
        if cell.strip() and column_key(cell) not in _BLANKS
    }
    if any(_is_typed_like(place, *column) for place, column in columns.items()):
        return True
    filled = [(cell, values) for cell, values in columns.values() if values]
    if any(_labels_typed_values(*column) for column in filled) or _has_known_names(row, others):
        return False
    if any(cell in values for cell, values in filled):
        return True
    if all(_is_like_a_variable(cell) for cell, _ in filled):
        return False
    alike = sum(shape_of(cell) in map(shape_of, values) for cell, values in filled)
    return alike * 2 > len(filled)


def is_lost_above(row: Cells, header: Cells, below: list[Cells]) -> bool:
    """Whether a would-be title is a record, under which another was taken for the header."""
    filled = sum(1 for cell in row if cell.strip())
    spans_table = filled > 1 and filled * 2 > len(header)
    return spans_table and not _has_known_names(header, below) and is_record(row, below)


def _values_at(place: int, rows: list[Cells]) -> list[str]:
    return [row[place].strip() for row in rows if place < len(row) and row[place].strip()]


def _is_typed_like(place: int, cell: str, values: list[str]) -> bool:
    kind = kind_of(cell)
    if kind == "number" and place > 0 and len(cell) < _SHORTEST_TELLING_NUMBER:
        return False
    return kind is not None and (kind in map(kind_of, values) or (kind == "email" and not values))


def _labels_typed_values(cell: str, values: list[str]) -> bool:
    typed = sum(kind_of(value) is not None for value in values)
    return kind_of(cell) is None and typed * 2 > len(values)


def _is_like_a_variable(cell: str) -> bool:
    return "_" in cell or len(cell) == 1 or (cell.islower() and " " not in cell)


def _has_known_names(row: Cells, below: list[Cells]) -> bool:
    filled = [(place, cell) for place, cell in enumerate(row[: limits.FIELDS]) if cell.strip()]
    known = sum(_is_known_name(cell, _values_at(place, below)) for place, cell in filled)
    return known > 0 and known * 4 >= len(filled)


def _is_known_name(cell: str, values: list[str]) -> bool:
    """Not so "Acme Company", which has an unknown word, nor "Main Street" over "Quay Street"."""
    *qualifiers, noun = cell.split()
    if kind_of(cell) or (qualifiers and any(value.endswith(f" {noun}") for value in values)):
        return False
    found = meaning(cell)
    return bool(found.head) and not found.rest

"""Finds the row that names a grid's columns, below any titles."""

from itertools import pairwise

from streamer.formats.tables.cells import Cells, kind_of
from streamer.formats.tables.table import column_key

_MOST_TITLE_ROWS = 30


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

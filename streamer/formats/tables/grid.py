"""Finds the table in a grid that a person laid out: its header, and which rows are data."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from typing import TypeAlias

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.formats.tables.table import Origin, Row, Table, column_key, unused_name

Cells: TypeAlias = list[str]
Grid: TypeAlias = Callable[[], Iterator[tuple[int, Cells]]]

SAMPLE_ROWS = 100
_MOST_TITLE_ROWS = 30

_KINDS = {
    "email": re.compile(r"[^@\s]+@[^@\s.]+\.[^@\s]+"),
    "date": re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:[ T][\d:.+Z]+)?"),
    "number": re.compile(r"[-+($€£]*+\d[\d\s.,()%/-]*"),
}
_TOTAL = re.compile(r"(?i)(?:(?:grand )?totals?|sum|summe|gesamt|totaal|totale|итого|合计|合計):?")
_FOOTER = re.compile(r"(?i)```|[\0\x1a]+|\(\d+ rows?(?: affected)?\)|\d+ rows? selected\.?")
_COUNT = re.compile(
    r"(?i)(?:grand )?total(?: (?:rows|records|count))?: ?\d[\d,.]*|\d[\d,.]* (?:rows|records)"
)
_PHONE = re.compile(r"\+\d\d? |\(?0\d|\(\d{3}\) ?\d|\d{3}-\d{3}")
_UNIT = re.compile(r"[(\[][^\d]{1,20}[)\]]|[$€£¥%]|[kmc]?[gm]|°[CF]|USD|EUR|GBP|years|days")
_RULE = re.compile(r"[-+: ]*---[-+: ]*")


class NoHeaderError(InputError):
    """The grid is empty, or starts with data."""


def grid_table(
    origin: Origin, grid: Grid, name: str, unit: str = "line", sheet: str | None = None
) -> Table:
    """`grid` gives each row that is not blank, with its number."""
    sample = list(islice(grid(), SAMPLE_ROWS))
    if not sample:
        raise NoHeaderError(f"{name} is empty; it needs a header, then a row for each record")
    rows = [cells for _, cells in sample]
    if origin.header is False:
        names = [f"column_{place + 1}" for place in range(max(map(len, rows)))]
        reader = _Rows(origin, name, unit, names, ragged=sheet is not None)
        return Table(name, names, lambda: reader.read(grid()), unit, sheet)
    place = 0 if origin.header else header_place(rows, origin.id_column)
    number, header = sample[place]
    if not origin.header and _is_data(header, rows[place + 1 : place + 4]):
        raise NoHeaderError(
            f"{name}, {unit} {number}: this looks like a record, not a header; give "
            "--no-header if it is one, or --header if it does name the columns"
        )
    if len(header) > limits.FIELDS and any(header[limits.FIELDS :]):
        raise InputError(f"{name} has over {limits.FIELDS:,} columns, the limit; leave some out")
    if max(map(len, header)) > limits.NAME_LENGTH:
        raise InputError(
            f"{name}, {unit} {number}: a header is over {limits.NAME_LENGTH:,} characters long, "
            "the limit; check that the file is a table"
        )
    if place:
        origin.note(f"{name}: the header is {unit} {number}, and what is above it was skipped")
    first = place + 1
    if first < len(rows) and _is_decoration(rows[first]):
        origin.note(f"{name}: skipped {unit} {sample[first][0]}, which holds units or a rule")
        first += 1
    reader = _Rows(origin, name, unit, header, ragged=sheet is not None)
    columns = reader.columns(rows[first:])
    return Table(name, columns, lambda: reader.read(islice(grid(), first, None)), unit, sheet)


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


def _kind(cell: str) -> str | None:
    text = cell.strip()[:100]
    return next((kind for kind, form in _KINDS.items() if form.fullmatch(text)), None)


def _are_labels(cells: Cells) -> bool:
    first = cells[0].strip() if cells else ""
    is_comment = first.startswith("#") and ":" in first
    return not is_comment and not any(map(_kind, cells))


def _is_data(header: Cells, below: list[Cells]) -> bool:
    """Whether a would-be header holds values like those under it. Years and 0,1,2 are labels."""
    if header[:2] == ["0", "1"]:
        return False
    for place, cell in enumerate(header[: limits.FIELDS]):
        kind = _kind(cell)
        telling = kind and (kind != "number" or place == 0 or len(cell.strip()) > 7)
        if telling and any(place < len(row) and _kind(row[place]) == kind for row in below):
            return True
    return False


def _is_decoration(cells: Cells) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    units = not cells[0].strip() and all(map(_UNIT.fullmatch, filled))
    return units or all(_RULE.fullmatch(cell[:200]) for cell in filled)


def _is_footer(cells: Cells) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if len(filled) == 1:
        return bool(_FOOTER.fullmatch(filled[0]) or _COUNT.fullmatch(filled[0]))
    words = [cell for cell in filled if _kind(cell) != "number" and not cell.startswith("=")]
    # A firm may be called Total, but then its id comes first, or words or a phone number follow.
    is_total = words == filled[:1] and bool(_TOTAL.fullmatch(filled[0]))
    return is_total and not any(map(_PHONE.match, filled))


class _Rows:
    """Names the cells of each row under a header."""

    def __init__(self, origin: Origin, name: str, unit: str, header: Cells, ragged: bool) -> None:
        self._note, self._name, self._unit = origin.note, name, unit
        self._header = header[: limits.FIELDS]
        # A worksheet's rows end at their last value. In text, an odd length is a warning sign.
        self._ragged = ragged
        labels = [" ".join(cell.replace("\ufeff", "").split()) for cell in self._header]
        self._names: list[str] = []
        taken, counts = set(labels), Counter[str]()
        for place, label in enumerate(labels):
            counts[label] += 1
            if not label or counts[label] > 1:
                numbered = f"{label}_{counts[label]}" if label else f"column_{place + 1}"
                taken.add(fresh := unused_name(numbered, taken))
                if label:
                    self._note(f"{name}: the repeated column {label!r} is read as {fresh!r}")
                label = fresh
            self._names.append(label)
        self._unnamed = [n for n, label in zip(self._names, labels, strict=True) if not label]

    def columns(self, sample: list[Cells]) -> list[str]:
        used = {
            n for cells in sample for n, c in zip(self._names, cells, strict=False) if c.strip()
        }
        return [name for name in self._names if name in used or name not in self._unnamed]

    def read(self, rows: Iterator[tuple[int, Cells]]) -> Iterator[Row]:
        header, names, warned = self._header, self._names, self._ragged
        last = next(rows, None)
        while last:
            (number, cells), last = last, next(rows, None)
            if (last is None or len(cells) == 1) and _is_footer(cells):
                self._note(f"{self._where(number)}: skipped as a total or a footer")
                continue
            if cells[-1] == header[-1] and [cells[0].lstrip("\ufeff"), *cells[1:]] == header:
                self._note(f"{self._name}: skipped rows that repeat the header")
                continue
            row = dict(zip(names, cells, strict=False))
            if len(cells) > len(names):
                row |= self._overflow(number, cells)
            elif len(cells) < len(names):
                missing = names[len(cells) :]
                row |= dict.fromkeys(missing, "")
                if not warned and not set(missing) <= set(self._unnamed):
                    warned = True
                    self._note(
                        f"warning: {self._where(number)} is the first with fewer cells than the "
                        "header; the missing ones are read as empty"
                    )
            for name in self._unnamed:
                if not row[name].strip():
                    del row[name]
            yield number, row

    def _overflow(self, number: int, cells: Cells) -> dict[str, str]:
        width = len(self._names)
        extra = {f"column_{n}": c for n, c in enumerate(cells[width:], width + 1) if c.strip()}
        if extra and not self._ragged:
            raise InputError(
                f"{self._where(number)}: it has {len(cells)} cells and the header has {width}; "
                "put quotes around any value that holds the separator"
            )
        return {unused_name(name, self._names): cell for name, cell in extra.items()}

    def _where(self, number: int) -> str:
        return f"{self._name}, {self._unit} {number}"

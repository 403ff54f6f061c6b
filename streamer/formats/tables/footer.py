"""Tells a closing total or count from a last record, such as a firm named Total."""

import re
from collections.abc import Iterable

from streamer.formats.tables.cells import Cells, kind_of

_TOTAL = re.compile(
    r"(?i)(?:(?:grand )?totals?|sum|suma|soma|somme|summe|gesamt|totaal|totale|итого|合计|合計):?"
)
# What database shells and chat programs print under a table.
_TRAILER = re.compile(r"(?i)```|[\0\x1a]+|\(\d+ rows?(?: affected)?\)|\d+ rows? selected\.?")
_COUNT = re.compile(
    r"(?i)(?:grand )?total(?: (?:rows|records|count))?: ?\d[\d,.]*|\d[\d,.]* (?:rows|records)"
)
# Each figure may have been rounded to the cent after the sum was taken.
_ROUNDING = 0.005


def is_trailer(cells: Cells) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return len(filled) == 1 and bool(_TRAILER.fullmatch(filled[0]))


def is_total(cells: Cells, above: Iterable[Cells], may_count: bool) -> bool:
    """Whether the last row only adds up the rows `above`, which are read only if it might.

    With `may_count`, a figure may also be the number of rows.
    """
    filled = {place: cell.strip() for place, cell in enumerate(cells) if cell.strip()}
    label = filled.pop(min(filled))
    if not filled:
        is_count = _COUNT.fullmatch(label) is not None
        return is_count and re.sub(r"\D", "", label) == str(sum(1 for _ in above))
    # A formula that was never calculated has no figure to check.
    figures = {place: cell for place, cell in filled.items() if not cell.startswith("=")}
    if not _TOTAL.fullmatch(label) or any(kind_of(cell) != "number" for cell in figures.values()):
        return False
    count = 0
    columns: dict[int, list[str]] = {place: [] for place in figures}
    for row in above:
        count += 1
        for place, column in columns.items():
            column += row[place : place + 1]
    return all(
        _is_sum(figure, columns[place]) or (may_count and figure == str(count))
        for place, figure in figures.items()
    )


def _is_sum(figure: str, column: list[str]) -> bool:
    for decimal_mark in ".,":
        total = sum(_amount(cell, decimal_mark) for cell in column)
        slack = _ROUNDING * len(column) if decimal_mark in figure else _ROUNDING
        if total and abs(total - _amount(figure, decimal_mark)) <= slack:
            return True
    return False


def _amount(cell: str, decimal_mark: str) -> float:
    """Zero for what is no number, as in a spreadsheet's sum."""
    digits = re.sub(f"[^0-9{decimal_mark}]", "", cell).replace(",", ".")
    try:
        return -float(digits) if "-" in cell or "(" in cell else float(digits)
    except ValueError:
        return 0

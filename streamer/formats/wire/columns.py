"""Picks values out of a nested row."""

import json
from collections.abc import Container, Mapping, Sequence
from typing import Any

from streamer.domain.values import as_text
from streamer.formats.tables.table import column_key

ABSENT: Any = object()


def lookup(row: Any, path: str, opaque: Container[object] = ()) -> Any:
    """The value of a column or a dotted path, else `ABSENT`. An `opaque` value is not entered.

    >>> lookup({"phones": [{"number": "1"}, {"number": "2"}]}, "phones.number")
    ['1', '2']
    >>> lookup({"Address": '{"city": "Leeds"}'}, "address.city")
    'Leeds'
    """
    if row is None or row in opaque:
        return row
    if isinstance(row, str) and row.startswith(("{", "[")):
        # A database's JSON column arrives as text.
        try:
            row = json.loads(row)
        except ValueError:
            return ABSENT
    step, dot, rest = path.partition(".")
    if isinstance(row, list):
        if not step.isdecimal():
            return [v for item in row if (v := lookup(item, path, opaque)) is not ABSENT]
        value = row[int(step)] if int(step) < len(row) else None
    elif not isinstance(row, dict):
        return ABSENT
    elif path in row:
        return row[path]
    else:
        value = row.get(spelling(row, step), ABSENT)
    return lookup(value, rest, opaque) if dot else value


def spelling(row: Mapping[Any, Any], name: str) -> str:
    """The row's own spelling of a column's name, such as ID for id."""
    if name in row:
        return name
    key = column_key(name)
    return next((own for own in row if isinstance(own, str) and column_key(own) == key), name)


def joined(values: Sequence[Any]) -> Any:
    """Several columns as one field: text joined by spaces, or one list if any is a list."""
    present = [value for value in values if value is not None and value is not ABSENT]
    if len(values) == 1 or not present:
        return present[0] if present else None
    if any(isinstance(value, list) for value in present):
        return [item for v in present for item in (v if isinstance(v, list) else [v])]
    return " ".join(filter(None, map(as_text, present)))


def several(values: Sequence[Any]) -> Any:
    """Several columns as one field that has the values of them all.

    >>> several(["555-0101", "", ["555-0177"]]), several(["555-0101", None])
    (['555-0101', '555-0177'], '555-0101')
    """
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    present = [item for item in items if item not in (ABSENT, None, "")]
    return present if len(present) > 1 else next(iter(present), "")


def composite_id(parts: Sequence[Any]) -> Any:
    r"""The columns of a key as one id, which no other columns give.

    >>> composite_id(["eu", 42]), composite_id(["a|b", "c"])
    ('eu|42', 'a\\|b|c')
    """
    if len(parts) == 1:
        return parts[0]
    texts = ("" if part is None else as_text(part) for part in parts)
    return "|".join(text.replace("\\", "\\\\").replace("|", "\\|") for text in texts)

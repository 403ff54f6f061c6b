"""Turns a config's fields into the *columns* that are compared.

Fields of one meaning become one column, so that they count once, and so that they are compared
whatever each source calls them: a full name and its parts, a date in three fields, all of an
entity's phones. Such a column may hold several values, with ";" between them, and two records
agree in it as well as their closest values do. An address is a column for each of its parts.
"""

from collections.abc import Collection, Sequence
from itertools import combinations

from streamer.domain.config import Config
from streamer.domain.records import Fields
from streamer.matching.columns.addresses import address_columns
from streamer.matching.columns.births import date_columns
from streamer.matching.columns.column import (
    ELSEWHERE,
    MISSING,
    SWAPPED,
    Column,
    Read,
    Unplanned,
    as_text,
    by_topic,
    pooled,
)
from streamer.matching.columns.identifiers import identifier_columns
from streamer.matching.columns.names import name_columns
from streamer.matching.fields import IGNORE, field_type
from streamer.matching.fields.prose import CODES
from streamer.matching.model import Model
from streamer.matching.reading import LONGEST_VALUE, Field

__all__ = [
    "ELSEWHERE",
    "MISSING",
    "SWAPPED",
    "Column",
    "as_text",
    "plan_columns",
    "swappable",
    "typed_fields",
]

_SWAPPABLE = ({"given_name", "surname"}, {"middle_name", "surname"})


def typed_fields(config: Config) -> dict[str, Field]:
    """The compared fields, in an order that does not depend on the config's."""
    return {
        name: Field(name, field_type(field.type, name), field.placeholders, field.synonyms)
        for name, field in sorted(config.fields.items())
        if field.type != IGNORE
    }


def plan_columns(config: Config, model: Model) -> list[Column]:
    fields = typed_fields(config)
    left = Unplanned(fields)
    columns = name_columns(left, model)
    columns += date_columns(left, any(c.type.role in ("given", "family") for c in columns))
    columns += address_columns(left)
    columns += map(pooled, _pools(left))
    columns += identifier_columns(left)
    for field in left.rest():
        columns += [
            Column(f"{field.name} ({part})", kind, (field.name,), field.part(index))
            for index, (part, kind) in enumerate(field.type.parts)
        ]
        if not field.type.parts:
            repeated = [
                fields[name] for name in model.repeats.get(field.name, ()) if name in fields
            ]
            read = _without(field, repeated) if repeated else field.read
            columns.append(Column(field.name, field.type, (field.name,), read))
    columns += [
        Column(f"{name} (codes)", CODES, (name,), _codes(name))
        for name in model.coded
        if name in fields
    ]
    return [_blanking(column, column.learned(model).placeholders) for column in columns]


def swappable(columns: Sequence[Column], model: Model) -> list[tuple[int, int]]:
    """Pairs of columns whose values may have changed places."""
    seen = {tuple(sorted(pair)) for pair in model.swaps}
    return [
        (i, j)
        for (i, one), (j, other) in combinations(enumerate(columns), 2)
        if {one.type.name, other.type.name} in _SWAPPABLE
        or tuple(sorted((one.name, other.name))) in seen
    ]


def _pools(left: Unplanned) -> list[list[Field]]:
    """Groups of fields that each hold one of the entity's values of some kind."""
    pools = [left.take("phone"), left.take("email"), left.take("employer")]
    pools += by_topic(left.take("url"))
    return [pool for pool in pools if pool]


def _without(field: Field, repeated: Sequence[Field]) -> Read:
    def read(fields: Fields) -> str:
        known = {word for other in repeated for word in other.read(fields).split()}
        return " ".join([word for word in field.read(fields).split() if word not in known])

    return read


def _codes(name: str) -> Read:
    return lambda fields: CODES.clean(as_text(fields.get(name))[:LONGEST_VALUE])


def _blanking(column: Column, placeholders: Collection[str]) -> Column:
    if not placeholders:
        return column

    def read(fields: Fields) -> str:
        values = column.read(fields)
        if values in placeholders:
            return ""
        return ";".join([value for value in values.split(";") if value not in placeholders])

    return Column(column.name, column.type, column.fields, read)

"""Turns a config's fields into the *columns* that are compared.

Most fields are one column. An address is three. Fields that belong together become one, so that
they count once: a full name and its parts, a date in three fields, a latitude and a longitude.
"""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from itertools import combinations

from streamer.domain.config import Config
from streamer.domain.records import Fields, Value
from streamer.matching.fields import IGNORE, field_type
from streamer.matching.fields.base import FullType, Level
from streamer.matching.fields.dates import BIRTH_DATE, DATE
from streamer.matching.fields.people import NAME
from streamer.matching.fields.places import COORDINATES
from streamer.matching.fields.prose import CODES
from streamer.matching.model import ColumnModel, Model
from streamer.matching.reading import LONGEST_VALUE, Field, completed, first_of, unless_stand_in

MISSING = Level("missing", 1, 1)
SWAPPED = Level("swapped with another field", 0.01, 2e-6, 0.5)
ELSEWHERE = Level("found in another field", 0.01, 1e-3, 0.5)

Read = Callable[[Fields], str]


@dataclass(frozen=True)
class Column:
    """One comparison: a type, and how to get its cleaned value from a record."""

    name: str
    type: FullType
    fields: tuple[str, ...]
    read: Read

    @property
    def levels(self) -> tuple[Level, ...]:
        return (MISSING, *self.type.levels, SWAPPED, ELSEWHERE)

    def learned(self, model: Model) -> ColumnModel:
        """What the model knows of this column: nothing, if its type has been edited since."""
        known = model.columns.get(self.name)
        return known if known and known.type == self.type.name else ColumnModel(self.type.name)


def as_text(value: Value | None) -> str:
    return value if isinstance(value, str) else ";".join(value or ())


def typed_fields(config: Config) -> dict[str, Field]:
    """The compared fields, in an order that does not depend on the config's."""
    return {
        name: Field(name, field_type(field.type, name), field.placeholders)
        for name, field in sorted(config.fields.items())
        if field.type != IGNORE
    }


def plan_columns(config: Config, model: Model) -> list[Column]:
    fields = typed_fields(config)
    left = dict(fields)
    columns = _name_columns(left)
    dated = BIRTH_DATE if columns else DATE
    columns += _joined(left, ("year", "month", "day"), "-", dated)
    columns += _joined(left, ("latitude", "longitude"), ", ", COORDINATES)
    for name, field in left.items():
        columns += [
            Column(f"{name} ({part})", kind, (name,), field.part(index))
            for index, (part, kind) in enumerate(field.type.parts)
        ]
        if not field.type.parts:
            repeated = [fields[other] for other in model.repeats.get(name, ()) if other in fields]
            read = _without(field, repeated) if repeated else field.read
            columns.append(Column(name, field.type, (name,), read))
    columns += [
        Column(f"{name} (codes)", CODES, (name,), _codes(name))
        for name in model.coded
        if name in fields
    ]
    return [_blanking(column, column.learned(model).blanks) for column in columns]


def swappable(columns: Sequence[Column], model: Model) -> list[tuple[int, int]]:
    """Pairs of columns whose values may have changed places."""
    seen = {tuple(sorted(pair)) for pair in model.swaps}
    pairs = []
    for (i, one), (j, other) in combinations(enumerate(columns), 2):
        kinds = {one.type.name, other.type.name}
        if (
            kinds in ({"given_name", "surname"}, {"middle_name", "surname"}, {"phone"}, {"email"})
            or tuple(sorted((one.name, other.name))) in seen
        ):
            pairs.append((i, j))
    return pairs


def _name_columns(left: dict[str, Field]) -> list[Column]:
    """Given name, middle names and surname: from their own fields, or else from a full name."""
    wholes = [left.pop(name) for name in list(left) if left[name].type is NAME]
    owners = [[left.pop(n) for n in list(left) if left[n].type is kind] for _, kind in NAME.parts]
    own_reads = [first_of([field.read for field in own]) for own in owners]
    columns = []
    for index, ((part, kind), own) in enumerate(zip(NAME.parts, owners, strict=True)):
        read = first_of([whole.part(index) for whole in wholes]) if wholes else own_reads[index]
        if wholes and any(owners):
            read = completed(index, own_reads, read)
        if own and owners[0] and owners[-1]:
            read = unless_stand_in(read, own_reads)
        if own or wholes:
            name = own[0].name if own else f"{wholes[-1].name} ({part})"
            columns.append(Column(name, kind, tuple(field.name for field in own + wholes), read))
    return columns


def _joined(
    left: dict[str, Field], types: Sequence[str], between: str, kind: FullType
) -> list[Column]:
    found = [[field for field in left.values() if field.type.name == name] for name in types]
    if any(len(fields) != 1 for fields in found):
        return []
    parts = [left.pop(fields[0].name) for fields in found]

    def read(fields: Fields) -> str:
        values = [part.read(fields) for part in parts]
        if not values[0] or not (all(values) or kind is not COORDINATES):
            return ""
        return kind.clean(between.join(value.zfill(2) for value in values))

    names = tuple(part.name for part in parts)
    return [Column(" + ".join(names), kind, names, read)]


def _without(field: Field, repeated: Sequence[Field]) -> Read:
    def read(fields: Fields) -> str:
        known = {word for other in repeated for word in other.read(fields).split()}
        return " ".join([word for word in field.read(fields).split() if word not in known])

    return read


def _codes(name: str) -> Read:
    return lambda fields: CODES.clean(as_text(fields.get(name))[:LONGEST_VALUE])


def _blanking(column: Column, placeholders: Container[str]) -> Column:
    if not placeholders:
        return column

    def read(fields: Fields) -> str:
        value = column.read(fields)
        return "" if value in placeholders else value

    return Column(column.name, column.type, column.fields, read)

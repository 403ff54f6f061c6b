"""A column, and the fields that no column has taken yet."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from streamer.domain.records import Fields, Value
from streamer.matching.fields.base import FullType, Level
from streamer.matching.model import ColumnModel, Model
from streamer.matching.reading import Field, all_of
from streamer.values.headers import meaning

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


class Unplanned:
    """The fields that are in no column yet."""

    def __init__(self, fields: Mapping[str, Field]) -> None:
        self._fields = dict(fields)

    def of(self, *types: str) -> list[Field]:
        return [field for field in self._fields.values() if field.type.name in types]

    def take(self, *types: str) -> list[Field]:
        return self.remove(self.of(*types))

    def remove(self, fields: Iterable[Field]) -> list[Field]:
        return [self._fields.pop(field.name) for field in fields]

    def rest(self) -> list[Field]:
        return self.remove(list(self._fields.values()))


def as_text(value: Value | None) -> str:
    return value if isinstance(value, str) else ";".join(value or ())


def names_of(fields: Iterable[Field]) -> tuple[str, ...]:
    return tuple(field.name for field in fields)


def label(fields: Iterable[Field]) -> str:
    return " + ".join(names_of(fields))


def pooled(fields: Sequence[Field]) -> Column:
    """One column that holds the values of all these fields, which are of one type."""
    read = all_of([field.read for field in fields])
    return Column(label(fields), fields[0].type, names_of(fields), read)


def by_topic(fields: Iterable[Field]) -> list[list[Field]]:
    """The fields in groups whose headers mean the same, as "Billing City" and "town" do."""
    groups: dict[object, list[Field]] = {}
    for field in fields:
        groups.setdefault(meaning(field.name).topic, []).append(field)
    return list(groups.values())

"""A source's `fields` table, applied to a row. Files, topics and the Python API all use it."""

from collections.abc import Container, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.config.inputs import InputConfig
from streamer.formats.tables.table import column_key, unused_name
from streamer.formats.wire.columns import ABSENT, joined, lookup, several, spelling
from streamer.values.headers import meaning

Row: TypeAlias = dict[str, Any]

# An entity has several of these, so a list of columns gives several values and not one long one.
_PLURAL_TYPES = frozenset(
    {"phone", "shared_phone", "email", "url", "identifier", "official_id", "other_name"}
)
_PLURAL_HEADS = frozenset({"phone", "fax", "email", "url", "identifier"})


class SourceMapping:
    """`opaque` are the values that stand for a column which the database left out."""

    def __init__(
        self, config: Config, settings: InputConfig, opaque: Container[object] = ()
    ) -> None:
        self.paths = settings.paths()
        self.keeps_others = settings.keep_others or not self.paths
        self.expected = settings.expected_paths()
        # Those of them that have given no value so far.
        self.barren = set(self.expected)
        self._opaque = opaque
        self._plural = {name for name in self.paths if _is_plural(config, name, self.paths[name])}
        self._keys = {column_key(path) for paths in self.paths.values() for path in paths}
        self.reads = lru_cache(limits.FIELDS)(self._reads)
        # The fields that only keep a column as it is, which needs no search.
        self._kept = {name for name, paths in self.paths.items() if paths == [name]} - self.barren

    def _reads(self, column: str) -> bool:
        """Whether a path names this column, or an object that it is nested in."""
        steps = column.split(".")
        starts = (".".join(steps[:count]) for count in range(1, len(steps) + 1))
        return any(column_key(start) in self._keys for start in starts)

    def field(self, name: str, row: Row, flat: Row) -> Any:
        """One field's value, or `ABSENT`. `flat` is `row` with its nested names joined."""
        values = []
        for path in self.paths[name]:
            value = find(path, row, flat, self._opaque)
            if path in self.barren and value not in (ABSENT, None, "", []):
                self.barren.remove(path)
            values.append(value)
        if len(values) == 1:
            return values[0]
        if all(value is ABSENT for value in values):
            return ABSENT
        unavailable = next((value for value in values if value in self._opaque), None)
        return unavailable or (several if name in self._plural else joined)(values)

    def apply(self, row: Row, flat: Row) -> Row:
        """The fields whose columns the row has, and any other columns that are to be kept."""
        fields = {}
        for name in self.paths:
            is_at_hand = name in self._kept and name in flat
            value = flat[name] if is_at_hand else self.field(name, row, flat)
            if value is not ABSENT:
                fields[name] = value
        if self.keeps_others:
            for column, value in flat.items():
                if not self.reads(column):
                    fields[unused_name(column, fields)] = value
        return fields


def find(path: str, row: Row, flat: Mapping[str, Any], opaque: Container[object] = ()) -> Any:
    """What a path leads to in the row as it came, or else the column of that name in `flat`."""
    if path in row:
        return row[path]
    value = lookup(row, path, opaque)
    if value is ABSENT or value == []:
        # A path into an empty list leads to a null.
        return flat.get(spelling(flat, path), value or None)
    return value


def _is_plural(config: Config, name: str, paths: list[str]) -> bool:
    """The headers decide too, so that a field is read alike before and after it has a type."""
    if name in config.fields and config.fields[name].type in _PLURAL_TYPES:
        return True
    headers = [meaning(path) for path in paths]
    own = meaning(name)
    if own.head in _PLURAL_HEADS or (own.head == "name" and own.other):
        return True
    return all(header.head in _PLURAL_HEADS for header in headers)

"""A row's columns as the data set's fields."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.config.inputs import InputConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Change
from streamer.domain.values import as_text, check_nesting, text_fields
from streamer.formats.nesting import spread, whole_fields
from streamer.formats.source_mapping import Row, SourceMapping
from streamer.formats.tables.table import column_key
from streamer.formats.wire import dates
from streamer.formats.wire.debezium import unavailable_markers
from streamer.formats.wire.logical import Types, decimal, restore

_NESTED = frozenset({dict, list})


class FieldMapping:
    def __init__(self, config: Config, settings: InputConfig) -> None:
        self._markers = unavailable_markers(settings.unavailable)
        self.stated = SourceMapping(config, settings, self._markers)
        self._paths = self.stated.paths
        # Whether it has been given any row.
        self.is_tried = False
        self._whole = whole_fields(config)
        self._types: dict[str, Types] = dict.fromkeys(settings.dates, dates.days)
        self._types |= {c: partial(decimal, scale=s) for c, s in settings.decimals.items()}
        # For each date field, whether a number such as 2015 in it is a year.
        self._dates = {
            field: dates.holds_years(
                " ".join([field, *self._paths.get(field, ())]), compared.type == "birth_date"
            )
            for field, compared in config.fields.items()
            if compared.type in ("date", "birth_date")
        }
        self._spellings = {column_key(field): field for field in config.fields}
        # The names that are known to need no respelling.
        self._as_spelled = set(config.fields)

    def restored(self, row: Row) -> Row:
        """A copy with the logical types that the settings name, or that show by their shape."""
        shaped = {column: _shape(value) for column, value in row.items() if type(value) is dict}
        return dict(restore(row, shaped | self._types))

    def fields(self, row: Row) -> Row:
        flat = self._flat(row)
        if not self._paths:
            return flat
        self.is_tried = True
        fields = self.stated.apply(row, flat)
        if not (fields or self.stated.keeps_others):
            raise InputError("the message has none of the columns in its input's `fields` table")
        return fields

    def _flat(self, row: Row) -> Row:
        if not _NESTED.isdisjoint(map(type, row.values())):
            row = self._flattened(spread(row, self._whole), "", 1)
        return row if row.keys() <= self._as_spelled else self._respelled(row)

    def available(self, row: Row, dated: bool) -> tuple[Row, tuple[str, ...]]:
        """The fields that have values, and the names of those that the database left out.

        With `dated`, a number in a date field counts from 1970.
        """
        fields, keep = {}, []
        for name, value in self.fields(row).items():
            if value in self._markers:
                keep.append(name)
            elif dated and name in self._dates:
                fields[name] = dates.unlabelled(value, self._dates[name])
            else:
                fields[name] = value
        return fields, tuple(keep)

    def _flattened(self, row: Row, prefix: str, depth: int) -> Row:
        """Nested names are joined before they are respelled, as a rebuild will find them."""
        check_nesting(depth)
        flat: Row = {}
        for column, value in row.items():
            name = prefix + as_text(column)
            if type(value) is not dict or value in self._markers:
                flat[name] = value
            elif dates.has_date_parts(value) and self._spelling(name) in self._dates:
                flat[name] = dates.structured(value)
            else:
                flat |= self._flattened(value, f"{name}.", depth + 1)
        return flat

    def _spelling(self, column: str) -> str:
        if len(column) > limits.NAME_LENGTH:
            return column
        return self._spellings.get(column_key(column), column)

    def _respelled(self, row: Row) -> Row:
        """Databases differ in letter case, so NAME and Name are the config's name."""
        fields = {}
        for column, value in row.items():
            name = as_text(column)
            field = self._spelling(name)
            short = len(name) <= limits.NAME_LENGTH
            if field == name and short and len(self._as_spelled) < limits.FIELDS:
                self._as_spelled.add(name)
            # A null is not stored, so it takes no name from a column that has a value.
            if value is not None:
                taken = row.get(field) is not None or field in fields
                fields[name if taken else field] = value
        return fields


def _shape(struct: Row) -> Types:
    if dates.is_structured(struct):
        return dates.structured
    scaled = type(struct.get("scale")) is int and isinstance(struct.get("value"), str | bytes)
    return partial(decimal, scale=0) if scaled and len(struct) == 2 else None


class CallersMapping:
    """The sources' mappings, for records that a program hands over.

    Such a record may have the fields' own names already, so no column is dropped.
    """

    def __init__(self, config: Config) -> None:
        self._mappings = {
            source: FieldMapping(config, settings.model_copy(update={"keep_others": True}))
            for source, settings in config.inputs.items()
            if settings.fields
        }

    def fields(self, source: object, fields: Mapping[str, Any]) -> Mapping[str, Any]:
        mapping = self._mappings.get(str(source))
        return mapping.fields(dict(fields)) if mapping else fields

    def change(self, change: Change) -> Change:
        if change.fields is None or change.record.source not in self._mappings:
            return change
        return replace(change, fields=text_fields(self.fields(change.record.source, change.fields)))

"""A row's columns as the data set's fields."""

from functools import partial
from typing import Any, TypeAlias

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.config.inputs import InputConfig
from streamer.domain.errors import InputError
from streamer.formats.tables.table import column_key
from streamer.formats.wire.columns import ABSENT, joined, lookup
from streamer.formats.wire.debezium import unavailable_markers
from streamer.formats.wire.logical import Types, days, decimal, restore, unlabelled_date

Row: TypeAlias = dict[str, Any]


def listed(paths: str | list[str]) -> list[str]:
    return [paths] if isinstance(paths, str) else paths


class FieldMapping:
    def __init__(self, config: Config, settings: InputConfig) -> None:
        self._paths = {field: listed(paths) for field, paths in settings.fields.items()}
        self._markers = unavailable_markers(settings.unavailable)
        self._types: dict[str, Types] = dict.fromkeys(settings.dates, days)
        self._types |= {c: partial(decimal, scale=s) for c, s in settings.decimals.items()}
        self._dates = {
            field
            for field, compared in config.fields.items()
            if compared.type in ("date", "birth_date")
        }
        self._spellings = {column_key(field): field for field in config.fields}
        # The names that are known to need no respelling.
        self._as_spelled = set(config.fields)

    def restored(self, row: Row) -> Row:
        """A copy with the logical types that the settings name, or that show by their shape."""
        shaped = {c: partial(decimal, scale=0) for c, v in row.items() if _is_scaled_decimal(v)}
        return dict(restore(row, shaped | self._types))

    def fields(self, row: Row) -> Row:
        if self._paths:
            return self._mapped(row)
        return row if row.keys() <= self._as_spelled else self._respelled(row)

    def available(self, row: Row, dated: bool) -> tuple[Row, tuple[str, ...]]:
        """The fields that have values, and the names of those that the database left out.

        With `dated`, a number in a date field counts from 1970.
        """
        fields, keep = {}, []
        for name, value in self.fields(row).items():
            if value in self._markers:
                keep.append(name)
            else:
                fields[name] = unlabelled_date(value) if dated and name in self._dates else value
        return fields, tuple(keep)

    def _respelled(self, row: Row) -> Row:
        """Databases differ in letter case, so NAME and Name are the config's name."""
        fields = {}
        for column, value in row.items():
            field = column
            if type(column) is str and len(column) <= limits.NAME_LENGTH:
                field = self._spellings.get(column_key(column), column)
                if field == column and len(self._as_spelled) < limits.FIELDS:
                    self._as_spelled.add(column)
            fields[column if field in row or field in fields else field] = value
        return fields

    def _mapped(self, row: Row) -> Row:
        found = {
            field: [lookup(row, path, self._markers) for path in paths]
            for field, paths in self._paths.items()
        }
        if all(value is ABSENT for values in found.values() for value in values):
            raise InputError("the message has none of the columns in its input's `fields` table")
        return {
            field: next((v for v in values if v in self._markers), None) or joined(values)
            for field, values in found.items()
        }


def _is_scaled_decimal(value: object) -> bool:
    return (
        type(value) is dict
        and len(value) == 2
        and type(value.get("scale")) is int
        and isinstance(value.get("value"), str | bytes)
    )

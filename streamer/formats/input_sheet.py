"""Reads the rows of one table as changes."""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum
from itertools import islice
from typing import Any

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change, Fields, RecordId
from streamer.domain.values import text_fields
from streamer.formats.dumps import Dump, are_dumped
from streamer.formats.tables.alignment import Alignment
from streamer.formats.tables.table import Table, column_key, spelled_as
from streamer.formats.wire.source import Source, is_delete

_OPERATION = "_op"
_SAMPLE_ROWS = 1000


class Operation(Enum):
    """What a row of a file of changes says that it does."""

    UPSERT = "upsert"
    INSERT = "insert"
    UPDATE = "update"
    DELETE = "delete"


_OPERATIONS = {
    **dict.fromkeys(("insert", "create", "i", "c"), Operation.INSERT),
    **dict.fromkeys(("update", "u"), Operation.UPDATE),
}


class InputSheet:
    """A table, and what each of its columns is for.

    `source` is for rows that name none. With `fixed_source` it is for all, and a source column is
    an ordinary field. So is an id column, if the rows are to be `numbered`.
    """

    def __init__(
        self,
        table: Table,
        source: str,
        config: Config,
        alignment: Alignment,
        *,
        fixed_source: bool = False,
        numbered: bool = False,
    ) -> None:
        self.table = table
        self.source = source
        self.id_column: str | None = None
        self.source_column: str | None = None
        self.operation_column: str | None = None
        # The field that each other column is read as.
        self.fields: dict[str, str] = {}
        # Reads the rows, if they are messages that were saved from a topic.
        self.messages: Source | None = None
        # The sources whose ids are row numbers, among the rows read so far.
        self.numbered: set[str] = set()
        # What the row that was last read does, if the table is a log.
        self.operation = Operation.UPSERT
        self._fixed_source = fixed_source
        self._records = config.records
        self._alignment = alignment
        if table.typed and are_dumped(row for _, row in islice(table.rows(), _SAMPLE_ROWS)):
            self.messages = Source(config)
            return
        # Among several tables, --id need only name the column of those that have no "id".
        if not numbered:
            self.id_column = find_column(table, self._records.id) or find_column(table, "id")
        source_column = find_column(table, self._records.source)
        if not fixed_source and source_column != self.id_column:
            self.source_column = source_column
        self.operation_column = find_column(table, _OPERATION)
        self.fields = alignment.align(table, [c for c in table.columns if c not in self._roles])

    @property
    def _roles(self) -> tuple[str | None, ...]:
        return self.id_column, self.source_column, self.operation_column

    @property
    def is_log(self) -> bool:
        """Whether it is meant to change a record more than once."""
        return bool(self.operation_column or self.messages)

    def changes(self, first_id: int = 1) -> Iterator[tuple[int, Change]]:
        """Each with the number of its line or row. Rows with no id count from `first_id`."""
        self.operation = Operation.UPSERT
        dump = Dump(self.messages, self.source) if self.messages else None
        for count, (number, row) in enumerate(self.table.rows(), first_id):
            try:
                if dump:
                    for change in dump.changes(row):
                        is_deletion = change.fields is None
                        self.operation = Operation.DELETE if is_deletion else Operation.UPSERT
                        yield number, self._in_source(change)
                else:
                    yield number, self._change(row, count)
            except InputError as error:
                raise self.table.error(number, error) from None

    def _in_source(self, change: Change) -> Change:
        if not self._fixed_source:
            return change
        return replace(change, record=RecordId(self.source, change.record.id))

    def _change(self, row: dict[Any, Any], count: int) -> Change:
        if self.table.typed:
            row = self._flat(row)
        id = row.pop(self.id_column, "") if self.id_column else count
        source = row.pop(self.source_column, self.source)
        if not self.id_column:
            self.numbered.add(str(source))
        if self.operation_column:
            self.operation = _operation(row.pop(self.operation_column, ""))
        if self.operation is Operation.DELETE:
            if not self.id_column:
                raise InputError("a delete needs an id column; name it with --id")
            return Change.delete(id, source=source)
        return Change.upsert(id, self._renamed(row), source=source)

    def _flat(self, row: dict[Any, Any]) -> dict[Any, Any]:
        """JSON has no header, so each row may bring new keys or spell old ones anew."""
        flat: dict[Any, Any] = text_fields(row)
        if self.id_column in row:
            # As it came, so that an id which is no text or whole number is refused.
            flat[self.id_column] = row[self.id_column]
        for column in [column for column in flat if column not in self.fields]:
            if column in self._roles:
                continue
            key = column_key(column)
            if key == _OPERATION and not self.operation_column:
                self.operation_column = column
            elif key == column_key(self._records.source) and not self.source_column:
                self.source_column = None if self._fixed_source else column
            elif self.id_column and key == column_key(self.id_column):
                flat.setdefault(self.id_column, flat.pop(column))
        return flat

    def _renamed(self, row: Fields) -> Fields:
        fields = self.fields
        if not row.keys() <= fields.keys():
            for column in [column for column in row if column not in fields]:
                if len(fields) >= limits.FIELDS:
                    raise InputError(
                        f"the file has over {limits.FIELDS:,} columns, the limit; leave some out"
                    )
                fields[column] = self._alignment.late_field(column)
        renamed = {fields[column]: value for column, value in row.items()}
        # A row that has two spellings of one name keeps both.
        return renamed if len(renamed) == len(row) else row


def _operation(cell: object) -> Operation:
    if is_delete(cell):
        return Operation.DELETE
    return _OPERATIONS.get(str(cell).strip().lower(), Operation.UPSERT)


def find_column(table: Table, name: str) -> str | None:
    return spelled_as(name, table.columns)

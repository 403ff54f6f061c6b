"""Turns one topic's messages, once they are plain data, into changes.

A tombstone has only its key. So wherever the key is a struct, the identity comes from the key,
and a delete always names the same record as the upsert before it.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.config.inputs import InputConfig, listed
from streamer.domain.erasure import Erasure
from streamer.domain.errors import InputError
from streamer.domain.origins import Operation, Origin
from streamer.domain.records import Change, PartialChange, RecordId, Truncate, identity
from streamer.domain.values import text_fields
from streamer.formats import senzing
from streamer.formats.source_mapping import Row
from streamer.formats.wire import debezium, mongodb, positions
from streamer.formats.wire.columns import ABSENT, composite_id, lookup, spelling
from streamer.formats.wire.mapping import FieldMapping

# Reads the message's key, which most messages never need.
Key: TypeAlias = Callable[[], Any]

ENVELOPE_KEYS = {
    "v",
    "op",
    "source",
    "id",
    "version",
    "stamp",
    "erased",
    "trail",
    "mapped",
    "fields",
}


def is_envelope(message: Row) -> bool:
    """Whether a message is plainly our envelope."""
    if "fields" in message:
        return "op" in message or (
            type(message["fields"]) is dict and message.keys() <= ENVELOPE_KEYS
        )
    return message.get("op") == "delete"


class Source:
    """`name` is that of an input. On the records topic it is None, and each message has its own.

    `unnamed` is the source whose mapping applies to a message that names none.
    """

    def __init__(self, config: Config, name: str | None = None, unnamed: str = "") -> None:
        self._name = name
        self._records = config.records
        self._input = InputConfig(topic="records") if name is None else config.inputs[name]
        self._versions = config.records.versions if name is None else self._input.versions
        self._id = listed(self._input.id or [])
        self.mapping = FieldMapping(config, self._input)
        self._unnamed = unnamed
        self._inputs = config.inputs
        # The mapping of each source that these messages may be of.
        self.mappings = {
            source: FieldMapping(config, settings) if name is None else self.mapping
            for source, settings in config.inputs.items()
            if settings.fields and name in (None, source)
        }

    def _mapping_of(self, source: object) -> FieldMapping:
        if not self.mappings:
            return self.mapping
        return self.mappings.get(str(source or self._unnamed), self.mapping)

    def changes(self, message: Any, key: Key, from_connect: bool) -> list[Change | Truncate]:
        """`from_connect` says that the key may be a struct, as Kafka Connect's keys are."""
        if message is None:
            return [self._tombstone(self._key(key))]
        if type(message) is not dict:
            raise InputError("the message is not an object; send a JSON object or a msgpack map")
        if len(message) > 2 * limits.FIELDS:
            raise InputError(f"the message has over {limits.FIELDS:,} fields, the limit")
        if self._input.format != "rows" and ("op" in message or "fields" in message):
            if debezium.is_envelope(message):
                return self._debezium(message, self._key(key))
            if is_envelope(message) or (self._name is None and "op" in message):
                return [self._envelope(message, key)]
        if senzing.ID in message and senzing.is_senzing(message) and not self._id:
            message = senzing.identified(message, self._records.id, self._records.source)
        if from_connect or self._name is not None or "__deleted" in message:
            columns = self._optional_key(key, message)
            if isinstance(columns, dict) or self._name is not None or "__deleted" in message:
                return [self._connect_row(message, columns)]
        return [self._plain_row(message, key)]

    def _envelope(self, message: Row, key: Key) -> Change:
        operation, fields = message.get("op", "upsert"), message.get("fields")
        if message.get("v", 1) != 1:
            raise InputError("the message is in a newer format; upgrade streamer")
        id, source = message.get("id"), message.get("source", ABSENT)
        if id is None or source is ABSENT:
            source, id = self._completed(source, id, key)
        if self._name is not None:
            source = self._name
        version = message.get("version")
        if operation == "delete":
            delete = Change.delete(id, source=source, version=version)
            return Erasure.read(delete, message.get("erased"))
        if operation != "upsert":
            raise InputError('the message\'s op must be "upsert" or "delete"')
        if type(fields) is not dict:
            raise InputError('an upsert needs "fields", an object of the record\'s values')
        # What `publish` sends has been through the mapping already.
        mapping = self.mapping if message.get("mapped") else self._mapping_of(source)
        return Change.upsert(id, mapping.fields(fields), source=source, version=version)

    def _plain_row(self, row: Row, key: Key) -> Change:
        records = self._records
        id = row.pop(records.id if records.id in row else spelling(row, records.id), None)
        source = row.pop(records.source, ABSENT)
        if id is None and isinstance(source, str) and source in self._inputs:
            id = _stated_id(row, listed(self._inputs[source].id or []))
        if id is None or source is ABSENT:
            source, id = self._completed(source, id, key)
        if "_op" in row and is_delete(row.pop("_op")):
            return Change.delete(id, source=source)
        if self._input.unavailable in row.values():
            return self._upsert(source, id, row, None, self._bare(Operation.UPDATE))
        return Change.upsert(id, self._mapping_of(source).fields(row), source=source)

    def _tombstone(self, key: Any) -> Change:
        key, literal_id = self._document_key(key)
        origin = self._bare(Operation.TOMBSTONE)._replace(literal_id=literal_id)
        return _delete(*self._identity(key, {}), None, origin)

    def _connect_row(self, row: Row, key: Any) -> Change:
        """A table's row, or a Debezium change that was unwrapped to one."""
        added = debezium.added_fields(row)
        deleted = debezium.is_deleted(row) or is_delete(row.pop("_op", ""))
        operation = Operation.DELETE if deleted else debezium.unwrapped_operation(added)
        origin, version = self._origin(operation, added)
        dated = self._input.format == "debezium" or "__deleted" in row or isinstance(key, dict)
        row = self.mapping.restored({c: v for c, v in row.items() if not str(c).startswith("__")})
        key, literal_id = self._document_key(key, quotes=False)
        if literal_id:
            origin = origin._replace(literal_id=literal_id)
        source, id = self._identity(key, row)
        if deleted:
            return _delete(source, id, version, origin)
        return self._upsert(source, id, row, version, origin, dated)

    def _debezium(self, message: Row, key: Any) -> list[Change | Truncate]:
        if message["op"] not in debezium.OPERATIONS:
            raise InputError("the Debezium change's op is none of c, r, u, d, t and m")
        if message["op"] == "m":
            return []
        operation = Operation(message["op"])
        origin, version = self._origin(operation, message.get("source"))
        if operation is Operation.TRUNCATE:
            return [Truncate(self._name or "", version, origin)]
        row = message.get("before" if operation is Operation.DELETE else "after")
        # MongoDB's row is text, or in a delete is absent.
        key, literal_id = self._document_key(key, quotes=not isinstance(row, dict))
        if literal_id:
            origin = origin._replace(literal_id=literal_id)
        if isinstance(row, str):
            source, id, row = self._document(row, key)
        elif isinstance(row, dict) or operation is Operation.DELETE:
            row = self.mapping.restored(row or {})
            source, id = self._identity(key, row)
        else:
            raise InputError("the Debezium change has no row in `after`; capture whole rows")
        if operation is Operation.DELETE:
            return [_delete(source, id, version, origin)]
        change = self._upsert(source, id, row, version, origin)
        return [*self._left_behind(message.get("before"), key, change, origin), change]

    def _bare(self, operation: Operation) -> Origin:
        return Origin(operation, self._name or "")

    def _origin(self, operation: Operation, source: object) -> tuple[Origin, int | None]:
        """A change's origin and version, from what Debezium calls its `source`."""
        if not source or not isinstance(source, dict):
            return self._bare(operation), None
        if not self._versions:
            # An input's own topic needs no table, but the records topic may carry several.
            table = [] if self._name else positions.table_of(source)
            return self._bare(operation)._replace(table=table), None
        is_snapshot = operation is Operation.SNAPSHOT
        place, version = positions.place_of(source, is_snapshot)
        opens = not is_snapshot and positions.opens_stream(source)
        return Origin(
            operation, self._name or "", positions.table_of(source), place, opens
        ), version

    def _document(self, text: str, key: Any) -> tuple[Any, Any, Row]:
        """A MongoDB document's source, id and row. `_id` is the id, and its own `id` a field."""
        row = self.mapping.restored(mongodb.document(text))
        column = self._records.id
        own_id = row.get(column)
        row[column] = mongodb.as_id(row.pop("_id", own_id))
        source, id = self._identity(key, row)
        if own_id is not None:
            row[column] = own_id
        return source, id, row

    def _document_key(self, key: Any, quotes: bool = True) -> tuple[Any, str | None]:
        """The key with MongoDB's JSON read, and the id's literal text if that has changed it.

        Without `quotes`, text in quotes is a table's own value, and stays as it is.
        """
        if type(key) is not dict or len(key) != 1 or type(text := key.get("id")) is not str:
            return key, None
        id = text if text.startswith('"') and not quotes else mongodb.key_id(text)
        return {"id": id}, None if id == text or self._id not in ([], ["id"]) else text

    def _left_behind(self, before: Any, key: Any, change: Change, origin: Origin) -> list[Change]:
        """Debezium deletes the old row itself when its key changes, but not when our id does."""
        if not isinstance(before, dict):
            return []
        try:
            source, id = self._identity(key, self.mapping.restored(before))
            old = _delete(source, id, change.version, origin._replace(operation=Operation.DELETE))
        except InputError:
            return []
        return [old] if old.record != change.record else []

    def _optional_key(self, key: Key, row: Row) -> Any:
        """A row with its own id may be keyed by anything, such as a binary number or a tenant."""
        paths = self._id or [self._records.id]
        unwrapped = self._input.format == "debezium" or "__deleted" in row
        if unwrapped or any(lookup(row, path) is ABSENT for path in paths):
            return self._key(key)
        try:
            found = self._key(key)
        except InputError:
            return None
        unrelated = isinstance(found, dict) and not self._id and lookup(found, paths[0]) is ABSENT
        return None if unrelated else found

    def _key(self, key: Key) -> Any:
        found = key()
        if isinstance(found, dict):
            return self.mapping.restored(found)
        if self._name is not None and isinstance(found, str) and found[:1] == found[-1:] == '"':
            # JsonConverter writes a text key in quotes.
            return found[1:-1]
        return found

    def _identity(self, key: Any, row: Row) -> tuple[Any, Any]:
        """The source and the id. Their columns leave `row`, unless the id has several."""
        keyed = isinstance(key, dict) and bool(key)
        source, holder = self._name, dict(key) if keyed else row
        if self._name is None:
            column = spelling(holder, self._records.source)
            source = holder.get(column, ABSENT)
            if source is not ABSENT:
                row.pop(column, None)
                holder.pop(column, None)
        paths = self._id or (list(holder) if keyed else [spelling(row, self._records.id)])
        parts = [lookup(holder, path) for path in paths]
        parts = [lookup(row, p) if v is ABSENT else v for p, v in zip(paths, parts, strict=True)]
        if ABSENT in parts and (len(paths) > 1 or keyed):
            raise InputError(
                f"the message has no {paths[parts.index(ABSENT)]!r} for its id; make that part "
                "of the key, which is all that a delete carries"
            )
        stated = self.mapping.stated
        if len(paths) == 1 and stated.keeps_others and not stated.reads(paths[0]):
            row.pop(paths[0], None)
        id = None if not parts or ABSENT in parts else composite_id(parts)
        return self._completed(source, id, lambda: None if keyed else key)

    def _completed(self, source: Any, id: Any, key: Key) -> tuple[Any, Any]:
        """What the value leaves out of the identity, the key may give."""
        try:
            found = key()
        except InputError:
            if id is None:
                raise
            found = None
        if isinstance(found, dict) and id is None:
            return self._identity(self._key(lambda: found), {}) if found else ("", None)
        named = RecordId.from_key(found) if isinstance(found, str) else RecordId("", found)
        if id is None:
            id = named.id
        if source is ABSENT:
            source = named.source if named.source and named.id == str(id) else ""
        return source, id

    def _upsert(
        self,
        source: Any,
        id: Any,
        row: Row,
        version: int | None,
        origin: Origin,
        dated: bool = True,
    ) -> Change:
        fields, keep = self._mapping_of(source).available(row, dated)
        record = identity(source, id)
        if keep:
            return PartialChange(record, text_fields(fields), version, keep, origin=origin)
        return Change(record, text_fields(fields), version, origin=origin)


def _stated_id(row: Row, paths: list[str]) -> Any:
    parts = [lookup(row, path) for path in paths]
    if not parts or ABSENT in parts:
        return None
    if len(paths) == 1:
        row.pop(spelling(row, paths[0]), None)
    return composite_id(parts)


def _delete(source: Any, id: Any, version: int | None, origin: Origin) -> Change:
    return Change(identity(source, id), None, version, origin=origin)


def is_delete(operation: object) -> bool:
    """Reads a row's `_op`."""
    word = str(operation or "").strip().lower()
    if word not in ("", "delete", "d", "upsert", "insert", "update", "create", "i", "u", "c", "r"):
        raise InputError("the row's _op must be upsert or delete")
    return word in ("delete", "d")

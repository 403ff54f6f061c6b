"""Turns one topic's messages, once they are plain data, into changes.

A tombstone has only its key. So wherever the key is a struct, the identity comes from the key,
and a delete always names the same record as the upsert before it.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from streamer.domain import limits
from streamer.domain.config import Config
from streamer.domain.config.inputs import InputConfig
from streamer.domain.erasure import Erasure
from streamer.domain.errors import InputError
from streamer.domain.records import Change, PartialChange, RecordId, Truncate
from streamer.formats.wire import debezium, mongodb
from streamer.formats.wire.columns import ABSENT, composite_id, lookup, spelling
from streamer.formats.wire.mapping import FieldMapping, Row, listed

# Reads the message's key, which most messages never need.
Key: TypeAlias = Callable[[], Any]

ENVELOPE_KEYS = {"v", "op", "source", "id", "version", "stamp", "erased", "fields"}


def is_envelope(message: Row) -> bool:
    """Whether a message is plainly our envelope."""
    if "fields" in message:
        return "op" in message or (
            type(message["fields"]) is dict and message.keys() <= ENVELOPE_KEYS
        )
    return message.get("op") == "delete"


class Source:
    """`name` is that of an input. On the records topic it is None, and each message has its own."""

    def __init__(self, config: Config, name: str | None = None) -> None:
        self._name = name
        self._records = config.records
        self._input = InputConfig(topic="records") if name is None else config.inputs[name]
        self._id = listed(self._input.id or [])
        self._mapping = FieldMapping(config, self._input)

    def changes(self, message: Any, key: Key, from_connect: bool) -> list[Change | Truncate]:
        """`from_connect` says that the key may be a struct, as Kafka Connect's keys are."""
        if message is None:
            source, id = self._identity(self._key(key), {})
            return [Change.delete(id, source=source)]
        if type(message) is not dict:
            raise InputError("the message is not an object; send a JSON object or a msgpack map")
        if len(message) > 2 * limits.FIELDS:
            raise InputError(f"the message has over {limits.FIELDS:,} fields, the limit")
        if self._input.format != "rows" and ("op" in message or "fields" in message):
            if debezium.is_envelope(message):
                return self._debezium(message, self._key(key))
            if is_envelope(message) or (self._name is None and "op" in message):
                return [self._envelope(message, key)]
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
        return Change.upsert(id, self._mapping.fields(fields), source=source, version=version)

    def _plain_row(self, row: Row, key: Key) -> Change:
        records = self._records
        id = row.pop(records.id if records.id in row else spelling(row, records.id), None)
        source = row.pop(records.source, ABSENT)
        if id is None or source is ABSENT:
            source, id = self._completed(source, id, key)
        if "_op" in row and is_delete(row.pop("_op")):
            return Change.delete(id, source=source)
        if self._input.unavailable in row.values():
            return self._upsert(source, id, row, None, dated=True)
        return Change.upsert(id, self._mapping.fields(row), source=source)

    def _connect_row(self, row: Row, key: Any) -> Change:
        """A table's row, or a Debezium change that was unwrapped to one."""
        version = None
        if self._input.versions:
            version = debezium.position(row, "__") or debezium.position(row, "__source_")
        deleted = debezium.is_deleted(row) or is_delete(row.pop("_op", ""))
        dated = self._input.format == "debezium" or "__deleted" in row or isinstance(key, dict)
        row = self._mapping.restored({c: v for c, v in row.items() if not str(c).startswith("__")})
        source, id = self._identity(key, row)
        if deleted:
            return Change.delete(id, source=source, version=version)
        return self._upsert(source, id, row, version, dated)

    def _debezium(self, message: Row, key: Any) -> list[Change | Truncate]:
        operation = message["op"]
        if operation not in debezium.OPERATIONS:
            raise InputError("the Debezium change's op is none of c, r, u, d, t and m")
        version = debezium.position(message.get("source")) if self._input.versions else None
        if operation == "m":
            return []
        if operation == "t":
            return [Truncate(self._name or "", version)]
        row = message.get("before" if operation == "d" else "after")
        if isinstance(row, str):
            row = mongodb.document(row)
            row[self._records.id] = row.pop("_id", None)
        if operation != "d" and not isinstance(row, dict):
            raise InputError("the Debezium change has no row in `after`; capture whole rows")
        row = self._mapping.restored(row or {})
        source, id = self._identity(key, row)
        if operation == "d":
            return [Change.delete(id, source=source, version=version)]
        change = self._upsert(source, id, row, version, dated=True)
        return [*self._left_behind(message.get("before"), key, change), change]

    def _left_behind(self, before: Any, key: Any, change: Change) -> list[Change]:
        """Debezium deletes the old row itself when its key changes, but not when our id does."""
        if not isinstance(before, dict):
            return []
        try:
            source, id = self._identity(key, self._mapping.restored(before))
            old = Change.delete(id, source=source, version=change.version)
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
            return {
                column: mongodb.document(v) if str(v).startswith('{"$') else v
                for column, v in self._mapping.restored(found).items()
            }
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
        if len(paths) == 1 and not self._input.fields:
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

    def _upsert(self, source: Any, id: Any, row: Row, version: int | None, dated: bool) -> Change:
        fields, keep = self._mapping.available(row, dated)
        change = Change.upsert(id, fields, source=source, version=version)
        return PartialChange(change.record, change.fields, change.version, keep) if keep else change


def is_delete(operation: object) -> bool:
    """Reads a row's `_op`."""
    word = str(operation or "").strip().lower()
    if word not in ("", "delete", "d", "upsert", "insert", "update", "create", "i", "u", "c", "r"):
        raise InputError("the row's _op must be upsert or delete")
    return word in ("delete", "d")

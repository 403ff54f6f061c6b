"""The messages of the `assignments` topic: a record's key to its cluster."""

import json

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import RecordId
from streamer.formats.messages import to_json

_CONNECT_SCHEMA = {
    "type": "struct",
    "name": "streamer.Assignment",
    "fields": [
        {"field": "v", "type": "int32"},
        *({"field": name, "type": "string"} for name in ("cluster", "source", "id")),
    ],
}
_WRAPPED = b'{"schema":%b,"payload":%%b}' % to_json(_CONNECT_SCHEMA)


class AssignmentCodec:
    def __init__(self, config: Config) -> None:
        self._wrap = config.events.connect_schema

    def encode(self, record: RecordId, cluster: str | None) -> tuple[bytes, bytes | None]:
        """The key and value. A record with no cluster has been deleted, and gets a tombstone."""
        key = record.key.encode()
        if cluster is None:
            return key, None
        value = to_json({"v": 1, "cluster": cluster, "source": record.source, "id": record.id})
        return key, _WRAPPED % value if self._wrap else value

    def decode(self, key: bytes, value: bytes | None) -> tuple[RecordId, str | None]:
        """Reads wrapped and plain messages alike, since a topic's history may hold both."""
        try:
            record = RecordId.from_key(key.decode())
            if value is None:
                return record, None
            message = json.loads(value)
            cluster = message.get("payload", message)["cluster"]
            if isinstance(cluster, str):
                return record, cluster
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise InputError("the message is not an assignment; only streamer may write to this topic")

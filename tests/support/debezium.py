"""Messages shaped as Debezium's PostgreSQL connector and JsonConverter write them."""

import json
from datetime import date
from pathlib import Path


def days(text):
    return (date.fromisoformat(text) - date(1970, 1, 1)).days


def envelope(op, row=None, lsn=None, before=None):
    source = {"connector": "postgresql", "table": "people", "snapshot": "false", "lsn": lsn}
    return {"before": before, "after": row, "source": source, "op": op, "ts_ms": 1}


def struct(**columns):
    """Each column's logical type: None, a name, or a whole schema."""
    schemas = {
        c: s if isinstance(s, dict) else {"name": s} if s else {} for c, s in columns.items()
    }
    return {"type": "struct", "fields": [{"field": c, **s} for c, s in schemas.items()]}


def wrapped(payload, schema):
    return {"schema": schema, "payload": payload}


def encoded(message):
    return message if isinstance(message, bytes | None) else json.dumps(message).encode()


def saved(name):
    """The messages of a file in tests/formats/streams."""
    path = Path(__file__).parents[1] / "formats" / "streams" / f"{name}.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines()]


class Message:
    """As much of a consumed Kafka message as the batcher reads."""

    def __init__(self, topic, partition, offset, key, value, timestamp):
        self._size = len(value or b"")
        self.topic = lambda: topic
        self.partition = lambda: partition
        self.offset = lambda: offset
        self.key = lambda: key
        self.value = lambda: value
        self.timestamp = lambda: (1, timestamp)
        self.error = self.headers = self.leader_epoch = lambda: None

    def __len__(self):
        return self._size

"""What is particular to Debezium: its envelope, its unwrapped rows and its markers."""

import base64
import hashlib
import json
import uuid
from collections.abc import Mapping
from typing import Any

from streamer.domain.origins import Operation

OPERATIONS = ("c", "r", "u", "d", "t", "m")


def is_envelope(message: Mapping[str, Any]) -> bool:
    return "op" in message and (
        "after" in message or "before" in message or isinstance(message.get("source"), dict)
    )


def is_deleted(row: Mapping[str, Any]) -> bool:
    """For an unwrapped row. `__deleted` is a string, so "false" must not count as true."""
    return str(row.get("__deleted")).lower() == "true" or row.get("__op") == "d"


def added_fields(row: Mapping[str, Any]) -> dict[str, Any]:
    """An unwrapped row's `source` and `op`, as far as the transform's `add.fields` gives them."""
    added = {str(name)[2:]: value for name, value in row.items() if str(name).startswith("__")}
    # This one is the connector's clock, which is later at each delivery.
    added.pop("ts_ms", None)
    return {name.removeprefix("source_"): value for name, value in added.items()}


def unwrapped_operation(added: Mapping[str, Any]) -> Operation:
    if added.get("op") in ("r", "c"):
        return Operation(added["op"])
    streamed = "op" in added or added.get("snapshot") in (None, "", "false", False)
    return Operation.UPDATE if streamed else Operation.SNAPSHOT


def unavailable_markers(placeholder: str) -> list[object]:
    """The placeholder in each shape that a column's type can give it."""
    raw = placeholder.encode()
    digest = hashlib.md5(raw, usedforsecurity=False).digest()
    scalars = [placeholder, raw, base64.b64encode(raw).decode()]
    return [
        *scalars,
        *([scalar] for scalar in scalars),
        list(raw),
        [str(uuid.UUID(bytes=digest, version=3))],
        {placeholder: placeholder},
        json.dumps({placeholder: placeholder}, separators=(",", ":")),
    ]

"""MongoDB's connector sends a document, or an id, as a string of extended JSON."""

import base64
import json
import uuid
from datetime import datetime
from typing import Any

from streamer.domain.errors import InputError
from streamer.formats.wire.dates import MILLISECOND, instant

_UUID_SUBTYPE = 4
_UUID_BYTES = 16


def document(text: str) -> Any:
    try:
        return json.loads(text, object_hook=_plain)
    except ValueError:
        raise InputError("the change's row is text that is not JSON") from None


def as_id(value: Any) -> Any:
    """A document's `_id`, which may be of any type."""
    if isinstance(value, dict | list | bool | float):
        return json.dumps(value, default=str, separators=(",", ":"), ensure_ascii=False)
    return value


def key_id(text: str) -> Any:
    """The id in a key. A number, or a document of the user's, is already as good a name as any."""
    if not text.removeprefix("{").lstrip().startswith('"$') and not text.startswith('"'):
        return text
    try:
        return as_id(document(text))
    except InputError:
        return text


def _plain(value: dict[str, Any]) -> Any:
    if value.keys() == {"$binary", "$type"}:
        return _binary(value["$binary"], value["$type"])
    if len(value) != 1 or not next(iter(value)).startswith("$"):
        return value
    ((kind, inner),) = value.items()
    if kind == "$binary" and isinstance(inner, dict):
        return _binary(inner["base64"], inner["subType"])
    if kind != "$date":
        return inner
    if str(inner).lstrip("-").isdecimal():
        return instant(int(inner), MILLISECOND)
    return datetime.fromisoformat(inner).replace(tzinfo=None)


def _binary(encoded: str, subtype: str) -> str:
    raw = base64.b64decode(encoded)
    if int(subtype, 16) == _UUID_SUBTYPE and len(raw) == _UUID_BYTES:
        return str(uuid.UUID(bytes=raw))
    return encoded

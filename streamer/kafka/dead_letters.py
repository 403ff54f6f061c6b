"""Rejected messages, with their cause and origin."""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from typing import Any

from streamer.domain.errors import InputError
from streamer.formats.messages import to_json
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import headers_of, read_topic
from streamer.kafka.client.sender import sending

# JSON may spend six bytes on one, and the letter must fit in a message.
_KEPT_BYTES = 100_000
# Of the key and the headers together.
_KEPT_METADATA_BYTES = 25_000
_KEPT_CAUSE = 2_000
_KEPT_HEADERS = 100


def dead_letter(message: Any, cause: str) -> bytes:
    """Text is kept as text and anything else as base64. A huge message is cut short."""
    key = message.key()
    value = message.value()
    headers = headers_of(message) or []
    metadata_bytes = len(key or b"") + sum(len(name) + len(data or b"") for name, data in headers)
    small = metadata_bytes <= _KEPT_METADATA_BYTES and len(headers) <= _KEPT_HEADERS
    letter = {
        "v": 1,
        "cause": cause[:_KEPT_CAUSE].encode(errors="replace").decode(),
        "topic": message.topic(),
        "partition": message.partition(),
        "offset": message.offset(),
        "truncated": not small or len(value or b"") > _KEPT_BYTES,
        **_spelled("key", key if small else None),
        **_spelled("value", value and value[:_KEPT_BYTES]),
        "headers": [{"name": name, **_spelled("value", data)} for name, data in headers if small],
    }
    return to_json(letter)


def _spelled(name: str, data: bytes | None) -> dict[str, str | None]:
    try:
        return {name: None if data is None else data.decode()}
    except UnicodeDecodeError:
        return {f"{name}_base64": b64encode(data or b"").decode()}


def _bytes(holder: dict[str, Any], name: str) -> bytes | None:
    if f"{name}_base64" in holder:
        return b64decode(holder[f"{name}_base64"])
    return None if holder[name] is None else str(holder[name]).encode()


def origin(letter: dict[str, Any]) -> str:
    return f"{letter['topic']}:{letter['partition']}:{letter['offset']}"


def letters(clients: Clients) -> Iterator[dict[str, Any]]:
    return (json.loads(m.value()) for m in read_topic(clients, clients.topics["dead-letters"]))


def resend(clients: Clients, origins: Iterable[str] | None) -> int:
    """Send letters back to where they came from: those named, or all if None."""
    known = {origin(letter): letter for letter in letters(clients)}
    chosen = list(known if origins is None else dict.fromkeys(origins))
    unknown = [name for name in chosen if name not in known]
    if unknown:
        raise InputError(f"no dead letter came from {unknown[0]}; see `streamer dead-letters list`")
    originals = [_original(clients, known[name]) for name in chosen]
    with sending(clients) as send:
        for name, (key, value, headers) in zip(chosen, originals, strict=True):
            letter = known[name]
            send(letter["topic"], key, value, headers=headers, partition=letter["partition"])
    return len(chosen)


def _original(clients: Clients, letter: dict[str, Any]) -> tuple[Any, Any, Any]:
    if not letter["truncated"]:
        headers = [(header["name"], _bytes(header, "value")) for header in letter["headers"]]
        return _bytes(letter, "key"), _bytes(letter, "value"), headers
    message = next(
        read_topic(clients, letter["topic"], {letter["partition"]: letter["offset"]}), None
    )
    if message is None or message.offset() != letter["offset"]:
        raise InputError(
            f"the letter from {origin(letter)} was cut short, and its topic no longer holds the "
            "message; send it again from its source, and name the other letters one by one"
        )
    return message.key(), message.value(), headers_of(message) or []

"""Heads as every store keeps them.

A head's number alone would not name a commit: a store that loses its last writes gives the same
number to another. So each head also has a random token.
"""

import secrets

from streamer.domain.errors import ConflictError, DamagedStoreError
from streamer.state.store import Head
from streamer.state.tables import pack, unpack

_TOKEN_BYTES = 8


def successor(parent: Head, state: bytes) -> Head:
    return Head(parent.number + 1, secrets.token_bytes(_TOKEN_BYTES), state)


def require_parent(log: str, current: Head, parent: Head) -> None:
    if (current.number, current.token) != (parent.number, parent.token):
        raise ConflictError(
            f"the store's {log} log is at commit {current.number}, not the one this process last "
            f"saw ({parent.number}); another process is writing to it"
        )


def pack_head(head: Head) -> bytes:
    return pack(head)


def unpack_head(row: bytes | None) -> Head:
    try:
        return Head._make(unpack(row)) if row else Head()
    except (ValueError, TypeError):
        raise DamagedStoreError.at("the note of its last commit") from None

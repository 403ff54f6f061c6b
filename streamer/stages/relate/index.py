"""Finds a cluster's neighbours: those with which it has a key or a value that few clusters have.

Keys and values are indexed alike, as *tokens*. One that more clusters have than its bound is
*crowded*, and makes nobody neighbours. That depends only on who has it now.
"""

from collections.abc import Collection, Iterable, Mapping
from hashlib import blake2b

from streamer.stages.match.holders import Changes, Holders
from streamer.stages.relate.shared import MOST_HOLDERS, Value
from streamer.state import tables
from streamer.state.store import Store, Writes
from streamer.state.tables import number_key, pack, unpack

# A key that more clusters have says too little of any two for them to be worth a look.
MOST_UNDER_A_KEY = 12
# A token's first byte is its kind, and the place of its bound.
_KEY, _VALUE = 0, 1
_BOUNDS = (MOST_UNDER_A_KEY, MOST_HOLDERS)
_VALUE_BYTES = 8


def key_token(key: bytes) -> bytes:
    return bytes([_KEY]) + key


def value_token(value: Value) -> bytes:
    return bytes([_VALUE]) + blake2b("\0".join(value).encode(), digest_size=_VALUE_BYTES).digest()


def is_value(token: bytes) -> bool:
    return token[0] == _VALUE


class TokenIndex:
    """Serves one commit."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._holders = Holders(store, tables.RELATION_INDEX, tables.RELATION_PAGES)
        self._tokens: dict[int, Collection[bytes]] = {}
        self._rows: dict[bytes, bytes | None] = {}

    def change(self, tokens: Mapping[int, Collection[bytes]]) -> set[int]:
        """Give clusters new tokens. Returns every cluster whose relations that may change."""
        old = self._tokens_of(tokens)
        changes: dict[bytes, Changes] = {}
        for cluster, new in tokens.items():
            name = str(cluster)
            for token in set(old[cluster]).symmetric_difference(new):
                changes.setdefault(token, {})[name] = 0 if token in new else None
            self._rows[number_key(cluster)] = pack(sorted(new)) if new else None
        self._tokens.update(tokens)
        # A relation says how many hold its value, and where they are.
        held = (token for each in (*old.values(), *tokens.values()) for token in each)
        touched = list({*changes, *filter(is_value, held)})
        before = self._holders.few(touched)
        self._holders.change(changes, _BOUNDS)
        after = self._holders.few(touched)
        reached = set(tokens)
        for token, were, are in zip(touched, before, after, strict=True):
            if is_value(token) or (were is None) != (are is None):
                reached.update(map(int, [*(were or ()), *(are or ())]))
        return reached

    def common(self, clusters: Iterable[int]) -> dict[bytes, list[int]]:
        """These clusters' tokens that a few clusters have, each with those clusters."""
        tokens = list({token for held in self._tokens_of(clusters).values() for token in held})
        return {
            token: list(map(int, holders))
            for token, holders in zip(tokens, self._holders.few(tokens), strict=True)
            if holders and len(holders) > 1
        }

    def _tokens_of(self, clusters: Iterable[int]) -> dict[int, Collection[bytes]]:
        clusters = list(clusters)
        unread = [cluster for cluster in clusters if cluster not in self._tokens]
        rows = self._store.get(tables.RELATION_TOKENS, list(map(number_key, unread)))
        self._tokens.update(zip(unread, (unpack(row) if row else () for row in rows), strict=True))
        return {cluster: self._tokens[cluster] for cluster in clusters}

    def writes(self) -> Writes:
        return {
            tables.RELATION_TOKENS: self._rows,
            tables.RELATION_INDEX: self._holders.rows,
            tables.RELATION_PAGES: self._holders.pages,
        }

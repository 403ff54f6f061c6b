"""The group stage's tables and their rows.

Space is in proportion to the members. Nothing lists a pair, and whatever can grow with a chain is
kept in pages, so that one more branch rewrites a page and not the chain.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any, Generic, TypeVar

import msgpack

from streamer.methods.groups.shapes import Shape
from streamer.state.store import Store
from streamer.state.tables import pack, unpack

MEMBERS = "group_members"  # cluster number: Member
LINKS = "group_links"  # name or dominant value: Link, which is the v-clique
KINDS = "group_kinds"  # digest of a shape: Kind, which is an entry of the inverted index
KIND_PAGES = "group_kind_pages"  # kind and page number: cluster numbers
GROUPS = "groups"  # group number: StoredGroup
GROUP_PAGES = "group_pages"  # group and page number: record keys, and merges
RETIRED = "group_retired"  # group number: its successor, or 0
STATE = "group_state"  # one row: GroupState
STATE_KEY = b"state"

PAGE_SIZE = 256

K = TypeVar("K")
V = TypeVar("V")


@dataclass(slots=True)
class Member:
    """A cluster, with all its values. It has a `group` here only while it is alone in it."""

    records: Sequence[str]
    values: Shape
    kind: bytes = b""
    page: int = 0
    group: int = 0

    def row(self) -> tuple[Any, ...]:
        return self.records, self.values, self.kind, self.page, self.group

    @classmethod
    def of(cls, row: Any) -> "Member":
        records, values, kind, page, group = row
        return cls(records, Shape(*values), kind, page, group)


@dataclass(slots=True)
class Link:
    """`holders` is the XOR of the holders' cluster numbers, so it names the last one left."""

    count: int = 0
    holders: int = 0
    kinds: tuple[bytes, ...] = ()

    def row(self) -> tuple[Any, ...]:
        return self.count, self.holders, self.kinds

    @classmethod
    def of(cls, row: Any) -> "Link":
        return cls(*row)


@dataclass(slots=True)
class Kind:
    """The members that have one shape. They are all in `group`, or each alone if that is 0."""

    shape: Shape
    group: int = 0
    count: int = 0
    # How many members each page lists.
    pages: dict[int, int] = field(default_factory=dict)

    def row(self) -> tuple[Any, ...]:
        return self.shape, self.group, self.count, self.pages

    @classmethod
    def of(cls, row: Any) -> "Kind":
        shape, group, count, pages = row
        return cls(Shape(*shape), group, count, pages)


@dataclass(slots=True)
class StoredGroup:
    """A group's lineage is its full `pages`, then `records` and `merges`."""

    size: int = 0
    pages: int = 0
    records: Sequence[str] = ()
    merges: Sequence[Sequence[int]] = ()
    # The kinds that make it up, or else the number of its only cluster.
    owner: Sequence[bytes] | int = 0

    def row(self) -> tuple[Any, ...]:
        return self.size, self.pages, self.records, self.merges, self.owner

    @classmethod
    def of(cls, row: Any) -> "StoredGroup":
        return cls(*row)


@dataclass
class GroupState:
    """The last group number, event `seq` and event `batch` given out, and the live groups."""

    last_group: int = 0
    seq: int = 0
    batch: int = 0
    groups: int = 0

    @classmethod
    def load(cls, store: Store) -> "GroupState":
        (row,) = store.get(STATE, [STATE_KEY])
        return cls(*unpack(row)) if row else cls()

    def writes(self) -> dict[str, dict[bytes, bytes | None]]:
        return {STATE: {STATE_KEY: pack((self.last_group, self.seq, self.batch, self.groups))}}


def kind_key(shape: Shape) -> bytes:
    return blake2b(pack(shape), digest_size=12).digest()


class Rows(Generic[K, V]):
    """One table's rows as one update sees them. None stands for no row."""

    def __init__(
        self,
        store: Store,
        table: str,
        key: Callable[[K], bytes],
        decode: Callable[[Any], V],
        encode: Callable[[V], object],
    ) -> None:
        self._store = store
        self._table = table
        self._key = key
        self._decode = decode
        self._encode = encode
        self.seen: dict[K, V | None] = {}
        self.dirty: set[K] = set()

    def load(self, keys: Iterable[K]) -> None:
        seen = self.seen
        decode = self._decode
        missing = [key for key in dict.fromkeys(keys) if key not in seen]
        if missing:
            rows = self._store.get(self._table, list(map(self._key, missing)))
            seen.update(zip(missing, [decode(unpack(r)) if r else None for r in rows], strict=True))

    def __getitem__(self, key: K) -> V:
        value = self.seen[key]
        assert value is not None, f"{self._table} has no row for {key!r}"
        return value

    def __setitem__(self, key: K, value: V | None) -> None:
        self.seen[key] = value
        self.dirty.add(key)

    def edit(self, key: K) -> V:
        self.dirty.add(key)
        return self[key]

    def writes(self) -> dict[str, dict[bytes, bytes | None]]:
        packed = msgpack.Packer().pack
        encode = self._encode
        seen = self.seen
        rows = {
            self._key(key): None if (value := seen[key]) is None else packed(encode(value))
            for key in self.dirty
        }
        return {self._table: rows}

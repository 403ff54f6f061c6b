"""The store interface: tables of bytes, changed only by numbered, atomic commits.

Each stage has a *log*, whose `Head` says how far it has got. A commit names the head it was
computed from, and fails if that is no longer the head. This one rule orders the batches of all
match workers, fences a cluster writer that has been replaced, and exposes a store that has lost
its last writes. Leases only keep processes from wasting work; safety never rests on them.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias

# Table name to key to value. None deletes.
Writes: TypeAlias = Mapping[str, Mapping[bytes, bytes | None]]


class Head(NamedTuple):
    """A log's latest commit. `token` is unique to it, and `state` is the stage's own."""

    number: int = 0
    token: bytes = b""
    state: bytes = b""


class Store(Protocol):
    def get(self, table: str, keys: Sequence[bytes]) -> list[bytes | None]:
        """The value of each key."""

    def scan(self, table: str) -> Iterator[list[tuple[bytes, bytes]]]:
        """Every row once, in pages and in no order. Rows changed meanwhile may be missed."""

    def head(self, log: str) -> Head:
        """The log's latest commit, all of whose writes can be read."""

    def commit(self, log: str, parent: Head, state: bytes, writes: Writes) -> Head:
        """Apply all of `writes` and advance the log by one, or raise `ConflictError`."""

    def replace(self, table: str, key: bytes, value: bytes) -> None:
        """Overwrite a row outside any log, unless it has been deleted."""

    def lease(self, name: str, holder: str, seconds: float) -> bool:
        """Take or renew a lease unless another holds it. Zero seconds gives it up."""

    def clear(self) -> None:
        """Delete everything."""

    def close(self) -> None: ...

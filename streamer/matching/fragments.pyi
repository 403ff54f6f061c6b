from collections.abc import Callable, Iterable, Sequence

from streamer.matching.fields.base import Ints
from streamer.matching.prepared import Prepared, Preparer

MOST_KEYS_PER_RULE: int

class Fragment:
    def __init__(
        self,
        preparer: Preparer,
        indexes: Sequence[int],
        view: Callable[[str], str] | None = None,
        rarest: int = 0,
        stems: bool = False,
    ) -> None: ...
    def numbered(self, prepared: list[Prepared]) -> Ints: ...

class KeyMaker:
    def __init__(
        self,
        preparer: Preparer,
        fragments: Iterable[Fragment],
        plans: Iterable[tuple[int, int, int, int]],
    ) -> None: ...
    def keys(self, prepared: Prepared) -> bytes: ...

def packed_keys(keys: Iterable[tuple[str, bytes]]) -> bytes: ...
def unpacked_keys(packed: bytes) -> dict[bytes, bytes]: ...

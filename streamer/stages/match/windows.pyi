from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamer.domain.weights import Node

ENTRY_BYTES: int

def runs_by_key(keyed: Iterable[tuple[Node, bytes]]) -> dict[bytes, bytes]: ...

class WindowChanges:
    overfull: int
    def __init__(self, width: int) -> None: ...
    def change_bare(
        self,
        runs: dict[bytes, Any],
        removed: dict[bytes, bytes],
        rows: Iterable[bytes | None],
    ) -> list[tuple[bytes, bytes]]: ...
    def change(self, before: bytes, added: bytes, removed: bytes) -> bytes: ...
    def candidates(self) -> tuple[list[Node], NDArray[np.int32]]: ...

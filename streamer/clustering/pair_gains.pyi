from collections.abc import Callable, Iterable, Sequence

from streamer.clustering.graph import Pair
from streamer.domain.weights import Node

FORBIDDEN: int

class PairGains:
    def __init__(self, weigh: Callable[[Sequence[Pair]], Sequence[int]]) -> None: ...
    def fetch(self, wanted: Iterable[tuple[Sequence[Node], list[Node]]]) -> None: ...
    def totals(self, nodes: Sequence[Node], sample: list[Node], sizes: list[int]) -> list[int]: ...

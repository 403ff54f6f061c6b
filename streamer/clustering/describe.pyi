from collections.abc import Callable, Iterable, Mapping, Sequence

from streamer.clustering.lineage import Lineage
from streamer.clustering.reconcile import Counters, Transition
from streamer.domain.events import Event

class Causes:
    def __init__(
        self, changed: Mapping[str, str], beside: Callable[[Iterable[str]], Iterable[str]]
    ) -> None: ...

def describe(
    old: Mapping[int, Lineage],
    new: Mapping[int, Sequence[str]],
    transition: Transition,
    counters: Counters,
    prefix: str,
    causes: Causes | None,
) -> list[Event]: ...

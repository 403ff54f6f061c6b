import numpy as np
from numpy.typing import NDArray

from streamer.domain.weights import Indexes, Weights
from streamer.matching.comparer import Comparer
from streamer.matching.evidence import Tables
from streamer.matching.fields.base import Ints
from streamer.matching.prepared import Prepared

class Weigher:
    def __init__(self, tables: Tables) -> None: ...
    def evidence(self, found: NDArray[np.void]) -> list[int]: ...
    def weigh(self, found: NDArray[np.void]) -> tuple[Ints, Ints, Ints]: ...
    def score(
        self, comparer: Comparer, prepared: list[Prepared], left: Indexes, right: Indexes
    ) -> Weights: ...

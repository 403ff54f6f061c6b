from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from streamer.domain.weights import Indexes, Weights
from streamer.matching.comparer import Comparer
from streamer.matching.evidence import Odds, Tables
from streamer.matching.prepared import Prepared

class Weigher:
    def __init__(self, tables: Tables, bars: Mapping[str, float] | None = None) -> None: ...
    def evidence(self, found: NDArray[np.void]) -> list[int]: ...
    def weigh(self, found: NDArray[np.void]) -> Odds: ...
    def score(
        self, comparer: Comparer, prepared: list[Prepared], left: Indexes, right: Indexes
    ) -> Weights: ...

from collections.abc import Sequence

from streamer.clustering.graph import Part
from streamer.domain.weights import Node, Weights
from streamer.stages.scorer import Scorer
from streamer.state.vertex import Vertex

class Matrices:
    def __init__(self, scorer: Scorer) -> None: ...
    def __call__(self, parts: Sequence[Part], vertices: dict[Node, Vertex]) -> list[Weights]: ...

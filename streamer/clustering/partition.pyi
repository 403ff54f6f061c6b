from streamer.domain.weights import Indexes, Weights

EXHAUSTIVE_LIMIT: int

def partition(weights: Weights, sizes: Weights) -> Indexes: ...

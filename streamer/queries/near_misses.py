"""Finds how near records came to a match. Only edges are stored, so the rest are scored again."""

from collections.abc import Sequence

import numpy as np

from streamer.domain.weights import NODE_BYTES, Node, Weights
from streamer.matching.fragments import unpacked_keys
from streamer.stages.match.postings import posting_mates
from streamer.stages.scorer import Scorer
from streamer.state.store import Store

# In a long posting, the records that sort next to one are the likeliest to resemble it.
_REACH = 3


def best_weights(store: Store, scorer: Scorer, nodes: Sequence[Node]) -> Weights:
    """For each node, its highest weight with another that shares a blocking key, or 0."""
    if not nodes:
        return np.zeros(0, np.int64)
    places = []
    entries = []
    for place, (node, prepared) in enumerate(zip(nodes, scorer.prepared(nodes), strict=True)):
        for key, order in unpacked_keys(scorer.matcher.keys(prepared)).items():
            places.append(place)
            entries.append((key, order + node))
    mates = posting_mates(store, entries, _REACH)
    found = np.frombuffer(b"".join([*nodes, *mates]), f"V{NODE_BYTES}")
    distinct, numbers = np.unique(found, return_inverse=True)
    owners = np.repeat(np.array(places, np.intp), [len(row) // NODE_BYTES for row in mates])
    pairs = np.unique(owners * len(distinct) + numbers[len(nodes) :])
    owners, others = np.divmod(pairs, len(distinct))
    is_other = numbers[owners] != others
    owners, others = owners[is_other], others[is_other]
    best = np.zeros(len(nodes), np.int64)
    np.maximum.at(best, owners, scorer.score(distinct.tolist(), numbers[owners], others))
    return best

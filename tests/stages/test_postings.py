import random
from collections import Counter
from functools import partial

import pytest

from streamer.domain.weights import NODE_BYTES
from streamer.matching.fragments import packed_keys, unpacked_keys
from streamer.stages.match.postings import IndexUpdate
from streamer.state import tables
from streamer.stores.memory import MemoryStore


def windows_from_scratch(keys_of, width):
    postings = {}
    for node, keys in keys_of.items():
        for key, order in unpacked_keys(keys).items():
            postings.setdefault(key, []).append((order, node))
    return Counter(
        frozenset((node, other))
        for entries in map(sorted, postings.values())
        for place, (_, node) in enumerate(entries)
        for _, other in entries[place + 1 : place + 1 + width]
    )


def look_up(keys_of, nodes):
    return [keys_of[node] for node in nodes]


@pytest.mark.parametrize("width", [1, 2, 5])
def test_paged_postings_give_the_pairs_that_sorting_everything_gives(width):
    rng, store, keys_of, support, paged = random.Random(width), MemoryStore(), {}, Counter(), False
    for step in range(120):
        update = IndexUpdate(store, width, partial(look_up, dict(keys_of)))
        # Deleting a stretch of neighbours empties whole pages.
        ordered = sorted(keys_of, key=keys_of.get)
        start, count = rng.randrange(len(ordered) + 1), rng.choice([0, 1, 3, 30 + step])
        gone = (
            ordered[start : start + count] if step % 2 else rng.sample(ordered, len(ordered) // 20)
        )
        leaving, joining = [(node, keys_of.pop(node)) for node in gone], []
        for _ in range(rng.choice([0, 1, 2, 50])):
            node = rng.randbytes(NODE_BYTES)
            keys_of[node] = packed_keys(
                (key, rng.randbytes(1)) for key in ("all", rng.choice("ab"), str(rng.randrange(60)))
            )
            joining.append((node, keys_of[node]))
        update.apply(joining, leaving)
        writes = {tables.POSTINGS: update.postings, tables.PAGES: update.pages}
        store.commit("log", store.head("log"), b"", writes)
        paged |= any(update.pages.values())
        nodes, columns = update.windows.candidates()
        for a, b, change in zip(*columns, strict=True):
            support[frozenset((nodes[a], nodes[b]))] += change
        support = Counter({pair: n for pair, n in support.items() if n and pair.isdisjoint(gone)})
        assert support == windows_from_scratch(keys_of, width)
        # A page's bound holds a few bytes of a record's values, so it must go with the record.
        bounds = {key[-NODE_BYTES:] for page in store.scan(tables.PAGES) for key, _ in page}
        assert bounds <= {*keys_of, bytes(NODE_BYTES)}
    assert paged

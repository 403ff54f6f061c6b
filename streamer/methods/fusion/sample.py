"""Picks the records that stand for a large cluster, so that fusing it has a bounded cost."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import nsmallest
from zlib import crc32

# A cluster of more records than this is large.
FUSED_IN_FULL = 256
SAMPLE_SIZE = 128


def sample(keys: Sequence[str]) -> list[str]:
    """Of these record keys, those with the lowest hashes, so their order leaves no trace.

    Sources take turns. Each has one vote, however few its records, so a large one must not crowd
    out a small one.
    """
    by_source: defaultdict[str, list[str]] = defaultdict(list)
    for key in keys:
        by_source[key.partition('","')[0] if key[0] == "[" else ""].append(key)
    turns = (
        (turn, *hashed)
        for some in by_source.values()
        for turn, hashed in enumerate(
            nsmallest(SAMPLE_SIZE, zip(map(crc32, map(str.encode, some)), some, strict=True))
        )
    )
    return [key for _, _, key in sorted(turns)[:SAMPLE_SIZE]]

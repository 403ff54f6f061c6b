"""Compares texts by their words, weighted by rarity, with a few operations on bits.

A text's *signature* is a Bloom filter in which each word sets as many bits as it has weight. The
bits come from the word's three-letter fragments, so a misspelt word keeps some of them. The size
of a union is estimated from its bits, as in Swamidass and Baldi, "Mathematical correction for
fingerprint similarity measures to improve chemical retrieval".
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeAlias
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from streamer.matching.fields.base import Floats
from streamer.matching.fields.places import STREET_KINDS
from streamer.matching.text import wordset

Signatures: TypeAlias = NDArray[np.uint64]

BITS = 1024
RARE_WORD = 12
_CACHED_WORDS = 50_000
# Words are weighed by the data once there is some. These are light in any data.
_LIGHT = wordset(
    "a an the of in on for and to with at by from de la le du des der die und n s e w center group "
    "services international holdings"
).union(STREET_KINDS.values())
_LIGHT_WORD = 3
# How much of a word is forgiven when the other record has it in another field.
_FORGIVEN = 0.8
_SIZE = np.array([round(-BITS * math.log(1 - n / (BITS + 1)), 2) for n in range(BITS + 1)])


class Signer:
    """Makes signatures, given the weights of common words."""

    def __init__(self, weights: Mapping[str, int]) -> None:
        self.weights = dict.fromkeys(_LIGHT, _LIGHT_WORD)
        for word, weight in weights.items():
            self.weights[word] = min(weight, self.weights.get(word, weight))
        self._bits = lru_cache(_CACHED_WORDS)(self._word_bits)

    def sign(self, text: str) -> bytes:
        bits = 0
        for word in text.split():
            bits |= self._bits(word)
        return bits.to_bytes(BITS // 8, "little")

    def _word_bits(self, word: str) -> int:
        weight = self.weights.get(word, RARE_WORD)
        padded = f" {word} "
        hashes = sorted({crc32(padded[i : i + 3].encode()) for i in range(len(word))})
        if not word.isascii():
            # A script without spaces makes one word of a whole phrase.
            weight = max(weight, len(hashes))
        bits = 0
        for i in range(weight):
            turn, which = divmod(i, len(hashes))
            bits |= 1 << (hashes[which] + turn * (hashes[which] >> 10 | 1)) % BITS
        return bits


def size(signatures: Signatures) -> Floats:
    sizes: Floats = _SIZE[np.bitwise_count(signatures).sum(axis=1, dtype=np.uint16)]
    return sizes


def within(part: Signatures, whole: Signatures) -> Floats:
    """The weight of the words of `part` that `whole` has too."""
    return np.maximum(size(part) + size(whole) - size(part | whole), 0)


def shared(
    left: Signatures, right: Signatures, records: tuple[Signatures, Signatures] | None
) -> Floats:
    """The share of words in common, from 0 to 1. `records` holds all of each record's words."""
    one, other = size(left), size(right)
    both = np.maximum(one + other - size(left | right), 0)
    if records:
        one = one - _FORGIVEN * (within(left, records[1]) - both).clip(0, one - both)
        other = other - _FORGIVEN * (within(right, records[0]) - both).clip(0, other - both)
    # Leaning on the shorter text forgives added words more than changed ones.
    share: Floats = both * (
        0.6 / np.minimum(one, other).clip(1) + 0.4 / np.maximum(one, other).clip(1)
    )
    return share

"""The pairs that are worth weighing as possible matches.

A model's blocking keys are learned from sure matches, so they may all need a birth date or an
address. A possible match often has only a name, so the keys here are wider.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from streamer.domain.weights import Indexes
from streamer.matching.fields.base import Mask
from streamer.matching.fragments import packed_keys
from streamer.matching.keys import default_rules, key_maker, usable_rules
from streamer.matching.prepared import Prepared
from streamer.queries.relations.population import Population
from streamer.values.sounds import sound

# A packed key, as `matching/fragments.pyx` lays it out.
_KEY = np.dtype([("hash", "S6"), ("order", "S6")])
# A key that more of a list's entries have tells too little to be worth the comparisons.
_MOST_ENTRIES = 200


def neighbours(population: Population) -> tuple[Indexes, Indexes]:
    """The pairs that stand within one window of each other under some key."""
    keys, places = _postings(population)
    count = len(population.specimens)
    pairs = []
    for gap in range(1, population.config.matching.window + 1):
        shared = keys[gap:] == keys[:-gap]
        ones = places[gap:][shared]
        others = places[:-gap][shared]
        pairs.append(np.minimum(ones, others) * count + np.maximum(ones, others))
    return np.divmod(np.unique(np.concatenate(pairs)), max(count, 1))


def across(population: Population, listed: Mask) -> tuple[Indexes, Indexes]:
    """Each unlisted record with every listed one that shares a key.

    There is no window, so an entry meets all its namesakes, however many they are.
    """
    keys, places = _postings(population)
    is_entry = listed[places]
    entries = places[is_entry]
    starts = np.searchsorted(keys[is_entry], keys[~is_entry], "left")
    counts = np.searchsorted(keys[is_entry], keys[~is_entry], "right") - starts
    counts[counts > _MOST_ENTRIES] = 0
    records = np.repeat(places[~is_entry], counts)
    within = np.arange(len(records)) - np.repeat(np.cumsum(counts) - counts, counts)
    pairs = np.unique(records * len(listed) + entries[np.repeat(starts, counts) + within])
    return np.divmod(pairs, max(len(listed), 1))


def _postings(population: Population) -> tuple[Indexes, Indexes]:
    """Every key of every record, sorted: a number for the key, and the record's place."""
    comparer = population.plain.comparer
    wider = key_maker(comparer, usable_rules(comparer, default_rules(comparer)))
    packed = [
        population.matcher.keys(profile)
        + wider.keys(prepared)
        + packed_keys(_name_keys(population, prepared))
        for profile, prepared in zip(population.profiles, population.prepared, strict=True)
    ]
    keys = np.frombuffer(b"".join(packed), _KEY)
    counts = np.array([len(row) // _KEY.itemsize for row in packed], np.intp)
    places = np.repeat(np.arange(len(packed)), counts)
    _, numbers = np.unique(keys["hash"], return_inverse=True)
    # A record may have one key from two rules.
    _, firsts = np.unique(numbers * len(packed) + places, return_index=True)
    ranked = firsts[np.lexsort((keys["order"][firsts], numbers[firsts]))]
    return numbers[ranked], places[ranked]


def _name_keys(population: Population, prepared: Prepared) -> Iterator[tuple[str, bytes]]:
    """How each of a person's names and aliases sounds: whole, in either order, and the surname."""
    sounds: dict[str, set[str]] = {"given": set(), "family": set(), "birth": set()}
    for column, text in zip(population.columns, prepared.texts, strict=True):
        if text and column.type.role == "birth":
            sounds["birth"].update(date[:4] for date in text.split(";"))
        elif text and column.type.role in sounds:
            sounds[column.type.role].update(map(sound, text.split(";")))
    born = min(sounds["birth"], default="").encode()
    called = min(sounds["given"], default="").encode()
    for names in product(sounds["given"], sounds["family"]):
        yield "name " + " ".join(sorted(names)), born
    for surname in sounds["family"]:
        yield f"surname {surname}", called
    for surname, year in product(sounds["family"], sounds["birth"]):
        yield f"born {surname} {year}", called

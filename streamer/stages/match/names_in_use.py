"""Counts the live records that have each field name and each source.

A field's name can be a value in its own right, as in `contacts.ana@example.org`. So a name is
forgotten with the last record that has it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

from streamer.domain.records import RecordId
from streamer.state import tables
from streamer.state.store import Store
from streamer.state.tables import StoredRecord, number_key

# The match log's head lists this many names at most, since every commit rewrites it.
_MOST_LISTED = 2000

_Changed = Mapping[RecordId, tuple[StoredRecord, StoredRecord]]


class Recount:
    """One table's counts, after a batch."""

    def __init__(self, store: Store, table: str, growth: Mapping[str, int]) -> None:
        self.writes: dict[bytes, bytes | None] = {}
        self.new: list[str] = []
        self.gone: set[str] = set()
        names = [name for name, amount in growth.items() if amount]
        keys = [name.encode() for name in names]
        for name, key, row in zip(names, keys, store.get(table, keys), strict=True):
            count = int(row or 0) + growth[name]
            self.writes[key] = number_key(count) if count > 0 else None
            if count <= 0:
                self.gone.add(name)
            elif row is None:
                self.new.append(name)


def recount_sources(store: Store, changed: _Changed) -> Recount:
    growth = Counter(id.source for id, (_, new) in changed.items() if new.fields is not None)
    growth.subtract(id.source for id, (old, _) in changed.items() if old.fields is not None)
    return Recount(store, tables.SOURCES, growth)


def recount_fields(store: Store, changed: _Changed) -> Recount:
    # Most records of a batch have the same names, so whole sets of them are counted first.
    sets = Counter([tuple(new.fields) for _, new in changed.values() if new.fields])
    sets.subtract(Counter([tuple(old.fields) for old, _ in changed.values() if old.fields]))
    growth = Counter[str]()
    for names, amount in sets.items():
        for name in names:
            growth[name] += amount
    return Recount(store, tables.FIELD_NAMES, growth)


def relisted(store: Store, listed: Sequence[str], recount: Recount) -> list[str]:
    """The field names for the head to list, in order of first sight."""
    candidates = [*listed, *recount.new]
    if recount.gone and len(listed) >= _MOST_LISTED:
        # Names that found no room take the places that have come free.
        candidates += islice(names_in(store, tables.FIELD_NAMES), _MOST_LISTED + len(recount.gone))
    kept = (name for name in dict.fromkeys(candidates) if name not in recount.gone)
    return list(islice(kept, _MOST_LISTED))


def all_field_names(store: Store, listed: Sequence[str]) -> list[str]:
    """The listed names, and then any that found no room."""
    if len(listed) < _MOST_LISTED:
        return list(listed)
    return list(dict.fromkeys([*listed, *sorted(names_in(store, tables.FIELD_NAMES))]))


def names_in(store: Store, table: str) -> Iterator[str]:
    return (key.decode() for key, _ in chain.from_iterable(store.scan(table)))

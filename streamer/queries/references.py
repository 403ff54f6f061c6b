"""Finds the record or the cluster that a person has named."""

import re
from itertools import chain, islice
from typing import TypeAlias

from streamer.domain.errors import InputError
from streamer.domain.records import Change, RecordId
from streamer.stages.reader import Reader
from streamer.state import tables
from streamer.state.store import Store

# `ID`, `SOURCE/ID`, a JSON key, or a source and an id.
Reference: TypeAlias = str | int | tuple[str, str]

CLUSTER_ID = re.compile(r"c[1-9][0-9]{0,17}")
_RECORDS_SAMPLED = 20_000


def identify(store: Store, reference: Reference) -> RecordId:
    """The record that a reference means, whether or not it is live."""
    if isinstance(reference, tuple):
        return Change.delete(reference[1], source=reference[0]).record
    if not isinstance(reference, str):
        return Change.delete(reference).record
    keyed = RecordId.from_key(reference)
    if keyed.id != reference:
        return identify(store, keyed)
    bare = identify(store, keyed)
    cuts = [at for at, character in enumerate(reference[:-1]) if character == "/" and at]
    readings = [bare, *(RecordId(reference[:at], reference[at + 1 :]) for at in cuts)]
    reader = Reader(store)
    if live := reader.records(readings):
        return live[0].id
    sources = _sources(store)
    live = reader.records([RecordId(source, reference) for source in sorted(sources)])
    if len(live) > 1:
        choices = " or ".join(str(record.id) for record in live[:3])
        raise InputError(f"several sources have a record {reference}; say which, as in {choices}")
    if live:
        return live[0].id
    return readings[1] if cuts and sources != {""} else bare


def live_record(store: Store, reference: Reference) -> RecordId:
    record = identify(store, reference)
    if not Reader(store).records([record]):
        raise InputError(f"there is no record {record}; give ID, SOURCE/ID or its JSON key")
    return record


def is_cluster_id(store: Store, reference: Reference) -> bool:
    """Whether a cluster has, or once had, this id. It then wins over a record of that name."""
    if not isinstance(reference, str) or not CLUSTER_ID.fullmatch(reference):
        return False
    key = [reference[1:].encode()]
    return any(store.get(tables.CLUSTERS, key) + store.get(tables.RETIRED, key))


def _sources(store: Store) -> set[str]:
    rows = islice(chain.from_iterable(store.scan(tables.RECORDS)), _RECORDS_SAMPLED)
    return {RecordId.from_key(key.decode()).source for key, _ in rows}

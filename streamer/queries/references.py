"""Finds the record or the cluster that a person has named.

`cluster:c17` is always a cluster, and `SOURCE/ID` or a JSON key always a record. A bare `c17` may
be either, so it is refused if it fits both, except where only a record can be meant.
"""

import json
import re
from typing import TypeAlias

from streamer.domain.errors import InputError
from streamer.domain.records import Change, RecordId
from streamer.stages.reader import Reader
from streamer.state import tables
from streamer.state.store import Store

# `ID`, `SOURCE/ID`, a JSON key, or a source and an id.
Reference: TypeAlias = str | int | tuple[str, str]

CLUSTER_ID = re.compile(r"c[1-9][0-9]{0,17}")
CLUSTER_PREFIX = "cluster:"
_CHOICES_SHOWN = 3


def identify(store: Store, reference: Reference) -> RecordId:
    """The record that a reference means, whether or not it is live."""
    if isinstance(reference, tuple):
        return Change.delete(reference[1], source=reference[0]).record
    if not isinstance(reference, str):
        return Change.delete(reference).record
    keyed = RecordId.from_key(reference)
    if keyed.id != reference:
        return identify(store, keyed)
    if _is_prefixed(reference):
        raise InputError(
            f"{reference} is a cluster, and this needs a record; name one of those that "
            f"`streamer lookup {reference}` lists"
        )
    bare = identify(store, keyed)
    live = _live_readings(store, reference)
    if len(live) > 1:
        raise InputError(f"several records fit {reference}; say which, as in {_choices(live)}")
    if live:
        return live[0]
    sourced = _sourced_readings(reference)
    return sourced[0] if sourced and Reader(store).sources() != {""} else bare


def live_record(store: Store, reference: Reference) -> RecordId:
    record = identify(store, reference)
    if not Reader(store).records([record]):
        raise InputError(f"there is no record {record}; give ID, SOURCE/ID or its JSON key")
    return record


def named_cluster(store: Store, reference: Reference) -> str | None:
    """The id of the cluster, live or retired, that a reference means. None if it means a record."""
    if not isinstance(reference, str):
        return None
    if _is_prefixed(reference):
        cluster = reference.removeprefix(CLUSTER_PREFIX)
        if not is_cluster_id(store, cluster):
            raise InputError(f"there is no cluster {cluster}; `streamer lookup RECORD` finds one")
        return cluster
    if not is_cluster_id(store, reference):
        return None
    records = _live_readings(store, reference)
    if records:
        raise InputError(
            f"{reference} is both a record and a cluster; write {_choices(records)} for the "
            f"record, or {CLUSTER_PREFIX}{reference} for the cluster"
        )
    return reference


def is_cluster_id(store: Store, reference: Reference) -> bool:
    """Whether a cluster has, or once had, this id."""
    if not isinstance(reference, str) or not CLUSTER_ID.fullmatch(reference):
        return False
    key = [reference[1:].encode()]
    return any(store.get(tables.CLUSTERS, key) + store.get(tables.RETIRED, key))


def _is_prefixed(reference: str) -> bool:
    id = reference.removeprefix(CLUSTER_PREFIX)
    return id != reference and bool(CLUSTER_ID.fullmatch(id))


def _live_readings(store: Store, name: str) -> list[RecordId]:
    """The live records that a name fits in full, or else those that have it as their id."""
    reader = Reader(store)
    live = reader.records([RecordId("", name), *_sourced_readings(name)])
    live = live or reader.records([RecordId(source, name) for source in sorted(reader.sources())])
    return [record.id for record in live]


def _sourced_readings(name: str) -> list[RecordId]:
    """A source and an id may each hold a slash of their own."""
    cuts = [at for at, character in enumerate(name[:-1]) if character == "/" and at]
    return [RecordId(name[:at], name[at + 1 :]) for at in cuts]


def _choices(records: list[RecordId]) -> str:
    """Each record under a name that fits nothing else."""
    names = []
    for record in records[:_CHOICES_SHOWN]:
        plain = record.source and "/" not in record.source + record.id
        plain = plain and sum(str(other) == str(record) for other in records) == 1
        key = json.dumps(list(record), ensure_ascii=False, separators=(",", ":"))
        names.append(str(record) if plain else f"'{key}'")
    return " or ".join(names)

"""Tries edits and other settings, and stores nothing.

Edits alone are tried on a scratch layer over the whole data set. Other settings would need every
record scored again, so they are tried on the picked records and those that matches join to them.
"""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from streamer.app.deciding import listed
from streamer.domain.errors import InputError
from streamer.domain.records import Change, Record, RecordId
from streamer.methods.temporal.method import Temporal
from streamer.queries.scratch import trial
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.stores.memory import MemoryStore
from streamer.web.api.reading import connected, in_order, placed, records_of
from streamer.web.api.shapes import Body, Member, Name
from streamer.web.dataset import View
from streamer.web.site import Call

_MOST_PICKED = 100
_MOST_TRIED = 300

_Text = Annotated[str, Field(max_length=5000)]
_Edited = _Text | Annotated[list[_Text], Field(max_length=100)] | None


class Pick(Name):
    fields: dict[str, _Edited] = Field(
        default={}, max_length=100, description="Values to change. Null or blank removes one."
    )
    remove: bool = False


class Supposition(Body):
    records: list[Pick] = Field(min_length=1, max_length=_MOST_PICKED)
    decay: bool = Field(default=True, description="False turns time decay off.")
    algorithm: str | None = Field(default=None, max_length=50, examples=["closure"])
    binding: str | None = Field(default=None, max_length=50, examples=[None])


class Tried(Member):
    moved: bool = Field(description="Whether it would part from its cluster, or join another.")
    edited: list[str]


class Outcome(BaseModel):
    """A cluster, with its picked records."""

    cluster: str | None = Field(description="Null for a cluster that would be new.")
    size: int
    records: list[Tried]


class WhatIf(BaseModel):
    scope: Literal["data set", "neighbourhood"]
    tried: int = Field(description="How many records took part.")
    changed: bool
    today: list[Outcome]
    result: list[Outcome]


def what_if(call: Call, ask: Supposition) -> WhatIf:
    """Cluster some records with edited values or other settings, beside today's clusters."""
    view = call.view
    picks = {pick.record: pick for pick in ask.records}
    if len(picks) < len(ask.records):
        raise InputError("a record is picked twice; give all of its edits in one entry")
    today = placed(view, list(picks))
    _require_known_fields(view, ask.records, [record for record, _ in today])
    changes = [_edited(record, picks[record.id]) for record, _ in today]
    config = view.config.changed({"clustering.algorithm": ask.algorithm})
    config = Temporal().varied(config, ask.binding, ask.decay)
    whole = config.deciding() == view.config.deciding()
    if whole:
        after = trial(view.engine, Batch(changes)).after
    else:
        after = _resolved_nearby(view, Setup(config, view.setup.model), changes)
    reader = Reader(after.store)
    kept = reader.records(list(picks))
    homes = dict(zip(picks, reader.clusters_of(list(picks)), strict=True))
    old = {home: set(view.reader.members(home)) for home in {home for _, home in today}}
    new = {home: set(reader.members(home)) for home in set(homes.values()) if home}
    if whole:
        heirs = {home: home for home in new if view.has_issued(home)}
    else:
        # The engine in memory has ids of its own. Records that were not picked may have the better
        # claim to today's.
        rivals = set(reader.clusters_of([id for members in old.values() for id in members]))
        heirs = _heirs(view, {home: set(reader.members(home)) for home in rivals if home})
    moved = {id for (id, _), home in today if heirs.get(homes[id] or "") != home}
    before = {record.id: (record, home) for record, home in today}

    def outcome(label: str | None, size: int, records: Sequence[Record]) -> Outcome:
        rows = [
            Tried(
                **dict(Member.of(record, before[record.id][1])),
                moved=record.id in moved,
                edited=_differing(record, before[record.id][0]),
            )
            for record in in_order(view, records)
        ]
        return Outcome(cluster=label, size=size, records=rows)

    # Records that were not picked can come or go too. Those that took no part say nothing.
    same = all(
        members == {record.id for record in reader.records(list(old.get(heirs.get(home, ""), ())))}
        for home, members in new.items()
    )
    return WhatIf(
        scope="data set" if whole else "neighbourhood",
        tried=reader.cluster_state().records,
        changed=bool(moved) or not same,
        today=[
            outcome(home, len(old[home]), [record for record, at in today if at == home])
            for home in dict.fromkeys(home for _, home in today)
        ],
        result=[
            outcome(heirs.get(home), len(new[home]), [r for r in kept if homes[r.id] == home])
            for home in dict.fromkeys(filter(None, homes.values()))
        ],
    )


def _require_known_fields(view: View, picks: Sequence[Pick], records: Sequence[Record]) -> None:
    """An edit to a misspelt field would change nothing, and that would pass for the answer."""
    held = (name for record in records for name in record.fields)
    known = dict.fromkeys([*view.reader.match_state().columns, *view.types, *held])
    unknown = {name for pick in picks for name in pick.fields}.difference(known)
    if unknown:
        raise InputError(
            f"there is no field {min(unknown)[:100]!r}; choose from {', '.join(known)}"
        )


def _edited(record: Record, pick: Pick) -> Change:
    if pick.remove:
        return Change(record.id, None)
    return Change.upsert(pick.id, {**record.fields, **pick.fields}, source=pick.source)


def _differing(one: Record, other: Record) -> list[str]:
    return [n for n in one.fields | other.fields if one.fields.get(n) != other.fields.get(n)]


def _resolved_nearby(view: View, setup: Setup, changes: Sequence[Change]) -> Engine:
    """An engine in memory that has resolved the changes and the records near them."""
    picked = [change.record for change in changes]
    starts = (stored.node for stored in view.reader.stored(picked) if stored.node)
    near = records_of(view, dict(connected(view, starts, _MOST_TRIED)))
    homes = filter(None, dict.fromkeys(view.reader.clusters_of(picked)))
    mates = [id for home in homes for id in view.reader.members(home)]
    ids = list(dict.fromkeys([*picked, *near, *mates]))[:_MOST_TRIED]
    others = [Change(*record) for record in view.reader.records(ids[len(picked) :])]
    decisions = [
        decision
        for decision, _, _ in listed(view.store, everything=False)
        if not decision.records or not set(ids).isdisjoint(decision.records)
    ]
    engine = Engine(MemoryStore(), setup, relates=False)
    engine.process(Batch([*changes, *others], decisions=decisions))
    return engine


def _heirs(view: View, clusters: dict[str, set[RecordId]]) -> dict[str, str]:
    """Today's id for each tried cluster that would keep one: the largest overlaps go first."""
    overlaps: dict[tuple[str, str], int] = {}
    for cluster, members in clusters.items():
        for home in filter(None, view.reader.clusters_of(list(members))):
            overlaps[cluster, home] = overlaps.get((cluster, home), 0) + 1
    heirs: dict[str, str] = {}
    for cluster, home in sorted(overlaps, key=lambda p: (-overlaps[p], p[0] != p[1], p)):
        if cluster not in heirs and home not in heirs.values():
            heirs[cluster] = home
    return heirs

"""The least certain pairs, for people to decide."""

from collections.abc import Iterator
from itertools import count, islice

from pydantic import BaseModel, Field

from streamer.domain.records import Record
from streamer.queries.witness import Witness
from streamer.stages.match.decision_log import DecisionLog
from streamer.web.api.reading import by_node
from streamer.web.api.shapes import Member, Page, Paged, Weight
from streamer.web.site import Call

_DOUBTS_PER_READ = 100
_LAST_OFFSET = 2000


class QueuePage(Paged):
    offset: int = Field(default=0, ge=0, le=_LAST_OFFSET)

    def next(self, total: int) -> int | None:
        return super().next(min(total, _LAST_OFFSET + 1))


class Pair(BaseModel):
    records: tuple[Member, Member]
    together: bool
    probability: float
    evidence: list[Weight]


class Queue(Page):
    pairs: list[Pair]


def review(call: Call, ask: QueuePage) -> Queue:
    """List the pairs that the model is least sure of, and that nobody has decided.

    Each is the weakest bond of a cluster, or a match that was kept out of one.
    """
    witness = Witness(call.view.engine)
    found = list(islice(_undecided(call, witness.decision_log), ask.offset + ask.limit + 1))
    pairs = [
        Pair(
            records=(Member.of(a, here), Member.of(b, there)),
            together=here == there,
            probability=call.view.threshold.probability(weight),
            evidence=Weight.all(witness.evidence(a, b)),
        )
        for a, here, b, there, weight in ask.cut(found)
    ]
    return Queue(pairs=pairs, next=ask.next(len(found)))


def _undecided(
    call: Call, decision_log: DecisionLog
) -> Iterator[tuple[Record, str, Record, str, int]]:
    """The index may be a moment behind, so each doubt is checked against the store."""
    view = call.view
    seen = set()
    for offset in count(0, _DOUBTS_PER_READ):
        doubts = call.site.indexer.index.doubts(offset, _DOUBTS_PER_READ)
        if not doubts:
            return
        graph = view.vertices([node for pair in doubts for node in pair])
        for one, other in doubts:
            if one not in graph or other not in graph or other not in graph[one].edges:
                continue
            here = graph[one].cluster
            there = graph[other].cluster
            homes = frozenset((here, there))
            if homes in seen:
                continue
            seen.add(homes)
            clusters = view.clusters(list(homes)).values()
            members = {node: ids for stored in clusters for node, ids in by_node(stored).items()}
            records = view.reader.records([members[one][0], members[other][0]])
            keys = [record.id.key for record in records]
            if len(keys) == 2 and not (
                decision_log.linking(keys[:1], keys[1:]) or decision_log.parting(*keys)
            ):
                yield records[0], f"c{here}", records[1], f"c{there}", graph[one].edges[other][0]

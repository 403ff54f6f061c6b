"""What holds a cluster together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from streamer.domain.records import RecordId
from streamer.domain.weights import CERTAIN, Node, Weights
from streamer.matching.matcher import DECISIVE
from streamer.queries.answers import Bond, ClusterExplanation
from streamer.queries.explain_rules import sharing
from streamer.queries.lookup import follow, gone
from streamer.queries.references import Reference
from streamer.queries.scratch import caught_up, retried
from streamer.queries.witness import Witness, probability
from streamer.stages.engine import Engine

# A cluster with more distinct records is judged against a sample of them.
_EXACT = 200
_SAMPLE = 24
_BONDS_WEIGHED = 40


def explain_cluster(engine: Engine, reference: Reference) -> ClusterExplanation:
    """`reference` is a cluster's id, live or retired, or one of its records."""

    def question() -> ClusterExplanation:
        scratch = caught_up(engine)
        asked, _, cluster = follow(scratch.store, reference)
        if cluster is None:
            raise gone(asked)
        return _explain(Witness(scratch), cluster)

    return retried(question)


def _explain(witness: Witness, cluster: str) -> ClusterExplanation:
    members = witness.members(int(cluster[1:]))
    nodes = list(members)
    size = sum(map(len, members.values()))
    decisions = witness.deciding(members)
    if size == 1:
        return ClusterExplanation(cluster, 1, 1, False, (), {}, decisions)
    weakest, fit = _weakest(witness, members)
    shown = list(dict.fromkeys([weakest, *nodes[:_EXACT]]))
    bonds = sorted(_bonds(witness, shown, members), key=lambda b: (b.linked, b.probability))
    found = ClusterExplanation(
        cluster, size, len(nodes), len(nodes) > _EXACT, bonds, _fields(witness, bonds), decisions
    )
    copies = [node for node in nodes for _ in members[node][:2]]
    found = replace(found, rules=list(map(str, sharing(witness, copies))))
    if len(nodes) == 1:
        return found
    others = [node for node in nodes if node != weakest]
    closest = others[int(witness.weights([weakest], others).argmax())]
    record, partner = (witness.stored(members[node][0])[0] for node in (weakest, closest))
    return replace(
        found,
        weakest=record.id,
        weakest_fit=fit,
        weakest_partner=partner.id,
        weakest_evidence=witness.evidence(record, partner),
    )


def _weakest(witness: Witness, members: Mapping[Node, Sequence[RecordId]]) -> tuple[Node, float]:
    nodes = list(members)
    voters = nodes if len(nodes) <= _EXACT else nodes[:_SAMPLE]
    # Each record votes on every other, but not on itself.
    votes = np.array([len(members[voter]) for voter in voters]) - np.eye(len(nodes), len(voters))
    fits = (np.maximum(witness.weights(nodes, voters), 0) * votes).sum(axis=1) / votes.sum(axis=1)
    return nodes[int(fits.argmin())], probability(fits.min())


def _bonds(
    witness: Witness, nodes: Sequence[Node], members: Mapping[Node, Sequence[RecordId]]
) -> Iterator[Bond]:
    weights = witness.weights(nodes, nodes)
    links = [constraint.link for constraint in witness.graph.constraints(nodes)]
    linked = np.array([[bool(link) and link == other for other in links] for link in links])
    # A person's link outranks any score.
    for a, b in _spanning_tree(np.where(linked, CERTAIN + 1, weights)):
        pair = members[nodes[a]][0], members[nodes[b]][0]
        yield Bond(pair, probability(weights[a, b]), bool(linked[a, b]))
    for row, node in enumerate(nodes):
        first, *copies = members[node][:2]
        yield from (Bond((first, copy), probability(weights[row, row]), False) for copy in copies)


def _spanning_tree(weights: Weights) -> Iterator[tuple[int, int]]:
    """Prim's algorithm, for the heaviest tree."""
    outside = np.arange(1, len(weights))
    nearest = np.zeros(len(weights), dtype=np.intp)
    while len(outside):
        node = int(outside[weights[nearest[outside], outside].argmax()])
        yield int(nearest[node]), node
        outside = outside[outside != node]
        nearest[outside[weights[node, outside] > weights[nearest[outside], outside]]] = node


def _fields(witness: Witness, bonds: Sequence[Bond]) -> dict[str, float]:
    weighed = bonds[:: max(1, len(bonds) // _BONDS_WEIGHED)]
    totals: defaultdict[str, float] = defaultdict(float)
    deciding: dict[str, float] = {}
    for bond in weighed:
        for row in witness.evidence(*(witness.stored(id)[0] for id in bond.records)):
            # A setting that decides alone has no bits to average.
            if row.weight == DECISIVE:
                deciding[row.field] = DECISIVE
            elif row.weight != -DECISIVE and (row.left or row.right):
                totals[row.field] += row.weight / len(weighed)
    return dict(sorted((totals | deciding).items(), key=lambda item: -item[1]))

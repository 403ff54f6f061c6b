"""The similarity graph in and around a cluster, cut down to what a picture can show."""

from itertools import combinations

from pydantic import BaseModel, Field

from streamer.domain.weights import EVEN, Node
from streamer.web.api.reading import by_node, live_cluster
from streamer.web.api.shapes import Name, OneCluster
from streamer.web.site import Call

_INSIDE = 24
_OUTSIDE = 10


class Point(BaseModel):
    """A record, standing for every other with the same cleaned values."""

    record: Name
    copies: int
    cluster: str


class Line(BaseModel):
    ends: tuple[int, int] = Field(description="Two places in `nodes`.")
    probability: float


class Neighbourhood(BaseModel):
    distinct: int = Field(description="The cluster's distinct records, of which some are shown.")
    nodes: list[Point]
    edges: list[Line]


def graph(call: Call, ask: OneCluster) -> Neighbourhood:
    """Get the matches among a cluster's records, and their best matches in other clusters."""
    view = call.view
    members = by_node(live_cluster(view, ask.cluster))
    distinct = len(members)
    ranked = sorted(members, key=lambda node: -len(members[node]))
    if distinct > _INSIDE:
        # A sample at random would look like records that do not match.
        near = view.vertices(ranked[:1])[ranked[0]].edges
        ranked[1:] = sorted(ranked[1:], key=lambda node: node not in near)
    shown = view.vertices(sorted(ranked[:_INSIDE], key=members.__getitem__))
    best: dict[Node, int] = {}
    for vertex in shown.values():
        for other, (weight, _) in vertex.edges.items():
            if other not in members:
                best[other] = max(weight, best.get(other, EVEN))
    outside = view.vertices(sorted(best, key=lambda node: -best[node])[:_OUTSIDE])
    for stored in view.clusters(list({v.cluster for v in outside.values()})).values():
        members |= by_node(stored)
    shown |= outside
    return Neighbourhood(
        distinct=distinct,
        nodes=[
            Point(record=Name.of(members[node][0]), copies=v.size, cluster=f"c{v.cluster}")
            for node, v in shown.items()
        ],
        edges=[
            Line(ends=(i, j), probability=view.threshold.probability(shown[a].edges[b][0]))
            for (i, a), (j, b) in combinations(enumerate(shown), 2)
            if b in shown[a].edges
        ],
    )

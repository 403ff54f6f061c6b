"""A cluster's relations, and the shortest path between two clusters."""

from pydantic import BaseModel, Field

from streamer.domain.relations import Relation
from streamer.queries import lookup
from streamer.queries.relations.network import network_of
from streamer.web.api.reading import live_cluster
from streamer.web.api.shapes import OneCluster
from streamer.web.site import Call


class Related(BaseModel):
    cluster_a: str
    cluster_b: str
    kind: str = Field(description="`possible-match` or `shared`.")
    probability: float = Field(description="That the two are one entity.")
    fields: list[str] = Field(description="Those in which they agree.")
    reason: str
    sources_a: list[str]
    sources_b: list[str]

    @staticmethod
    def all(relations: list[Relation]) -> "list[Related]":
        return [Related(**vars(relation)) for relation in relations]


class Relations(BaseModel):
    relations: list[Related]


class Ends(BaseModel):
    start: str = Field(max_length=1000, description="A cluster or a record.", examples=["c1"])
    end: str = Field(max_length=1000, description="Another.", examples=["c2"])


class ShortestPath(BaseModel):
    path: list[Related] | None = Field(description="From `start` to `end`, if they are connected.")


def relations(call: Call, ask: OneCluster) -> Relations:
    """List the clusters that this one may match, or shares a rare value with.

    Unless relations are enabled, the first request after a change reads every record.
    """
    live_cluster(call.view, ask.cluster)
    return Relations(relations=Related.all(network_of(call.view.engine).of(ask.cluster)))


def path(call: Call, ask: Ends) -> ShortestPath:
    """Find the fewest relations that lead from one cluster to another.

    Unless relations are enabled, the first request after a change reads every record.
    """
    start, end = (lookup.live_cluster(call.view.engine, id)[0] for id in (ask.start, ask.end))
    steps = network_of(call.view.engine).path(start, end)
    return ShortestPath(path=None if steps is None else Related.all(steps))

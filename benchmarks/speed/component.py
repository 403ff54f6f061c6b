"""Finds the component that some records are in, from the edges topic."""

from collections import defaultdict
from contextlib import closing
from typing import NamedTuple

import orjson


class Component(NamedTuple):
    # How many of the records that were asked about are in it.
    records: int
    # Distinct records, which is what `exact_limit` counts.
    nodes: int
    edges: int

    @property
    def density(self):
        return self.edges / max(1, self.nodes * (self.nodes - 1) // 2)


def component_of(data_set, ids, starts):
    """The first record's component. `starts` are the topic's ends before the records were sent."""
    latest = dict(_read(data_set, starts))
    removed = {key[2:] for key, value in latest.items() if value is None and key[:2] == "n:"}
    neighbours = defaultdict(set)
    for key, value in latest.items():
        if value and key[:2] == "n:":
            for other in orjson.loads(value)["edges"].keys() - removed:
                neighbours[key[2:]].add(other)
                neighbours[other].add(key[2:])
    homes = [orjson.loads(latest[f"r:{id}"])["node"] for id in ids]
    nodes, frontier = set(), {homes[0]}
    while frontier:
        nodes |= frontier
        frontier = {other for node in frontier for other in neighbours[node]} - nodes
    edges = sum(len(neighbours[node]) for node in nodes) // 2
    return Component(sum(home in nodes for home in homes), len(nodes), edges)


def _read(data_set, starts):
    unread = {start.partition for start in starts}
    with closing(data_set.subscriber(starts, **{"enable.partition.eof": True})) as consumer:
        while unread:
            for message in consumer.consume(10_000, 0.1):
                if message.error():
                    unread.discard(message.partition())
                else:
                    yield message.key().decode(), message.value()

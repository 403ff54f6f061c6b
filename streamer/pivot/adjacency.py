"""The graph as one row of neighbours for each node. Only the rows' offsets are in memory.

Each edge stands once in the row of each of its ends. A negative edge to `v` is written `~v`.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from streamer.pivot.edges import Counts, Flags, Nodes
from streamer.pivot.runs import count_sorted, offsets_of, spans
from streamer.pivot.spool import Spool, SpoolFile


def nodes_of(entries: Nodes) -> Nodes:
    """The node that each entry leads to, whatever its sign."""
    return np.maximum(entries, ~entries)


class Block(NamedTuple):
    """The rows of consecutive nodes. Node `first + i` has `entries[offsets[i]:offsets[i + 1]]`."""

    first: int
    offsets: Counts
    entries: Nodes

    def owners(self) -> Nodes:
        """The node whose row each entry is in."""
        lengths = np.diff(self.offsets)
        return np.arange(self.first, self.first + len(lengths), dtype=np.int32).repeat(lengths)


class Adjacency:
    def __init__(self, spool: Spool, offsets: Counts, entries: SpoolFile) -> None:
        entries.finish()
        self.spool = spool
        self.offsets = offsets
        self.nodes = len(offsets) - 1
        self.edges = entries.length // 2
        self.in_memory = entries.in_memory
        self._entries = entries

    def lengths(self, nodes: Nodes) -> Counts:
        return self.offsets[1:][nodes] - self.offsets[nodes]

    def blocks(self) -> Iterator[Block]:
        """A pass over every row."""
        for first, last in spans(self.offsets, self.spool.block):
            offsets = self.offsets[first : last + 1]
            entries = self._entries.read(int(offsets[0]), int(offsets[-1]))
            yield Block(first, offsets - offsets[0], entries)

    def rows(self, nodes: Nodes) -> Iterator[tuple[Nodes, Nodes]]:
        """A pass over the rows of ascending `nodes`, as owners and entries. No row is split."""
        lengths = self.lengths(nodes)
        offsets = offsets_of(lengths)
        for first, last in spans(offsets, self.spool.block):
            some = nodes[first:last]
            counts = lengths[first:last]
            places = (self.offsets[some] - offsets[first:last]).repeat(counts)
            places += np.arange(offsets[first], offsets[last])
            yield some.repeat(counts), self._entries.take(places)

    def positive_among(self, kept: Flags) -> "Adjacency":
        """A new spool of the positive edges whose ends are both kept."""
        rows = self.rows(np.flatnonzero(kept).astype(np.int32))
        return self._copy(rows, lambda _, others: (others >= 0) & kept.take(others, mode="clip"))

    def within(self, labels: Nodes) -> "Adjacency":
        """A new spool of the edges whose ends have the same label."""
        rows = ((block.owners(), block.entries) for block in self.blocks())
        return self._copy(rows, lambda a, b: labels.take(a) == labels.take(nodes_of(b)))

    def _copy(
        self, rows: Iterator[tuple[Nodes, Nodes]], wanted: Callable[[Nodes, Nodes], Flags]
    ) -> "Adjacency":
        entries = self.spool.file(np.int32)
        offsets = np.zeros(self.nodes + 1, np.int64)
        for owners, others in rows:
            chosen = np.flatnonzero(wanted(owners, others))
            entries.append(others.take(chosen))
            count_sorted(owners.take(chosen), offsets[1:])
        return Adjacency(self.spool, np.cumsum(offsets, out=offsets), entries)

    def close(self) -> None:
        self._entries.close()


class PivotGraph(NamedTuple):
    """What is clustered. A missing edge is negative, unless the graph is signed: then it is free.

    A node stands for `sizes[node]` records, which are all joined to each other and to those of
    its neighbours.
    """

    adjacency: Adjacency
    sizes: Nodes
    signed: bool

    def is_plain(self) -> bool:
        """Whether every node is one record."""
        return bool(self.sizes.max(initial=1) == 1)

    def positive(self) -> Adjacency:
        if not self.signed:
            return self.adjacency
        return self.adjacency.positive_among(np.ones(self.adjacency.nodes, np.bool_))

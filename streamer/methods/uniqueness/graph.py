"""The k-partite graph of section 2.2: a node for each spelling, and sources on the edges."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import permutations
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Matrix: TypeAlias = NDArray[np.float64]
# A set of sources, a bit for each.
Sources: TypeAlias = int
# A source, and its spellings for each attribute. The first attribute is the identifier.
Row: TypeAlias = tuple[Hashable, Sequence[Sequence[Any]]]


class Attribute(NamedTuple):
    """How one attribute's spellings compare."""

    # For all pairs: the chance that they are one value, and how alike they look (appendix A).
    similarities: Callable[[Sequence[Any]], tuple[Matrix, Matrix]]
    # Spellings this similar start as one value.
    threshold: float = 0.9


class ValueGraph:
    """Nodes are numbered by attribute and then by spelling, so the rows' order leaves no trace."""

    def __init__(self, rows: Sequence[Row], attributes: Sequence[Attribute]) -> None:
        self.attributes = attributes
        self.spelling: list[Any] = []
        self.attribute: list[int] = []
        self.similar: list[dict[int, float]] = []
        # Nodes that are different values, and yet look alike.
        self.lookalikes: list[dict[int, float]] = []
        self.node: dict[tuple[int, Any], int] = {}
        for index, attribute in enumerate(attributes):
            self._add_nodes(index, attribute, sorted({v for _, row in rows for v in row[index]}))
        self.providers: list[Sources] = [0] * len(self.spelling)
        edges: list[dict[int, Sources]] = [{} for _ in self.spelling]
        bits = {name: 1 << i for i, name in enumerate(sorted({s for s, _ in rows}, key=repr))}
        for source, row in rows:
            nodes = self.nodes_of(row)
            for node in nodes:
                self.providers[node] |= bits[source]
            for u, v in permutations(nodes, 2):
                if self.attribute[u] != self.attribute[v]:
                    edges[u][v] = edges[u].get(v, 0) | bits[source]
        self.edges = [dict(sorted(own.items())) for own in edges]

    def _add_nodes(self, index: int, attribute: Attribute, spellings: Sequence[Any]) -> None:
        if not spellings:
            return
        first = len(self.spelling)
        self.node.update(((index, text), node) for node, text in enumerate(spellings, first))
        self.spelling += spellings
        self.attribute += [index] * len(spellings)
        logical, appearance = attribute.similarities(spellings)
        for matrix, rows in (
            (logical, self.similar),
            (appearance * (logical == 0), self.lookalikes),
        ):
            for i, row in enumerate(matrix.tolist()):
                rows.append({first + j: alike for j, alike in enumerate(row) if alike and i != j})

    def nodes_of(self, row: Sequence[Sequence[Any]]) -> list[int]:
        return [self.node[index, text] for index, texts in enumerate(row) for text in texts]

    def by_attribute(self, nodes: Iterable[int]) -> list[list[int]]:
        """The nodes of each attribute, in order."""
        split: list[list[int]] = [[] for _ in self.attributes]
        for node in sorted(nodes):
            split[self.attribute[node]].append(node)
        return split

    def weights(
        self, ones: Sequence[Sequence[int]], others: Sequence[Sequence[int]]
    ) -> dict[tuple[int, int], int]:
        """How many sources associate each pair of values. A value goes by its first node."""
        value_of = {node: value[0] for value in others for node in value}
        sources: dict[tuple[int, int], Sources] = {}
        for value in ones:
            for node in value:
                for other, supporters in self.edges[node].items():
                    if other in value_of:
                        edge = value[0], value_of[other]
                        sources[edge] = sources.get(edge, 0) | supporters
        return {edge: supporters.bit_count() for edge, supporters in sources.items()}

"""CORE ("Robust Group Linkage", 4.3.3): the sets of members that survive k wrong ones.

Every core returned is k-robust. Against the paper's Theorem 4.22, some cores of the definition are
missed, such as a triangle of three two-member v-cliques; the second stage picks those members up.
"""

from streamer.methods.groups.graph import CliqueGraph, Nodes
from streamer.methods.groups.screen import borders, screen, v_unions
from streamer.methods.groups.split import separator, split

# SPLIT takes about the square of this. A larger tangle loses all its borders instead.
_MOST_NODES_TO_SPLIT = 60


def find_cores(graph: CliqueGraph, k: int) -> list[Nodes]:
    cores = []
    queue: list[tuple[CliqueGraph, Nodes]] = [(part, frozenset()) for part in graph.components()]
    while queue:
        part, separators = queue.pop()
        nodes = part.nodes
        unions = v_unions(part, k) if len(part.cliques) > 1 else [nodes]
        pieces = screen(part, k) if len(unions) > 1 else [part]
        if len(pieces) != 1 or pieces[0].nodes != nodes:
            # SCREEN took nodes out, so examine what is left.
            queue += [(piece, separators) for piece in pieces]
        elif not separators.isdisjoint(nodes):
            # Each side of a split kept the separator, which belongs to neither.
            queue += [(piece, separators) for piece in part.only(nodes - separators).components()]
        elif len(unions) > 1 and len(nodes) > _MOST_NODES_TO_SPLIT:
            inner = part.only(nodes.difference(*borders(unions)))
            queue += [(piece, separators) for piece in inner.components()]
        elif len(unions) > 1 and (cut := separator(part, k)):
            queue += [(side, cut) for side in split(part, cut)]
        elif part.count(nodes) > 1:
            cores.append(nodes)
    return sorted(cores, key=min)

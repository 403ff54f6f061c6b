"""Must-link and cannot-link constraints: what human decisions and rules ask of a node.

A record's constraint is part of its node's digest, as its values are. So a decision replaces nodes
as any change does, a node's constraint never changes, and copies under the same decisions still
cost as one.
"""

from collections.abc import Iterable
from hashlib import blake2b
from typing import NamedTuple

from streamer.domain.weights import DIGEST_BYTES, NODE_BYTES, Node

_FLAG_BYTE = DIGEST_BYTES - 1
_SHARED_BYTES = 4
_EVEN_BYTES = bytes(range(0, 256, 2))


class Constraint(NamedTuple):
    # From decisions. Nodes with one `link` share a cluster. Nodes on sides `s` and `-s` never do.
    link: str = ""
    sides: tuple[int, ...] = ()
    # From rules. Nodes with a tie in common share a cluster if they may: see `must_link.py`.
    ties: tuple[str, ...] = ()
    # A rule's number, and a digest above 0. Nodes that differ under one rule never share a cluster.
    values: tuple[tuple[int, int], ...] = ()
    # Blocking keys, beside the matcher's.
    keys: tuple[str, ...] = ()

    def must_links(self) -> tuple[str, ...]:
        """The names of its must-link sets."""
        return (self.link, *self.ties) if self.link else self.ties

    def opposes(self, other: "Constraint") -> bool:
        """Whether a decision keeps the two apart."""
        return any(-side in other.sides for side in self.sides)


UNCONSTRAINED = Constraint()


def node_digest(content: bytes, constraint: Constraint = UNCONSTRAINED) -> bytes:
    """The last bit says whether the node is constrained, so that most nodes need no look-up.

    A constraint leaves the first bytes as they are. So the node sorts where it did, next to its
    unconstrained copies, and a decision that changes nothing breaks no tie differently.
    """
    digest = blake2b(content, digest_size=DIGEST_BYTES).digest()
    if constraint == UNCONSTRAINED:
        return digest[:_FLAG_BYTE] + bytes([digest[_FLAG_BYTE] & 0xFE])
    salted = blake2b(digest + ascii(tuple(constraint)).encode(), digest_size=DIGEST_BYTES).digest()
    flag = bytes([salted[_FLAG_BYTE] | 1])
    return digest[:_SHARED_BYTES] + salted[_SHARED_BYTES:_FLAG_BYTE] + flag


def is_constrained(node: Node) -> bool:
    return node[_FLAG_BYTE] & 1 == 1


def any_constrained(nodes: Iterable[Node]) -> bool:
    """In two calls, whatever the number of nodes: is any of their flag bytes odd?"""
    flags = b"".join(nodes)[_FLAG_BYTE::NODE_BYTES]
    return bool(flags.translate(None, _EVEN_BYTES))

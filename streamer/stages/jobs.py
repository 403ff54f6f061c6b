"""What the match stage hands to the cluster stage."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from streamer.domain.decisions import Decision
from streamer.domain.errors import InputError
from streamer.domain.records import Change
from streamer.domain.weights import EVEN, NODE_BYTES, Indexes, Node
from streamer.stages.scorer import Scorer
from streamer.state.tables import pack, unpack

# Two nodes, their weight, and the change in how many windows hold them.
Edge: TypeAlias = tuple[Node, Node, int, int]
# A change that could not be applied, or not in full, and the cause.
Refusal: TypeAlias = tuple[Change, str]


def _refuse_batch(refusals: Sequence[Refusal]) -> Sequence[Any]:
    raise InputError(refusals[0][1])


@dataclass
class Batch:
    """Changes to apply in one commit."""

    changes: Sequence[Change] = ()
    # For each input stream: where the batch starts (None if unknown) and where it ends (None
    # to forget the stream).
    positions: Mapping[str, tuple[int | None, int | None]] = field(default_factory=dict)
    # Handed on untouched, so that dead letters are published exactly once too.
    attachments: Sequence[Any] = ()
    decisions: Sequence[Decision] = ()
    # The stamp of each change, if it has one. See `domain/stamps.py`.
    stamps: Sequence[int | None] = ()
    # Set if another store has accepted these changes in this order, so stamps need no comparing.
    restoring: bool = False
    # Gives the attachments instead, when changes from a database's log are to be dead-lettered.
    refusing: Callable[[Sequence[Refusal]], Sequence[Any]] = _refuse_batch


class Move(NamedTuple):
    """A record that changed. It left node `old` for node `new`, which may be the same or None."""

    record: str
    old: Node | None
    new: Node | None
    # The record's packed `StoredRecord`.
    row: bytes


def moved_nodes(moves: Sequence[Move]) -> list[Node]:
    """The nodes that gain or lose a record, once for each record."""
    return [node for _, old, new, _ in moves if old != new for node in (old, new) if node]


class _Joined(Sequence[Node]):
    def __init__(self, nodes: bytes) -> None:
        self._nodes = nodes

    def __len__(self) -> int:
        return len(self._nodes) // NODE_BYTES

    def __getitem__(self, place: Any) -> Any:
        start = range(0, len(self._nodes), NODE_BYTES)[place]
        return self._nodes[start : start + NODE_BYTES]


class Candidates(NamedTuple):
    """Pairs of indexes into `nodes`, and the change in how many windows hold each."""

    nodes: Sequence[Node]
    left: Indexes
    right: Indexes
    support: Indexes

    @classmethod
    def of(cls, nodes: Sequence[Node], rows: NDArray[np.int32]) -> "Candidates":
        return cls(nodes, *rows.astype(np.intp, order="C"))


@dataclass
class Job:
    """A batch that is in the index and waits to be scored and clustered."""

    number: int
    moves: list[Move]
    candidates: Candidates
    # How far the input is applied once this job is. None if the job is only a step on the way.
    positions: dict[str, int] | None
    attachments: Sequence[Any]
    # The batch's decisions, and the index and the cause of each that was refused.
    decisions: Sequence[Decision] = ()
    refused: Sequence[tuple[int, str]] = ()
    # The id of the decision that moved a record, by the record's key.
    prompted: Mapping[str, str] = field(default_factory=dict)

    def pack(self) -> bytes:
        nodes, *columns = self.candidates
        # End to end, since the writer seldom needs them.
        joined = b"".join(nodes)
        pairs = np.array(columns, dtype="<i4").tobytes()
        decided = ([d.to_dict() for d in self.decisions], self.refused, self.prompted)
        return pack(
            (self.number, self.moves, joined, pairs, self.positions, self.attachments, decided)
        )

    @classmethod
    def unpack(cls, row: bytes) -> "Job":
        number, moves, nodes, pairs, positions, attachments, (messages, *rulings) = unpack(row)
        candidates = Candidates.of(_Joined(nodes), np.frombuffer(pairs, dtype="<i4").reshape(3, -1))
        moves, decisions = list(map(Move._make, moves)), list(map(Decision.from_dict, messages))
        return cls(number, moves, candidates, positions, attachments, decisions, *rulings)

    def score(self, scorer: Scorer) -> list[Edge]:
        """The candidates that are edges. Any process gets the same answer."""
        _, left, right, support = self.candidates
        nodes = list(self.candidates.nodes)
        weights = scorer.score(nodes, left, right)
        rows = np.array([left, right, weights, support])[:, weights > EVEN].tolist()
        return [(nodes[a], nodes[b], w, s) for a, b, w, s in zip(*rows, strict=True)]


def scores_key(packed_job: bytes) -> bytes:
    """Named by content: a store that lost its last writes may give a job's number to another."""
    return blake2b(packed_job, digest_size=16).digest()

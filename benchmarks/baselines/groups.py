"""The methods that "Robust Group Linkage" compares itself with (6.1).

Each takes members and gives groups as places among them. All see the same cleaned names and values
as the full method does, so they differ from it only in how they decide.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

from streamer.methods.groups.shapes import Shape
from streamer.methods.groups.similarity import Signature, similarity
from streamer.methods.groups.solve import Solver, blocks


def same_name(members: Sequence[Shape], solver: Solver) -> list[list[int]]:
    """SAMENAME: members with one name."""
    return _connected([member._replace(links=()) for member in members])


def connected_graph(members: Sequence[Shape], solver: Solver) -> list[list[int]]:
    """CONNECTEDGRAPH: each component of the similarity graph."""
    return _connected([member._replace(names=()) for member in members])


def partition(members: Sequence[Shape], solver: Solver) -> list[list[int]]:
    """PARTITION, the one-stage method: members that are similar in pairs, joined transitively."""
    shapes, found = blocks(members)
    edges: dict[Shape | None, list[str]] = {}
    for number, (a, b) in enumerate(_pairs(found)):
        score = similarity(Signature([(a, 1)]), Signature([(b, 1)]), solver.weights)
        if score >= solver.weights.initial:
            for end in {a, b}:
                edges.setdefault(end, []).append(str(number))
    return _connected([Shape((), tuple(edges.get(shape, ())), "", ()) for shape in shapes])


def cores_only(members: Sequence[Shape], solver: Solver) -> list[list[int]]:
    """CORE: the first stage alone."""
    shapes, found = blocks(members)
    return places_by_set(shapes, [core for block in found for core in solver.solve(block).cores])


def _pairs(found: Iterable[Iterable[Shape]]) -> Iterable[tuple[Shape, Shape]]:
    for block in found:
        yield from combinations(block, 2)
        yield from zip(block, block, strict=True)


def _connected(members: Sequence[Shape]) -> list[list[int]]:
    return places_by_set(*blocks(members))


def group_all(members: Sequence[Shape], solver: Solver) -> list[list[int]]:
    """Every group from scratch, lone members too, as places in `members`."""
    shapes, found = blocks(members)
    return places_by_set(shapes, [group for block in found for group in solver.solve(block).groups])


def places_by_set(
    shapes: Sequence[Shape | None], sets: Iterable[Iterable[Shape]]
) -> list[list[int]]:
    """The places of the members in each set of shapes, and of each other member alone."""
    label_of = {shape: label for label, some in enumerate(sets) for shape in some}
    places: dict[int, list[int]] = {}
    for place, shape in enumerate(shapes):
        places.setdefault(label_of.get(shape, ~place) if shape else ~place, []).append(place)
    return list(places.values())

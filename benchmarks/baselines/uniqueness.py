"""What the paper compares itself with, in section 5.1: LINK, FUSE, and the two in sequence."""

from collections.abc import Callable, Sequence
from itertools import combinations

from benchmarks.uniqueness_listings import CUTOFF, A, Found, Listing, N, P, closeness
from streamer.methods.connected import connected

# The paper's .85 is for strings. Appendix D's numbers are all so close that it links every record.
LINK_THRESHOLD = 0.95


def link(listings: Sequence[Listing], threshold: float = LINK_THRESHOLD) -> list[Found]:
    """LINK: records that are alike on average are one entity, which has all their values."""
    return [
        [{values[attribute] for _, values in group} for attribute in (N, P, A)]
        for group in _linked(listings, threshold)
    ]


def fuse(listings: Sequence[Listing]) -> list[Found]:
    """FUSE: each spelling of an identifier takes the value that its sources support best."""
    by_name: dict[int, list[Listing]] = {}
    for listing in listings:
        by_name.setdefault(listing[1][N], []).append(listing)
    return [
        [[name], *([_best(group, attribute, _alike)] for attribute in (P, A))]
        for name, group in by_name.items()
    ]


def link_then_fuse(listings: Sequence[Listing], threshold: float = LINK_THRESHOLD) -> list[Found]:
    """LF: LINK, and then the value that most sources give, in all its spellings."""
    entities: list[Found] = []
    for group in _linked(listings, threshold):
        phone, address = _best(group, P, int.__eq__), _best(group, A, _alike)
        addresses = {values[A] for _, values in group if _alike(values[A], address)}
        entities.append([{values[N] for _, values in group}, [phone], addresses])
    return entities


def _linked(listings: Sequence[Listing], threshold: float) -> list[list[Listing]]:
    ties = (
        (i, j)
        for (i, (_, a)), (j, (_, b)) in combinations(enumerate(listings), 2)
        if sum(map(closeness, a, b)) >= threshold * len(a)
    )
    return [[listings[i] for i in group] for group in connected(range(len(listings)), ties)]


def _alike(a: int, b: int) -> float:
    return closeness(a, b) * (closeness(a, b) >= CUTOFF)


def _best(group: Sequence[Listing], attribute: int, alike: Callable[[int, int], float]) -> int:
    claims = sorted({(values[attribute], source) for source, values in group})
    return max((v for v, _ in claims), key=lambda v: sum(alike(v, other) for other, _ in claims))

"""Signatures, and an element's similarity to a cluster ("Robust Group Linkage", 5.1).

Common values depart from the cosine of Li's thesis, "Linking Records with Value Diversity", which
punishes a chain for having several spellings. A name scores 1 if the cluster bears it, and a little
less if it is only close enough to have made a v-clique.
"""

from collections.abc import Iterable
from typing import NamedTuple

from streamer.methods.groups.shapes import BREAK, Shape

_CLOSE_NAME = 0.9


class AttributeWeights(NamedTuple):
    """The first two are learned from the cores. The rest are the paper's."""

    # The weight of a name that one group owns, and of any other. Dominant values get the rest.
    distinct: float = 0.95
    non_distinct: float = 0.5
    multi: float = 0.05
    # p: the chance that two holders of one primary value are in one group.
    primary: float = 0.8
    # θth: multi-value attributes count from this similarity up.
    strong: float = 0.6
    # θini: a satellite joins at once from this similarity up.
    initial: float = 0.8
    # θs: an element with at most this silhouette is on a border.
    border: float = 0.3


class Signature:
    """How many of a set's members hold each value."""

    __slots__ = ("links", "names", "size", "traits")

    def __init__(self, shapes: Iterable[tuple[Shape, int]] = ()) -> None:
        self.size = 0
        self.names: dict[str, int] = {}
        self.links: dict[str, int] = {}
        self.traits: dict[str, int] = {}
        names = self.names
        links = self.links
        traits = self.traits
        for shape, count in shapes:
            self.size += count
            for name in shape.names:
                names[name] = names.get(name, 0) + count
            for link in shape.links:
                links[link] = links.get(link, 0) + count
            for trait in shape.traits:
                traits[trait] = traits.get(trait, 0) + count

    @classmethod
    def total(cls, parts: Iterable["Signature"]) -> "Signature":
        whole = cls()
        for part in parts:
            whole.size += part.size
            for ours, theirs in (
                (whole.names, part.names),
                (whole.links, part.links),
                (whole.traits, part.traits),
            ):
                for value, count in theirs.items():
                    ours[value] = ours.get(value, 0) + count
        return whole

    def weight(self, link: str) -> float:
        return self.links.get(link, 0) / self.size


def dominant_similarity(
    element: Signature, cluster: Signature, primary: float, inside: bool = False
) -> float:
    apart = 1.0
    size = cluster.size - inside * element.size
    for link, count in element.links.items():
        others = cluster.links.get(link, 0) - inside * count
        if others:
            apart *= 1 - primary * count / element.size * others / size
    return 1 - apart


def similarity(
    element: Signature,
    cluster: Signature,
    weights: AttributeWeights,
    *,
    inside: bool = False,
    distinct: bool = False,
) -> float:
    """`inside` leaves the element out of the cluster. `distinct` says that it owns the name."""
    if inside and element.size == cluster.size:
        return 1.0
    dominant = dominant_similarity(element, cluster, weights.primary, inside)
    borne = sum(n for name, n in element.names.items() if cluster.names.get(name, 0) > inside * n)
    common = min(1.0, borne / element.size)
    if dominant:
        common += (1 - common) * _CLOSE_NAME
    name_weight = weights.distinct if distinct else weights.non_distinct
    strong = name_weight * common + (1 - name_weight) * dominant
    if strong < weights.strong:
        return strong
    agreeing = {
        trait.partition(BREAK)[0]
        for trait, count in element.traits.items()
        if cluster.traits.get(trait, 0) > inside * count
    }
    return min(1.0, strong + weights.multi * len(agreeing))

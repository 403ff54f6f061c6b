"""Kinds of pair that agree on much and are still two entities.

Fellegi and Sunter set a match against one alternative, two unrelated records, whose fields agree
independently. But a family shares an address, a phone and a surname all at once. So each such kind
of pair is a further alternative, and a match must beat them all. A kind is defined by the columns
that tell its two entities apart, which agree only by chance. How often the other columns agree,
and how many such pairs there are, is learned.
"""

from collections.abc import Sequence
from typing import NamedTuple

from streamer.matching.columns import Column


class Lookalike(NamedTuple):
    name: str
    # The columns that agree closely only by chance.
    distinct: frozenset[int]
    # The columns that are presumed, until learned, to agree as they do in a match.
    shared: frozenset[int]
    # The default number of such pairs for each matching pair.
    per_match: float
    # Data cannot tell these from matches with one wrong value, so their number is never raised.
    capped: bool = False
    # Whether their number grows as the square of the data, as that of unrelated pairs does.
    by_chance: bool = False


def lookalikes(columns: Sequence[Column]) -> list[Lookalike]:
    def having(*roles: str) -> frozenset[int]:
        return frozenset(i for i, column in enumerate(columns) if column.type.role in roles)

    def typed(*names: str) -> frozenset[int]:
        return frozenset(i for i, column in enumerate(columns) if column.type.name in names)

    def but(these: frozenset[int]) -> frozenset[int]:
        return frozenset(range(len(columns))) - these

    kinds = []
    if having("given"):
        name, own = having("given"), having("given", "birth", "own")
        home = having("door", "area", "phone", "family", "company")
        if home:
            kinds.append(Lookalike("one household", own, home, 0.5))
        if having("birth") and home:
            twins, elder = having("given", "own"), having("birth", "own")
            kinds.append(Lookalike("twins", twins, but(twins), 0.02, capped=True))
            kinds.append(Lookalike("parent and child", elder, but(elder), 0.02, capped=True))
        own |= having("family")
        called = having("given", "family") | typed("middle_name", "gender")
        if but(called):
            kinds.append(Lookalike("namesakes", but(called), called, 0.2, by_chance=True))
    elif having("title"):
        name = having("title")
        own = name | typed("number", "duration")
        if but(name):
            kinds.append(Lookalike("one author or maker", own, but(own | having("own")), 0.5))
        work = name | typed("names")
        if but(work):
            kinds.append(Lookalike("another edition", but(work), work, 0.1))
    elif having("company"):
        name, own = having("company"), having("company", "own", "phone")
        site = having("door", "area")
        if having("door"):
            kinds.append(Lookalike("one building", own, site, 1))
            door = having("door")
            near = 0.1 if having("area") else 0.5
            kinds.append(Lookalike("branches of one chain", door, but(door), near))
            # As one kind with the far ones, the near branches would be learned as the matches.
            if having("area"):
                kinds.append(Lookalike("branches in different towns", site, but(site), 0.5))
        if having("phone"):
            desk = having("company", "own")
            kinds.append(Lookalike("one front desk", desk, but(desk), 0.03, capped=True))
    else:
        own = having("own", "birth", "family")
    if own and len(having("area", "door")) > 1:
        kinds.append(Lookalike("neighbours", own, having("area"), 4, by_chance=True))
    return kinds

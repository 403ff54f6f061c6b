"""Finds the households of one block. A pure function of the block.

1. The people behind one door are a household, unless they are too many or of too many surnames.
   Such a door is a block of flats whose units were left out, or a care home.
2. Each person in none then joins those to whom they are most closely tied. That brings in a
   misspelt or an old address, a missing unit and a person with no address. Two households merge
   only if most of each are tied, so one who has left home does not join the new one to the old.

The paper's cores are of no use here: a household of two never survives the loss of k members.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

from streamer.methods.groups.residents import MOST_SURNAMES
from streamer.methods.groups.shapes import (
    BREAK,
    BUILDING,
    DOOR,
    FAMILY_ADDRESS,
    FAMILY_PHONE,
    HOME_CONTACT,
    MAILBOX,
    Shape,
)
from streamer.methods.groups.solve import Solution, blocks

Block: TypeAlias = Mapping[Shape, int]
Household: TypeAlias = tuple[Shape, ...]

MOST_PEOPLE = 12
# A phone or a mailbox that more people give is an office's or a front desk's.
_MOST_SHARERS = 6
# From so many residents, two of one surname may well be strangers.
_CROWD = 8


@dataclass(frozen=True)
class Households:
    def solve(self, block: Block) -> Solution:
        """`block` gives the number of members that have each shape."""
        holders: defaultdict[str, list[Shape]] = defaultdict(list)
        for shape in sorted(block):
            for link in shape.links:
                holders[link].append(shape)
        homes = []
        void = {link for link, some in holders.items() if _size(some, block) > _most_holders(link)}
        for link, residents in holders.items():
            if link[0] != DOOR:
                continue
            building = link[1:].partition(BREAK)[0]
            is_lobby = link.endswith(BREAK) and _has_flats(building, holders[BUILDING + building])
            if not is_lobby and _is_one_household(residents, block):
                homes.append(tuple(residents))
            else:
                void |= _coincidences(residents, block)
        ties = {link: some for link, some in holders.items() if _is_tie(link) and link not in void}
        housed = {shape for home in homes for shape in home}
        others = [(s,) for s in sorted(block) if s not in housed and _may_join(s, block, ties)]
        groups = _joined([*homes, *others], ties, block)
        groups = [group for group in groups if _size(group, block) > 1]
        return Solution(block, groups, [], [], set())


def _size(shapes: Iterable[Shape], block: Block) -> int:
    return sum(block[shape] for shape in shapes)


def _is_tie(link: str) -> bool:
    return link[0] not in (BUILDING, DOOR)


def _most_holders(link: str) -> int:
    return _MOST_SHARERS if link[0] in (MAILBOX, HOME_CONTACT) else MOST_PEOPLE


def _units(shapes: Iterable[Shape]) -> dict[str, set[str]]:
    """The units that they give in each building."""
    units: defaultdict[str, set[str]] = defaultdict(set)
    for shape in shapes:
        for trait in shape.traits:
            building, _, unit = trait.partition(BREAK)
            units[building].add(unit)
    return units


def _has_flats(building: str, residents: Sequence[Shape]) -> bool:
    return len(_units(residents).get(building, ())) > 1


def _are_neighbours(one: Iterable[Shape], other: Iterable[Shape]) -> bool:
    """Whether they live in different units of one building."""
    theirs = _units(other)
    return any(units.isdisjoint(theirs.get(place, units)) for place, units in _units(one).items())


def _families(residents: Sequence[Shape], block: Block) -> list[int]:
    """How many of them bear each surname."""
    by_surname = (
        Shape((), tuple(link for link in shape.links if link[0] == FAMILY_ADDRESS), "", ())
        for shape in residents
        for _ in range(block[shape])
    )
    shapes, families = blocks(by_surname)
    return [sum(family.values()) for family in families] + [1] * shapes.count(None)


def _is_one_household(residents: Sequence[Shape], block: Block) -> bool:
    if _size(residents, block) > MOST_PEOPLE:
        return False
    families = _families(residents, block)
    # Three surnames with two couples among them are three flats.
    return len(families) < MOST_SURNAMES or (
        len(families) == MOST_SURNAMES and sum(size > 1 for size in families) <= 1
    )


def _coincidences(residents: Sequence[Shape], block: Block) -> set[str]:
    """The links that say nothing of who lives with whom, behind a door that many share."""
    counts: Counter[str] = Counter()
    sharers: defaultdict[str, list[Shape]] = defaultdict(list)
    for shape in residents:
        for link in shape.links:
            counts[link] += block[shape]
            if link[0] == HOME_CONTACT:
                sharers[_value(link)].append(shape)
    desks = {
        contact
        for contact, some in sharers.items()
        if _size(set(some), block) > _MOST_SHARERS
        or not _is_one_household(sorted(set(some)), block)
    }
    void = {link for link in counts if _value(link) in desks}
    size = _size(residents, block)
    with_namesake = sum(family for family in _families(residents, block) if family > 1)
    # Most people in flats live with a relative. In a care home, few do.
    if size >= _CROWD and 2 * with_namesake < size:
        void.update(link for link in counts if link[0] == FAMILY_ADDRESS)
    return void


def _value(link: str) -> str:
    return link[1:].partition(BREAK)[0]


def _binds(link: str, one: Shape, other: Shape) -> bool:
    """Relatives who live apart may give one phone or mailbox, so their addresses decide."""
    return link[0] not in (FAMILY_PHONE, MAILBOX) or not (one.sorts and other.sorts)


def _may_join(shape: Shape, block: Block, ties: Mapping[str, list[Shape]]) -> bool:
    """The members of one shape cannot be parted, so they must be tied to each other."""
    return block[shape] == 1 or any(
        link in ties and _binds(link, shape, shape) for link in shape.links
    )


def _joined(
    parts: Sequence[Household], ties: Mapping[str, list[Shape]], block: Block
) -> list[list[Shape]]:
    place_of = {shape: place for place, part in enumerate(parts) for shape in part}
    choices = [_closest(place, parts, place_of, ties, block) for place in range(len(parts))]
    # Someone who fits two flats equally is left out of both.
    torn = {
        place
        for place, best in enumerate(choices)
        if any(_are_neighbours(parts[a], parts[b]) for a, b in combinations(best, 2))
    }
    groups = [list(part) for part in parts]
    leader = list(range(len(parts)))

    def find(place: int) -> int:
        while leader[place] != place:
            place = leader[place]
        return place

    for place, best in enumerate(choices):
        others = [other for other in best if other not in torn]
        if place in torn or not others:
            continue
        ours = find(place)
        theirs = find(max(others, key=lambda other: _size(parts[other], block)))
        both = groups[ours] + groups[theirs]
        fits = _size(both, block) <= MOST_PEOPLE
        if ours != theirs and fits and not _are_neighbours(groups[ours], groups[theirs]):
            groups[theirs] = both
            leader[ours] = theirs
    return [group for place, group in enumerate(groups) if leader[place] == place]


def _closest(
    place: int,
    parts: Sequence[Household],
    place_of: Mapping[Shape, int],
    ties: Mapping[str, list[Shape]],
    block: Block,
) -> list[int]:
    """The other parts that have the most sorts of tie to this one."""
    part = parts[place]
    tied: defaultdict[int, set[Shape]] = defaultdict(set)
    sorts: defaultdict[int, set[str]] = defaultdict(set)
    for shape in part:
        for link in shape.links:
            for other in ties.get(link, ()):
                there = place_of.get(other, place)
                if there != place:
                    sorts[there].add(link[0])
                    if _binds(link, shape, other):
                        tied[there].update((shape, other))

    def is_mostly_tied(side: Household, there: int) -> bool:
        return 2 * _size(tied[there].intersection(side), block) > _size(side, block)

    is_alone = _size(part, block) == 1
    scores = {
        there: len(sorts[there])
        for there in sorted(tied)
        if is_alone or (is_mostly_tied(part, there) and is_mostly_tied(parts[there], there))
        if not _are_neighbours(part, parts[there])
    }
    best = max(scores.values(), default=0)
    return [there for there, score in scores.items() if score == best]

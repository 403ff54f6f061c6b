"""Distinct names, and the members that join a group on the strength of one.

The paper calls a value distinct if a single group has it. Real chains always have a few strays, and
a name such as "Red Lion" may have one small group among a hundred independent bearers. So a group
*owns* a name if no other group of any weight bears it, and if most of the bearers that could have
shown themselves to be in the group, by having a site or a phone, are in it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from streamer.groups.shapes import SITE, is_named_site
from streamer.groups.similarity import Signature, Weights, similarity

# Other groups may hold this much of a name, relative to its owner.
_STRAYS = 0.1
_MAJORITY = 0.6
# Counted against every claim, so that a few bearers must be unanimous.
_DOUBT = 0.5
# A name this well established outweighs a site of the listing's own, such as a franchisee's.
_FAMOUS, _FAMOUS_SHARE = 20, 0.8
# Two listings with one phone are often one shop. Beside a group this large, they are no rival.
_OUTWEIGHS_A_PAIR = 6


class Party(NamedTuple):
    """A group so far, or the members of one shape that are in none."""

    signature: Signature
    is_group: bool
    # The sorts of dominant value that its members have.
    sorts: str


class Claim(NamedTuple):
    """The standing of the group that has most of a name's bearers."""

    party: int
    held: int
    # Bearers in other groups, and those in none that have another value where the group has one.
    rivals: int
    doubters: int

    @property
    def share(self) -> float:
        return self.held / (self.held + self.rivals + self.doubters + _DOUBT)

    @property
    def is_distinct(self) -> bool:
        return self.rivals <= _STRAYS * self.held and self.share >= _MAJORITY


def claims(parties: Sequence[Party]) -> dict[str, Claim]:
    bearers: dict[str, list[tuple[int, int]]] = {}
    for place, party in enumerate(parties):
        for name, count in party.signature.names.items():
            bearers.setdefault(name, []).append((count, place))
    main_sorts = {p: _main_sort(party) for p, party in enumerate(parties) if party.is_group}
    found = {}
    for name, some in bearers.items():
        held, owner = max((pair for pair in some if pair[1] in main_sorts), default=(0, 0))
        if not held:
            continue
        rivals = doubters = 0
        for count, place in some:
            if place == owner:
                continue
            if parties[place].is_group and not _is_minor(parties[place], held):
                rivals += count
            elif _differs(parties[place], parties[owner], main_sorts[owner]):
                doubters += count
        found[name] = Claim(owner, held, rivals, doubters)
    return found


def join_by_name(parties: Sequence[Party], weights: Weights) -> dict[int, int]:
    """Maps the place of each party that joins a group to the place of that group."""
    owned = {name: claim for name, claim in claims(parties).items() if claim.is_distinct}
    main_sorts = {claim.party: _main_sort(parties[claim.party]) for claim in owned.values()}
    joins = {}
    for place, party in enumerate(parties):
        offers = [owned[name] for name in party.signature.names if name in owned]
        if len({claim.party for claim in offers}) != 1 or offers[0].party == place:
            continue
        claim = max(offers)
        if _fits(party, parties[claim.party], main_sorts[claim.party], claim, weights):
            joins[place] = claim.party
    # A minor group may own a name too. It only joins a larger group, so there is no cycle.
    for place in joins:
        while joins[place] in joins:
            joins[place] = joins[joins[place]]
    return joins


def _fits(party: Party, group: Party, main_sort: str, claim: Claim, weights: Weights) -> bool:
    ours, theirs = party.signature, group.signature
    if party.is_group and not _is_minor(party, claim.held):
        return False
    famous = claim.held >= _FAMOUS and claim.share >= _FAMOUS_SHARE
    if _differs(party, group, main_sort) and not famous:
        return False
    other_trade = ours.traits and theirs.traits and theirs.traits.keys().isdisjoint(ours.traits)
    if party.sorts and other_trade:
        return False
    return similarity(ours, theirs, weights, distinct=True) >= weights.initial


def _main_sort(group: Party) -> str:
    links = group.signature.links
    if any(link[0] == SITE and count > 1 for link, count in links.items()):
        return SITE
    return max(links, key=links.__getitem__)[0]


def _differs(party: Party, group: Party, main_sort: str) -> bool:
    """Whether a party has a site, or the group's main sort of value, and yet not the group's."""
    return any(
        sort in party.sorts
        and not any(
            v[0] == sort and group.signature.links.get(v, 0) > 1 for v in party.signature.links
        )
        for sort in (main_sort, SITE)
    )


def _is_minor(group: Party, held: int) -> bool:
    """Whether a group is too slight to be a chain of its own beside `held` namesakes."""
    size = group.signature.size
    if _main_sort(group) == SITE:
        # A namesake's site is named after it. A franchisee's or a landlord's is not.
        own_site = any(is_named_site(v) and n > 1 for v, n in group.signature.links.items())
        return not own_site and held >= _FAMOUS and size <= _STRAYS * held
    return size <= _STRAYS * held or (size == 2 and held >= _OUTWEIGHS_A_PAIR)

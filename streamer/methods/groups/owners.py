"""Distinct names, and the members that join a group on the strength of one.

The paper calls a value distinct if a single group has it. Real chains always have a few strays, and
a name such as "Red Lion" may have one small group among a hundred independent bearers. So a group
*owns* a name if no other group of any weight bears it, and if most of the bearers that could have
shown themselves to be in the group, by having a site or a phone, are in it.

Large chains also list branches on the sites and phones of franchisees and parents. A namesake's
site spells the name and theirs do not, so beside a chain on its own site they are no rivals.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from streamer.methods.groups.names import run_on_key
from streamer.methods.groups.shapes import BREAK, SITE, is_named_site
from streamer.methods.groups.similarity import AttributeWeights, Signature, similarity

# Other groups may hold this much of a name, relative to its owner.
_RIVALS = 0.25
# A group this much the size of another may be only a few of its branches.
_STRAYS = 0.1
_MAJORITY = 0.6
# Counted against every claim, so that a few bearers must be unanimous.
_DOUBT = 0.5
# A name this well established outweighs a site of the listing's own, such as a franchisee's.
_FAMOUS = 20
_FAMOUS_SHARE = 0.8
# From this many bearers on its own site, a chain takes in smaller groups on unrelated sites.
_ESTABLISHED = 10
# Where few listings give a site, this many bearers in the group may speak for those that give none.
_SAMPLE = 5
# A site that has this many of a name's first letters is taken to spell it.
_TELLING = 6
# A group's main sites are those that this share of its members give.
_MAIN = 0.25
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
    # The bearers that the group may be taken to have, with those that say nothing either way.
    reach: int

    @property
    def share(self) -> float:
        return self.held / (self.held + self.rivals + self.doubters + _DOUBT)

    @property
    def is_distinct(self) -> bool:
        return self.rivals <= _RIVALS * self.held and self.share >= _MAJORITY

    @property
    def is_famous(self) -> bool:
        return self.reach >= _FAMOUS and self.share >= _FAMOUS_SHARE


def claims(parties: Sequence[Party]) -> dict[str, Claim]:
    bearers: dict[str, list[tuple[int, int]]] = {}
    for place, party in enumerate(parties):
        for name, count in party.signature.names.items():
            bearers.setdefault(name, []).append((count, place))
    main_sorts = {p: main_sort(party) for p, party in enumerate(parties) if party.is_group}
    found = {}
    for name, some in bearers.items():
        held, owner = max((pair for pair in some if pair[1] in main_sorts), default=(0, 0))
        if not held:
            continue
        group = parties[owner]
        sort = main_sorts[owner]
        others = [(count, parties[place]) for count, place in some if place != owner]
        silent = sum(n for n, p in others if not p.is_group and not _differs(p, group, sort))
        reach = held + silent if held >= _SAMPLE else held
        rivals = doubters = 0
        for count, party in others:
            if party.is_group and _is_franchise(party, group, name, reach):
                continue
            if party.is_group and not _is_minor(party, held):
                rivals += count
            elif _differs(party, group, sort):
                doubters += count
        found[name] = Claim(owner, held, rivals, doubters, reach)
    return found


def join_by_name(parties: Sequence[Party], weights: AttributeWeights) -> dict[int, int]:
    """Maps the place of each party that joins a group to the place of that group."""
    owned = {name: claim for name, claim in claims(parties).items() if claim.is_distinct}
    main_sorts = {claim.party: main_sort(parties[claim.party]) for claim in owned.values()}
    joins = {}
    for place, party in enumerate(parties):
        borne = party.signature.names
        offers = [name for name in borne if name in owned and owned[name].party != place]
        votes: Counter[int] = Counter()
        for name in offers:
            votes[owned[name].party] += borne[name]
        # A group goes by the names of most of its members, and not by one that strayed into it.
        if len(votes) != 1 or 2 * votes.total() < party.signature.size:
            continue
        claim, name = max((owned[name], name) for name in offers)
        if _fits(party, parties[claim.party], main_sorts[claim.party], name, claim, weights):
            joins[place] = claim.party
    # A minor group may own a name too. It only joins a larger group, so there is no cycle.
    for place in joins:
        while joins[place] in joins:
            joins[place] = joins[joins[place]]
    return joins


def _fits(
    party: Party, group: Party, sort: str, name: str, claim: Claim, weights: AttributeWeights
) -> bool:
    ours = party.signature
    theirs = group.signature
    franchise = party.is_group and _is_franchise(party, group, name, claim.reach)
    if party.is_group and not (franchise or _is_minor(party, claim.held)):
        return False
    differs = _differs(party, group, sort)
    if differs and not (franchise or claim.is_famous):
        return False
    # Directories file a famous chain under many trades, so there a trade alone is no objection.
    if party.sorts and in_other_trade(ours, theirs) and (differs or not claim.is_famous):
        return False
    return party.is_group or similarity(ours, theirs, weights, distinct=True) >= weights.initial


def _is_franchise(party: Party, chain: Party, name: str, reach: int) -> bool:
    """Whether a group is some of a chain's branches, on a franchisee's site or phone."""
    ours = party.signature
    theirs = chain.signature
    if reach < _ESTABLISHED or ours.size >= theirs.size or in_other_trade(ours, theirs):
        return False
    home = [link for link in _main_sites(theirs) if _spells(link, name)]
    if not home:
        return False
    sites = _main_sites(ours) or [link for link in ours.links if link[0] == SITE]
    at_home = max(ours.links.get(link, 0) for link in home)
    if at_home >= max(2, _MAIN * ours.size):
        return True
    # A namesake of like size is a rival, or one stray listing could tip it into the other.
    return 2 * ours.size <= reach and not any(_spells(site, name) for site in sites)


def _main_sites(group: Signature) -> list[str]:
    least = max(2, _MAIN * group.size)
    return [link for link, count in group.links.items() if link[0] == SITE and count >= least]


def _spells(link: str, name: str) -> bool:
    """Whether a site has the start of a name in it, or is itself that start."""
    site, name = (value[1:].partition(BREAK)[0] for value in (link, name))
    spellings = (site, name), (run_on_key(site), run_on_key(name))
    return any(name[:_TELLING] in site or name.startswith(site) for site, name in spellings)


def in_other_trade(ours: Signature, theirs: Signature) -> bool:
    return bool(ours.traits and theirs.traits) and theirs.traits.keys().isdisjoint(ours.traits)


def main_sort(group: Party) -> str:
    links = group.signature.links
    if any(link[0] == SITE and count > 1 for link, count in links.items()):
        return SITE
    return max(links, key=links.__getitem__)[0]


def _differs(party: Party, group: Party, sort: str) -> bool:
    """Whether a party has a site, or the group's main sort of value, and yet not the group's."""
    return any(
        one in party.sorts
        and not any(
            v[0] == one and group.signature.links.get(v, 0) > 1 for v in party.signature.links
        )
        for one in (sort, SITE)
    )


def _is_minor(group: Party, held: int) -> bool:
    """Whether a group is too slight to be a chain of its own beside `held` namesakes."""
    size = group.signature.size
    if main_sort(group) == SITE:
        # A namesake's site is named after it. A franchisee's or a landlord's is not.
        own_site = any(is_named_site(v) and n > 1 for v, n in group.signature.links.items())
        return not own_site and held >= _FAMOUS and size <= _STRAYS * held
    return size <= _STRAYS * held or (size == 2 and held >= _OUTWEIGHS_A_PAIR)

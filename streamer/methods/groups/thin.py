"""Chains in thin data, where most listings give no site.

A bank's sixty branches may have twenty phones between them, all different, and so no core. Their
name is then the evidence, if it is distinctive: `frequent.py` learns which names are. The few sites
that its bearers do give are a sample of who they are. Independents each have their own, and a
chain has one or none.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence

from streamer.methods.groups.owners import Party, in_other_trade, main_sort
from streamer.methods.groups.shapes import BREAK, SITE
from streamer.methods.groups.similarity import Signature

# Fewer listings may share a name by chance.
LEAST_BEARERS = 5
# A trait is usual for a name from this share of its bearers up.
USUAL = 0.1
# A chain's listings may have this share of wrong or franchisees' sites.
_STRAY_SITES = 0.05
# Bearers that say nothing go to the group that has this share of those that say something.
_LEAD = 2 / 3
# A group on a phone alone is a chain of its own from this share of the bearers up.
_OWN_CHAIN = 0.25


def join_thin_chains(parties: Mapping[int, Party], distinctive: Container[str]) -> dict[int, int]:
    """Maps the place of each party that joins another to that one's, which maps to itself."""
    bearers: defaultdict[str, dict[int, Party]] = defaultdict(dict)
    for place, party in parties.items():
        borne = party.signature.names
        name = max(sorted(borne), key=borne.__getitem__, default="")
        if name and 2 * borne[name] > party.signature.size:
            bearers[name][place] = party
    joins: dict[int, int] = {}
    for name, some in bearers.items():
        size = _size(list(some.values()))
        if size >= LEAST_BEARERS and name[1:].partition(BREAK)[0] in distinctive:
            for place, leader in _joins(some, size):
                joins[place] = joins[leader] = leader
    return joins


def _size(parties: Sequence[Party]) -> int:
    return sum(party.signature.size for party in parties)


def _joins(bearers: Mapping[int, Party], size: int) -> Iterator[tuple[int, int]]:
    # How many bearers show themselves to be in each group that may be a chain.
    attested = {}
    for place, party in bearers.items():
        if party.is_group:
            held = max(party.signature.links.values())
            if main_sort(party) == SITE or held >= max(3, _OWN_CHAIN * size):
                attested[place] = held
    loners = [p for p in bearers.values() if not p.is_group and SITE in p.sorts]
    silent = {
        place: party
        for place, party in bearers.items()
        if place not in attested and (party.is_group or SITE not in party.sorts)
    }
    if not attested:
        yield from _with_no_core(bearers, silent, _size(loners), size)
        return
    for place, party in silent.items():
        ours = party.signature
        fitting = {
            p: held
            for p, held in attested.items()
            if not in_other_trade(ours, bearers[p].signature)
        }
        doubters = _size([p for p in loners if not in_other_trade(ours, p.signature)])
        doubters = max(0, doubters - int(_STRAY_SITES * size))
        leader = max(fitting, key=fitting.__getitem__, default=None)
        if leader is not None and fitting[leader] >= _LEAD * (sum(fitting.values()) + doubters):
            yield place, leader


def _with_no_core(
    bearers: Mapping[int, Party], silent: Mapping[int, Party], sites: int, size: int
) -> Iterator[tuple[int, int]]:
    if sites > max(1, _STRAY_SITES * size):
        return
    # A lone site is likely to be the chain's.
    parties = bearers if sites == 1 else silent
    traits: Counter[str] = Counter()
    for party in parties.values():
        traits.update(party.signature.traits)
    usual = Signature()
    usual.traits = {trait: n for trait, n in traits.items() if n >= max(2, USUAL * size)}
    if traits.total() > 1 and not usual.traits:
        return
    places = [p for p, party in parties.items() if not in_other_trade(party.signature, usual)]
    if _size([parties[place] for place in places]) >= LEAST_BEARERS:
        yield from ((place, places[0]) for place in places)

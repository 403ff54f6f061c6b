"""Learns from unlabelled listings: generic words, shared hosts, weights and well-known names."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from streamer.domain.records import Fields
from streamer.methods.groups import names
from streamer.methods.groups.listings import Describer, own_sites, site_name, values
from streamer.methods.groups.owners import claims
from streamer.methods.groups.shapes import BREAK, SITE
from streamer.methods.groups.similarity import AttributeWeights
from streamer.methods.groups.solve import Solution
from streamer.values.sites import PAGE_HOSTS, SUBDOMAIN_HOSTS

# A word is generic once this many unrelated sites use it, and at least this share of all sites.
_GENERIC_SITES = 8
_GENERIC_SHARE = 0.002
_HOST_TENANTS = 5
_WELL_KNOWN = 4
_MOST_BRANDS = 5000
# The defaults count as this many observations, so that a few cores cannot swing a weight.
_PRIOR = 30
# Under the floor one shared primary value would join nothing; over the cap a name would do alone.
_NON_DISTINCT_RANGE = (0.45, 0.55)


def _sites(describer: Describer, records: Sequence[Fields]) -> Iterator[tuple[str, list[str], str]]:
    """Each name, the words of its brand, and a site that it was listed with."""
    columns = [column for column, sort in describer.roles.dominant.items() if sort == SITE]
    for fields in records:
        for column in columns:
            for address in chain.from_iterable(map(own_sites, values(fields, column))):
                for name, brand in describer.brands(fields):
                    yield name, brand, site_name(address)


def learn_words(describer: Describer, records: Sequence[Fields]) -> tuple[list[str], list[str]]:
    """The generic words, and the hosts whose listings mostly have nothing to do with each other."""
    listed = list(_sites(describer, records))
    users: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for _, brand, site in listed:
        for word in brand:
            users[word][site] += 1
    enough = max(_GENERIC_SITES, _GENERIC_SHARE * len({site for _, _, site in listed}))
    # A big chain's name also turns up with many sites, but far more often with its own.
    generic = names.GENERIC | {
        word
        for word, sites in users.items()
        if len(sites) >= enough and 2 * max(sites.values()) < sites.total()
    }
    tenants: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for name, brand, site in listed:
        named = names.spells(names.words(name), site, generic)
        tenants[site]["" if named else names.stem(brand, generic)] += 1
    # A hotel group's site has several brands too, but each of them many times.
    hosts = {
        site
        for site, stems in tenants.items()
        if len(stems) >= max(_HOST_TENANTS, stems.total() / 2)
    }
    known = PAGE_HOSTS | SUBDOMAIN_HOSTS
    return sorted(generic - names.GENERIC), sorted(hosts - known)


def learn_weights(solutions: Sequence[Solution]) -> AttributeWeights:
    """How often a name's bearer is in its leading group, for distinct names and for the others."""
    default = AttributeWeights()
    agree = {True: _PRIOR * default.distinct, False: _PRIOR * default.non_distinct}
    total = {True: _PRIOR, False: _PRIOR}
    for solution in solutions:
        for claim in claims(solution.parties).values():
            agree[claim.is_distinct] += claim.held
            total[claim.is_distinct] += claim.held + claim.rivals + claim.doubters
    floor, cap = _NON_DISTINCT_RANGE
    non_distinct = min(cap, max(floor, agree[False] / total[False]))
    return AttributeWeights(round(agree[True] / total[True], 3), round(non_distinct, 3))


def learn_brands(solutions: Sequence[Solution]) -> dict[str, list[str]]:
    """The names that one sizeable group owns, with that group's usual traits."""
    found = []
    for solution in solutions:
        for name, claim in claims(solution.parties).items():
            brand = name[1:].partition(BREAK)[0]
            if claim.is_distinct and claim.held >= _WELL_KNOWN and brand not in names.GENERIC:
                group = solution.parties[claim.party].signature
                usual = sorted(t for t, count in group.traits.items() if 10 * count >= group.size)
                found.append((-claim.held, brand, usual))
    return {brand: usual for _, brand, usual in sorted(found)[:_MOST_BRANDS]}

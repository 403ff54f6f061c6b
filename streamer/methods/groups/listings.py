"""Turns a cluster's records into names, links and traits.

The paper joins two records that have highly similar names and share a dominant value. Comparing
names would take pairs, so here the value is filed under the name's stem, and a site also under no
stem at all if it is named after the listing. Either way the holders of a link are a v-clique.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from streamer.domain.records import Fields
from streamer.matching.digests import look_up
from streamer.methods.groups import names
from streamer.methods.groups.shapes import (
    BRAND,
    BREAK,
    FREQUENT,
    NAME,
    OTHER,
    PAGE,
    PHONE,
    SITE,
    Shape,
)
from streamer.methods.groups.trades import Trades
from streamer.values.emails import mail_providers
from streamer.values.folding import unescaped
from streamer.values.phones import read_phones
from streamer.values.sites import PAGE_HOSTS, SUBDOMAIN_HOSTS, Site, read_sites
from streamer.values.text import is_placeholder, wordset

# Bounds the work on a member, whatever its records hold.
_MOST_VALUES = 32
_LONGEST_BRAND = 6
# Where no trade can confirm it, only a brand of this many letters is looked for in a longer name.
_UNMISTAKABLE = 7
_SEVERAL_TRAITS = re.compile(r"[,|]")
_LONGEST_VALUE = 1000
_NO_BRANDS = wordset("independent local other private")

# A dominant value: its sort, itself, the stem that it is filed under, and a site's suffix.
_Held: TypeAlias = tuple[str, str, str, str]


@dataclass(frozen=True)
class Roles:
    """What each column is for."""

    common: Sequence[str] = ()
    # Each dominant-value column, with the sort of link that it gives.
    dominant: Mapping[str, str] = field(default_factory=dict)
    multi: Sequence[str] = ()
    # Columns such as town and street, whose values may end a branch's name.
    places: Sequence[str] = ()


@dataclass(frozen=True)
class Vocabulary:
    generic: frozenset[str] = names.GENERIC
    # Shared hosts that the user named, and those that were learned.
    hosts: frozenset[str] = frozenset()
    likely_hosts: frozenset[str] = frozenset()
    # The digests of well-known names, with the traits seen under each.
    brands: Mapping[str, Trades] = field(default_factory=dict)
    # The firms among them whose names link their bearers with no other evidence.
    chains: frozenset[str] = frozenset()
    # By the digest of a chain's site and name: its main suffix, and its traits.
    suffixes: Mapping[str, tuple[str, Trades]] = field(default_factory=dict)


def values(fields: Fields, column: str) -> list[str]:
    value = fields.get(column)
    if not value:
        return []
    if isinstance(value, str):
        # Scraped text has "&amp;", whose semicolon parts no values.
        return unescaped(value).split(";", _MOST_VALUES)[:_MOST_VALUES]
    return list(map(unescaped, value[:_MOST_VALUES]))


def site_name(site: Site) -> str:
    """A site as it is set against a listing's name: taco-casa.co.uk is "tacocasa"."""
    return site.name.replace("-", "")


def own_sites(value: str) -> list[Site]:
    """The sites in a value, and the domains of its mail addresses but for mail providers'."""
    found = read_sites(value)
    return [site for site in found if not (site.is_mail and site.domain in mail_providers())]


class Describer:
    def __init__(self, roles: Roles, vocabulary: Vocabulary) -> None:
        self.roles = roles
        self._vocabulary = vocabulary
        self._hosts = PAGE_HOSTS | SUBDOMAIN_HOSTS | vocabulary.hosts

    def describe(self, records: Iterable[Fields]) -> Shape:
        """A member has the union of its records' values."""
        found: set[str] = set()
        links: set[str] = set()
        traits: set[str] = set()
        sorts: set[str] = set()
        for fields in records:
            own_traits = self.traits(fields)
            traits.update(own_traits)
            rest = "".join([BREAK + _plain(fields, column) for column in self.roles.common[1:]])
            for name, brand in self.brands(fields):
                held = list(self._links(fields, name, brand))
                held += self._under_main_suffix(held, brand, own_traits)
                own_sorts = {sort for sort, *_ in held}
                sorts |= own_sorts
                # With no name to go by, a shared value is too little.
                if brand or not self.roles.common:
                    links.update(
                        f"{sort}{value}{BREAK}{scope}{rest}{suffix and BREAK + suffix}"
                        for sort, value, scope, suffix in held
                    )
                if SITE in own_sorts:
                    borne = [brand, *_cut_at_site(brand, held)]
                else:
                    borne = [self._known(brand, own_traits, fields)]
                for words in borne:
                    if words and not _names_a_trade(words, own_traits):
                        found.add(NAME + (key := names.key(words)) + rest)
                        if key in self._vocabulary.chains and self._in_trade(key, own_traits):
                            links.add(FREQUENT + key + BREAK + rest)
        return Shape(bounded(found), bounded(links), "".join(sorted(sorts)), bounded(traits))

    def brands(self, fields: Fields) -> list[tuple[str, list[str]]]:
        """Each of a record's names, with the words of its brand."""
        given = values(fields, self.roles.common[0]) if self.roles.common else []
        places = self._places(fields)
        found = [(name, names.brand_words(name, places)) for name in given]
        return [pair for pair in found if not _is_blank("".join(pair[1]))] or [("", [])]

    def sites(self, fields: Fields, name: str, brand: list[str]) -> set[tuple[str, str]]:
        """The name and the suffix of each site that links a record."""
        held = self._links(fields, name, brand)
        return {(site, suffix) for sort, site, _, suffix in held if sort == SITE}

    def _under_main_suffix(
        self, held: Sequence[_Held], brand: list[str], traits: Sequence[str]
    ) -> list[_Held]:
        """A Greggs at greggs.com is at greggs.co.uk too, if that is a known chain in its trade."""
        found = []
        for sort, site, scope, suffix in held:
            for length in range(1, min(len(brand), _LONGEST_BRAND) + 1) if sort == SITE else ():
                chain = look_up(self._vocabulary.suffixes, site + BREAK + names.key(brand[:length]))
                if chain is None or chain[0] == suffix:
                    continue
                main, trades = chain
                if trades.confirm(traits) or (length == len(brand) and trades.cannot_tell(traits)):
                    found.append((sort, site, scope, main))
        return found

    def _places(self, fields: Fields) -> list[str]:
        return [p for column in self.roles.places if isinstance(p := fields.get(column), str)]

    def _in_trade(self, name: str, traits: Sequence[str]) -> bool:
        trades = look_up(self._vocabulary.brands, name, Trades())
        return trades.cannot_tell(traits) or trades.confirm(traits)

    def _known(self, brand: list[str], traits: Sequence[str], fields: Fields) -> list[str]:
        """Cut "Greggs Station Road" down to a well-known name, if it is in the same trade."""
        for length in range(min(len(brand), _LONGEST_BRAND), 0, -1):
            start = names.key(brand[:length])
            trades = look_up(self._vocabulary.brands, start)
            if trades is None:
                continue
            if length == len(brand) or trades.confirm(traits):
                return brand[:length]
            if trades.cannot_tell(traits) and len(start) >= _UNMISTAKABLE:
                return brand[:length]
        # "Tesco's" and "Tim Horton" are slips for well-known names.
        whole = names.key(brand)
        other = whole[:-1] if whole.endswith("s") else whole + "s"
        if look_up(self._vocabulary.brands, other, Trades()).confirm(traits):
            return [other]
        # An owner's name or a place may come first: "Miller's Ace Hardware", "Airport Starbucks".
        for length in range(min(len(brand) - 1, _LONGEST_BRAND), 0, -1):
            end = names.key(brand[-length:])
            trades = look_up(self._vocabulary.brands, end)
            if trades is None:
                continue
            if len(end) >= _UNMISTAKABLE and trades.confirm(traits):
                return brand[-length:]
            in_own_town = brand[:-length] in map(names.words, self._places(fields))
            if in_own_town and self._in_trade(end, traits):
                return brand[-length:]
        return brand

    def _links(self, fields: Fields, name: str, brand: list[str]) -> Iterable[_Held]:
        stem = names.stem(brand, self._vocabulary.generic)
        for column, sort in self.roles.dominant.items():
            for value in values(fields, column):
                if sort == SITE:
                    for address in own_sites(value):
                        yield from self._site_links(address, name, brand, stem)
                elif sort == PHONE:
                    for phone in read_phones(value[:_LONGEST_VALUE]):
                        yield PHONE, phone.national, stem, ""
                elif sort == BRAND:
                    borne = borne_brand(name, value)
                    if borne:
                        yield BRAND, borne, "", ""
                elif not _is_blank(plain := "".join(names.words(value))):
                    yield OTHER, f"{column}={plain}", stem, ""

    def _site_links(self, address: Site, name: str, brand: list[str], stem: str) -> Iterable[_Held]:
        site = site_name(address)
        vocabulary = self._vocabulary
        by_stem = len(stem) > 3 and site.startswith(stem)
        named = by_stem or names.spells(names.words(name), site, vocabulary.generic)
        hosted = site in self._hosts or (site in vocabulary.likely_hosts and not named)
        if hosted and site != "".join(brand):
            page = address.page
            if page:
                yield PAGE, page, stem, ""
            return
        shortened = names.shortens(brand, site, vocabulary.generic)
        if named or shortened or names.abbreviates(brand, site, vocabulary.generic):
            yield SITE, site, "", address.suffix
        if not by_stem:
            yield SITE, site, stem, address.suffix
        # bk.com is burgerking.com to a Burger King.
        if shortened:
            yield SITE, "".join(brand), "", address.suffix

    def traits(self, fields: Fields) -> list[str]:
        return [
            f"{place}{BREAK}{plain}"
            for place, column in enumerate(self.roles.multi)
            for value in values(fields, column)
            for part in _SEVERAL_TRAITS.split(value[:_LONGEST_VALUE])
            if (plain := part[:100].strip().strip("[]'\"").casefold())
        ]


def borne_brand(name: str, brand: str) -> str:
    """A brand, if the name starts with it. Otherwise it may be a remark, or a make that is sold.

    >>> borne_brand("Shell Mill Lane", "Shell"), borne_brand("Smith Ford", "Ford")
    ('shell', '')
    """
    found = names.key(names.words(brand))
    words = names.words(name)
    starts = (names.key(words[:end]) for end in range(1, _LONGEST_BRAND + 1))
    return found if found in starts and not (found in _NO_BRANDS or _is_blank(found)) else ""


def _is_blank(squeezed: str) -> bool:
    return squeezed in ("", "no") or is_placeholder(squeezed)


def _cut_at_site(brand: list[str], held: Sequence[_Held]) -> list[list[str]]:
    """At greggs.co.uk, "Greggs Kirkgate" bears the name "Greggs" too."""
    sites = {value for sort, value, *_ in held if sort == SITE}
    return [brand[:n] for n in range(1, len(brand)) if "".join(brand[:n]) in sites]


def _names_a_trade(brand: Sequence[str], traits: Sequence[str]) -> bool:
    """A listing called "Pharmacy" says nothing of whose it is."""
    return len(brand) == 1 and (
        brand[0] in names.GENERIC or any(trait.endswith(BREAK + brand[0]) for trait in traits)
    )


def _plain(fields: Fields, column: str) -> str:
    return "".join(names.words(" ".join(values(fields, column))))


def bounded(found: set[str]) -> tuple[str, ...]:
    # From the end, so that sites outlast phones in a member that has too many.
    return tuple(sorted(found)[-_MOST_VALUES:])

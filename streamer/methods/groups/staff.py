"""Turns a person's records into the links by which organisations are found.

As in the paper (6.1), they are a phone or fax prefix, a mail server and an address. Each is filed
under the starts of the affiliation's telling words, so that an area code does not make a whole
city one block. The affiliations themselves are the shape's traits.
"""

from collections.abc import Iterable, Iterator, Mapping

from streamer.domain.records import Fields
from streamer.methods.groups.addresses import address_columns
from streamer.methods.groups.affiliations import acronym, read_affiliation, telling
from streamer.methods.groups.listings import Roles, own_sites, site_name, values
from streamer.methods.groups.shapes import AREA, BREAK, BUILDING, EXCHANGE, NAME, PHONE, SITE, Shape
from streamer.values.headers import meaning
from streamer.values.phones import LOCAL_DIGITS, read_phones
from streamer.values.text import wordset

_AFFILIATIONS = wordset("affiliation affiliations employer")
_AREA_DIGITS = 3
_EXTENSION_DIGITS = 4
_START = 3
_LONGEST = 300
# These bound the work on a member.
_MOST_AFFILIATIONS = 4
_MOST_WORDS = 4
_MOST_CONTACTS = 16
# They forward mail for their members, wherever those work.
_SOCIETIES = wordset("acm ieee computer")


def affiliation_column(types: Mapping[str, str]) -> str | None:
    """The column that says where people work, if the records are people's."""
    for column in sorted(types):
        header = meaning(column)
        if header.head == "name" and not _AFFILIATIONS.isdisjoint(header.words):
            return column
    # Beside a company's name, this type is its parent's.
    kinds = set(types.values())
    are_people = "company" not in kinds and not kinds.isdisjoint({"name", "surname"})
    return next((c for c in sorted(types) if are_people and types[c] == "employer"), None)


class Staff:
    def __init__(self, roles: Roles, types: Mapping[str, str], hosts: Iterable[str] = ()) -> None:
        self._roles = roles
        self._hosts = _SOCIETIES.union(hosts)
        at_work = {c: kind for c, kind in types.items() if "home" not in meaning(c).words}
        self._addresses = address_columns(at_work)

    def describe(self, records: Iterable[Fields]) -> Shape:
        given: set[tuple[str, str]] = set()
        affiliations: set[str] = set()
        for fields in records:
            texts = [text for column in self._roles.common[:1] for text in values(fields, column)]
            own = {name for name in map(read_affiliation, texts) if name}
            affiliations |= own
            given.update((name, contact) for contact in self._contacts(fields) for name in own)
        names: set[str] = set()
        links: set[str] = set()
        kept = sorted(affiliations)[:_MOST_AFFILIATIONS]
        for affiliation in kept:
            words = affiliation.split()
            short = [acronym(words)] if len(words) > 2 else []
            names.update(NAME + name for name in [" ".join(sorted(telling(words))), *short])
            starts = {word[:_START] for word in [*telling(words)[:_MOST_WORDS], *short]}
            if len(words) == 2:
                starts.add(acronym(words))
            contacts = sorted(contact for name, contact in given if name == affiliation)
            links.update(c + BREAK + start for c in contacts[-_MOST_CONTACTS:] for start in starts)
        sorts = "".join(sorted({link[0] for link in links}))
        return Shape(tuple(sorted(names)), tuple(sorted(links)), sorts, tuple(kept))

    def _contacts(self, fields: Fields) -> Iterator[str]:
        for column, sort in self._roles.dominant.items():
            for value in values(fields, column):
                for site in own_sites(value) if sort == SITE else ():
                    if not site.is_shared and site_name(site) not in self._hosts:
                        yield SITE + site.domain
                for phone in read_phones(value[:_LONGEST]) if sort == PHONE else ():
                    if len(phone.national) >= LOCAL_DIGITS:
                        yield AREA + phone.national[:_AREA_DIGITS]
                        yield EXCHANGE + phone.national[:-_EXTENSION_DIGITS]
        for columns in self._addresses:
            for address in columns.read(fields):
                if address.street:
                    # The start alone, so that "Gilman Dr" and "Gilmann Drive" are similar.
                    yield f"{BUILDING}{address.number} {address.street[: _START + 1]}"

"""Finds the addresses, phones, emails and identifiers that a few entities have in common."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from streamer.domain.records import Fields
from streamer.matching.columns import Column
from streamer.queries.relations.population import Population

# A large household. More holders mean a switchboard, a care home, an agent or a stand-in.
MOST_HOLDERS = 10

_NOUNS = {
    "phone": "phone",
    "shared_phone": "phone",
    "email": "email",
    "identifier": "identifier",
    "official_id": "identifier",
}
# The columns that `matching/columns/addresses.py` makes of one address, in their order.
_ADDRESS_PARTS = ["house_number", "street", "unit", "place", "postcode"]


class Share(NamedTuple):
    """Two records of different clusters that have one value."""

    one: int
    other: int
    noun: str
    fields: tuple[str, ...]
    holders: int

    @property
    def reason(self) -> str:
        if self.holders == 2:
            return f"the same {self.noun}, which nobody else has"
        return f"the same {self.noun}, which {self.holders} entities have"


class _Holding(NamedTuple):
    place: int
    # Those that the value was read from.
    columns: Sequence[Column]
    towns: frozenset[str] = frozenset()
    postcodes: frozenset[str] = frozenset()


def shares(population: Population) -> Iterator[Share]:
    for (noun, *_), holdings in _values(population).items():
        yield from _pairs(population, noun, holdings)
    for holdings in _doors(population).values():
        for local in _by_locality(holdings):
            yield from _pairs(population, "address", local)


def _pairs(population: Population, noun: str, holdings: Sequence[_Holding]) -> Iterator[Share]:
    by_cluster: dict[str, dict[str, _Holding]] = {}
    for holding in holdings:
        record, cluster, _ = population.specimens[holding.place]
        # One record of each source speaks for its cluster.
        by_cluster.setdefault(cluster, {}).setdefault(record.id.source, holding)
    if len(by_cluster) > MOST_HOLDERS:
        return
    for ours, theirs in combinations(by_cluster.values(), 2):
        for a, b in product(ours.values(), theirs.values()):
            # A large town has several streets of one name.
            if not (a.postcodes and b.postcodes and a.postcodes.isdisjoint(b.postcodes)):
                fields = population.filled([*a.columns, *b.columns], (a.place, b.place))
                yield Share(a.place, b.place, noun, fields, len(by_cluster))


def _values(population: Population) -> dict[tuple[str, ...], list[_Holding]]:
    found: dict[tuple[str, ...], list[_Holding]] = {}
    for column in population.columns:
        noun = _NOUNS.get(column.type.name)
        if noun is None:
            continue
        # A passport's number is no customer's number, though they be equal.
        kind = column.name if noun == "identifier" else ""
        for place, specimen in enumerate(population.specimens):
            for value in _items(column, specimen.record.fields):
                found.setdefault((noun, kind, value), []).append(_Holding(place, (column,)))
    return found


def _doors(population: Population) -> dict[tuple[str, ...], list[_Holding]]:
    """The holders of each house number, street and unit, in whatever town."""
    found: dict[tuple[str, ...], list[_Holding]] = {}
    columns = population.columns
    for start in range(len(columns)):
        parts = columns[start : start + len(_ADDRESS_PARTS)]
        if [column.type.name for column in parts] != _ADDRESS_PARTS:
            continue
        for place, specimen in enumerate(population.specimens):
            for fields in _each_address(specimen.record.fields, parts[1].fields):
                numbers, streets, units, towns, postcodes = (_items(c, fields) for c in parts)
                holding = _Holding(place, parts[:3], frozenset(towns), frozenset(postcodes))
                for door in product(numbers or [""], streets, units or [""]):
                    # A street with no number is not one door.
                    if any(map(str.isdigit, door[0] + door[1])):
                        found.setdefault(door, []).append(holding)
    return found


def _each_address(fields: Fields, names: Sequence[str]) -> Iterator[Fields]:
    """The record with one address at a time, lest one's number go with another's street."""
    blank = dict.fromkeys(names, "")
    for name in names:
        value = fields.get(name) or []
        for address in [value] if isinstance(value, str) else value:
            yield {**fields, **blank, name: address}


def _by_locality(holdings: Sequence[_Holding]) -> list[list[_Holding]]:
    """The holders of one door in each town and each postcode. One with neither may be in any."""
    if len(holdings) < 2:
        return []
    groups: dict[str, list[_Holding]] = {}
    unplaced = []
    for holding in holdings:
        for locality in sorted(holding.towns | holding.postcodes):
            groups.setdefault(locality, []).append(holding)
        if not (holding.towns or holding.postcodes):
            unplaced.append(holding)
    # Where several towns have such a door, nothing says which of them the unplaced are in.
    towns = {holding.towns for holding in holdings if holding.towns}
    postcodes = {holding.postcodes for holding in holdings if holding.postcodes}
    if len(towns) <= 1 and len(postcodes) <= 1:
        return [list(holdings)]
    return [*groups.values(), unplaced]


def _items(column: Column, fields: Fields) -> list[str]:
    return [value for value in column.read(fields).replace(" ", "").split(";") if value]

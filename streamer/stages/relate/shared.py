"""Finds the addresses, phones, emails and identifiers that a few entities have in common."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

from streamer.domain.records import Fields
from streamer.matching.columns import Column
from streamer.stages.relate.population import Population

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
# Of those, the ones that give a door.
_DOOR_PARTS = 3
_STREET = 1

# A noun such as "phone", and then what tells this value from others.
Value: TypeAlias = tuple[str, ...]


class Share(NamedTuple):
    """Two records of different clusters that have one value."""

    one: int
    other: int
    noun: str
    columns: Sequence[Column]
    holders: int

    @property
    def reason(self) -> str:
        if self.holders == 2:
            return f"the same {self.noun}, which nobody else has"
        return f"the same {self.noun}, which {self.holders} entities have"


class Holding(NamedTuple):
    value: Value
    place: int
    # Those that the value was read from.
    columns: Sequence[Column]
    # For a door that is given with no town as part of its value, where this record says it is.
    towns: frozenset[str] = frozenset()
    postcodes: frozenset[str] = frozenset()


class Holdings:
    """Reads the values that can relate a record."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        types = [column.type.name for column in columns]
        self._plain = [(at, _NOUNS[name]) for at, name in enumerate(types) if name in _NOUNS]
        spans = (slice(at, at + len(_ADDRESS_PARTS)) for at in range(len(types)))
        self._addresses = [span for span in spans if types[span] == _ADDRESS_PARTS]

    def of(self, population: Population, place: int) -> list[Holding]:
        texts = population.prepared[place].texts
        found = []
        for at, noun in self._plain:
            column = self._columns[at]
            # A passport's number is no customer's number, though they be equal.
            kind = column.name if noun == "identifier" else ""
            found += [Holding((noun, kind, item), place, (column,)) for item in _items(texts[at])]
        for span in self._addresses:
            parts = self._columns[span]
            addresses = [texts[span]]
            if any(";" in text for text in texts[span][:_DOOR_PARTS]):
                each = _each_address(population.fields(place), parts[_STREET].fields)
                addresses = [[part.read(fields) for part in parts] for fields in each]
            for address in addresses:
                found += _doors(address, place, parts[:_DOOR_PARTS])
        return found


def _each_address(fields: Fields, names: Sequence[str]) -> Iterator[Fields]:
    """The record with one address at a time, lest one's number go with another's street."""
    blank = dict.fromkeys(names, "")
    for name in names:
        value = fields.get(name) or []
        for address in [value] if isinstance(value, str) else value:
            yield {**fields, **blank, name: address}


def _doors(address: Sequence[str], place: int, columns: Sequence[Column]) -> Iterator[Holding]:
    """Each door by itself, for records that give no town, and in each town and postcode."""
    numbers, streets, units, towns, postcodes = map(_items, address)
    for number, street, unit in product(numbers or [""], streets, units or [""]):
        # A street with no number is not one door.
        if any(map(str.isdigit, number + street)):
            door = ("address", number, street, unit)
            yield Holding(door, place, columns, frozenset(towns), frozenset(postcodes))
            for locality in (*towns, *postcodes):
                yield Holding((*door, locality), place, columns, postcodes=frozenset(postcodes))


def _items(text: str) -> list[str]:
    return [value for value in text.replace(" ", "").split(";") if value]


def shares(population: Population, holdings: Sequence[Holding]) -> Iterator[Share]:
    """The pairs among all the holders of one value."""
    specimens = population.specimens
    if len({specimens[holding.place].cluster for holding in holdings}) > MOST_HOLDERS:
        return
    if len({holding.towns for holding in holdings if holding.towns}) > 1:
        # Where several towns have such a door, nothing says which of them the unplaced are in.
        holdings = [holding for holding in holdings if not (holding.towns or holding.postcodes)]
    by_cluster: dict[int, dict[str, Holding]] = {}
    for holding in sorted(holdings, key=lambda holding: specimens[holding.place].key):
        specimen = specimens[holding.place]
        # One record of each source speaks for its cluster.
        by_cluster.setdefault(specimen.cluster, {}).setdefault(specimen.id.source, holding)
    for ours, theirs in combinations(by_cluster.values(), 2):
        for a, b in product(ours.values(), theirs.values()):
            # A large town has several streets of one name.
            if not (a.postcodes and b.postcodes and a.postcodes.isdisjoint(b.postcodes)):
                columns = [*a.columns, *b.columns]
                yield Share(a.place, b.place, a.value[0], columns, len(by_cluster))

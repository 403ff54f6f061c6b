"""The kinds of value that are evidence only while few entities hold them."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from streamer.matching.columns import Column
from streamer.matching.fields import BUILT_IN
from streamer.matching.fields.places import ADDRESS
from streamer.matching.holdings import HoldingsReader, token_of

# A family of eight stays under this, even if each of them also goes by a nickname.
_HOUSEHOLD = 20
# A house of flats, a parade of shops, or the firms of one owner.
_BUILDING = 50
# The most unlike entities that may hold one value of a type.
_BOUNDS = {
    "phone": _HOUSEHOLD,
    "email": _HOUSEHOLD,
    "identifier": _HOUSEHOLD,
    "official_id": _HOUSEHOLD,
    "url": _BUILDING,
    "coordinates": _BUILDING,
}
_ADDRESS_TYPES = [kind.name for _, kind in ADDRESS.parts]
# A profile has the source and the trusted key before its columns.
_LEADING = 2
_BETWEEN = b"\xff"
# A token names its kind in one byte.
_MOST_KINDS = 256


class Kind(NamedTuple):
    """One column, or the columns of an address, whose parts mean nothing apart."""

    name: str
    bound: int
    columns: Sequence[str]
    # Those columns' places in a profile.
    places: Sequence[int]


class Watched:
    """Finds such values in a `Matcher`'s profiles, as the tokens of `holdings.pyx`."""

    def __init__(self, columns: Sequence[Column], repeating: Collection[str] = ()) -> None:
        """`repeating` are the fields from which other fields' words are left out."""
        roles = [column.type.role for column in columns]
        names = [
            roles.index(role) + _LEADING if role in roles else -1
            for role in ("given", "family", "company")
        ]
        self.of_people = "company" not in roles
        # Without names, nothing tells many entities from many records of one.
        self.kinds = _kinds(columns)[:_MOST_KINDS] if max(names) >= 0 else []
        self.read = HoldingsReader([kind.places for kind in self.kinds], *names).read
        # The fields whose values give the same tokens whatever else their records hold.
        self.indexed = {
            name
            for column in columns
            if column.type.name in _BOUNDS and column.type is BUILT_IN[column.type.name]
            for name in column.fields
            if name not in repeating
        }

    def kind_of(self, token: bytes) -> Kind:
        return self.kinds[token[0]]

    def without(self, profile: bytes, tokens: Collection[bytes]) -> bytes:
        """The profile, less some of the values that its record holds."""
        texts = profile.split(_BETWEEN)
        for token in tokens:
            places = self.kind_of(token).places
            for place in places:
                values = texts[place].split(b";") if len(places) == 1 else []
                texts[place] = b";".join([v for v in values if token_of(token[0], v) != token])
        return _BETWEEN.join(texts)

    def value(self, profile: bytes, token: bytes) -> str:
        """The cleaned value that one of the profile's tokens stands for."""
        texts = profile.split(_BETWEEN)
        parts = [texts[place] for place in self.kind_of(token).places]
        if len(parts) == 1:
            parts = [one for one in parts[0].split(b";") if token_of(token[0], one) == token]
        return b" ".join(filter(None, parts)).decode()


def _kinds(columns: Sequence[Column]) -> list[Kind]:
    types = [column.type.name for column in columns]
    kinds = []
    for index, column in enumerate(columns):
        place = index + _LEADING
        if types[index : index + len(_ADDRESS_TYPES)] == _ADDRESS_TYPES:
            parts = [part.name for part in columns[index : index + len(_ADDRESS_TYPES)]]
            name = columns[index + 1].fields[0]
            kinds.append(Kind(name, _BUILDING, parts, range(place, place + len(parts))))
        elif column.type.name in _BOUNDS:
            kinds.append(Kind(column.name, _BOUNDS[column.type.name], [column.name], [place]))
    return kinds

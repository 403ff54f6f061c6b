"""Cleans a record into a time, a name, and tokens for each attribute."""

import math
from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import Any, NamedTuple

from streamer.domain.config.temporal import TemporalConfig
from streamer.domain.records import Fields, Record
from streamer.matching.digests import look_up
from streamer.methods.temporal.attributes import Attribute
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.lists import items_of, listed, text_of
from streamer.methods.temporal.name_fields import NAME_TYPES
from streamer.methods.temporal.names import QUARTERS, Name
from streamer.methods.temporal.times import time_of
from streamer.values.date_orders import DateOrders
from streamer.values.people import read_given, read_name, read_surname
from streamer.values.text import real_words, words, wordset

_MOST_TOKENS = 40
_LONGEST_VALUE = 1000
_CACHED_VALUES = 30_000
# Sharing a word that one record in sixteen holds is no evidence.
_USUAL_WORD = 4 * QUARTERS
# Words are cut, so that "Technol." meets "Technology" and "networks" meets "network".
_STEM = 6
# Too little data cannot show that these are common.
_FILLERS = wordset("""
    a an and at by for from in of on the to with de der des du et la und
    univ univer dept depart inst instit school colleg inc corp corpor co compan ltd limite llc gmbh
    st street rd road ave avenue
""")


class Profile(NamedTuple):
    """A record as it is scored. A missing time is NaN."""

    time: float
    name: Name
    # Each attribute's tokens, joined by ";".
    values: tuple[str, ...]
    # 64 bits for each token: 40 of hash, 8 for the attribute, then 8 for its rarity.
    tokens: bytes
    # What the settings that decide alone need.
    rules: Any = None


def stems(text: str) -> list[str]:
    found = dict.fromkeys(word[:_STEM] for word in real_words(text))
    return [stem for stem in found if stem not in _FILLERS]


def split_name(text: str) -> Name:
    name = read_name(text[:_LONGEST_VALUE])
    # People keep to one order, which tells Dong Xin from Xin Dong. `Names` weighs a swap.
    if len(name.given) > 1 and text == f"{name.surname} {name.given}".title():
        return Name(name.surname, "", name.given)
    return Name(name.given, name.middle, name.surname, name.suffix)


class Cleaner:
    def __init__(
        self,
        knowledge: Knowledge,
        settings: TemporalConfig,
        canonical: Callable[[str, str], str],
        orders: DateOrders,
    ) -> None:
        self._time = settings.time
        self._orders = orders
        self._name_fields = knowledge.name_fields
        self._attributes = knowledge.attributes
        self._canonical = canonical
        self._value = lru_cache(_CACHED_VALUES)(self._clean_value)
        self._codes = lru_cache(_CACHED_VALUES)(self._encode)
        self._split = lru_cache(_CACHED_VALUES)(split_name)

    def clean(self, record: Record) -> list[Any]:
        fields = self._orders.settled(record)
        name = self._name(fields)
        values = [
            name.surname
            if attribute.kind == "surname"
            else self._value(index, text_of(fields.get(attribute.name)))
            for index, attribute in enumerate(self._attributes)
        ]
        own = {_person(name), name.given, name.surname}
        for index, attribute in enumerate(self._attributes):
            # Some lists of colleagues include the person, which would count the name twice.
            if attribute.kind == "list":
                values[index] = ";".join([v for v in values[index].split(";") if v not in own])
        order = self._orders.of(self._time, record.id.source)
        return [time_of(fields, self._time, order), name, values]

    def prepare(self, cleaned: Sequence[Any], rules: Any = None) -> Profile:
        time, name, values = cleaned[:3]
        tokens = b"".join([self._codes(index, value) for index, value in enumerate(values)])
        return Profile(
            math.nan if time is None else time, Name(*name), tuple(values), tokens, rules
        )

    def _name(self, fields: Fields) -> Name:
        texts = dict.fromkeys(NAME_TYPES, "")
        for kind, field in self._name_fields.items():
            text = " ".join(items_of(fields.get(field)))[:_LONGEST_VALUE]
            texts[kind] = text if text and self._canonical(field, text) else ""
        whole = self._split(texts["name"])
        if not (texts["given_name"] or texts["surname"]):
            return whole._replace(middle=" ".join(words(texts["middle_name"])) or whole.middle)
        forenames = read_given(texts["given_name"])
        given = f"{forenames.given} {forenames.middle}".split() or whole.given.split()
        middle = given[1:] + words(texts["middle_name"]) or whole.middle.split()
        family = read_surname(texts["surname"])
        suffix = family.suffix or forenames.suffix or whole.suffix
        return Name("".join(given[:1]), " ".join(middle), family.surname or whole.surname, suffix)

    def _clean_value(self, index: int, text: str) -> str:
        attribute = self._attributes[index]
        if attribute.kind == "words":
            tokens = stems(self._canonical(attribute.name, text[:_LONGEST_VALUE]))
        elif attribute.type in ("names", "name"):
            items = listed(text, people=attribute.type == "names")[:_MOST_TOKENS]
            tokens = [_person(self._split(i)) for i in items if self._canonical(attribute.name, i)]
        else:
            items = listed(text)[:_MOST_TOKENS]
            tokens = [self._canonical(attribute.name, item).replace(";", " ") for item in items]
        return ";".join(sorted(set(filter(None, tokens[:_MOST_TOKENS]))))

    def _encode(self, index: int, value: str) -> bytes:
        attribute = self._attributes[index]
        codes = array("q")
        for token in value.split(";") if value else ():
            digest = int.from_bytes(blake2b(token.encode(), digest_size=5).digest())
            codes.append(digest << 16 | index << 8 | rarity(attribute, token))
        return codes.tobytes()


def rarity(attribute: Attribute, token: str) -> int:
    """In quarter bits. It is never 0, so that a value is always like itself."""
    quarters = look_up(attribute.common, token, attribute.rare)
    return max(1, quarters - _USUAL_WORD if attribute.kind == "words" else quarters)


def _person(name: Name) -> str:
    """A colleague's name without middle initials, which come and go."""
    spelled = "".join(word for word in name.middle.split() if len(word) > 1)
    return f"{name.given}{spelled} {name.surname}".strip()

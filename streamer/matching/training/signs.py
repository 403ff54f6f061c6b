"""The signs by which a field of names is known for people's, organisations' or other things'.

Two or three capitalised words may name anything. So a field is taken for people's names only on
positive evidence: its header, a field that only people have, or names that people are known to
bear.
"""

from collections.abc import Mapping, Sequence

from streamer.matching.training.shapes import are_registered, are_sizes
from streamer.matching.training.survey import Values
from streamer.values.headers import Meaning, meaning
from streamer.values.text import wordset
from streamer.values.thing_headers import (
    is_model,
    is_of_animals,
    is_of_units,
    is_of_variants,
    is_of_wares,
)

_ONLY_PEOPLE_HAVE = ("birth_date", "birth_year", "gender", "given_name", "surname")
_PREMISES = ("address", "phone", "postcode", "url")
_WORDS_FOR_PEOPLE = wordset(
    "full person patient voter elector student pupil employee contact player athlete attendee "
    "passenger fio 姓名 氏名 성명"
)
# Some languages have a word for the name of anything but a person.
_WORDS_FOR_OTHERS = wordset(
    "nazwa nazev nazvanie naimenovanie denomination denominacion denominazione 名称"
)
# Two to four words with no digit, or a few Chinese, Japanese or Korean characters.
_SHAPE_OF_A_PERSONS = r"[^\d&\s(]+( [^\d&\s(]+){1,3}|[\u3040-\ud7af ]{2,5}"
# So few names may all be missing from the lists by chance.
_TOO_FEW_TO_TELL = 5
# Past this many words a text describes a thing, and no longer names it.
_LONGEST_NAME = 15


class Signs:
    """Reads `types` as they stand at each call."""

    def __init__(self, types: Mapping[str, str], fields: Mapping[str, Values]) -> None:
        self._types = types
        self._fields = fields
        headers = [meaning(name) for name in fields]
        # Things with prices, makers or authors, however much their names sound like firms.
        self.is_catalogue = any(map(_are_of_wares, headers, fields.values()))
        # Single cars or machines, which their model does not name.
        self.are_units = any(map(is_of_units, headers))
        self.are_animals = any(map(is_of_animals, headers))
        self._have_careers = any(map(_is_of_a_career, headers))
        # These are the records themselves even if they have no names, and their keepers are not.
        self.are_tagged_animals = any(header.kind == "microchip" for header in headers)

    def has_premises(self) -> bool:
        return self._has(*_PREMISES)

    def may_be_people(self) -> bool:
        return self._has("birth_date", "birth_year", "gender", "email", "phone", "address")

    def kind_of_name(self, name: str) -> str:
        """The type of a field that names the entity: "name", "company" or "title"."""
        values = self._fields[name]
        if not values.count or (values.mean_words < 5.5 and self._are_people(name)):
            return "name"
        if self.is_catalogue and not self._has("address", "phone", "postcode"):
            return "title"
        trades = values.trades()
        is_brief = values.mean_words < 6
        are_firms = trades >= 0.15 and (is_brief or trades > 0.4)
        return "company" if are_firms or (is_brief and self.has_premises()) else "title"

    def could_name(self, name: str, is_headed: bool) -> bool:
        """A brand, a size, a code and a field of a few values name nothing."""
        header = meaning(name)
        values = self._fields[name]
        if not values.count or values.are_codes() or is_of_variants(header):
            return False
        if self.are_units:
            return header.head == "description"
        return header.head == "description" if is_headed else header.head != "maker"

    def worth_as_a_name(self, name: str) -> float:
        """The most varied and wordiest text names a thing, unless it is prose."""
        header = meaning(name)
        values = self._fields[name]
        if values.mean_words > _LONGEST_NAME:
            return values.distinct / 2
        worth: float = values.distinct * min(values.mean_words, 4) ** 0.5
        return worth * 2 if header.head == "description" or is_model(header) else worth

    def given_name_among(self, texts: Sequence[str]) -> str:
        """Of several fields of single words, the one that holds given names, or ""."""
        single = [name for name in texts if self._fields[name].mean_words < 1.6]
        if len(single) < 2 or (self.is_catalogue and not self.may_be_people()):
            return ""
        shares = {name: self._fields[name].given_names() for name in single}
        likeliest = max(single, key=shares.__getitem__)
        return likeliest if shares[likeliest] > (0.3 if self.may_be_people() else 0.6) else ""

    def surnames_among(self, texts: Sequence[str]) -> list[str]:
        """The fields that could hold the surnames beside a field of given names, the best first."""

        def rank(name: str) -> tuple[bool, int]:
            return self._fields[name].surnames() > 0.3, self._fields[name].distinct

        # "van der Merwe" is long for a surname, and is known for one.
        found = [
            name
            for name in texts
            if 0 < self._fields[name].mean_words < (2.2 if rank(name)[0] else 1.25)
        ]
        return sorted(found, key=rank, reverse=True)

    def _has(self, *kinds: str) -> bool:
        return not set(kinds).isdisjoint(self._types.values())

    def _are_people(self, name: str) -> bool:
        header = meaning(name).words
        values = self._fields[name]
        if self._has(*_ONLY_PEOPLE_HAVE, "entity_kind") or _WORDS_FOR_PEOPLE.intersection(header):
            return values.organisations() < 0.9
        people = values.people()
        is_a_ware = self.is_catalogue and not self._has("email", "phone")
        if is_a_ware or _WORDS_FOR_OTHERS.intersection(header):
            return people > 0.6
        is_shaped = values.like(_SHAPE_OF_A_PERSONS) > 0.85
        trades = values.trades()
        # Many a shop and a village is named after somebody.
        is_mapped = self._has("coordinates", "latitude", "url") and not self._has("email")
        if is_mapped and values.count < _TOO_FEW_TO_TELL and not self._has("url"):
            return False
        if people > (0.6 if is_mapped else 0.35) and values.mean_words < 4.5:
            return (is_shaped or people > trades) and people > values.plain_words()
        # The lists lack whole countries. What has a phone or an email, and neither a trade nor an
        # everyday word in its name, is still a person.
        has_signs = self.may_be_people() or self._have_careers or people > 0.15
        has_signs |= values.distinct < _TOO_FEW_TO_TELL
        is_unmarked = trades < 0.15 and values.plain_words() < 0.2 and not is_mapped
        return is_shaped and has_signs and is_unmarked


def _are_of_wares(header: Meaning, values: Values) -> bool:
    # A height or a weight may be a person's.
    may_be_sizes = not header.head or is_of_variants(header)
    return is_of_wares(header) or are_registered(values) or (may_be_sizes and are_sizes(values))


def _is_of_a_career(header: Meaning) -> bool:
    is_of_colleagues = any(word.startswith("coauthor") for word in header.words)
    return is_of_colleagues or header.party == "employer" or header.head == "occupation"

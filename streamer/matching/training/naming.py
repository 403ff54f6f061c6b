"""Finds the fields that name the entity itself, and so what kind of thing the records are about.

A header's party says whose name a field holds: "Manager's Name" is not the entity's. Where it
names no party, the values and the other fields decide. Any other name is only context.
"""

from collections.abc import Mapping, Sequence, Set
from enum import Enum, auto

from streamer.matching.fields import IGNORE
from streamer.matching.training.survey import ENOUGH, Values
from streamer.values.headers import NAME_PARTS, meaning
from streamer.values.text import wordset

_PERSONS = ("name", "given_name", "middle_name", "surname")
_OTHER_FORMS = {"name": "other_name", "given_name": "other_given_name", "surname": "other_surname"}
NAMING_TYPES = frozenset(
    {*_PERSONS, *_OTHER_FORMS.values(), "company", "title", "names", "related_name", "employer"}
)
_OWN_NAMES = ("name", "given_name", "surname", "company", "title")
_TYPE_OF_PARTY = {
    "relative": "related_name",
    "owner": "related_name",
    "author": "names",
    "employer": "employer",
    "company": "company",
    "thing": "title",
}
_ONLY_PEOPLE_HAVE = {"birth_date", "birth_year", "gender", "given_name", "surname"}
_WORDS_FOR_PEOPLE = {"full", "person", "patient", "voter", "student", "employee", "contact", "fio"}
_WORDS_FOR_WARES = wordset(
    "price preis prix precio prezzo preco prijs cena brand manufacturer sku ean upc isbn doi "
    "author authors artist journal"
)
_PREMISES = {"address", "phone", "postcode", "url"}
# Two or three words with no digit, or a few Chinese, Japanese or Korean characters.
_SHAPE_OF_A_PERSONS = r"[^\d&\s(]+( [^\d&\s(]+){1,3}|[\u3040-\ud7af ]{2,5}"
# Where fewer of a company field's rows name no person, they are people whose name is missing.
_FEWEST_WITHOUT_A_PERSON = 0.1


class Subject(Enum):
    """What the records are about."""

    PERSON = auto()
    ORGANISATION = auto()
    EITHER = auto()
    THING = auto()

    @property
    def has_people(self) -> bool:
        return self in (Subject.PERSON, Subject.EITHER)


class Naming:
    """Corrects `types` in place. Those of `free` may change, and `headed` came from a header."""

    def __init__(
        self,
        types: dict[str, str],
        fields: Mapping[str, Values],
        free: Sequence[str],
        headed: Set[str],
    ) -> None:
        self._types = types
        self._fields = fields
        self._free = free
        self._headed = headed
        # The party that turned out to be the entity, as the owner is in a list of owners.
        self.own_party = ""

    def settle(self) -> Subject:
        as_headed = dict(self._types)
        self._read_parties()
        self._find_full_names()
        self._read_plain_names()
        if not self._has(*_OWN_NAMES):
            self._promote(as_headed)
        self._complete_parts()
        self._choose_person_or_company()
        self._keep_one_person()
        self._keep_one_company_and_title()
        return self._subject()

    def _has(self, *kinds: str) -> bool:
        return not set(kinds).isdisjoint(self._types.values())

    def _of(self, *kinds: str) -> list[str]:
        """The free fields of these types, the most credible first."""

        def doubt(name: str) -> tuple[object, ...]:
            header = meaning(name)
            vague = bool(header.rest) or header.head == "label"
            values = self._fields[name]
            order = (header.number, "materno" in header.words)
            return name not in self._headed, vague, -values.count, order, -values.distinct, name

        return sorted((name for name in self._free if self._types[name] in kinds), key=doubt)

    def _beside(self, name: str, other: str) -> bool:
        return self._fields[name].beside(self._fields[other]) > 0.5

    def _read_parties(self) -> None:
        for name in self._of(*_PERSONS):
            header = meaning(name)
            kind = self._types[name]
            if name not in self._headed:
                continue
            if header.party in _TYPE_OF_PARTY:
                self._types[name] = _TYPE_OF_PARTY[header.party]
            elif header.other or header.head == "nickname" or header.kind == "birth":
                self._types[name] = _OTHER_FORMS.get(kind, kind)

    def _find_full_names(self) -> None:
        """A field such as "given_names" may hold a part of a name, and the rest too."""
        for name in self._of("given_name", "surname"):
            values = self._fields[name]
            parts = (self._fields[other] for other in self._of("given_name", "surname"))
            if any(
                part.within(values) > 0.8 and values.mean_words > part.mean_words + 0.6
                for part in parts
            ):
                self._types[name] = "name"

    def _read_plain_names(self) -> None:
        for name in self._of("name"):
            if name in self._headed:
                self._types[name] = self._kind_of_name(name)
        for name in self._of("title"):
            if self._fields[name].organisations() > 0.3 and not self._is_catalogue():
                self._types[name] = "company"

    def _kind_of_name(self, name: str) -> str:
        """Whether a field headed only "name" names people, organisations or other things."""
        values = self._fields[name]
        words = meaning(name).words
        if not values.count or (values.mean_words < 5.5 and self._are_people(words, values)):
            return "name"
        if self._is_catalogue() and not self._has(*_PREMISES):
            return "title"
        are_firms = values.trades() >= 0.15 and (values.mean_words < 6 or values.trades() > 0.4)
        is_brief = values.mean_words < 6
        return "company" if are_firms or (is_brief and self._has(*_PREMISES)) else "title"

    def _is_catalogue(self) -> bool:
        """Whether the things have prices or authors, however much their names sound like firms."""
        said = {word for name in self._fields for word in meaning(name).words}
        return not _WORDS_FOR_WARES.isdisjoint(said)

    def _are_people(self, header: Sequence[str], values: Values) -> bool:
        firms = values.organisations()
        if self._has(*_ONLY_PEOPLE_HAVE, "entity_kind") or _WORDS_FOR_PEOPLE.intersection(header):
            return firms < 0.9
        known = values.given_names()
        is_shaped = values.like(_SHAPE_OF_A_PERSONS) > 0.85
        if known > 0.3 and values.mean_words < 4.5:
            return is_shaped or known > values.trades()
        # A name that no list holds is still a person's, unless it has a place on the map.
        is_mapped = self._has("coordinates", "latitude") and not self._has("email")
        is_a_firms = self._has("url") and values.count >= ENOUGH and known < 0.05
        return is_shaped and values.trades() < 0.15 and not (is_mapped or is_a_firms)

    def _promote(self, as_headed: Mapping[str, str]) -> None:
        """Where no field names the entity, another party does, or else the most varied text."""
        fields = self._fields
        texts = [
            name for name in self._of("text") if name not in self._headed and fields[name].count
        ]
        single = [name for name in texts if fields[name].mean_words < 1.25]
        likeliest = max(single, key=lambda name: fields[name].given_names(), default="")
        if len(single) > 1 and fields[likeliest].given_names() > 0.08:
            self._types[likeliest] = "given_name"
            return
        parties = [name for name in self._of("related_name", "employer") if name in self._headed]
        parties += [name for name in self._of("names") if self._is_one_person(name)]
        parties += self._of(*_OTHER_FORMS.values())
        if self._has("address", "email", "phone"):
            # Beside these, a text that is not plainly a name is a remark or a building.
            texts = [name for name in texts if self._kind_of_name(name) == "name"] or [
                name for name in texts if fields[name].trades() > 0.1 or self._has("phone", "url")
            ]
        elif not (parties or texts):
            # With nothing else to go by, "Campaign Name" is no longer a detail of the row.
            named = [n for n in self._of(IGNORE) if {"name", "title"} & set(meaning(n).words)]
            texts = named or self._of("text") or self._of("place")
        best = max([*parties, *texts], key=lambda name: fields[name].distinct, default="")
        if best in parties:
            self.own_party = meaning(best).party
            for name in parties:
                if meaning(name).party == self.own_party and _same_person(name, best):
                    self._types[name] = as_headed[name]
            if self.own_party == "employer":
                self._types[best] = "company"
            self._read_plain_names()
        elif best:
            is_place = self._types[best] == "place"
            self._types[best] = "title" if is_place else self._kind_of_name(best)

    def _is_one_person(self, name: str) -> bool:
        values = self._fields[name]
        return name in self._headed and values.mean_words < 3.6 and values.like(".*;.*") < 0.05

    def _complete_parts(self) -> None:
        """Beside one part of a name, as "nom" is beside "prénom", a plain name is the other."""
        for part, lacking in (("given_name", "surname"), ("surname", "given_name")):
            if not self._has(part) or self._has(lacking):
                continue
            known = [name for name, kind in self._types.items() if kind == part]
            halves = [
                name
                for name in self._of("name")
                if any(self._is_other_half(name, other) for other in known)
            ]
            if not halves and lacking == "surname" and not self._has("name"):
                texts = [name for name in self._of("text") if name not in self._headed]
                halves = [name for name in texts if 0 < self._fields[name].mean_words < 1.25]
                halves.sort(key=lambda name: -self._fields[name].distinct)
            self._types.update(dict.fromkeys(halves[:1], lacking))

    def _is_other_half(self, name: str, part: str) -> bool:
        values = self._fields[name]
        if not values.count:
            return not meaning(name).rest
        is_short = values.mean_words < 2.2
        return is_short and self._beside(name, part) and self._fields[part].within(values) < 0.5

    def _choose_person_or_company(self) -> None:
        """Where rows name a person and an organisation or a thing, one is the other's context."""
        if self._has("entity_kind"):
            return
        rivals = self._of("company", "title")
        people = self._of(*_PERSONS)
        if any(self._is_contact(people, rival) for rival in rivals):
            self._types.update(dict.fromkeys(people, "related_name"))
        people = [name for name, kind in self._types.items() if kind in _PERSONS]
        if not people:
            return
        named = {row for name in people for row in self._fields[name].by_row}
        for name in self._of("company"):
            rows = self._fields[name].by_row.keys()
            if len(rows - named) <= _FEWEST_WITHOUT_A_PERSON * len(rows):
                self._types[name] = "employer"

    def _is_contact(self, people: Sequence[str], rival: str) -> bool:
        """Whether the people are only somebody to ask for, at the organisation that is listed."""
        if not people:
            return False
        person = max(people, key=lambda name: self._fields[name].count)
        theirs = self._fields[person]
        its = self._fields[rival]
        if theirs.count and not self._beside(person, rival):
            return False
        if rival not in self._headed and person in self._headed:
            return False
        if theirs.count < 0.6 * its.count or (rival in self._headed and person not in self._headed):
            return True
        if meaning(person).rest and not meaning(rival).rest and meaning(person).head == "name":
            return self._types[rival] == "company" and not meaning(rival).party
        # A list of contacts has several at one company, or some at none.
        is_one_each = its.count >= theirs.count and its.distinct >= 0.7 * theirs.distinct
        is_account = "accountname" in meaning(rival).words
        return meaning(person).party == "contact" and is_one_each and not is_account

    def _keep_one_person(self) -> None:
        lesser = {"given_name": "middle_name", "surname": "other_surname", "name": "related_name"}
        for kind in lesser:
            found = self._of(kind)
            for name in found[1:]:
                if self._beside(name, found[0]) and not self._repeat(name, found[0]):
                    self._types[name] = lesser[kind]
        parts = self._of("given_name", "surname")
        for name in self._of("name"):
            beside = [part for part in parts if self._beside(name, part)]
            if beside and not any(self._repeat(name, part) for part in beside):
                self._types[name] = "related_name"
        for name in self._of("related_name"):
            header = meaning(name)
            if header.head == "label" or (header.party == "owner" and self._is_staff(name)):
                self._types[name] = IGNORE

    def _repeat(self, name: str, other: str) -> bool:
        one = self._fields[name]
        two = self._fields[other]
        return max(one.within(two), two.within(one)) > 0.5

    def _is_staff(self, name: str) -> bool:
        """A CRM's few users own its rows. A shop's owner is a fact about the shop."""
        values = self._fields[name]
        return self._has(*_PERSONS) or values.distinct <= values.count / 2

    def _keep_one_company_and_title(self) -> None:
        if self._has(*_PERSONS) or (self._has("address") and self._companies_outnumber_titles()):
            self._types.update(dict.fromkeys(self._of("title"), "text"))
        varied = max((values.distinct for values in self._fields.values()), default=0)
        for name in self._of("title"):
            # A few values on many different rows are a kind of thing, or a place where it appeared.
            if self._fields[name].are_few(12) and varied > 10 * self._fields[name].distinct:
                self._types[name] = "text"
        titles = self._of("title")
        for name in self._of("company"):
            # A product's vendor, or a paper's institution
            if titles and (self._beside(name, titles[0]) or not self._fields[name].count):
                self._types[name] = "text"
        for kind, lesser in (("company", "employer"), ("title", "text")):
            found = [name for name in self._of(kind) if not meaning(name).other]
            found.sort(key=lambda name: -round(self._fields[name].distinct, -1))
            for name in found[1:]:
                if self._beside(name, found[0]):
                    is_body = meaning(name).party == "company"
                    self._types[name] = lesser if is_body else "text"

    def _companies_outnumber_titles(self) -> bool:
        """A few papers name an institution and its address, and are papers all the same."""
        companies, titles = (
            [self._fields[name].count for name in self._fields if self._types[name] == kind]
            for kind in ("company", "title")
        )
        return bool(companies) and 2 * max(companies) >= max(titles, default=0)

    def _subject(self) -> Subject:
        if self._has(*_PERSONS):
            return Subject.EITHER if self._has("company") else Subject.PERSON
        return Subject.ORGANISATION if self._has("company") else Subject.THING


def _same_person(name: str, other: str) -> bool:
    """As "Father First Name" and "Father Surname" are, and "Mother Surname" is not."""
    are_parts = {meaning(name).head, meaning(other).head} <= NAME_PARTS
    return name == other or (are_parts and meaning(name).words[0] == meaning(other).words[0])

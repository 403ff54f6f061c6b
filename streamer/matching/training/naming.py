"""Finds the fields that name the entity itself, and so what kind of thing the records are about.

A header's party says whose name a field holds: "Manager's Name" is not the entity's. Where it
names no party, the values and the other fields decide. Any other name is only context.
"""

from collections.abc import Mapping, Sequence, Set
from enum import Enum, auto

from streamer.matching.fields import IGNORE
from streamer.matching.training.signs import Signs
from streamer.matching.training.survey import Values
from streamer.values.headers import NAME_PARTS, meaning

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
# Where fewer of a company field's rows name no person, they are people whose name is missing.
_FEWEST_WITHOUT_A_PERSON = 0.1
# A field with less than this share of another's different values is shared among its rows.
_SHARED = 0.65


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
        self._signs = Signs(types, fields)
        self._demoted: set[str] = set()
        # The party that turned out to be the entity, as the owner is in a list of owners.
        self.own_party = ""

    def settle(self) -> Subject:
        as_headed = dict(self._types)
        self._read_parties()
        self._find_full_names()
        self._read_plain_names()
        self._doubt_names()
        if not self._has(*_OWN_NAMES):
            self._promote(as_headed)
        self._complete_parts()
        self._choose_person_or_company()
        self._keep_one_person()
        self._keep_one_company_and_title()
        return self._subject()

    def is_of_staff(self, name: str) -> bool:
        """Whether a field is about the user of a CRM who owns a person's row."""
        is_an_owners = meaning(name).party == "owner" != self.own_party
        return is_an_owners and self._has(*_PERSONS) and not self._signs.are_animals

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
            if self._fields[name].organisations() > 0.3 and not self._signs.is_catalogue:
                self._types[name] = "company"

    def _kind_of_name(self, name: str) -> str:
        return self._signs.kind_of_name(name)

    def _doubt_names(self) -> None:
        """What many rows share does not name them, if another field tells them apart."""
        named = [name for name, kind in self._types.items() if kind in _OWN_NAMES]
        if not named or not set(named) <= set(self._free):
            return
        varied = max(self._fields[name].distinct for name in named)
        rivals: list[str] = []
        if all(self._types[name] == "company" for name in named):
            # The teachers of a few schools, or the products of a few suppliers.
            rivals = [name for name in self._parties() if self._fields[name].people() > 0.5]
            if self._signs.is_catalogue and not self._signs.has_premises():
                rivals = self._texts()
                varied = 0
        elif self._headed.isdisjoint(named) and not self._signs.may_be_people():
            # The books of a few authors.
            rivals = [name for name in self._texts() if self._fields[name].mean_words > 1.5]
            varied = 0 if self._signs.is_catalogue else varied
        # A car's keeper or operator is not the car.
        is_a_keeper = self._signs.are_units and self._signs.is_catalogue
        is_a_keeper = is_a_keeper and self._headed.isdisjoint(named)
        if is_a_keeper or any(varied < _SHARED * self._fields[name].distinct for name in rivals):
            is_ware = self._signs.is_catalogue
            lesser = {"name": "names", "company": "text" if is_ware else "employer"}
            self._types.update({name: lesser.get(self._types[name], "text") for name in named})
            self._demoted.update(named)

    def _parties(self) -> list[str]:
        """The fields that name somebody else, and that could name the entity."""
        found = [name for name in self._of("related_name", "employer") if name in self._headed]
        found += [name for name in self._of("names") if self._is_one_person(name)]
        found += self._of(*_OTHER_FORMS.values())
        # A few agents with many addresses between them are not what is listed.
        doors = max((self._fields[name].distinct for name in self._of("address")), default=0)
        return [
            name
            for name in found
            if name not in self._demoted and self._fields[name].distinct >= doors / 2
        ]

    def _texts(self) -> list[str]:
        """The fields of words that could name the entity."""
        return [
            name
            for name in self._of("text", "names")
            if name not in self._demoted and self._signs.could_name(name, name in self._headed)
        ]

    def _promote(self, as_headed: Mapping[str, str]) -> None:
        """Where no field names the entity, another party does, or else the most telling text."""
        fields = self._fields
        texts = self._texts()
        if given := self._signs.given_name_among(texts):
            self._types[given] = "given_name"
            return
        parties = self._parties()
        if self._has("address", "email", "phone"):
            # Beside these, a text that is not plainly a name is a remark or a building.
            texts = [name for name in texts if name not in self._headed]
            texts = [name for name in texts if self._kind_of_name(name) == "name"] or [
                name for name in texts if fields[name].trades() > 0.1 or self._has("phone", "url")
            ]
        elif not (parties or texts or self._signs.are_units):
            texts = self._last_resorts()
        if self._signs.is_catalogue and (texts or self._signs.are_units or self._has("address")):
            # A product's designer, a car's keeper or a house's agent
            parties = []
        if self._signs.are_tagged_animals:
            parties = []
        text = max(texts, key=self._signs.worth_as_a_name, default="")
        best = max([*parties, *filter(None, [text])], key=lambda n: fields[n].distinct, default="")
        if best in parties:
            self.own_party = meaning(best).party
            for name in parties:
                if meaning(name).party == self.own_party and _same_person(name, best):
                    self._types[name] = as_headed[name]
            if self.own_party == "employer":
                self._types[best] = "company"
            self._read_plain_names()
        elif text:
            is_plain = self._types[text] not in ("place", "names")
            self._types[text] = self._kind_of_name(text) if is_plain else "title"

    def _last_resorts(self) -> list[str]:
        """With nothing else to go by, "Campaign Name" is no longer a detail of the row."""
        named = [name for name in self._of(IGNORE) if {"name", "title"} & set(meaning(name).words)]
        worded = [name for name in self._of("text", "names") if not self._fields[name].are_codes()]
        return named or worded or self._of("place") or self._of("text")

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
                halves = self._signs.surnames_among(texts)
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
        if not self._headed.isdisjoint(self._of("name")):
            # A header is better evidence than a few values that are also given names.
            guessed = [name for name in self._of("given_name") if name not in self._headed]
            self._types.update(dict.fromkeys(guessed, "text"))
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
        if self._has(*_PERSONS):
            return self.is_of_staff(name)
        return self._has("company") and values.distinct <= values.count / 2

    def _keep_one_company_and_title(self) -> None:
        if self._has(*_PERSONS) or (self._has("address") and self._companies_outnumber_titles()):
            self._types.update(dict.fromkeys(self._of("title"), "text"))
        varied = max((values.distinct for values in self._fields.values()), default=0)
        for name in self._of("title"):
            # A few values on many different rows are a kind of thing, or a place where it appeared.
            if self._fields[name].are_few(12) and varied > 10 * self._fields[name].distinct:
                self._types[name] = "text"
                self._name_by_maker(name)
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

    def _name_by_maker(self, kind: str) -> None:
        """Where thousands of estates each make a "Reserva", the estate is the name."""
        makers = [name for name in self._of("text") if meaning(name).head == "maker"]
        if makers and not self._has(*_OWN_NAMES) and not self._fields[makers[0]].are_few(60):
            self._types[makers[0]] = "title"
            self._types[kind] = "variant"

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

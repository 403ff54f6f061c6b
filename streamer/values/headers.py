"""What a header means: a head noun, and the qualifiers around it.

"Manager's Phone" is a phone whose party is a relative, PASSPORT_COUNTRY is the issuer of a
passport, and "Phone 1 - Type" only labels another column. A meaning rests on the header alone, so
callers that have values check it against them.

1. The header is cut into words, and compounds such as "geburtsort" into their parts.
2. Each word or phrase is looked up in `header_words.py`, the longest first.
3. The head is the most particular noun, as its qualifiers change it.
"""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

from streamer.values import header_words as known
from streamer.values.text import words, wordset

# The head of a column that describes its row, or another column, and not the entity.
ROW = "row"
PLACES = frozenset({"city", "district", "county", "region", "country", "place"})
NAME_PARTS = frozenset({"given_name", "middle_name", "surname"})

_BOUNDARY = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\D)(?=\d)|(?<=\d)(?=[^\d\W])"
)
_POSSESSIVE = re.compile(r"['’][sS]\b")
_LONGEST_HEADER = 200
_LONGEST_PHRASE = 4
# A shorter part would be found by chance in many words, as "age" is in "mileage".
_SHORTEST_PART = 4
_SHORT_PARTS = wordset("id no nr num tel zip fax org ort dob url ssn nom day")
_LABELLED = frozenset({"email", "url", "phone", "fax", "address", "name", "id", "identifier"})
_NUMBERING = frozenset({"id", "number"})
_DETAILS = wordset("email phone address city postcode given_name surname")
_NAME_ENDINGS = (["first", "name"], ["last", "name"], ["full", "name"])
_STAFF = wordset("by donot creator assignee assigned salesrep salesperson accountmanager ip")
# What a CRM's user owns, where a shop's owner owns the shop.
_OWNED = wordset("account record deal opportunity case hubspot id")
_EVENTS = wordset("seen visit order purchase payment touch gift")
_QUESTIONS = frozenset({"is", "has", "can"})
# As in "createdon" and "owningbusinessunit", whose other parts need not be known.
_ROW_STARTS = ("created", "modified", "updated", "owning", "donot")


def _vocabulary() -> dict[str, tuple[str, str]]:
    """Each word's class, and its sense within that class."""
    classes = {
        "noun": known.NOUNS,
        "identifier": known.IDENTIFIERS | {kind: kind for kind in known.SCHEMES.split()},
        "key": {"key": known.OWN_KEYS},
        "profile": {site: site for site in known.PROFILES.split()},
        "party": known.PARTIES,
        "row": {ROW: known.ROW},
        "modifier": known.MODIFIERS,
    }
    found: dict[str, tuple[str, str]] = {}
    for name, senses in classes.items():
        for sense, spaced in senses.items():
            for word in spaced.split():
                found.setdefault(word, (name, sense))
    return found


_VOCABULARY = _vocabulary()
_TERMS = frozenset({*_VOCABULARY, *known.ABBREVIATIONS})
_UNSPACED_TERMS = re.compile(
    "|".join(sorted((term for term in _TERMS if not term.isascii()), key=lambda t: (-len(t), t)))
)


@dataclass(frozen=True)
class Meaning:
    """What a header says of its column."""

    # What it holds: a key of `NOUNS`, "identifier", "issuer", "label" or ROW. "" is unknown.
    head: str
    # Whom it is about: a key of `PARTIES`, or "" if the header does not say.
    party: str = ""
    # Which kind of identifier or profile, as in "passport", or "birth" for a date or a place.
    kind: str = ""
    # Whether it is another name than the one that the entity goes by.
    other: bool = False
    # The number in "Address 2", or 0.
    number: int = 0
    # The words that were not understood.
    rest: tuple[str, ...] = ()
    # All the words, which tell one relative or one address from another.
    words: tuple[str, ...] = ()

    @property
    def topic(self) -> tuple[object, ...]:
        """Equal for headers such as "Billing ZIP" and "postcode", whose values may be compared."""
        return (self.head, self.kind, self.rest) if self.head else (self.words, self.number)


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    """What a header means.

    >>> meaning("PRIMARY_NAME_LAST").head, meaning("Geburtsort").kind, meaning("Created By").head
    ('surname', 'birth', 'row')
    """
    text = unicodedata.normalize("NFKC", header[:_LONGEST_HEADER])
    cut = words(_BOUNDARY.sub(" ", _POSSESSIVE.sub("", text)))
    numbers = [int(word) for word in cut if word.isdecimal()]
    terms = _terms([word for word in cut if not word.isdecimal()])
    senses: defaultdict[str, list[str]] = defaultdict(list)
    for term in terms:
        word_class, sense = _VOCABULARY.get(term, ("unknown", term))
        senses[word_class].append(sense)
    party = next((party for party in known.PARTIES if party in senses["party"]), "")
    head = _head(terms, senses, party)
    kinds = senses["identifier"] + senses["profile"]
    if "birth" in senses["modifier"]:
        kinds.append("birth")
    rest = [word for word in senses["unknown"] if known.ALONE.get(word) != head and word != "mail"]
    if head == "identifier" and "last" in terms:
        # The last digits of a number cannot be compared with the whole of one.
        rest.append("last")
    return Meaning(
        head,
        party,
        kind=kinds[0] if kinds else "",
        other="other" in senses["modifier"],
        number=numbers[-1] if numbers else 0,
        rest=tuple(rest),
        words=tuple(terms),
    )


def _terms(cut: list[str]) -> list[str]:
    """The known words and phrases, the longest first, among the words that are not known."""
    terms: list[str] = []
    start = 0
    while start < len(cut):
        ends = range(min(start + _LONGEST_PHRASE, len(cut)), start, -1)
        end = next((end for end in ends if "".join(cut[start:end]) in _TERMS), start + 1)
        word = "".join(cut[start:end])
        for term in _parts(word) or [word]:
            terms += known.ABBREVIATIONS.get(term, term).split()
        start = end
    return terms


def _parts(word: str) -> list[str]:
    """The known words that a compound is wholly made of, or none."""
    if word in _TERMS:
        return [word]
    if not word.isascii():
        return _UNSPACED_TERMS.findall(word)
    for start in _ROW_STARTS:
        if word.startswith(start):
            return [start, word.removeprefix(start)]
    for cut in range(len(word) - 2, 1, -1):
        first = word[:cut]
        if first in _TERMS and _may_be_a_part(first):
            others = _parts(word[cut:]) or _parts(word[cut:].removeprefix("of"))
            if others and _may_be_a_part(others[0]):
                return [first, *others]
    return []


def _may_be_a_part(word: str) -> bool:
    return len(word) >= _SHORTEST_PART or word in _SHORT_PARTS


def _head(terms: list[str], senses: defaultdict[str, list[str]], party: str) -> str:
    nouns = [noun for noun in known.NOUNS if noun in senses["noun"]]
    if _describes_row(terms, senses, nouns):
        return ROW
    if senses["identifier"]:
        return _of_identifier(nouns)
    if _labels_a_column(terms, nouns):
        return ROW
    if set(nouns) == {"category", "id"} and terms[-1] == "type":
        return "issuer"
    if senses["key"]:
        return "id"
    if senses["profile"] and not {"quantity", "money"} & set(nouns):
        return "url"
    if "day" in nouns and len(nouns) > 1:
        # As in "Length of Day".
        nouns.remove("day")
    if "address" in terms[:-1] and terms[-1] in ("name", "company"):
        # Shops keep the addressee within the address.
        nouns = ["name"]
    if "and" in senses["modifier"] and not NAME_PARTS.isdisjoint(nouns):
        # "Nom et prénom"
        nouns = ["name"]
    noun = nouns[0] if nouns else _alone(terms, senses)
    if noun in ("", "name"):
        return _of_name(noun, terms, senses, party)
    if noun == "number" and party:
        return "id"
    if noun in ("address", "text") and "id" in nouns:
        return "id"
    if noun == "title" and party in ("company", "contact", "self"):
        return "occupation"
    return noun


def _describes_row(terms: list[str], senses: defaultdict[str, list[str]], nouns: list[str]) -> bool:
    if senses["row"]:
        # "Verified Email" may hold the address itself, where "Email Verified" holds a flag.
        word_class, sense = _VOCABULARY.get(terms[-1], ("", ""))
        is_detail = (word_class == "noun" and sense in _DETAILS) or terms[-2:] in _NAME_ENDINGS
        return not is_detail or not _STAFF.isdisjoint(terms)
    if len(terms) > 1 and terms[0] in _QUESTIONS:
        return True
    parties = set(senses["party"])
    if "owner" in parties:
        return not (parties.isdisjoint({"contact", "company", "self"}) and _OWNED.isdisjoint(terms))
    if {"first", "last"}.isdisjoint(terms) or senses["identifier"]:
        return False
    # "Last Contacted", "First Order Date"
    if nouns:
        return set(nouns) <= {"date", "id", "money"}
    return any(word.endswith("ed") or word in _EVENTS for word in terms)


def _labels_a_column(terms: list[str], nouns: list[str]) -> bool:
    """As "Phone 1 - Type" and "Phone Country Code" do."""
    labels = "category" in nouns or not {"label", "use", "system", "format"}.isdisjoint(terms)
    if labels and not (_LABELLED - {"name", "id"}).isdisjoint(nouns):
        return True
    if terms[-2:] == ["name", "type"] or terms == ["option", "name"]:
        return True
    is_part = not PLACES.isdisjoint(nouns) or not {"area", "ext", "extension"}.isdisjoint(terms)
    return "phone" in nouns and is_part


def _of_identifier(nouns: list[str]) -> str:
    """An identifier's kind may qualify another noun, as in "Passport Expiry Date"."""
    if not nouns or nouns[0] in _NUMBERING or nouns[0] == "url":
        return "identifier"
    if nouns[0] in PLACES or nouns[0] == "category":
        return "issuer"
    return nouns[0] if nouns[0] in ("date", "year", "name", "address") else ROW


def _alone(terms: list[str], senses: defaultdict[str, list[str]]) -> str:
    if len(senses["unknown"]) == 1:
        return known.ALONE.get(senses["unknown"][0], "")
    return known.ALONE.get(terms[-1], "") if terms and not senses["unknown"] else ""


def _of_name(noun: str, terms: list[str], senses: defaultdict[str, list[str]], party: str) -> str:
    """The head of a header whose only noun, if any, is "name"."""
    modifiers = set(senses["modifier"])
    if not noun and senses["unknown"]:
        return "name" if party in ("relative", "author", "employer") else ""
    if party == "author" and terms[0] in ("first", "last") and terms[1] != "name":
        # "First Author" is a place in a list.
        return "name"
    if {"first", "last"} <= modifiers or (noun and "and" in modifiers):
        return "name"
    if "first" in modifiers:
        return "given_name"
    if modifiers & {"last", "family"} or {"maiden", "nee", "旧姓"} & set(terms):
        return "surname"
    if "birth" in modifiers:
        return "surname" if noun else "date"
    return "name" if noun or party or "other" in modifiers or terms == ["business"] else ""

"""Tells a newer version of a record from a stranger who happens to have its id.

The model is not asked. A person who moved may score as a non-match and still be the same row of
the same table, and another system's columns may be unknown to it. So two rows are compared by
their words, under whatever headers, and are the same if either of these holds:

- They share half of the words of the shorter one.
- They share something that few other records have: two words, or one email, phone or date.

Words that nearly every record has count for nothing. Nor does what strangers often share: a town,
a legal form, or the day on which their rows were made.

A row that its system has blanked, as to "Deleted User", is no stranger. It must replace the record.
"""

from collections import Counter
from collections.abc import Iterable

from rapidfuzz import fuzz, process

from streamer.domain.records import Fields, Record
from streamer.values import legal_forms
from streamer.values.headers import PLACES, ROW, meaning
from streamer.values.text import digits, words

# A word that this share of the records has tells none of them apart.
_UNIVERSAL_SHARE = 0.8
# A word that at most this share of the records has points to its holder.
_RARE_SHARE = 0.02
# A number of so many digits is a phone, a date or an identifier, and no count or postcode.
_LONG_NUMBER = 7
_SHORTEST_RARE_WORD = 3
# In percent: "Voss" and "Vos" are one word.
_SAME_SPELLING = 80
# These bound the work on long text.
_CHARACTERS_OF_A_VALUE = 200
_MOST_SPELLINGS = 100
_CIRCUMSTANCES = PLACES | {ROW, "postcode", "category", "gender", "salutation", "money"}
_NAMES = frozenset({"name", "given_name", "surname"})
_CONTACTS_AND_IDENTIFIERS = frozenset({"email", "phone", "url", "identifier"})
_BLANKED = frozenset(
    {"anonymised", "anonymized", "anonymous", "deleted", "erased", "redacted", "removed"}
)


def is_circumstance(field: str) -> bool:
    """Whether a field's header says that it tells nobody apart, as a country or a status."""
    found = meaning(field)
    return found.head in _CIRCUMSTANCES or (found.head == "date" and found.kind != "birth")


class Strangers:
    """`sample` is some of the records there are now, which show what words are common."""

    def __init__(self, sample: Iterable[Record]) -> None:
        held = [_terms(record.fields, record.id.id) for record in sample]
        holders = Counter(term for terms in held for term in terms)
        universal = max(2, _UNIVERSAL_SHARE * len(held))
        rare = max(1, _RARE_SHARE * len(held))
        self._universal = {term for term, count in holders.items() if count >= universal}
        self._common = {term for term, count in holders.items() if count > rare}

    def are_strangers(self, old: Record, new: Fields) -> bool:
        if not _BLANKED.isdisjoint(_terms(_names(new), old.id.id)):
            return False
        before = _terms(old.fields, old.id.id)
        after = _terms(new, old.id.id)
        shared = before & after
        if not before or not after or self._points_to_one_record(shared - self._common):
            return False
        if _words(before) and _words(after):
            before = _words(before)
            after = _words(after)
        if before <= self._universal or after <= self._universal:
            # The records are all alike, as the copies of one person are.
            return not _share_half(before, after)
        return not _share_half(before - self._universal, after - self._universal)

    def is_beyond_an_edit(self, old: Record, new: Fields) -> bool:
        """Whether a stranger has wholly another name, and other contacts or identifiers too.

        A firm is renamed, or a person gets a new email and phone. No edit changes all of these.
        """
        for part in (_names, _identifiers):
            before = _terms(part(old.fields), old.id.id) - self._universal
            after = _terms(part(new), old.id.id) - self._universal
            if not before or not after or before & after:
                return False
        return True

    @staticmethod
    def _points_to_one_record(rare: set[str]) -> bool:
        if any("@" in term or (term.isdecimal() and len(term) >= _LONG_NUMBER) for term in rare):
            return True
        return sum(len(term) >= _SHORTEST_RARE_WORD for term in rare) >= 2


def _names(fields: Fields) -> Fields:
    return {name: value for name, value in fields.items() if meaning(name).head in _NAMES}


def _identifiers(fields: Fields) -> Fields:
    return {
        name: value
        for name, value in fields.items()
        if meaning(name).head in _CONTACTS_AND_IDENTIFIERS or meaning(name).kind == "birth"
    }


def _terms(fields: Fields, id: str) -> set[str]:
    """A record's words, numbers and emails. The id is left out, since strangers share it."""
    terms: set[str] = set()
    telling = [value for name, value in fields.items() if not is_circumstance(name)]
    for value in telling or fields.values():
        for text in [value] if isinstance(value, str) else value:
            text = text[:_CHARACTERS_OF_A_VALUE]
            if "@" in text:
                terms.add(text.casefold())
                # Strangers share a mail provider.
                terms.update(words(text.partition("@")[0]))
            elif any(map(str.isalpha, text)):
                first, *others = words(text) or [""]
                terms.update({first}, set(others) - legal_forms.LAST)
            else:
                terms.add(digits(text))
    return terms - {"", id.casefold()}


def _words(terms: set[str]) -> set[str]:
    return set(filter(str.isalpha, terms))


def _share_half(one: set[str], other: set[str]) -> bool:
    shorter, longer = sorted((one, other), key=len)
    shared = len(shorter & longer)
    spellings = sorted(_words(longer - shorter))[:_MOST_SPELLINGS]
    for word in sorted(_words(shorter - longer))[:_MOST_SPELLINGS]:
        if process.extractOne(word, spellings, scorer=fuzz.ratio, score_cutoff=_SAME_SPELLING):
            shared += 1
    return shared * 2 >= len(shorter)

"""A listing's name, less whatever names the branch."""

import re
import unicodedata
from collections.abc import Container, Sequence

from anyascii import anyascii

from streamer.values.folding import repaired
from streamer.values.text import wordset

_LONGEST = 200
_BRANCH = re.compile(r"\s-|-\s|--|[(\[|@#,:]|\s/\s|\s(?:store|shop|unit|branch|no\.?)\s*\d")
# "Fortis College-Smyrna" has a branch. "Wal-Mart" and "Miller-Motte College" have none.
_TIGHT_BRANCH = re.compile(r"\S+\s[^-]*\w\w(?=-\w{3})")
_WORD = re.compile(r"[a-z0-9]+")
_FILLERS = frozenset(["the", "and"])
_ENDINGS = wordset("""
    inc incorporated llc llp ltd limited plc corp corporation co company gmbh ag sa srl bv pty at of
    in on
""")
# Words that say what a business is and not whose. `init` learns more from the data.
GENERIC = wordset("""
    a academy al american auto bakery bank bar beauty best big blue burger cafe caffe casa center
    central centre chez china church city club coffee college de deli der die dr el express family
    first food golden good grand green grill hair home hotel house inn institute kitchen king la las
    le les little los market mr my national new north old pharmacy pizza pizzeria pub red restaurant
    ristorante royal saint salon san santa school shop south st star store super sushi taco thai
    united university west east
""")
# Words that one chain's listings write either way, each with the form that is kept.
_SHORT_FORMS = {
    word: str(number)
    for number, word in enumerate(
        ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"], 1
    )
} | {"brothers": "bros", "doctor": "dr", "junior": "jr", "mister": "mr", "saint": "st"}
_LONG_FORMS = re.compile("|".join(_SHORT_FORMS))
_CONSONANTS = re.compile(r"(?!mc$)[b-df-hj-np-tv-xz]{2,4}")


def _folded(text: str) -> str:
    """In lower-case ASCII. Symbols go first, or "™" and emoji would be spelt out as words."""
    text = repaired(text[:_LONGEST])
    if not text.isascii():
        kept = (" " if unicodedata.category(c) == "So" else c for c in text.replace("№", "#"))
        text = anyascii("".join(kept))[:_LONGEST]
    return text.lower()


def words(text: str) -> list[str]:
    text = _folded(text).replace("'", "").replace("`", "")
    return [word for word in _WORD.findall(text) if word not in _FILLERS]


def brand_words(name: str, places: Sequence[str] = ()) -> list[str]:
    """The words before a branch's suffix. `places` are the listing's own town, street and so on.

    >>> brand_words("The Home Depot #4012"), brand_words("Greggs Leeds", ["Leeds"])
    (['home', 'depot'], ['greggs'])
    """
    text = _folded(name).strip().removeprefix("the ")
    cut = _BRANCH.search(text, 2)
    if cut:
        head = text[: cut.start()]
        tail = text[cut.end() :]
        first = words(head)
        if any(head.strip() == place.lower() for place in places) and words(tail):
            return brand_words(tail)
        # "Cafe - Rouge" is no branch of "Cafe".
        if len(first) > 1 or not GENERIC.issuperset(first):
            text = head
    if "-" in text and (tight := _TIGHT_BRANCH.match(text)):
        text = tight.group()
    found = words(text) or words(name)
    _trim(found)
    if len(found) > 1:
        for place in places:
            # The cheap test comes first: most names end in no place.
            if found[-1] in place.lower() or not place.isascii():
                _drop_place(found, words(place))
    return found


def _trim(found: list[str]) -> None:
    while len(found) > 1 and (found[-1] in _ENDINGS or _is_store_number(found[-1])):
        found.pop()


def _is_store_number(word: str) -> bool:
    # "Motel 6" and "Forever 21" keep theirs.
    return len(word) > 2 and word.isdigit()


def _drop_place(found: list[str], place: list[str]) -> None:
    """Drop the whole place, but for its house number, from the end of a name."""
    place = [word for word in place if not word.isdigit()]
    if not place or found[-len(place) :] != place:
        return
    rest = found[: -len(place)]
    _trim(rest)
    # "University of Richmond" and "Hotel Paris" are named for their towns, and are no branches.
    if not GENERIC.issuperset(rest) or len(rest) > 1:
        found[:] = rest


def key(brand: Sequence[str]) -> str:
    """A name as it is compared: "7-Eleven", "7-11" and "Seven Eleven" are one."""
    return "".join([_SHORT_FORMS.get(word, word) for word in brand])


def run_on_key(text: str) -> str:
    """Like `key`, for text whose words are run together, as a site's are.

    >>> run_on_key("7eleven"), run_on_key("saintlukes")
    ('711', 'stlukes')
    """
    return _LONG_FORMS.sub(lambda found: _SHORT_FORMS[found[0]], text)


def stem(brand: Sequence[str], generic: Container[str]) -> str:
    """What two names must have in common to be joined by a phone: the first word that tells."""
    if not brand:
        return ""
    slight = brand[0] in generic or brand[0] in _SHORT_FORMS or len(brand[0]) < 3
    return key(brand[:2]) if slight else brand[0]


def spells(name: Sequence[str], site: str, generic: Container[str]) -> bool:
    """Whether a site is named after a listing: by a telling word, two words, or its initials."""
    if len(site) >= 4 and "".join(name).startswith(site):
        return True
    for place, word in enumerate(name):
        if word not in generic and (word == site or (len(word) > 3 and site.startswith(word))):
            return True
        if place and len(pair := name[place - 1] + word) > 5 and site.startswith(pair):
            return True
    return len(site) >= 3 and initials(name).startswith(site)


def abbreviates(brand: Sequence[str], site: str, generic: Container[str]) -> bool:
    """Whether a name starts with what may be a site's initials, as "DQ" at dairyqueen.com."""
    if not brand or brand[0] in generic or not _CONSONANTS.fullmatch(brand[0]):
        return False
    return re.match("..+".join(brand[0]), site) is not None


def shortens(name: Sequence[str], site: str, generic: Container[str]) -> bool:
    """Whether a site is a name's initials, or its first words if one of them tells."""
    if 1 < len(site) <= len(name) and site == initials(name):
        return True
    if not name or not site.startswith(name[0]):
        return False
    return any(
        "".join(name[:end]) == site and any(word not in generic for word in name[:end])
        for end in range(1, len(name))
    )


def initials(name: Sequence[str]) -> str:
    return "".join([word[0] for word in name if word not in _ENDINGS])

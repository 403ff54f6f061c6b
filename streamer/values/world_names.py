"""Whether a text reads as a person's name, by Faker's lists for all of its locales.

These lists are far wider than those by which names are compared, and hold many ordinary words.
So they say little of one value, and much of a whole column.
"""

import pkgutil
from collections.abc import Collection
from functools import cache
from importlib import import_module

from streamer.values.given_names import nicknames
from streamer.values.name_marks import MARKS
from streamer.values.name_order import PARTICLES
from streamer.values.text import words, wordset

_LISTS = "faker.providers.person"
# Faker's everyday words for other languages are made up, or too few.
_LANGUAGES = ("en_US", "de_DE", "fr_FR", "es_ES", "it_IT", "nl_NL", "pl_PL", "ru_RU")
_LITTLE_WORDS = wordset("the of for to with sea old new big")
_MOST_WORDS = 6
# Shorter words, such as "MD" and "Al", are more often codes.
_SHORTEST_LATIN = 3
# Chinese, Japanese and Korean names have no space after the family's, which is this long at most.
_LONGEST_UNSPACED_SURNAME = 3
_LONGEST_UNSPACED_NAME = 5


def is_given_name(word: str) -> bool:
    return _is_long_enough(word) and (word in nicknames() or word in _listed("first"))


def is_surname(word: str) -> bool:
    return word in _listed("last")


def has_plain_word(found: list[str]) -> bool:
    """Whether any word is an everyday one that is nobody's name.

    >>> has_plain_word(["the", "plough"]), has_plain_word(["sea", "mist"]), has_plain_word(["hill"])
    (True, True, False)
    """
    return not _plain_words().isdisjoint(found)


def is_persons_name(found: list[str]) -> bool:
    """Whether the words begin as a name does. A business puts its trade first.

    >>> names = ("Dr Thandiwe Qwabe", "Kowalski Piotr", "J. Smith", "山田太郎", "Château Denis")
    >>> [is_persons_name(words(name)) for name in names]
    [True, True, True, True, False]
    """
    if len(found) > _MOST_WORDS or any(word.isdecimal() for word in found) or has_plain_word(found):
        return False
    if found and "\u3040" <= found[0][0] <= "\ud7af":
        return _is_unspaced_name("".join(found))
    named = [word for word in found if word not in MARKS and word not in PARTICLES]
    full = [word for word in named if len(word) > 1]
    if not full:
        return False
    if is_given_name(full[0]):
        return True
    has_initial = len(full) < len(named)
    return (has_initial or any(map(is_given_name, full[1:]))) and is_surname(full[0])


def _is_long_enough(word: str) -> bool:
    return len(word) >= _SHORTEST_LATIN or not word.isascii()


def _is_unspaced_name(name: str) -> bool:
    starts = (name[:length] for length in range(1, _LONGEST_UNSPACED_SURNAME + 1))
    return len(name) <= _LONGEST_UNSPACED_NAME and any(map(is_surname, starts))


@cache
def _plain_words() -> frozenset[str]:
    found: set[str] = set()
    for locale in _LANGUAGES:
        lists = import_module(f"faker.providers.lorem.{locale}").Provider
        for held in (lists.word_list, *getattr(lists, "parts_of_speech", {}).values()):
            found.update(words(" ".join(held)))
    unnamed = found - _listed("first") - _listed("last") - MARKS - PARTICLES - nicknames().keys()
    # A short word of one language is often a name in another.
    return frozenset(word for word in unnamed if len(word) > _SHORTEST_LATIN) | _LITTLE_WORDS


@cache
def _listed(part: str) -> frozenset[str]:
    """The words of all lists such as `first_names_female` and `last_romanized_names`."""
    names: set[str] = set()
    for locale in pkgutil.iter_modules(import_module(_LISTS).__path__):
        for label, held in vars(import_module(f"{_LISTS}.{locale.name}").Provider).items():
            if part in label and "names" in label and isinstance(held, Collection):
                names.update(held)
    return frozenset(words(" ".join(names)))

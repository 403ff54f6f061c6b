"""What is known of given names: which exist, who bears them, and their short forms."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any

from streamer.values.folding import fold_letters
from streamer.values.short_names import SHORT_FORMS

MALE = 1
FEMALE = 2

# Faker's lists of names, each taken from a country's statistics.
_LOCALES = (
    "en_US en_GB en_IE en_IN en_NG de_DE fr_FR es_ES es_MX it_IT pt_BR nl_NL pl_PL sv_SE tr_TR "
    "ru_RU uk_UA cs_CZ fi_FI hu_HU ro_RO ar_AA fa_IR id_ID el_GR he_IL "
    "en_KE yo_NG ig_NG no_NO da_DK"
)
# This list is far longer, but gives many a common name to both sexes.
_LONG_LIST = "en"
# In a shorter one, such as "Beth", another letter makes another name.
_LONG_NAME = 6


@cache
def nicknames() -> dict[str, frozenset[str]]:
    """Each given name, with its short and long forms."""
    from nicknames import NickNamer

    forms: dict[str, set[str]] = {}
    others = [(name, set(shorts)) for name, *shorts in SHORT_FORMS]
    for name, shorts in [*NickNamer().nickname_lookup.items(), *others]:
        for short in shorts:
            forms.setdefault(name, set()).add(short)
            forms.setdefault(short, set()).add(name)
    return {name: frozenset(others) for name, others in forms.items()}


def nickname_pairs() -> Iterator[tuple[str, str]]:
    """Each name with each of its forms, both ways round. "Tomas" has those of "Thomas"."""
    for name, forms in nicknames().items():
        abroad = name.replace("th", "t").replace("ph", "f") if len(name) >= _LONG_NAME else name
        for form in forms:
            yield from ((name, form), (abroad, form), (form, abroad))


@cache
def known_names() -> dict[str, int]:
    """Each known given name, folded, with the sexes that bear it: MALE, FEMALE or their sum."""
    unsexed = dict.fromkeys(nicknames(), MALE | FEMALE)
    return unsexed | _names_in([_LONG_LIST]) | _names_in(_LOCALES.split())


@cache
def english_surnames() -> frozenset[str]:
    """Common ones, less those that are common given names too."""
    return _surnames_in(["en_US", "en_GB"]).difference(_names_in(["en_US", "en_GB"]))


@cache
def british_surnames() -> frozenset[str]:
    """Common ones, such as "Lloyd", whether or not they are given names too."""
    return _surnames_in(["en_GB"])


@cache
def spanish_surnames() -> frozenset[str]:
    """Common ones, less those that are common given names too."""
    return _surnames_in(["es_ES", "es_MX"]).difference(_names_in(["es_ES", "es_MX", "en_US"]))


def _folded(name: str) -> str:
    return "".join(fold_letters(name).split())


def _lists_of(locale: str) -> Any:
    return import_module(f"faker.providers.person.{locale}").Provider


def _surnames_in(locales: list[str]) -> frozenset[str]:
    names = (name for locale in locales for name in _lists_of(locale).last_names)
    return frozenset(map(_folded, names))


def _names_in(locales: list[str]) -> dict[str, int]:
    sexes: dict[str, int] = {}
    for locale in locales:
        lists = _lists_of(locale)
        for sex, names in ((MALE, lists.first_names_male), (FEMALE, lists.first_names_female)):
            for name in names:
                word = _folded(name)
                sexes[word] = sexes.get(word, 0) | sex
    return sexes

"""What is known of given names: which exist, who bears them, and their short forms."""

from functools import cache
from importlib import import_module

from streamer.values.text import words

MALE = 1
FEMALE = 2

# Faker's lists of names, each taken from a country's statistics.
_LOCALES = (
    "en_US en_GB en_IE en_IN en_NG de_DE fr_FR es_ES es_MX it_IT pt_BR nl_NL pl_PL sv_SE tr_TR "
    "ru_RU uk_UA cs_CZ fi_FI hu_HU ro_RO ar_AA fa_IR id_ID el_GR he_IL"
)
# This list is far longer, but gives many a common name to both sexes.
_LONG_LIST = "en"


@cache
def nicknames() -> dict[str, frozenset[str]]:
    """Each English given name, with its short and long forms."""
    from nicknames import NickNamer

    forms: dict[str, set[str]] = {}
    for name, shorts in NickNamer().nickname_lookup.items():
        for short in shorts:
            forms.setdefault(name, set()).add(short)
            forms.setdefault(short, set()).add(name)
    return {name: frozenset(others) for name, others in forms.items()}


@cache
def known_names() -> dict[str, int]:
    """Each known given name, folded, with the sexes that bear it: MALE, FEMALE or their sum."""
    unsexed = dict.fromkeys(nicknames(), MALE | FEMALE)
    return unsexed | _names_in([_LONG_LIST]) | _names_in(_LOCALES.split())


def _names_in(locales: list[str]) -> dict[str, int]:
    sexes: dict[str, int] = {}
    for locale in locales:
        lists = import_module(f"faker.providers.person.{locale}").Provider
        for sex, names in ((MALE, lists.first_names_male), (FEMALE, lists.first_names_female)):
            for name in names:
                folded = "".join(words(name))
                sexes[folded] = sexes.get(folded, 0) | sex
    return sexes

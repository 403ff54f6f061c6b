"""Tells an organisation's name from a person's."""

import re
from functools import lru_cache

from streamer.matching.fields.prose import LEGAL_FORMS
from streamer.values.given_names import nicknames
from streamer.values.text import words, wordset

# Words of organisations' names that are nobody's surname.
_TRADES = wordset(
    "academy agency associates association associazione authority bakery bistro brasserie brothers "
    "cafe center centre clinic college committee communications company consulting consultants "
    "corporation council department dept electronics engineering enterprises exports foundation "
    "fondation fundacion fund gesellschaft group groupe grupo gruppe holding holdings hospital "
    "hotel imports industries institut institute instituto insurance international investments "
    "laboratories laboratory labs library logistics management manufacturing ministry motors "
    "museum partners partnership pharmacy pizza pizzeria products properties research restaurant "
    "ristorante school services sociedad societe society software solutions sons stiftung studio "
    "supplies supply systems technologies technology trading univ universidad universita "
    "universitat universite university ventures verein"
)
# Words that are surnames too, as in "Charlotte Church".
_TRADES_OR_SURNAMES = wordset(
    "bank bar capital church club coffee depot grill inn market party shop store trust union"
)
# A legal form as short as "Sa" or "Co" may be a surname too.
_SHORTEST_SURE_FORM = 3
# "Hamilton & Jones", "Reyes, Lund and Pell"
_PARTNERS = re.compile(r"[^\s,.]{3,}(, [^\s,]+)*,? (&|and) [^\s,]+", re.IGNORECASE)
_UNSPACED = ("公司", "会社", "集团", "银行", "銀行", "大学", "医院", "병원", "회사")


def has_trade_word(found: list[str]) -> bool:
    return not all(group.isdisjoint(found) for group in (_TRADES, _TRADES_OR_SURNAMES, LEGAL_FORMS))


@lru_cache(maxsize=8192)
def is_organisation(name: str) -> bool:
    """Whether a name is plainly an organisation's. One that could be either is a person's.

    >>> [is_organisation(name) for name in ("Voss & Sons", "Kolb S.A.", "Charlotte Church")]
    [True, True, False]
    >>> [is_organisation(name) for name in ("Reyes, Lund and Pell", "Tom & Mary", "Mr & Mrs")]
    [True, False, False]
    """
    if not name.isascii() and any(word in name for word in _UNSPACED):
        return True
    found = words(name.replace(".", ""))
    if len(found) < 2:
        return False
    if not _TRADES.isdisjoint(found):
        return True
    if _PARTNERS.fullmatch(name.strip()):
        # "Tom & Mary" are a couple.
        return not all(word in nicknames() for word in found if word != "and")
    forms = LEGAL_FORMS.intersection(found)
    if any(len(form) >= _SHORTEST_SURE_FORM for form in forms):
        return True
    if found[-1] in forms and name.rstrip().endswith("."):
        return True
    may_be = found[-1] in forms or not _TRADES_OR_SURNAMES.isdisjoint(found)
    return may_be and "," not in name and nicknames().keys().isdisjoint(found)

"""Numbers as people write them: "$1,234.50", "(0.53)", "6.7M", "12,5 km", "45°F"."""

import re
from typing import NamedTuple

from streamer.values.numerals import plain_digits, with_decimal_point
from streamer.values.units import MEASURES

MULTIPLES = {
    name: 10.0**power
    for power, names in (
        (3, "k thousand"),
        (6, "m mn mio mil mill million"),
        (9, "b bn mrd bil bill billion"),
        (12, "t tn tril trillion"),
    )
    for name in names.split()
}
_DIGITS = r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d,.]*|\.\d+)"
_NUMBER = (
    r"(?P<before>[-+(\s]{0,4}(?P<currency>us\$|usd|eur|gbp|[$€£¥₹])?[-+(\s]{0,4})"
    rf"{_DIGITS}(?:e(?P<power>[-+]?\d\d?))?[\s)°º]*"
)
_WORD = r"(?:[^\W\d_]|[%$€£\"])(?:[^\W\d_]|/)*"
_WHOLE = re.compile(rf"{_NUMBER}(?P<words>{_WORD}(?: ?[a-z$€£]+)?)?[\s).*]*", re.IGNORECASE)
_AMID = re.compile(rf"{_NUMBER}(?P<words>{_WORD})?", re.IGNORECASE)
_PLAIN = str.maketrans({"−": "-", "–": "-", "▲": "+", "▼": "-"})
# Longer runs of digits are identifiers, and a float would confuse them.
_MOST_DIGITS = 15
_LONGEST = 200


class Amount(NamedTuple):
    size: float
    slack: float
    """How far rounding may have moved it."""
    unit: str
    """In lower case, but for "M". A lone "m" or "t" may be a multiple, as other values show."""

    def multiplied(self) -> "Amount":
        """With its unit, which is one of MULTIPLES, worked into it."""
        factor = MULTIPLES[self.unit.lower()]
        return Amount(self.size * factor, self.slack * factor, "")


def read_amount(text: str) -> Amount | None:
    """A text that is one number, perhaps with a unit and a remark in brackets.

    >>> read_amount("$6.7M"), read_amount("12,5 km")
    (Amount(size=6700000.0, slack=50000.0, unit='$'), Amount(size=12.5, slack=0.05, unit='km'))
    """
    plain = _plain(text)
    found = _WHOLE.fullmatch(plain) or _WHOLE.fullmatch(plain.partition(" (")[0])
    return _amount(found, in_brackets_is_loss=True) if found else None


def find_amounts(text: str) -> list[Amount]:
    """The numbers in a text, each with the word after it."""
    amounts = (_amount(found, in_brackets_is_loss=False) for found in _AMID.finditer(_plain(text)))
    return [amount for amount in amounts if amount]


def _plain(text: str) -> str:
    return " ".join(plain_digits(text[:_LONGEST].replace("º", "°")).translate(_PLAIN).split())


def _amount(found: re.Match[str], in_brackets_is_loss: bool) -> Amount | None:
    whole, _, decimals = with_decimal_point(found["digits"].rstrip(".,")).partition(".")
    if not (whole + decimals).isdecimal() or len(whole.lstrip("0")) > _MOST_DIGITS:
        return None
    factor = 10.0 ** int(found["power"] or 0)
    words = (found["words"] or "").lower().split()
    if words and words[0] in MULTIPLES and (len(words) > 1 or found["currency"]):
        factor *= MULTIPLES[words.pop(0)]
    if words[:1] in (["deg"], ["degrees"]):
        del words[0]
    if len(words) > 1:
        return None
    unit = words[0] if words else (found["currency"] or "").lower()
    if unit not in MEASURES and len(unit) > 2:
        unit = unit.removesuffix("s")
    if words and found["words"] == "M":
        unit = "M"
    signs = found["before"]
    is_negative = "-" in signs or (in_brackets_is_loss and "(" in signs and "+" not in signs)
    size = float(f"{whole}.{decimals}") * factor
    return Amount(-size if is_negative else size, factor * 10.0 ** -len(decimals) / 2, unit)

"""Phone numbers. No country is assumed, so two are compared by their national digits."""

import re
from string import ascii_uppercase
from typing import NamedTuple

from streamer.values.numerals import plain_code, plain_digits
from streamer.values.text import digits, is_filler

# One number, with nothing round it.
_DIALLED = re.compile(r"\+?[0-9 ()-]{1,15}|\d{3}\.\d{3}\.\d{4}", re.ASCII).fullmatch
_EXTENSION = re.compile(
    r"(?<=\d)[\s,;(]*(?:ext\w*|x|#|poste|ramal|доб|int)[.:=\s]*\d{1,5}\)?(?![\d\s-]*\d)", re.I
)
# As in 1-800-FLOWERS.
_SPELT = re.compile(r"\b8\d\d\)?[- .](?:[\dA-Z]-?){6}[A-Z]\b")
_KEYPAD = str.maketrans(ascii_uppercase, "22233344455566677778889999")
_RUN = re.compile(r"\+?[\d(][\d ()./\u00a0\u2010-\u2015-]*")
# A subscriber's number, without the area code, has about this many digits.
LOCAL_DIGITS = 7
_USUAL_DIGITS = 10
_MOST_DIGITS = 15
_FEWEST_DIGITS = 3
_LONGEST_CALLING_CODE = 3


class Phone(NamedTuple):
    national: str
    """The area code and the subscriber's number, without a trunk prefix or an extension."""
    country: str = ""
    """The calling code, if it was written."""


def read_phones(text: str) -> list[Phone]:
    """Every number in a value. Fillers such as 000-000-0000 are left out.

    >>> [phone.national for phone in read_phones("+44 (0)20 7946 0958 or (617) 555-0142 x12")]
    ['2079460958', '6175550142']
    """
    if _DIALLED(text):
        phone = _read_one(text)
        return [phone] if phone else []
    text = _SPELT.sub(lambda found: found[0].translate(_KEYPAD), text)
    text = _EXTENSION.sub(";", plain_code(plain_digits(text)).replace("(0)", ""))
    numbers = [number for run in _RUN.findall(text) for number in _numbers_in(run)]
    whole = [number for number in numbers if len(digits(number)) >= LOCAL_DIGITS]
    return [phone for phone in map(_read_one, whole or [text]) if phone]


def _numbers_in(run: str) -> list[str]:
    """Slashes and spaces part two numbers, and also the groups of one."""
    if "/" in run:
        sides = run.split("/")
        if all(len(digits(side)) >= LOCAL_DIGITS for side in sides):
            return sides
    total = len(digits(run))
    if total <= _MOST_DIGITS + 2 * run.startswith("00"):
        return [run]
    each = total // max(round(total / (_USUAL_DIGITS + 0.5)), 2)
    numbers = [""]
    for group in run.split():
        if len(digits(numbers[-1])) >= each:
            numbers.append("")
        numbers[-1] += group
    return numbers


def _read_one(text: str) -> Phone | None:
    number = digits(text)
    # North Americans dial 011 before another country's code.
    if number.startswith("011") and len(number) > _USUAL_DIGITS + 2:
        number = "00" + number[3:]
    country = ""
    # No country's own numbers are longer, with their trunk prefix, than eleven digits.
    is_long = len(number) > _USUAL_DIGITS + 1
    if len(number) == _USUAL_DIGITS + 1 and number.startswith("1"):
        country = "1"
        number = number[1:]
    elif text.startswith("+") or (is_long and (number[0] != "0" or number.startswith("00"))):
        country, number = _international(number.lstrip("0"))
    # Russians write their numbers with a 7 or an 8 in front.
    elif len(number) == _USUAL_DIGITS + 1 and number.startswith(("79", "83", "84", "88", "89")):
        number = number[1:]
    elif len(number) == _USUAL_DIGITS + 1 and _has_calling_code(number):
        country, number = _international(number)
    if len(number) < _FEWEST_DIGITS or is_filler(number) or is_filler(number[-LOCAL_DIGITS:]):
        return None
    return Phone(number.lstrip("0"), country)


def _has_calling_code(number: str) -> bool:
    """Whether the digits are a real number when a "+" is put before them."""
    if number.startswith("0"):
        return False
    import phonenumbers

    try:
        return phonenumbers.is_valid_number(phonenumbers.parse(f"+{number}"))
    except phonenumbers.NumberParseException:
        return False


def _international(number: str) -> tuple[str, str]:
    """The calling code and the rest. No code begins another, so the first that fits is it."""
    from phonenumbers import COUNTRY_CODE_TO_REGION_CODE

    for length in range(1, min(len(number), _LONGEST_CALLING_CODE + 1)):
        if int(number[:length]) in COUNTRY_CODE_TO_REGION_CODE:
            national = number[length:].lstrip("0")
            # China's mobiles begin with a 1, which is dropped when they are written without +86.
            if len(national) == _USUAL_DIGITS + 1:
                national = national.removeprefix("1")
            return number[:length], national
    return "", number

"""Writes a golden value in a standard form. One that cannot be read stays as it is."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from streamer.domain.config import Config
from streamer.domain.config.fusion import FieldRule
from streamer.domain.errors import InputError
from streamer.domain.records import Record, Value
from streamer.matching.model import Model
from streamer.methods.fusion.choice import Choice
from streamer.methods.fusion.values.pools import Reading
from streamer.values.dates import read_date
from streamer.values.text import words, wordset

# Gives None for a spelling that it cannot read.
Writer: TypeAlias = Callable[[str], str | None]

_NUMERALS = wordset("ii iii iv")
_SUFFIXES = _NUMERALS | wordset("jr sr phd md esq dds")
_PARTICLES = wordset("van von de der den del della di da dos du la le bin ibn ter")
_WORD = re.compile(r"\S+")
_INITIALS_OR_MC = re.compile(r"^(?:Mc|[OD]['’])\w|(?<=[-.(\"])\w")


def writer_for(name: str, rule: FieldRule, config: Config, model: Model) -> Writer:
    if rule.format == "e164":
        return _phone_writer(name, rule.region)
    if rule.format == "iso":
        return _iso_date
    field = config.fields.get(name)
    return partial(person_name, is_surname=field is not None and field.type == "surname")


def with_plain_date(name: str, value: Value, records: Sequence[Record], reading: Reading) -> Value:
    """A date such as 03/04/1985, as the source that gave it meant it."""
    if reading.plain_date and isinstance(value, str):
        for id, fields in records:
            if fields.get(name) == value:
                return reading.plain_date(value, id.source)
    return value


def formatted(write: Writer, value: Value, choice: Choice | None) -> Value:
    if not isinstance(value, str):
        return [write(item) or item for item in value]
    if ";" in value:
        return ";".join(write(item.strip()) or item for item in value.split(";"))
    # Another spelling may say what this one leaves out, such as a phone's country.
    others = choice.candidates[0].spellings if choice else ()
    return next(filter(None, map(write, (value, *others))), value)


def _phone_writer(name: str, region: str | None) -> Writer:
    import phonenumbers

    if region is not None and region.upper() not in phonenumbers.SUPPORTED_REGIONS:
        raise InputError(
            f"fusion.fields.{name}.region: {region!r:.60} is no country's code; "
            'write its two letters, such as "US" or "GB"'
        )

    def write(text: str) -> str | None:
        # "00" begins an international number in most countries.
        dialled = text if region else re.sub(r"^00", "+", text)
        try:
            number = phonenumbers.parse(dialled, region and region.upper())
        except phonenumbers.NumberParseException:
            return None
        whole = phonenumbers.ValidationResult.IS_POSSIBLE
        if phonenumbers.is_possible_number_with_reason(number) != whole:
            return None
        e164 = phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
        # E.164 has no extensions, and dropping one would lose it.
        return f"{e164} x{number.extension}" if number.extension else e164

    return write


def _iso_date(text: str) -> str | None:
    date = read_date(text)
    start = date and date.start()
    if not (date and start) or date.rest or (date.clock and date.clock.seconds):
        return None
    whole = f"{date.year:04}-{date.month:02}-{date.day:02}"
    return whole.replace("-00", "")


def person_name(text: str, is_surname: bool = False) -> str:
    """Given names first. Only words that are all in one case are changed, so "DeVito" stays.

    >>> person_name("COOLEY, Sheila"), person_name("O'NEIL-MCKAY, j.r., III")
    ('Sheila Cooley', "J.R. O'Neil-McKay III")
    """
    pieces = [piece.strip() for piece in text.split(",") if piece.strip()]
    suffixes = [piece for piece in pieces[1:] if _is_suffix(piece, len(pieces), pieces[0])]
    names = [piece for piece in pieces if piece not in suffixes]
    if len(names) == 2 and not is_surname:
        surname = names[0].split()
        if len(surname) > 1 and _folded(surname[-1]) in _SUFFIXES:
            suffixes.insert(0, surname.pop())
        names = [names[1], *surname]
    elif len(names) > 1:
        names = [", ".join(names)]
    found = _WORD.findall(" ".join(names + suffixes))
    mixed_case = not (text.isupper() or text.islower())
    return " ".join(
        _recased(word, place > 0 or is_surname, place == len(found) - 1, mixed_case)
        for place, word in enumerate(found)
    )


def _is_suffix(piece: str, pieces: int, first: str) -> bool:
    """After a lone surname, "J.R." and "MD" are initials."""
    may_be = pieces > 2 or " " in first
    return may_be and _folded(piece) in _SUFFIXES and piece.lower().rstrip(".") != "j.r"


def _folded(word: str) -> str:
    return "".join(words(word))


def _recased(word: str, may_be_particle: bool, is_last: bool, mixed_case: bool) -> str:
    folded = _folded(word)
    if not (word.isupper() or word.islower()):
        return word
    if folded in _NUMERALS or (is_last and folded in ("md", "dds")):
        return word.upper()
    if folded in _PARTICLES and may_be_particle and not is_last:
        return word.lower()
    # Beside words in mixed case, "JP" is initials.
    if mixed_case and word.isupper() and not set(folded) & set("aeiouy") and not is_last:
        return word
    return "-".join(map(_capitalised, word.split("-")))


def _capitalised(word: str) -> str:
    return _INITIALS_OR_MC.sub(
        lambda found: found[0][:-1] + found[0][-1].upper(), word.capitalize()
    )

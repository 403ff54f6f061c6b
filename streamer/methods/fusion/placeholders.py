"""Which values only stand in for a missing one, and so may never be a golden value.

Matching can afford to ignore a doubtful value. Here it would be lost, so the rules are narrower:

- In a field that says who or where someone is, whatever the field's type reads as no value.
- In any other field, only words that cannot be a value, such as "N/A". "None" may be an answer, and
  "NA" is Namibia.
- In any field, the config's `placeholders`, and the values that learning found strangers to share.
"""

from collections import Counter
from collections.abc import Callable, Container, Mapping, Sequence
from functools import partial

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.matching.columns import plan_columns, typed_fields
from streamer.matching.digests import Digests, digests_of
from streamer.matching.fields.people import SURNAME
from streamer.matching.model import Model
from streamer.methods.fusion.screen import Screen, Suspect
from streamer.methods.fusion.tally import as_text
from streamer.methods.fusion.values.texts import words_of
from streamer.values.text import digits, has_digit, real_words

_NEVER_A_VALUE = frozenset(
    map(
        words_of, ["n/a", "null", "nan", "unknown", "not available", "not applicable", "tbd", "tba"]
    )
)
_DASHES = "-–—?._ "
_PERSON_TYPES = frozenset(
    {
        "name",
        "given_name",
        "middle_name",
        "surname",
        "other_name",
        "other_given_name",
        "other_surname",
    }
)
_NAMING_TYPES = frozenset({"address", "company", "employer", "related_name"})
# For the types whose cleaners know stand-ins such as 000-000-0000: what is worth asking them about.
_SUSPECTS = {
    "phone": Suspect.NUMBER,
    "shared_phone": Suspect.NUMBER,
    "identifier": Suspect.NUMBER,
    "official_id": Suspect.NUMBER,
    "postcode": Suspect.NUMBER,
    "birth_date": Suspect.DATE,
    "email": Suspect.MAILBOX,
    "url": Suspect.WORDS,
}
_YEAR_DIGITS = 4
# The model's own digests are short, so about one real value in 100,000 fits one. These tell the two
# apart. A value that this many records share is nobody's own, so its digest may be long.
_FEWEST_HOLDERS = 8
_SPARE_BITS = 36


def learn_placeholders(
    config: Config, model: Model, records: Sequence[Record]
) -> dict[str, list[str]]:
    """For each field, digests of the cleaned values that matching learned to be placeholders."""
    typed = typed_fields(config)
    found = {}
    for column in plan_columns(config, model):
        known = column.learned(model)
        for name in column.fields if known.placeholders else ():
            texts = (as_text(fields[name]) for _, fields in records if name in fields)
            counts = Counter(map(typed[name].canonical, texts))
            shared = [form for form, count in counts.items() if form and count >= _FEWEST_HOLDERS]
            forms = sorted(form for form in shared if form in known.blanks)
            if forms:
                found[name] = digests_of(forms, _SPARE_BITS)
    return found


def screen_for(config: Config, learned: Mapping[str, Sequence[str]]) -> Screen:
    """`learned` is from `learn_placeholders`."""
    typed = typed_fields(config)
    checks: dict[str, tuple[Suspect, Callable[[str], bool]]] = {}
    for name, field in config.fields.items():
        clean = typed[name].canonical if name in typed else str
        suspect = _SUSPECTS.get(field.type, Suspect.WORDS)
        check = _check_for(field.type, clean)
        if field.placeholders or name in learned:
            listed = frozenset(map(_spelled_out, field.placeholders))
            shared = Digests(dict.fromkeys(learned.get(name, ()), 1))
            suspect = Suspect.ANYTHING
            check = partial(_is_listed_or, check, clean, listed, shared)
        checks[name] = (suspect, check)
    for name, rule in config.fusion.fields.items():
        if rule.values:
            suspect, check = checks.get(name, (Suspect.WORDS, _is_never_a_value))
            wanted = frozenset(map(_spelled_out, rule.values))
            checks[name] = (suspect, partial(_is_unwanted_and, check, wanted))
    return Screen(checks, (Suspect.WORDS, _is_never_a_value))


def _check_for(kind: str, clean: Callable[[str], str]) -> Callable[[str], bool]:
    if kind == "birth_date":
        return lambda text: not clean(text) and not _is_vague_date(text)
    if kind in _SUSPECTS:
        return lambda text: not clean(text)
    if kind in _PERSON_TYPES:
        # A surname's cleaner knows that Null and Nan, so written, are real names.
        return lambda text: not real_words(text) and not SURNAME.clean(text)
    if kind in _NAMING_TYPES:
        return lambda text: not real_words(text)
    if kind == "place":
        return lambda text: _is_never_a_value(text) or not text.strip(_DASHES)
    return _is_never_a_value


def _is_never_a_value(text: str) -> bool:
    return words_of(text) in _NEVER_A_VALUE


def _is_vague_date(text: str) -> bool:
    """As "spring" and "19th century" are. They say something, though no reader knows what."""
    if not has_digit(text):
        return bool(real_words(text))
    return len(digits(text)) < _YEAR_DIGITS and bool(digits(text).strip("0"))


def _spelled_out(text: str) -> object:
    return words_of(text) or text


def _is_listed_or(
    check: Callable[[str], bool],
    clean: Callable[[str], str],
    listed: Container[object],
    shared: Digests,
    text: str,
) -> bool:
    return _spelled_out(text) in listed or clean(text) in shared or check(text)


def _is_unwanted_and(check: Callable[[str], bool], wanted: Container[object], text: str) -> bool:
    """A value that a rule prefers is a value, even if it is "unknown"."""
    return _spelled_out(text) not in wanted and check(text)

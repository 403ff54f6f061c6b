"""Whether a field's values bear out its header, and what they look like if they do not."""

import re
from collections.abc import Callable

from streamer.matching.fields import BUILT_IN, IGNORE
from streamer.matching.training.survey import Values
from streamer.values.units import UNITS
from streamer.values.world_names import is_persons_name

_NUMERIC = r"[-+$€£]?\s?[\d,]*\.?\d+\s?[a-zA-Z%€]{0,3}"
_DATE = (
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|(1[6-9]|20)\d\d[01]\d[0-3]\d"
    r"|\d\d?[ -][A-Za-z]{3,9}[ -,]+\d{2,4}|[A-Za-z]{3,9}\.? \d\d?,? \d{4})"
)
_FLAG = r"(?i)true|false|yes|no|y|n|ja|nein|oui|non|si|sim|n[aã]o|wahr|falsch|vrai|faux"
_DOI = r"(?i)(\S*doi\S*[/:] ?)?10\.\d{4,9}/\S+"
_VIN = r"(?i)(?=.*[a-z].*[a-z])[a-hj-npr-z\d]{13}\d{4}"
_SIZE = re.compile(r"(?:\d+ ?[x×] ?)*\d[\d.,]* ?([^\W\d]+)\.?(?:/[\w ]+)?")
# How far a car has gone is no variant of it.
_DISTANCES = ("km", "км", "mi", "mile", "miles")
_MOSTLY_PEOPLE = 0.55
_WORDED = {"name", "given_name", "middle_name", "surname", "company", "title", "names", "place"}


def fits(kind: str, values: Values, plain: bool) -> bool:
    """Whether the values bear out a type. A `plain` header has no word that was not understood."""
    if not values.count or kind in (IGNORE, "issuer"):
        return True
    # Copies, or an address that many share, leave few values. A plain header is believed even so.
    if values.like(_FLAG) > 0.9 and (not plain or values.like(r"\w") < 0.5):
        return False
    if kind in _WORDED:
        mostly_letters = values.having(lambda words: not "".join(words)[:1].isdigit()) > 0.5
        too_few = kind in ("title", "name") and not plain and values.are_few(12)
        prose = kind == "place" and values.mean_words > 4
        return mostly_letters and not (too_few or prose or values.like(r"\S+@\S+") > 0.5)
    tests: dict[str, Callable[[], bool]] = {
        "email": lambda: values.like(r".*@.*") > 0.4,
        "url": lambda: values.like(r"[^@]*\w\.\w.*|\w+(://)?") > 0.5 and not values.are_few(5),
        "phone": lambda: values.like(r"(\D*\d){3}.*" + (r"|[\W\d]+" if plain else "")) > 0.5,
        "postcode": lambda: values.like(r"(?=.*\d).{2,12}") > 0.5,
        "identifier": lambda: (
            values.mean_words < 6 and values.like(r".*\d.*") > 0.5 and not values.are_few(50)
        ),
        "address": lambda: (
            values.like(r"\d+") < 0.5 and (plain or values.streets() > 0.4 or not values.are_few(5))
        ),
        "gender": lambda: values.distinct < 12 or values.are_few(4),
        "category": lambda: values.mean_words < 4,
        "month": lambda: values.having(lambda w: len(w) == 1) > 0.8 and values.distinct < 40,
        "day": lambda: values.like(r"[0-3]?\d(\.0)?") > 0.8,
        "year": lambda: values.like(r"\D*\d{2,4}\D*(\.0)?") > 0.6,
        "duration": lambda: values.like(r"\d+:\d\d.*|\d+ ?(h|min|m |s).*") > 0.05,
        "age": lambda: values.like(r"1?\d?\d(\.\d+)?( ?[^\W\d]+)?") > 0.8,
        "address_line_2": lambda: values.streets() < 0.5 or values.like(r"\d+\w?,? .*") < 0.5,
        "quantity": lambda: values.like(_NUMERIC) > 0.6,
        "number": lambda: values.like(r".*\d.*") > 0.6 and values.like(r"\D*\d{6,}") < 0.5,
    }
    if kind in tests:
        return tests[kind]()
    if kind in ("birth_date", "date") and values.like(r"\D*\d{4}\D*") > 0.7:
        return False
    # A form writes "0/0/00" for no date, and "0" for no latitude.
    if plain and values.like(r"[\d\W]+") > 0.5:
        return True
    return sum(map(bool, map(BUILT_IN[kind].clean, values.texts))) > values.count / 2


def from_values(values: Values) -> str:
    """The type of a field whose header says nothing that its values bear out."""
    if not values.count:
        return "text"
    if are_registered(values):
        return "identifier"
    shapes = (
        ("email", r"\S+@\S+"),
        ("url", r"(https?://|www\.)\S+|[\w.-]+\.(com|org|net|edu|gov|io)(/\S*)?"),
        (IGNORE, r"\d{4}-\d\d-\d\d[T ](?!00:00)\d\d:\d\d.*"),
        (IGNORE, _FLAG),
        ("date", _DATE + r"([T ]00:00.*)?"),
        ("coordinates", r"\(?-?\d+\.\d{3,}[,; ]+-?\d+\.\d{3,}\)?"),
        ("year", r"\D{0,12}(1[6-9]|20)\d\d\D{0,4}"),
        ("postcode", r"(?i)[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{2}|[a-z]\d[a-z] ?\d[a-z]\d|\d{5}-\d{4}"),
        ("identifier", r"\d{3}-\d\d-\d{4}"),
        ("phone", r"(?=.*\d[-()./ ]+\d|\+)(?!-?\d+\.\d+$)(?=(\D*\d){7})\+?[-\d()./ ]{7,22}"),
        ("gender", r"(?i)m|f|male|female"),
    )
    for kind, pattern in shapes:
        if values.like(pattern) > 0.7:
            return kind
    if values.like(r"\d+:\d\d(:\d\d)?") > 0.1:
        return "duration"
    if values.like(r"\d+") > 0.8:
        return _from_integers(values)
    if values.like(_NUMERIC) > 0.8:
        return "quantity"
    if values.are_few(60) and values.mean_words < 8 and values.streets() <= 0.4:
        return "category"
    if values.like(r"(?=.*\d)\S{5,40}") > 0.8 and values.distinct > values.count / 4:
        return "identifier"
    return _from_words(values)


def _from_integers(values: Values) -> str:
    numbers = sorted({int(text) for text in values.texts if text.isdecimal()})
    if values.like(r"\d{6,}") > 0.7 and not values.are_few(50):
        return "identifier"
    if len(numbers) == values.count >= 3 and numbers[-1] - numbers[0] < values.count:
        return IGNORE
    return "postcode" if values.like(r"\d{4,5}") > 0.9 else "number"


def _from_words(values: Values) -> str:
    if values.streets() > 0.4 and values.mean_words < 10:
        return "address"
    if values.trades() > 0.3 and values.mean_words < 8:
        return "company"
    if values.mean_words < 1.4:
        return "given_name" if _are_given_names(values) else "text"
    known = values.common_given_names()
    if values.mean_words < 3.6 and values.people() > _MOSTLY_PEOPLE:
        return "name"
    initials = values.like(r".*\b[A-Z]\..*")
    return "names" if values.mean_words < 15 and max(known, initials) > 0.35 else "text"


def _are_given_names(values: Values) -> bool:
    # Towns, makes and surnames are given names somewhere, so a wide list alone proves nothing.
    is_varied = values.distinct > min(values.count / 3, 10)
    return is_varied and values.common_given_names() > 0.35 and values.given_names() > 0.35


def are_registered(values: Values) -> bool:
    """Whether the values are barcodes, ISBNs, DOIs or VINs, whatever their header says."""
    from stdnum import ean

    if values.like(_DOI) > 0.8 or values.like(_VIN) > 0.8:
        return True
    # One number in ten has the right check digit by chance.
    is_long = values.distinct >= 4 and values.like(r"(\d-?){12,14}") > 0.8
    return is_long and values.passing(ean.is_valid) > 0.8


def are_sizes(values: Values) -> bool:
    """Whether the values are mostly a number with a unit, as "500 mg" and "6 x 33cl" are."""

    def is_size(text: str) -> bool:
        found = _SIZE.fullmatch(text.lower())
        return found is not None and found[1] in UNITS and found[1] not in _DISTANCES

    return values.passing(is_size) > 0.7


def are_whole_records(values: Values) -> bool:
    """Whether an address has a name before it, or a phone or an email in it."""
    has_contact = values.like(r".*(@|(\d[-. )]{0,2}){9}).*") > 0.3
    return has_contact or values.having(lambda words: is_persons_name(words[:2])) > 0.6

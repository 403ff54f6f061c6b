"""The field types: built in, or added by a package's `streamer.field_types` entry point."""

from functools import cache
from importlib.metadata import entry_points

from streamer.domain.errors import InputError
from streamer.domain.suggestions import suggestion
from streamer.matching.fields import (
    contacts,
    dates,
    numbers,
    people,
    places,
    prose,
    related,
    variants,
)
from streamer.matching.fields.base import FieldType, FullType

ENTRY_POINT = "streamer.field_types"
# The type of a field that is stored but never compared.
IGNORE = "ignore"

BUILT_IN = {
    kind.name: kind
    for kind in (
        *(people.NAME, people.GIVEN_NAME, people.MIDDLE_NAME, people.SURNAME),
        *(people.SUFFIX, people.GENDER),
        *(prose.COMPANY, prose.TITLE, prose.NAMES, prose.TEXT),
        *(places.ADDRESS, places.HOUSE_NUMBER, places.POSTCODE, places.PLACE),
        *(places.COORDINATES, places.LATITUDE, places.LONGITUDE),
        *(contacts.PHONE, contacts.EMAIL, contacts.URL, contacts.IDENTIFIER, contacts.OFFICIAL_ID),
        *(dates.BIRTH_DATE, dates.DATE, dates.YEAR, dates.MONTH, dates.DAY),
        *(numbers.NUMBER, numbers.QUANTITY, numbers.DURATION, numbers.CATEGORY),
        variants.VARIANT,
        *related.TYPES,
    )
}


def field_type(name: str, field: str) -> FullType:
    """The type called `name`, which the config gives to `field`."""
    if kind := BUILT_IN.get(name) or _plugged_in(name):
        return kind
    known = sorted({*BUILT_IN, IGNORE, *entry_points(group=ENTRY_POINT).names})
    fix = suggestion(name, known, "the types are")
    raise InputError(f"fields.{field}.type: there is no type {name!r}; {fix}")


@cache
def _plugged_in(name: str) -> FullType | None:
    for point in entry_points(group=ENTRY_POINT, name=name):
        try:
            kind = point.load()
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"cannot load the type {name} ({error}); reinstall its package"
            ) from None
        if not isinstance(kind, FieldType):
            raise InputError(f"the entry point {point.value} must name a FieldType")
        if kind.compare is None and len(kind.levels) != len(prose.TEXT.levels):
            raise InputError(
                f"the type {name} has levels of its own, so give it a compare function"
            )
        return FullType(kind.name, kind.clean, kind.levels, kind.compare, kind.role)
    return None

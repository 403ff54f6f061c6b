"""Types whose values read as another type's do, and that differ in what they are for."""

from dataclasses import replace

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import Level
from streamer.matching.fields.contacts import PHONE
from streamer.matching.fields.dates import YEAR
from streamer.matching.fields.numbers import CATEGORY, NUMBER
from streamer.matching.fields.people import GIVEN_NAME, NAME, SURNAME
from streamer.matching.fields.places import ADDRESS
from streamer.matching.fields.prose import COMPANY, NAMES, word_levels
from streamer.values.kinds import read_kind
from streamer.values.text import squeezed

# Aliases, nicknames, and maiden or former names, which join the columns of the entity's name.
OTHER_NAME = replace(NAME, name="other_name", lists=True)
OTHER_GIVEN_NAME = replace(GIVEN_NAME, name="other_given_name", lists=True)
OTHER_SURNAME = replace(SURNAME, name="other_surname", lists=True)

ADDRESS_LINE_2 = replace(ADDRESS, name="address_line_2")
BIRTH_YEAR = replace(YEAR, name="birth_year", role="birth")
# With a date on which it was true, an age is compared as a birth year.
AGE = replace(YEAR, name="age", clean=NUMBER.clean)

# What belongs to somebody else, and so is shared by colleagues or relatives.
RELATED_NAME = replace(NAMES, name="related_name", role="shared")
# People change jobs, and many have one employer.
EMPLOYER = replace(
    COMPANY,
    name="employer",
    role="shared",
    levels=word_levels((0.5, 0.05, 0.09, 0.06, 0.04, 0.03, 0.03, 0.04, 0.16), 2e-3),
)
SHARED_PHONE = replace(PHONE, name="shared_phone", role="shared")
SHARED_VALUE = replace(
    CATEGORY,
    name="shared_value",
    role="shared",
    levels=(Level("exact", 0.8, 0.01, 1), Level("different", 0.2, 0.99)),
    compare=comparisons.differ,
)

# These are not compared. One says whose number an identifier is, and one how a name is read.
ISSUER = replace(CATEGORY, name="issuer", clean=squeezed)
ENTITY_KIND = replace(CATEGORY, name="entity_kind", clean=read_kind)

TYPES = (
    *(OTHER_NAME, OTHER_GIVEN_NAME, OTHER_SURNAME, ADDRESS_LINE_2, BIRTH_YEAR, AGE),
    *(RELATED_NAME, EMPLOYER, SHARED_PHONE, SHARED_VALUE, ISSUER, ENTITY_KIND),
)

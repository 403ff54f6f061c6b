"""Types for what belongs to somebody else, and so is shared by colleagues or relatives."""

from dataclasses import replace

from streamer.matching.fields.contacts import PHONE
from streamer.matching.fields.numbers import CATEGORY
from streamer.matching.fields.base import Level
from streamer.matching.fields import comparisons
from streamer.matching.fields.prose import COMPANY, NAMES, word_levels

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

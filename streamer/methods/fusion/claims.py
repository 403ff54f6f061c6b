"""What records claim about a field, and how the config says to read it."""

from collections.abc import Iterable
from functools import partial
from typing import TypeAlias

from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.methods.fusion.tally import as_text, tally
from streamer.methods.fusion.values.pools import Reading
from streamer.methods.fusion.values.texts import words_of

__all__ = ["EXACT_TYPES", "Claims", "as_text", "claims_of", "itemised", "readings_of"]

# Each spelling, with the records that give it.
Claims: TypeAlias = dict[str, list[RecordId]]

EXACT_TYPES = frozenset({"phone", "shared_phone", "email", "url", "postcode", "gender"})
# Other types' cleaned forms drop what matters here, such as a sign or the date beside a time.
_CLEANED_TYPES = EXACT_TYPES | {"address", "company", "employer"}


def claims_of(records: Iterable[Record]) -> dict[str, Claims]:
    """The claims about each field that some record fills."""
    fields, agreed, disputed, _ = tally(records)
    return {name: {as_text(fields[name]): ids} for name, ids in agreed.items()} | disputed


def itemised(claims: Claims) -> Claims:
    """A claim for each item of a list."""
    items: Claims = {}
    for text, ids in claims.items():
        for item in dict.fromkeys(filter(None, map(str.strip, text.split(";")))):
            items.setdefault(item, []).extend(ids)
    return items or claims


def readings_of(config: Config, model: Model) -> dict[str, Reading]:
    """How to read each field that the config describes."""
    canonical = Matcher(config, model).canonical
    return {
        name: Reading(
            partial(canonical, name) if field.type in _CLEANED_TYPES else None,
            field.type in EXACT_TYPES,
            frozenset(map(words_of, field.placeholders)),
        )
        for name, field in config.fields.items()
    }

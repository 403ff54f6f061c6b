"""What records claim about a field, and how the config says to read it."""

from collections.abc import Iterable
from functools import partial
from typing import TypeAlias

from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId
from streamer.matching.digests import Digests
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model
from streamer.methods.fusion.tally import as_text, tally
from streamer.methods.fusion.values.pools import Reading
from streamer.methods.fusion.values.texts import words_of

__all__ = ["EXACT_TYPES", "Claims", "as_text", "claims_of", "itemised", "readings_of"]

# Each spelling, with the records that give it.
Claims: TypeAlias = dict[str, list[RecordId]]

EXACT_TYPES = frozenset(
    {"phone", "shared_phone", "email", "url", "postcode", "gender", "identifier", "official_id"}
)
# Other types' cleaned forms drop what matters here, such as a sign or the date beside a time.
_CLEANED_TYPES = EXACT_TYPES | {"address", "company", "employer"}
_ENUMERATED_TYPES = frozenset({"place", "category"})


class Readings(dict[str, Reading]):
    """Each field's reading, with one for all the fields that the config does not describe."""

    def __init__(self, default: Reading) -> None:
        self._default = default

    def __missing__(self, name: str) -> Reading:
        return self._default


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


def readings_of(config: Config, model: Model, vocabulary: str = "") -> Readings:
    """How to read each field. `vocabulary` is from `learn_vocabulary`."""
    matcher = Matcher(config, model)
    orders = matcher.date_orders
    words = Digests(dict.fromkeys(vocabulary.split(), 1)) if vocabulary else ()
    readings = Readings(Reading(vocabulary=words))
    for name, field in config.fields.items():
        readings[name] = Reading(
            partial(matcher.canonical, name) if field.type in _CLEANED_TYPES else None,
            field.type in EXACT_TYPES,
            frozenset(map(words_of, field.placeholders)),
            words,
            field.type in _ENUMERATED_TYPES,
            partial(orders.plain, name) if name in orders.columns else None,
            may_stop_early=field.type == "address",
        )
    return readings

"""Gathers what a cluster's records say about each field."""

from collections.abc import Iterable, Mapping
from functools import lru_cache, partial
from typing import TypeAlias

from streamer.domain.config import Config
from streamer.domain.records import Record, RecordId, Value
from streamer.fusion.values.pools import Reading
from streamer.fusion.values.texts import words_of
from streamer.matching.matcher import Matcher
from streamer.matching.model import Model

# Each spelling, with the records that give it.
Claims: TypeAlias = dict[str, list[RecordId]]

# A cluster is fused again at each change, so most of its values were read a moment ago.
_REMEMBERED = 10_000

EXACT_TYPES = frozenset({"phone", "email", "url", "postcode", "gender"})
# Other types' cleaned forms drop what matters here, such as a sign or the date beside a time.
_CLEANED_TYPES = EXACT_TYPES | {"address", "company"}


def as_text(value: Value) -> str:
    return (value if isinstance(value, str) else ";".join(value)).strip()


def claims_of(records: Iterable[Record]) -> dict[str, Claims]:
    """The claims about each field that some record fills."""
    fields: dict[str, Claims] = {}
    for id, values in records:
        for name, value in values.items():
            if text := value.strip() if type(value) is str else as_text(value):
                if name not in fields:
                    fields[name] = {text: [id]}
                elif text in fields[name]:
                    fields[name][text].append(id)
                else:
                    fields[name][text] = [id]
    return fields


def itemised(claims: Claims) -> Claims:
    """A claim for each item of a list."""
    items: Claims = {}
    for text, ids in claims.items():
        for item in dict.fromkeys(filter(None, map(str.strip, text.split(";")))):
            items.setdefault(item, []).extend(ids)
    return items or claims


def counted(claims: Mapping[str, list[RecordId]]) -> dict[str, int]:
    return {text: len(ids) for text, ids in claims.items()}


def readings_of(config: Config, model: Model) -> dict[str, Reading]:
    """How to read each field that the config describes."""
    canonical = Matcher(config, model).canonical
    return {
        name: Reading(
            lru_cache(_REMEMBERED)(partial(canonical, name))
            if field.type in _CLEANED_TYPES
            else None,
            field.type in EXACT_TYPES,
            frozenset(map(words_of, field.placeholders)),
        )
        for name, field in config.fields.items()
    }

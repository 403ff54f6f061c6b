"""Gives the columns that settings name the spelling that the data has."""

import re
from collections.abc import Collection, Mapping
from operator import attrgetter
from typing import Any

from streamer.domain.config import Config
from streamer.domain.config.rules import KINDS
from streamer.domain.errors import InputError
from streamer.domain.suggestions import suggestion
from streamer.formats.tables.table import spelled_as

_METHOD_KEYS = ("temporal.time", "fusion.unique")
_NAMING_KEYS = ("matching.key", "rules", *_METHOD_KEYS)


def with_flags(config: Config, settings: Mapping[str, Any]) -> Config:
    """`Config.changed`, for flags that may spell one of the config's fields in another way."""
    return config.changed(respelled(settings, config.known_fields()))


def with_columns_respelled(config: Config, columns: Collection[str]) -> Config:
    """For a config that was written before the data's `columns` were known."""
    named = {key: attrgetter(key)(config) or None for key in _METHOD_KEYS}
    rules = [rule.model_dump(mode="json", exclude_unset=True) for rule in config.rules]
    if rules:
        config = config.model_copy(update={"rules": ()})
    return config.changed(respelled({**named, "rules": rules or None}, columns))


def respelled(settings: Mapping[str, Any], columns: Collection[str]) -> dict[str, Any]:
    """`settings` are dotted keys of the config. A name that is like no column is left as it is.

    >>> respelled({"temporal.time": "Date", "fusion.unique": ["E-Mail", "x"]}, ["date", "email"])
    {'temporal.time': 'date', 'fusion.unique': ['email', 'x']}
    """

    def spelled(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(spelled, value))
        if isinstance(value, dict):
            return {key: spelled(item) if key in KINDS else item for key, item in value.items()}
        return value and (spelled_as(value, columns) or value)

    return {k: spelled(value) if k in _NAMING_KEYS else value for k, value in settings.items()}


def check_named_sources(settings: Mapping[str, Any], present: Collection[str]) -> None:
    """Refuse flags that name a source which the input lacks."""
    known = sorted(filter(None, present))
    for key in settings:
        found = re.fullmatch(r"inputs\.(.*)\.distinct", key)
        if found and found[1] not in known:
            fix = "give a file for each source, or name the source column with --source"
            if known:
                fix = suggestion(found[1], known, "the sources are")
            raise InputError(f"--distinct names {found[1]!r}, which is no source here; {fix}")

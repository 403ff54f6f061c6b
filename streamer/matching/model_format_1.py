"""Converts a model of format 1, which spelt out the values that are now listed by digest."""

from collections.abc import Callable
from typing import Any, TypeAlias

from streamer.matching.digests import PLACEHOLDER_SPARE_BITS, digested, listed

_Json: TypeAlias = dict[str, Any]


def from_format_1(model: _Json) -> _Json:
    columns = {
        name: _converted(column, common=digested, placeholders=listed)
        for name, column in model.get("columns", {}).items()
    }
    # It did not doubt a pair for having no name in common.
    model = {"unnamed": 1.0, **model}
    return {**_converted(model, words=digested, sections=_sections), "columns": columns}


def _sections(sections: _Json) -> _Json:
    return _converted(sections, temporal=_temporal, groups=_groups, fusion=_fusion)


def _temporal(section: _Json) -> _Json:
    attributes = [_converted(attribute, common=digested) for attribute in section["attributes"]]
    names = _converted(section, given_names=digested, surnames=digested, corrections=digested)
    return {**names, "attributes": attributes}


def _groups(section: _Json) -> _Json:
    brands = {brand: listed(traits) for brand, traits in section.get("brands", {}).items()}
    return {**section, "brands": digested(brands, PLACEHOLDER_SPARE_BITS)}


def _fusion(section: _Json) -> _Json:
    return _converted(section, common_names=listed)


def _converted(part: _Json, **converters: Callable[[Any], Any]) -> _Json:
    """Each converter is named for the key whose value it takes, which may be absent."""
    return {
        key: converters[key](value) if key in converters else value for key, value in part.items()
    }

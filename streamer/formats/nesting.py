"""Lists of objects as fields, so that each kind of value in them is compared with its own kind."""

from collections.abc import Container, Iterable, Mapping
from itertools import chain
from typing import Any

from streamer.domain.config import Config
from streamer.domain.values import check_nesting
from streamer.formats import senzing
from streamer.values.headers import meaning

# An object with one of each is a labelled value, such as {"type": "passport", "number": "R601"}.
_LABELS = ("system", "type", "kind")
_VALUES = ("value", "number")
_LONGEST_LABEL = 60


def whole_fields(config: Config) -> set[str]:
    """The fields that are compared as they are, since the config names nothing within them."""
    mapped = (paths for one in config.inputs.values() for paths in one.paths().values())
    return config.fields.keys() - parents([*config.fields, *chain.from_iterable(mapped)])


def parents(names: Iterable[str]) -> set[str]:
    """The objects and lists that dotted names are nested in.

    >>> sorted(parents(["user.phones.home", "id"]))
    ['user', 'user.phones']
    """
    return {name[:end] for name in names for end, mark in enumerate(name) if mark == "."}


def spread(row: Mapping[Any, Any], whole: Container[str] = ()) -> dict[Any, Any]:
    """The row with each list of objects turned into one object of lists.

    A list that is itself one of the `whole` fields is left as it is, and so is a list of authors.

    >>> spread({"homes": [{"city": "Leeds"}, {"city": "York"}]})
    {'homes': {'city': ['Leeds', 'York']}}
    >>> spread({"ids": [{"type": "passport", "number": "R601", "country": "US"}]})
    {'ids': {'passport': ['R601'], 'passport.country': ['US']}}
    """
    if senzing.is_senzing(row) and senzing.FEATURES not in whole:
        row = senzing.flat_record(row)
    return _spread(row, whole, "", 1)


def _spread(
    row: Mapping[Any, Any], whole: Container[str], prefix: str, depth: int
) -> dict[Any, Any]:
    check_nesting(depth)
    result = dict(row)
    for key, value in row.items():
        if type(value) is dict:
            result[key] = _spread(value, whole, f"{prefix}{key}.", depth + 1)
        elif _are_objects(value):
            name = f"{prefix}{key}"
            if name not in whole and meaning(name).party != "author":
                result[key] = _spread(_gathered(value), whole, f"{name}.", depth + 1)
    return result


def _are_objects(value: object) -> bool:
    return type(value) is list and bool(value) and all(type(item) is dict for item in value)


def _gathered(objects: list[dict[Any, Any]]) -> dict[Any, list[Any]]:
    gathered: dict[Any, list[Any]] = {}
    for one in objects:
        for key, value in _labelled(one).items():
            if value is not None:
                gathered.setdefault(key, []).extend(value if type(value) is list else [value])
    return gathered


def _labelled(one: dict[Any, Any]) -> dict[Any, Any]:
    """A labelled value is named by its label, and what else it has goes under that name."""
    label_key = next((key for key in _LABELS if type(one.get(key)) is str), None)
    value_key = next((key for key in _VALUES if key in one), None)
    is_address = any(meaning(str(key)).head == "address" for key in one)
    if not (label_key and value_key) or is_address or not 0 < len(one[label_key]) <= _LONGEST_LABEL:
        return one
    label = one[label_key]
    others = {f"{label}.{k}": value for k, value in one.items() if k not in (label_key, value_key)}
    return {label: one[value_key]} | others

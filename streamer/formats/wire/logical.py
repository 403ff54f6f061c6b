"""Kafka Connect's logical types, which travel as bare numbers and bytes, turned back into text."""

import base64
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any, TypeAlias

from streamer.domain.errors import InputError

# For a value, the function that restores it. For a struct, that of each field which needs one.
Types: TypeAlias = "Callable[[Any], Any] | dict[str, Types] | None"

_EPOCH = datetime(1970, 1, 1)
_MICROSECONDS_IN_A_DAY = 86_400_000_000
# Day counts beyond this, over 500 years, are something else, such as 19850314.
_MOST_DAYS = 200_000
_MOST_DECIMAL_BYTES = 1000
_MOST_SCALE = 1000


def restore(value: Any, types: Types) -> Any:
    if value is None or not types:
        return value
    if isinstance(value, list):
        return [restore(item, types) for item in value]
    if not isinstance(types, dict):
        return types(value)
    if not isinstance(value, dict):
        return value
    return value | {name: restore(value[name], types[name]) for name in types if name in value}


def days(value: Any) -> Any:
    return _instant(value, _MICROSECONDS_IN_A_DAY, 1)


def milliseconds(value: Any) -> Any:
    return _instant(value, 1000, 1)


def unlabelled_date(value: Any) -> Any:
    """A number in a date field that came with no schema: days, or a midnight in ms or µs."""
    if type(value) is not int:
        return _iso_date(value)
    if abs(value) < _MOST_DAYS:
        return days(value)
    for microseconds in (1, 1000):
        if value * microseconds % _MICROSECONDS_IN_A_DAY == 0:
            return _instant(value, microseconds, 1)
    return value


def decimal(value: Any, scale: int) -> Any:
    """An unscaled big-endian integer, as bytes or base64. Other decimal modes pass through."""
    if isinstance(value, dict):
        value, scale = value["value"], value["scale"]
    if not isinstance(value, str | bytes):
        return value
    try:
        raw = base64.b64decode(value, validate=True) if isinstance(value, str) else value
    except ValueError:
        raise InputError(
            "a decimal is not base64; check the input's `decimals` against decimal.handling.mode"
        ) from None
    if len(raw) > _MOST_DECIMAL_BYTES or abs(scale) > _MOST_SCALE:
        raise InputError("a decimal has thousands of digits; send it as text")
    return format(Decimal(f"{int.from_bytes(raw, signed=True)}e{-scale}"), "f")


def _instant(value: Any, times: int, per: int) -> Any:
    if type(value) is not int:
        return value
    try:
        return _EPOCH + timedelta(microseconds=value * times // per)
    except OverflowError:
        # PostgreSQL's infinity, which says that there is no date.
        return None


def _time_of_day(value: Any, times: int, per: int) -> Any:
    instant = _instant(value, times, per)
    return instant.time() if isinstance(instant, datetime) else instant


def _base64(value: Any) -> Any:
    """Binary columns read the same as in JSON."""
    return base64.b64encode(value).decode() if isinstance(value, bytes) else value


def _iso_date(value: Any) -> Any:
    return value[:-1] if isinstance(value, str) and value[10:] == "Z" else value


_BY_NAME: dict[str, Callable[[Any], Any]] = {
    "Date": days,
    "IsoDate": _iso_date,
    "Timestamp": milliseconds,
    "MicroTimestamp": partial(_instant, times=1, per=1),
    "NanoTimestamp": partial(_instant, times=1, per=1000),
    "Time": partial(_time_of_day, times=1000, per=1),
    "MicroTime": partial(_time_of_day, times=1, per=1),
    "NanoTime": partial(_time_of_day, times=1, per=1000),
}


def _named(name: object, parameters: Mapping[str, Any] | None) -> Types:
    package, _, kind = str(name).rpartition(".")
    if package not in ("io.debezium.time", "io.debezium.data", "org.apache.kafka.connect.data"):
        return None
    if kind in ("Decimal", "VariableScaleDecimal"):
        return partial(decimal, scale=int((parameters or {}).get("scale", 0)))
    return _BY_NAME.get(kind)


def connect_types(schema: Mapping[str, Any]) -> Types:
    """From the schema that JsonConverter wraps a message in."""
    if "name" in schema and (found := _named(schema["name"], schema.get("parameters"))):
        return found
    if "items" in schema:
        return connect_types(schema["items"])
    if "fields" not in schema:
        return None
    return {f["field"]: types for f in schema["fields"] if (types := connect_types(f))}


def json_schema_types(schema: Any) -> Types:
    """From a JSON Schema, where Connect's converter puts the type's name in `title`."""
    if not isinstance(schema, dict):
        return None
    if found := _named(schema.get("title"), schema.get("connect.parameters")):
        return found
    if isinstance(schema.get("properties"), dict):
        return {name: json_schema_types(inner) for name, inner in schema["properties"].items()}
    choices = (*schema.get("oneOf", ()), schema.get("items"))
    return next(filter(None, map(json_schema_types, choices)), None)


def avro_types(schema: Any, named: dict[str, Types]) -> Types:
    """From an Avro schema, where the name is in `connect.name`. `named` collects its records.

    It refuses the two kinds of schema under which a few bytes can stand for endless data.
    """
    if schema in ("bytes", "fixed"):
        return _base64
    if isinstance(schema, str):
        if (found := named.get(schema.rpartition(".")[2])) is _unfinished:
            raise InputError(
                "the Avro schema holds itself, so its nesting has no limit; flatten it"
            )
        return found
    if isinstance(schema, list):
        return next(filter(None, [avro_types(choice, named) for choice in schema]), None)
    types: Types
    if "fields" in schema:
        name = schema["name"].rpartition(".")[2]
        named[name] = _unfinished
        types = {field["name"]: avro_types(field["type"], named) for field in schema["fields"]}
        named[name] = types = _named(schema.get("connect.name"), None) or types
        return types
    if "items" in schema and _takes_no_bytes(schema["items"]):
        raise InputError("the Avro schema has an array of nulls or empty records; remove it")
    types = avro_types(schema.get("items") or schema.get("values") or schema["type"], named)
    return _named(schema.get("connect.name"), schema.get("connect.parameters")) or types


def _unfinished(value: Any) -> Any:
    """Stands for a record whose fields are still being walked."""
    return value


def _takes_no_bytes(schema: Any) -> bool:
    if not isinstance(schema, dict):
        return bool(schema == "null")
    if "fields" in schema:
        return all(_takes_no_bytes(field["type"]) for field in schema["fields"])
    return schema.get("size") == 0 or _takes_no_bytes(schema["type"])

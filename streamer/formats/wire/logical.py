"""Kafka Connect's logical types, which travel as bare numbers and bytes, turned back into text."""

import base64
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, TypeAlias

from streamer.domain.errors import InputError
from streamer.formats.wire import dates

# For a value, the function that restores it. For a struct, that of each field which needs one.
Types: TypeAlias = "Callable[[Any], Any] | dict[str, Types] | None"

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


def _base64(value: Any) -> Any:
    """Binary columns read the same as in JSON."""
    return base64.b64encode(value).decode() if isinstance(value, bytes) else value


_BY_NAME: dict[str, Callable[[Any], Any]] = {
    "Date": dates.days,
    "IsoDate": dates.iso_date,
    "Year": dates.year,
    "Timestamp": partial(dates.instant, unit=dates.MILLISECOND),
    "MicroTimestamp": partial(dates.instant, unit=dates.MICROSECOND),
    "NanoTimestamp": partial(dates.instant, unit=dates.NANOSECOND),
    "Time": partial(dates.time_of_day, unit=dates.MILLISECOND),
    "MicroTime": partial(dates.time_of_day, unit=dates.MICROSECOND),
    "NanoTime": partial(dates.time_of_day, unit=dates.NANOSECOND),
    "StructuredDate": dates.structured,
    "StructuredTime": dates.structured,
    "StructuredTimestamp": dates.structured,
    "StructuredZonedTime": dates.structured,
    "StructuredZonedTimestamp": dates.structured,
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
        return dates.plain_number if schema.get("type") in ("int16", "int32", "int64") else None
    return {f["field"]: types for f in schema["fields"] if (types := connect_types(f))}


def json_schema_types(schema: Any) -> Types:
    """From a JSON Schema, where Connect's converter puts the type's name in `title`."""
    if not isinstance(schema, dict):
        return None
    if found := _named(schema.get("title"), schema.get("connect.parameters")):
        return found
    if isinstance(schema.get("properties"), dict):
        return {name: json_schema_types(inner) for name, inner in schema["properties"].items()}
    if schema.get("type") == "integer":
        return dates.plain_number
    choices = (*schema.get("oneOf", ()), schema.get("items"))
    return next(filter(None, map(json_schema_types, choices)), None)


def avro_types(schema: Any, named: dict[str, Types]) -> Types:
    """From an Avro schema, where the name is in `connect.name`. `named` collects its records.

    It refuses the two kinds of schema under which a few bytes can stand for endless data.
    """
    if schema in ("bytes", "fixed"):
        return _base64
    if schema in ("int", "long"):
        return dates.plain_number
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

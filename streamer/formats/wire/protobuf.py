"""A Protobuf message as the plain data that the same message gives in JSON."""

from typing import Any

from streamer.formats.wire.dates import Unset


def plain(message: Any) -> Any:
    from google.protobuf import json_format

    data = json_format.MessageToDict(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )
    return _with_numbers(data, message.DESCRIPTOR)


def _with_numbers(data: Any, descriptor: Any) -> Any:
    """Protobuf's own JSON spells a 64-bit number as text, and one that was not sent as 0."""
    if descriptor.full_name in ("google.protobuf.Int64Value", "google.protobuf.UInt64Value"):
        return int(data)
    if descriptor.file.package == "google.protobuf":
        return data
    if descriptor.GetOptions().map_entry:
        return {key: _value(item, descriptor.fields_by_name["value"]) for key, item in data.items()}
    for field in descriptor.fields:
        if field.name not in data:
            continue
        value = data[field.name]
        if isinstance(value, list):
            data[field.name] = [_value(item, field) for item in value]
        elif _is_whole(field) and not field.has_presence and not int(value):
            data[field.name] = Unset()
        else:
            data[field.name] = _value(value, field)
    return data


def _value(value: Any, field: Any) -> Any:
    if field.message_type:
        return _with_numbers(value, field.message_type)
    return int(value) if _is_whole(field) else value


def _is_whole(field: Any) -> bool:
    whole = (field.CPPTYPE_INT32, field.CPPTYPE_INT64, field.CPPTYPE_UINT32, field.CPPTYPE_UINT64)
    return field.cpp_type in whole

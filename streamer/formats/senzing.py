"""Senzing's records, whether flat, with `FEATURES`, or with lists such as `NAMES` and `ADDRESSES`.

An attribute's name says what it is wherever it stands, so each becomes a field of that name. An
attribute that a record has several times is a list.
"""

from collections.abc import Collection, Mapping
from typing import Any

ID = "RECORD_ID"
SOURCE = "DATA_SOURCE"
FEATURES = "FEATURES"

_NAME = "NAME_"
_NUMBER = "_NUMBER"
_ISSUERS = ("_COUNTRY", "_STATE", "_TYPE")


def is_senzing(columns: Collection[str]) -> bool:
    return FEATURES in columns or (ID in columns and SOURCE in columns)


def identified(record: dict[str, Any], id_column: str, source_column: str) -> dict[str, Any]:
    """The record with its id and source under the names that other rows have them by."""
    if id_column in record:
        return record
    if FEATURES not in record:
        # Once these are renamed, nothing else would show that the record is Senzing's.
        record = flat_record(record)
    names = {ID: id_column, SOURCE: source_column}
    return {names.get(key, key): value for key, value in record.items()}


def flat_record(record: Mapping[str, Any]) -> dict[str, Any]:
    """All of a record's attributes at its top. Each name but the primary one is an `OTHER_NAME`.

    >>> names = [{"NAME_TYPE": "AKA", "NAME_ORG": "Tea Box"}, {"NAME_ORG": "Exotic Teas"}]
    >>> flat_record({"FEATURES": names})
    {'OTHER_NAME_TYPE': 'AKA', 'OTHER_NAME_ORG': 'Tea Box', 'NAME_ORG': 'Exotic Teas'}
    """
    features = [{key: value for key, value in record.items() if not _are_features(value)}]
    for value in record.values():
        if _are_features(value):
            features += value
    names = [feature for feature in features if any(map(_is_name, feature))]
    primary = min(names, key=_rank, default=None)
    issued = _issued_kinds(features)
    gathered: dict[str, list[Any]] = {}
    for feature in features:
        # So that the second country belongs to the second passport, though the first has none.
        blanks = {issuer: "" for key in feature for issuer in issued.get(key, ())}
        for key, value in (blanks | feature).items():
            if value is not None:
                name = f"OTHER_{key}" if _is_name(key) and feature is not primary else key
                gathered.setdefault(name, []).append(value)
    return {name: values[0] if len(values) == 1 else values for name, values in gathered.items()}


def _are_features(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _is_name(key: object) -> bool:
    return str(key).startswith(_NAME)


def _rank(name: Mapping[str, Any]) -> tuple[bool, bool]:
    kind = str(name.get("NAME_TYPE") or "").upper()
    return kind != "PRIMARY", bool(kind)


def _issued_kinds(features: list[dict[str, Any]]) -> dict[str, list[str]]:
    """For each attribute such as PASSPORT_NUMBER, those that the record qualifies it with."""
    keys = {str(key) for feature in features for key in feature}
    kinds = [key.removesuffix(_NUMBER) for key in keys if key.endswith(_NUMBER)]
    return {
        kind + _NUMBER: [kind + end for end in _ISSUERS if kind + end in keys] for kind in kinds
    }

"""Finds the field names that are really someone's data, as in `contacts.ana@example.org`.

A config and a model name their fields and outlive erasure, so such fields are not learned from.
"""

import re
from collections import Counter
from collections.abc import Iterable

from streamer.domain.records import Fields

_MAIL = r"[^\s@.]@[^\s@.]+\.\w"
# A phone or an identifier.
_LONG_NUMBER = r"\d(?:[ ()./-]{0,2}\d){4}"
# The key of a nested object that has a house number before or after some words.
_STREET = r"\.(?:\d+\w?,? [^\W\d]+ [^\W\d]|[^\W\d][^\d.]{9,} \d+\w?$)"
_VALUE = re.compile(f"{_MAIL}|{_LONG_NUMBER}|{_STREET}")
# Some systems number their custom fields. Unlike a person's own key, many records have each.
_MANY_HOLDERS = 20


def named_values(names: Iterable[str], rows: Iterable[Fields]) -> set[str]:
    """Those of `names` that look like a value, and that few of `rows` have."""
    suspects = set(filter(_VALUE.search, names))
    if not suspects:
        return suspects
    holders = Counter[str]()
    total = 0
    for fields in rows:
        holders.update(suspects.intersection(fields))
        total += 1
    enough = min(_MANY_HOLDERS, max(total // 2 + 1, 2))
    return {name for name in suspects if holders[name] < enough}

"""Finds the fields that hold the name of the person whom a record is about."""

import re
from collections.abc import Sequence

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.methods.temporal.lists import is_listed

NAME_TYPES = ("name", "given_name", "middle_name", "surname")
_PART_SIGNS = {
    "given_name": ("first", "given", "forename"),
    "middle_name": ("middle",),
    "surname": ("last", "family", "surname"),
}
_NAME_HEADERS = ("name", "person", "author", "inventor")
# Headers for the names of those around the person whom a record is about.
_OTHER_PARTY = re.compile(
    "assignee|attorney|lawyer|agent|examiner|employer|company|organi[sz]ation|spouse|mother|father"
    "|co[-_ ]?(?:inventor|author)"
)
# Here "first" is a place in a list of people, and no part of a name.
_RANK = re.compile("(?:first|last)[-_ ]?(?:author|inventor)")


def name_fields(config: Config, time: str | None, records: Sequence[Record]) -> dict[str, str]:
    """The field that holds the whole name, or each part of it, by type."""
    usable = [name for name in config.fields if name != time]
    own = [name for name in usable if not _OTHER_PARTY.search(name.lower())]
    return _name_among(own, config, records) or _name_among(usable, config, records)


def _name_among(names: list[str], config: Config, records: Sequence[Record]) -> dict[str, str]:
    found: dict[str, str] = {}
    # Of two fields of one type, "name" is a better guess than "file_name".
    for name in sorted(
        names,
        key=lambda n: (config.fields[n].type == "names", "name" not in n.lower(), len(n), n),
    ):
        part = _name_part(name, config.fields[name].type, bool(records))
        if part and not is_listed(name, config.fields[name].type, records):
            found.setdefault(part, name)
    if "surname" in found and "name" in found and config.fields[found["name"]].type != "name":
        del found["name"]
    return found if found.keys() & {"name", "surname"} else {}


def _name_part(header: str, type: str, sampled: bool) -> str | None:
    """Everything rests on the name, so a header that says "name" outweighs a loose type."""
    header = _RANK.sub("", header.lower())
    if type in ("name", "names", "text") and "name" in header:
        for part, signs in _PART_SIGNS.items():
            if any(sign in header for sign in signs):
                return part
    # Records can show that a field for several names holds only one.
    if (type == "names" and sampled) or (type == "text" and header in _NAME_HEADERS):
        return "name"
    return type if type in NAME_TYPES else None

"""Gives one field name to columns that hold the same thing under different headers."""

from collections.abc import Iterable, Sequence
from itertools import islice

from streamer.formats.tables.table import Table, column_key

_SYNONYMS = (
    "name, full name, customer name, contact name, person name",
    "first name, given name, forename, first, fname, vorname, prénom",
    "last name, surname, family name, last, lname, nachname",
    "dob, date of birth, birth date, birthday, born, geburtsdatum",
    "email, email address, mail",
    "phone, phone number, phone no, telephone, telephone number, tel, telefon",
    "mobile, mobile phone, mobile number, cell, cell phone",
    "address, street, street address, addr, address 1, address line 1",
    "city, town, locality",
    "state, province",
    "postcode, postal code, zip, zip code, plz",
    "company, company name, business, business name, organisation, organization, firm",
    "website, url, web, homepage, web address",
    "gender, sex",
)
_MEANINGS = {column_key(name): group for group in _SYNONYMS for name in group.split(",")}
_SAMPLE_ROWS = 2000
# Two columns hold the same thing when this share of the smaller one's values is in the other.
_SHARED = 0.3
_FEWEST_SHARED = 3


def meaning(column: str) -> str:
    key = column_key(column)
    return _MEANINGS.get(key, key)


class Alignment:
    """The fields known so far: those of the config, then those of each table in turn."""

    def __init__(self, fields: Iterable[str]) -> None:
        self._fields = dict.fromkeys(fields)
        self._earlier: list[tuple[Table, dict[str, str]]] = []

    def align(self, table: Table, columns: Sequence[str]) -> dict[str, str]:
        """Each column's field: by name, then by meaning, then by the values they share."""
        found = {column: column for column in columns if column in self._fields}
        for likeness in (column_key, meaning):
            free = {likeness(field): field for field in reversed(self._free(found))}
            for column in columns:
                if column not in found and (field := free.pop(likeness(column), None)):
                    found[column] = field
        if self._earlier and self._free(found) and len(found) < len(columns):
            found |= self._by_values(table, [c for c in columns if c not in found], found)
        fields = {column: found.get(column, column) for column in columns}
        self._fields.update(dict.fromkeys(fields.values()))
        self._earlier.append((table, fields))
        return fields

    def late_field(self, column: str) -> str:
        """The field of a column that first shows far into a table."""
        key = column_key(column)
        alike = (field for field in self._fields if column_key(field) == key)
        field = column if column in self._fields else next(alike, column)
        self._fields[field] = None
        return field

    def _free(self, found: dict[str, str]) -> list[str]:
        taken = set(found.values())
        return [field for field in self._fields if field not in taken]

    def _by_values(self, table: Table, columns: list[str], found: dict[str, str]) -> dict[str, str]:
        known: dict[str, set[str]] = {field: set() for field in self._free(found)}
        for earlier, fields in self._earlier:
            wanted = [column for column, field in fields.items() if field in known]
            for column, values in _values(earlier, wanted).items():
                known[fields[column]] |= values
        pairs = [
            (shared / min(len(values), len(others)), column, field)
            for column, values in _values(table, columns).items()
            for field, others in known.items()
            if (shared := len(values & others)) >= _FEWEST_SHARED
        ]
        matched: dict[str, str] = {}
        for share, column, field in sorted(pairs, reverse=True):
            if share >= _SHARED and column not in matched and field not in matched.values():
                matched[column] = field
        return matched


def _values(table: Table, columns: list[str]) -> dict[str, set[str]]:
    """Some of each column's values. Small numbers, which any two lists share, are left out."""
    rows = [row for _, row in islice(table.rows(), _SAMPLE_ROWS)] if columns else []
    texts = {c: {column_key(str(row.get(c) or "")[:100]) for row in rows} for c in columns}
    return {c: {v for v in texts[c] if len(v) > (4 if v.isdigit() else 1)} for c in columns}

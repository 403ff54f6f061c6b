"""Gives one field name to columns that hold the same thing under different headers."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from streamer.domain.errors import InputError
from streamer.domain.values import text_fields
from streamer.formats.nesting import spread
from streamer.formats.tables.table import Table, column_key, unused_name
from streamer.values import headers
from streamer.values.text import wordset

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
# Two headers with one of these heads hold the same thing, if they are qualified alike.
_PARTICULAR = headers.NAME_PARTS | wordset(
    "name email phone fax address house_number postcode city region country gender identifier "
    "latitude longitude"
)
# These tell one of an entity's phones or addresses from another.
_USES = wordset(
    "mobile cell handy home business work billing bill shipping ship delivery mailing permanent "
    "nationality citizenship"
)


def meaning(column: str) -> str:
    key = column_key(column)
    return _MEANINGS.get(key, key)


def are_synonyms(one: str, other: str) -> bool:
    return meaning(one) == meaning(other)


def _sense(column: str) -> Hashable:
    """Equal for "user.email" and "E-Mail 1", or "Geburtsdatum" and "Date de naissance"."""
    header = headers.meaning(column)
    is_particular = header.head in _PARTICULAR or header.kind == "birth"
    # A father's name is not a mother's.
    if not is_particular or header.party == "relative":
        return column
    party = "" if header.party == "self" else header.party
    uses = frozenset(_USES.intersection(header.words))
    return header.topic, party, header.other, max(header.number, 1), uses


class Alignment:
    """The fields known so far: those of the config, then those of each table in turn."""

    def __init__(self, fields: Iterable[str]) -> None:
        self._fields = dict.fromkeys(fields)
        self._earlier: list[tuple[Table, dict[str, str]]] = []
        self._by_shared_values: set[tuple[str, str]] = set()

    def align(
        self,
        table: Table,
        columns: Sequence[str],
        stated: Mapping[str, str],
        composed: Collection[str],
    ) -> dict[str, str]:
        """Each column's field: by name, then by meaning, then by the values they share.

        The `stated` columns have their fields already, and the `composed` fields their columns.
        """
        taken = {*stated.values(), *composed}
        found = {c: c for c in columns if c in self._fields and c not in taken}
        has_name_parts = any(headers.meaning(c).head in headers.NAME_PARTS for c in table.columns)
        for likeness in (column_key, meaning, _sense):
            free = {likeness(field): field for field in reversed(self._free(found, taken))}
            for column in columns:
                # Beside "Prénom", "Nom" is no full name.
                if likeness is _sense and has_name_parts and headers.meaning(column).head == "name":
                    continue
                if column not in found and (field := free.pop(likeness(column), None)):
                    found[column] = field
        if self._earlier and self._free(found, taken) and len(found) < len(columns):
            left = [column for column in columns if column not in found]
            alike = self._by_values(table, left, self._free(found, taken))
            self._by_shared_values.update(alike.items())
            found |= alike
        fields = dict(stated)
        for column in columns:
            fields[column] = found.get(column) or unused_name(column, taken)
        self._fields.update(dict.fromkeys([*fields.values(), *composed]))
        self._earlier.append((table, fields))
        return fields

    def shares_values(self, column: str, field: str) -> bool:
        """Whether it was their values that aligned them."""
        return (column, field) in self._by_shared_values

    def late_field(self, column: str) -> str:
        """The field of a column that first shows far into a table."""
        key = column_key(column)
        alike = (field for field in self._fields if column_key(field) == key)
        field = column if column in self._fields else next(alike, column)
        self._fields[field] = None
        return field

    def _free(self, found: dict[str, str], taken: set[str]) -> list[str]:
        used = taken.union(found.values())
        return [field for field in self._fields if field not in used]

    def _by_values(self, table: Table, columns: list[str], free: list[str]) -> dict[str, str]:
        known: dict[str, set[str]] = {field: set() for field in free}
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
    rows = list(_flat_sample(table)) if columns else []
    texts = {c: {column_key(str(row.get(c) or "")[:100]) for row in rows} for c in columns}
    return {c: {v for v in texts[c] if len(v) > (4 if v.isdigit() else 1)} for c in columns}


def _flat_sample(table: Table) -> Iterator[Mapping[str, object]]:
    """The first rows, with nested values under their paths. The first of a list stands for it."""
    for _, row in islice(table.rows(), _SAMPLE_ROWS):
        # A bad row is refused when it is read as a change, with its line.
        with suppress(InputError):
            flat = text_fields(spread(row)) if table.typed else row
            yield {c: v[0] if isinstance(v, list) else v for c, v in flat.items() if v}

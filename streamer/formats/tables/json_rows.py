"""JSON and JSON Lines, streamed: objects one after another, in an array, or in a wrapped array."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.formats.tables.table import Row, Table, column_key
from streamer.formats.tables.text import Text
from streamer.values.headers import ROW, meaning

_CHUNK = 1 << 16
_SAMPLE_ROWS = 1000
# What may stand between records: blanks, commas, comment lines, code fences, a joined file's mark.
_FILLER = r"(?:[\s,\ufeff\x1e]++|(?://|```|#)[^\r\n]*+)*+"
_BETWEEN = re.compile(_FILLER)
_START = re.compile(_FILLER + r"""(?:\{\s*["'}]|\{\s*\w+\s*:|\[\s*(?:[\[{\]"\d]|$))""")

_decode = json.JSONDecoder(strict=False).raw_decode


def is_json(text: Text) -> bool:
    return bool(_START.match(next(text.read(_CHUNK), "")))


def json_table(text: Text) -> Table:
    wrapped = _is_wrapped(text)

    def rows() -> Iterator[Row]:
        return _Scanner(text).wrapped_rows() if wrapped else _Scanner(text).rows()

    columns: dict[str, None] = {}
    for _, row in islice(rows(), _SAMPLE_ROWS):
        columns.update(dict.fromkeys(leaf_names(row)))
    return Table(text.origin.name, list(columns)[: limits.FIELDS], rows, typed=True)


def leaf_names(row: Mapping[str, Any], depth: int = 1) -> Iterator[str]:
    """The dotted names that a nested row's fields get."""
    for name, value in row.items():
        if isinstance(value, dict) and depth < limits.NESTING:
            yield from (f"{name}.{inner}" for inner in leaf_names(value, depth + 1))
        else:
            yield name


def _is_wrapped(text: Text) -> bool:
    """Whether the file holds its records in an array within an object, as APIs give them."""
    scanner = _Scanner(text)
    if scanner.peek() != "{":
        return False
    try:
        only = scanner.value()
    except _TooLongError:
        return True
    if "op" in only or only.keys() == {"schema", "payload"}:
        return False
    origin = text.origin
    key = column_key(origin.id_column)
    has_id = any(column_key(k) == key and not isinstance(v, dict | list) for k, v in only.items())
    arrays = [name for name, value in only.items() if _are_objects(value)]
    of_records = [name for name in arrays if key in map(column_key, only[name][0])]
    if scanner.peek():
        # A line of JSON Lines may hold an array too. A page holds nothing else of a record.
        others = only.keys() - arrays
        return bool(of_records) and not has_id and not any(map(_describes_an_entity, others))
    if has_id and of_records:
        raise InputError(
            f"{origin.name} is one object with an id, and those in its {of_records[0]!r} have ids "
            "too; keep only that array if they are the records, or else put [ ] around the object"
        )
    if not has_id and not arrays and _holds_a_table(only):
        raise InputError(
            f"{origin.name} is one object, with no array of records at its top; save an object "
            'for each record (in pandas, orient="records")'
        )
    return bool(arrays) and not has_id


def _describes_an_entity(key: str) -> bool:
    return meaning(key).head not in ("", ROW, "locator", "number", "money", "quantity", "url")


def _are_objects(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _holds_a_table(only: Mapping[str, Any]) -> bool:
    """Whether an object holds columns, records by key, or records further down."""
    inner = (v for value in only.values() if isinstance(value, dict) for v in value.values())
    objects = sum(isinstance(value, dict) for value in only.values())
    is_all_nested = all(isinstance(value, dict | list) for value in only.values())
    return is_all_nested or objects * 2 > len(only) or any(map(_are_objects, inner))


class _TooLongError(InputError):
    pass


class _Scanner:
    def __init__(self, text: Text) -> None:
        self._name = text.origin.name
        self._note = text.origin.note
        self._chunks = text.read(_CHUNK)
        self._buffer = ""
        self._at = 0
        self._line = 1
        self._array_name: str | None = None

    def rows(self) -> Iterator[Row]:
        while next_character := self.peek():
            if next_character == "[":
                yield from self._array()
            else:
                yield self._row()

    def wrapped_rows(self) -> Iterator[Row]:
        """The records of each object in turn, since an API's pages may be saved in one file."""
        while next_character := self.peek():
            if next_character != "{":
                raise self._error("this follows an object that wraps records, but is not one")
            yield from self._page()

    def _page(self) -> Iterator[Row]:
        found = None
        self._advance(self._at + 1)
        while self.peek() != "}":
            key = self.value()
            if self.peek() != ":":
                raise self._error("this is not valid JSON: a colon is missing")
            self._advance(self._at + 1)
            if self.peek() == "[" and key == self._array_name and found is None:
                # The last page is often empty.
                found = key
                yield from self._array()
            elif self.peek() != "[" or not self._holds_objects():
                self.value()
            elif found is None:
                found = self._array_name = key
                self._note(f"{self._name}: the records are read from its array {key!r}")
                yield from self._array()
            else:
                raise self._error(
                    f"both {found!r} and {key!r} hold objects; keep only the array of records"
                )
        self._advance(self._at + 1)
        if found is None and self._array_name:
            raise self._error(f"this object lacks the array {self._array_name!r} of the first")
        if found is None:
            raise self._too_long()

    def peek(self) -> str:
        """The next character that matters, or "" at the end."""
        while True:
            match = _BETWEEN.match(self._buffer, self._at)
            assert match
            # A fence or comment that is cut off by the buffer's end is matched again, whole.
            if match.end() + 2 < len(self._buffer) or not self._refill():
                self._advance(self._at + len(match[0]))
                return self._buffer[self._at : self._at + 1]

    def value(self) -> Any:
        while True:
            try:
                value, end = _decode(self._buffer, self._at)
                if end < len(self._buffer) or not self._refill():
                    self._advance(end)
                    return value
            except json.JSONDecodeError as error:
                cut_off = error.pos > len(self._buffer) - 10 or "Unterminated" in error.msg
                if not cut_off or not self._refill():
                    self._advance(error.pos)
                    raise self._error(f"this is not valid JSON: {error.msg.lower()}") from None
            except (RecursionError, ValueError):
                raise self._error("the JSON is nested too deeply, or holds a huge number") from None

    def _holds_objects(self) -> bool:
        if len(self._buffer) - self._at < _CHUNK:
            self._refill()
        return self._buffer[self._at + 1 : self._at + _CHUNK].lstrip().startswith("{")

    def _array(self) -> Iterator[Row]:
        self._advance(self._at + 1)
        while (next_character := self.peek()) != "]":
            if not next_character:
                raise self._error("the JSON array is never closed; the file may be cut short")
            yield self._row()
        self._advance(self._at + 1)

    def _row(self) -> Row:
        line, row = self._line, self.value()
        if not isinstance(row, dict):
            raise self._error('each record must be an object, such as {"id": 1, "name": "…"}')
        return line, row

    def _refill(self) -> bool:
        """Double what is unread, so that a long value is parsed only a few times."""
        rest = self._buffer[self._at :]
        if len(rest) > limits.MESSAGE_BYTES:
            raise self._too_long()
        more = "".join(islice(self._chunks, 1 + len(rest) // _CHUNK))
        if more:
            self._buffer, self._at = rest + more, 0
        return bool(more)

    def _advance(self, to: int) -> None:
        self._line += self._buffer.count("\n", self._at, to)
        self._at = to

    def _too_long(self) -> InputError:
        return _TooLongError(
            f"{self._name}, line {self._line}: a record is over {limits.MESSAGE_BYTES:,} "
            "characters long, the limit; leave out its longest fields"
        )

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._name}, line {self._line}: {cause}")

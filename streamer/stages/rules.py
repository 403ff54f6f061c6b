"""Turns a user's rules into constraints on each record's node, as decisions are turned.

So rules bind whatever the matcher and the algorithm. They read only the record and the config: no
value that the model has learned to distrust is hidden from them. A constraint holds only digests.
"""

import unicodedata
from collections.abc import Callable
from hashlib import blake2b
from itertools import islice, product

from streamer.clustering.constraints import Constraint
from streamer.domain.config import Config
from streamer.domain.config.rules import RuleConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Fields, Record
from streamer.domain.suggestions import nearest
from streamer.matching.columns import typed_fields
from streamer.matching.model import Model
from streamer.values.date_orders import DateOrders
from streamer.values.synonyms import respeller
from streamer.values.text import is_filler, squeezed

# Types whose cleaning drops only how a value was written. Others drop part of what it says, as a
# company's drops "Ltd", and so are compared as text.
_STANDARD_FORMS = frozenset(
    {"birth_date", "date", "email", "gender", "identifier", "official_id", "postcode"}
    | {"phone", "shared_phone"}
)
# Shorter numbers, such as 0, are codes rather than fillers.
_SHORTEST_FILLER = 4
_MOST_COMBINATIONS = 64
_DIGEST_BYTES = 12
_NUMBER_BYTES = 7

_Read = Callable[[Fields], list[str]]


class Rules:
    """A rule goes by its place in the config."""

    def __init__(self, config: Config, model: Model) -> None:
        self.each = config.rules
        self._ids = config.records
        self._date_orders = DateOrders(config, model.date_orders)
        columns = {column for rule in self.each for column in rule.columns}
        self._reads = {column: _reader(config, column) for column in columns}

    def added_to(self, constraint: Constraint, record: Record) -> Constraint:
        own = {self._ids.id: record.id.id, self._ids.source: record.id.source}
        fields = own | self._date_orders.settled(record)
        ties: list[str] = []
        values: list[tuple[int, int]] = []
        keys: list[str] = []
        for number, rule in enumerate(self.each):
            if rule.sources and record.id.source not in rule.sources:
                continue
            found = [self._reads[column](fields) for column in rule.columns]
            if not all(found):
                continue
            if rule.apart_on:
                values.append((number, int.from_bytes(_digest(found)[:_NUMBER_BYTES]) + 1))
                continue
            for combination in islice(product(*found), _MOST_COMBINATIONS):
                # Names sort in the rules' order, and no record's key, which names a link, is one.
                name = f"\0{number:04}{_digest(combination).hex()}"
                (ties if rule.together_on else keys).append(name)
        return Constraint(
            constraint.link, constraint.sides, tuple(ties), tuple(values), tuple(keys)
        )

    def behind(self, tie: str) -> RuleConfig:
        """The rule that made one of a constraint's `ties`."""
        return self.each[int(tie[1 : -2 * _DIGEST_BYTES])]


def check_rules(config: Config) -> None:
    """Refuse a rule that could never apply, since it names a field that the data set lacks."""
    known = config.known_fields()
    for rule in config.rules:
        for column in rule.columns:
            if column not in (*known, config.records.id, config.records.source):
                fix = "run `streamer init` to fill in the config's fields"
                if known:
                    fix = nearest(column, known, "fields")
                raise InputError(f"the rule {rule} names {column!r}, which is not a field; {fix}")


def _reader(config: Config, column: str) -> _Read:
    """A function that gives a field's distinct values, in order, without blanks."""
    settings = config.fields.get(column)
    if settings and settings.type in _STANDARD_FORMS:
        read = typed_fields(config)[column].read
        return lambda fields: list(filter(None, read(fields).split(";")))
    respell = respeller(settings.synonyms if settings else ())
    blanks = {"", *map(_text, settings.placeholders if settings else ())}

    def read_text(fields: Fields) -> list[str]:
        value = fields.get(column, "")
        items = [value] if isinstance(value, str) else value
        return sorted({_text(respell(item)) for item in items} - blanks)

    return read_text


def _text(value: str) -> str:
    """Only case and spacing are forgiven, since "A+" is not "A-". A placeholder gives ""."""
    bare = squeezed(value)
    if not bare or (len(bare) >= _SHORTEST_FILLER and bare.isdigit() and is_filler(bare)):
        return ""
    return " ".join(unicodedata.normalize("NFKC", value).casefold().split())


def _digest(values: object) -> bytes:
    return blake2b(ascii(values).encode(), digest_size=_DIGEST_BYTES).digest()

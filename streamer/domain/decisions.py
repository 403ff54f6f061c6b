"""Human decisions, which overrule the model."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any, Literal, NamedTuple, TypeAlias

from streamer.domain.errors import InputError
from streamer.domain.records import Change, RecordId

DECISION_FORMAT = 1

DecisionType: TypeAlias = Literal[
    "link", "unlink", "detach", "ignore-value", "count-value", "withdraw"
]
Status: TypeAlias = Literal["active", "withdrawn", "refused"]

# What each type says, besides who decided it, when and why.
_SUBJECTS = {
    "link": ("records",),
    "unlink": ("records",),
    "detach": ("records", "others"),
    "ignore-value": ("field", "value"),
    "count-value": ("field", "value"),
    "withdraw": ("withdraws",),
}
_NOTES = ("author", "time", "reason")
_MAX_ID_LENGTH = 100
_NAMES_SHOWN = 3


@dataclass(frozen=True, slots=True)
class Decision:
    """What a person decided, with who, when and why.

    `link` joins its two `records`, and `unlink` parts them. `detach` parts each of `records` from
    each of `others`. `ignore-value` blanks a `value` of a `field` for matching, and `count-value`
    keeps one as evidence however many share it. `withdraw` cancels the decision whose id is
    `withdraws`.

    Decisions with one `id` count once. Left empty, it is a digest of everything else.
    """

    type: DecisionType
    records: tuple[RecordId, ...] = ()
    others: tuple[RecordId, ...] = ()
    field: str = ""
    value: str = ""
    withdraws: str = ""
    author: str = ""
    time: str = ""
    reason: str = ""
    id: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.type, str) or self.type not in _SUBJECTS:
            raise InputError(f"a decision's type must be one of {', '.join(_SUBJECTS)}")
        for name in ("field", "value", "withdraws", *_NOTES, "id"):
            _require_text(name, getattr(self, name))
        for name in _SUBJECTS[self.type]:
            if not getattr(self, name):
                raise InputError(f"the {self.type} decision has no {name!r}; add it")
        if self.type in ("link", "unlink") and len(self.records) != 2:
            raise InputError(f"{self.type} takes two records, not {len(self.records)}")
        if len({*self.records, *self.others}) < len(self.records) + len(self.others):
            raise InputError(f"the {self.type} decision names a record twice; name each once")
        if max(len(self.id), len(self.withdraws)) > _MAX_ID_LENGTH:
            raise InputError(f"a decision's id may have at most {_MAX_ID_LENGTH} characters")
        if not self.id:
            digest = blake2b(json.dumps(self.to_dict()).encode(), digest_size=7)
            object.__setattr__(self, "id", f"d{digest.hexdigest()}")

    def to_dict(self) -> dict[str, Any]:
        """The message on the `decisions` topic."""
        message: dict[str, Any] = {"v": DECISION_FORMAT, "id": self.id, "type": self.type}
        for name in (*_SUBJECTS[self.type], *_NOTES):
            value = getattr(self, name)
            message[name] = value if isinstance(value, str) else [r._asdict() for r in value]
        return message

    @classmethod
    def from_dict(cls, message: object) -> "Decision":
        """The inverse of `to_dict`. A record may also be given as its key."""
        if not isinstance(message, Mapping):
            raise InputError('a decision must be an object, such as {"type": "link", ...}')
        if message.get("v", DECISION_FORMAT) != DECISION_FORMAT:
            raise InputError(f"the decision has format {message['v']!r:.20}; upgrade streamer")
        kind: Any = message.get("type")
        values: dict[str, Any] = {}
        for name in (*_SUBJECTS.get(str(kind), ()), *_NOTES, "id"):
            value = message.get(name)
            if value is not None:
                values[name] = _records(name, value) if name in ("records", "others") else value
        return cls(kind, **values)

    def __str__(self) -> str:
        subject = {
            "detach": f"{_names(self.records)} from {_names(self.others)}",
            "ignore-value": f"{self.field} {self.value!r}",
            "count-value": f"{self.field} {self.value!r}",
            "withdraw": self.withdraws,
        }.get(self.type) or " ".join(map(str, self.records))
        return f"{self.id} ({self.type} {subject}{f', by {self.author}' if self.author else ''})"


class Ruling(NamedTuple):
    """What became of a decision. `note` names what withdrew it, or why it was refused."""

    decision: Decision
    status: Status
    note: str = ""


def sides_of(decision: Decision) -> tuple[tuple[RecordId, ...], tuple[RecordId, ...]]:
    """The two sets of records that a link joins, or that an unlink or a detach parts."""
    if decision.type == "detach":
        return decision.records, decision.others
    return decision.records[:1], decision.records[1:]


def _require_text(name: str, value: object) -> None:
    if not isinstance(value, str):
        raise InputError(f"the decision's {name!r} is a {type(value).__name__}; give it text")
    try:
        value.encode()
    except UnicodeError:
        raise InputError(f"the decision's {name!r} is not valid Unicode; send UTF-8") from None


def _records(name: str, items: object) -> tuple[RecordId, ...]:
    if not isinstance(items, list | tuple):
        raise InputError(f'the decision\'s {name!r} must be a list of {{"source": …, "id": …}}')
    return tuple(map(_record, items))


def _record(item: Any) -> RecordId:
    if isinstance(item, Mapping):
        source = item.get("source", "")
        id = item.get("id", "")
    else:
        source, id = RecordId.from_key(item) if isinstance(item, str) else ("", item)
    return Change.delete(id, source=source).record


def _names(records: Sequence[RecordId]) -> str:
    more = len(records) - _NAMES_SHOWN
    return ", ".join(map(str, records[:_NAMES_SHOWN])) + (f" and {more:,} more" if more > 0 else "")

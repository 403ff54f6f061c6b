"""An entity: a cluster's fused values, with the evidence for each."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from streamer.domain.records import RecordId, Value

# `Entity.row` adds these after the fields.
EVIDENCE_COLUMNS = ("_confidence", "_sources", "_rejected")
MESSAGE_BYTES = 890_000
# A message lists this many of a value's sources or records, and of a field's wrong values.
_LISTED = 100

# "unused" is a value that is not judged false: a rounding, or one that a rule passed over.
Verdict: TypeAlias = Literal["chosen", "wrong", "unused"]

_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


class Candidate(NamedTuple):
    """One value that is claimed for a field, in any of its spellings."""

    value: str
    verdict: Verdict
    confidence: float
    records: Sequence[RecordId]
    spellings: Sequence[str] = ()
    # The sources' weights summed, the same after discounting copiers, and support from like values.
    votes: tuple[float, float, float] = (0.0, 0.0, 0.0)

    @property
    def sources(self) -> list[str]:
        return sorted({source for source, _ in self.records if source})


class Choice(NamedTuple):
    """How one field was settled. The chosen candidates come first."""

    value: Value
    candidates: Sequence[Candidate]
    reason: str

    def having(self, verdict: Verdict) -> Iterator[Candidate]:
        return (candidate for candidate in self.candidates if candidate.verdict == verdict)


@dataclass(frozen=True, slots=True)
class Entity:
    """A golden record."""

    size: int
    choices: dict[str, Choice]

    @property
    def fields(self) -> dict[str, Value]:
        return {name: choice.value for name, choice in self.choices.items()}

    def to_dict(self) -> dict[str, Any]:
        """The message on the entities topic. One too large loses evidence, then long fields."""
        evidence, rejected = {}, {}
        for name, choice in self.choices.items():
            evidence[name] = [
                {"confidence": one.confidence, "sources": one.sources[:_LISTED]}
                for one in choice.having("chosen")
            ]
            if len(choice.candidates) > 1 and (wrong := _wrong(choice)):
                rejected[name] = wrong
        message = {
            "v": 1,
            "size": self.size,
            "fields": self.fields,
            "evidence": evidence,
            "rejected": rejected,
        }
        return message if _bytes(message) <= MESSAGE_BYTES else _shortened(message)

    def row(self) -> dict[str, str]:
        """The row of the entities file: the fields, then the evidence as JSON."""
        row, confidence, sources, rejected = {}, {}, {}, {}
        for name, choice in self.choices.items():
            row[name] = choice.value if isinstance(choice.value, str) else ";".join(choice.value)
            chosen = list(choice.having("chosen"))
            confidence[name] = min(one.confidence for one in chosen)
            if named := sorted({source for one in chosen for source in one.sources}):
                sources[name] = named[:_LISTED]
            if len(choice.candidates) > 1 and (wrong := _wrong(choice)):
                rejected[name] = wrong
        cells = (_json(part) if part else "" for part in (confidence, sources, rejected))
        return row | dict(zip(EVIDENCE_COLUMNS, cells, strict=True))


def _wrong(choice: Choice) -> list[dict[str, Any]]:
    return [
        {
            "value": one.value,
            "records": [{"source": source, "id": id} for source, id in one.records[:_LISTED]],
        }
        for one in list(choice.having("wrong"))[:_LISTED]
    ]


def _bytes(data: object) -> int:
    return len(_json(data).encode())


def _shortened(message: dict[str, Any]) -> dict[str, Any]:
    message["truncated"] = True
    excess = _bytes(message) - MESSAGE_BYTES
    for part in (message["rejected"], message["evidence"], message["fields"]):
        for size, name in sorted(((_bytes({n: v}) - 2, n) for n, v in part.items()), reverse=True):
            if excess <= 0:
                break
            del part[name]
            excess -= size
    return message

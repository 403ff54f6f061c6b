"""An entity: a cluster's fused values, with the evidence for each."""

import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import orjson

from streamer.domain.records import Record, RecordId, Value
from streamer.fusion.claims import as_text
from streamer.fusion.trust import Trust

# The entities file has these after the fields.
EVIDENCE_COLUMNS = ("_confidence", "_sources", "_rejected")
MESSAGE_BYTES = 890_000
# A message lists this many of a value's sources or records, and of a field's wrong values.
_LISTED = 100
# So many characters stay within the limit, however JSON spells them.
_SURELY_FITS = 50_000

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


class Entity:
    """A golden record."""

    def __init__(self, size: int, choices: dict[str, Choice]) -> None:
        self.size, self.choices = size, choices

    @property
    def fields(self) -> dict[str, Value]:
        return {name: choice.value for name, choice in self.choices.items()}

    def to_dict(self) -> dict[str, Any]:
        """The message on the entities topic. One too large loses evidence, then long fields."""
        evidence: dict[str, list[Any]] = {}
        rejected = {}
        for name, choice in self.choices.items():
            chosen = evidence[name] = []
            for one in choice.candidates:
                if one.verdict == "chosen":
                    chosen.append({"confidence": one.confidence, "sources": one.sources[:_LISTED]})
            if len(choice.candidates) > len(chosen) and (wrong := _wrong(choice)):
                rejected[name] = wrong
        message = _message(self.size, self.fields, evidence, rejected)
        return message if _bytes(message) <= MESSAGE_BYTES else _shortened(message)

    def row(self) -> dict[str, str]:
        """The fields as cells of the entities file."""
        return {n: v if isinstance(v, str) else ";".join(v) for n, v in self.fields.items()}

    def evidence_cells(self) -> list[str]:
        """The cells of `EVIDENCE_COLUMNS`, as JSON."""
        confidence, sources, rejected = {}, {}, {}
        for name, choice in self.choices.items():
            chosen = list(choice.having("chosen"))
            confidence[name] = min(one.confidence for one in chosen)
            if named := sorted({source for one in chosen for source in one.sources}):
                sources[name] = named[:_LISTED]
            if len(choice.candidates) > 1 and (wrong := _wrong(choice)):
                rejected[name] = wrong
        return [_json(part) if part else "" for part in (confidence, sources, rejected)]


class LoneEntity(Entity):
    """The entity of one record. Most are, so its message is made without `choices`."""

    def __init__(self, record: Record, trust: Trust) -> None:
        self.size, self._record, self._trust = 1, record, trust

    @cached_property
    def choices(self) -> dict[str, Choice]:  # type: ignore[override]
        id, alone = self._record.id, self._trust.alone
        return {
            name: Choice(
                value,
                [Candidate(as_text(value), "chosen", alone(id.source, name), [id])],
                "there is one record",
            )
            for name, value in self.fields.items()
        }

    @property
    def fields(self) -> dict[str, Value]:
        return {
            name: text if isinstance(value, str) else value
            for name, value in sorted(self._record.fields.items())
            if (text := as_text(value))
        }

    def to_dict(self) -> dict[str, Any]:
        fields, source, alone = self.fields, self._record.id.source, self._trust.alone
        if len(fields) * len(source) + len(str(fields)) > _SURELY_FITS:
            return super().to_dict()
        sources = [source] if source else []
        evidence = {
            name: [{"confidence": alone(source, name), "sources": sources}] for name in fields
        }
        return _message(1, fields, evidence, {})


def _message(size: int, fields: object, evidence: object, rejected: object) -> dict[str, Any]:
    return {"v": 1, "size": size, "fields": fields, "evidence": evidence, "rejected": rejected}


def _wrong(choice: Choice) -> list[dict[str, Any]]:
    return [
        {
            "value": one.value,
            "records": [{"source": source, "id": id} for source, id in one.records[:_LISTED]],
        }
        for one in list(choice.having("wrong"))[:_LISTED]
    ]


def _bytes(data: object) -> int:
    return len(orjson.dumps(data))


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

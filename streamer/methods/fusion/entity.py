"""An entity: a cluster's fused values, with the evidence for each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import orjson

from streamer.domain.records import Fields, RecordId
from streamer.methods.fusion.choice import LISTED, Candidate, Choice
from streamer.methods.fusion.message import message
from streamer.methods.fusion.tally import as_text
from streamer.methods.fusion.trust import Trust

# The entities file has these after the fields.
EVIDENCE_COLUMNS = ("_confidence", "_sources", "_rejected")
MESSAGE_BYTES = 890_000


@dataclass
class Entity:
    """A golden record."""

    size: int
    # How many records it was fused from, if that is only a sample. Otherwise 0.
    sampled: int
    fields: Fields
    # The records behind each field that all give alike. Most do, and need no `Choice`.
    _agreed: dict[str, list[RecordId]]
    _contested: dict[str, Choice]
    _trust: Trust

    @cached_property
    def choices(self) -> dict[str, Choice]:
        return {name: self._choice(name) for name in self.fields}

    def _choice(self, name: str) -> Choice:
        value = self.fields[name]
        if name in self._contested:
            return self._contested[name]._replace(value=value)
        ids = self._agreed[name]
        confidence = self._trust.unopposed[tuple(id.source for id in ids), name]
        reason = "there is one record" if self.size == 1 else "no record disagrees"
        return Choice(value, [Candidate(as_text(value), "chosen", confidence, ids)], reason)

    def to_json(self) -> bytes:
        """The message on the entities topic. One too large loses evidence, then long fields."""
        whole = message(
            self.size, self.sampled, self.fields, self._agreed, self._contested, self._trust
        )
        if len(whole) <= MESSAGE_BYTES:
            return whole
        return orjson.dumps(_shortened(orjson.loads(whole)))

    def to_dict(self) -> dict[str, Any]:
        parsed: dict[str, Any] = orjson.loads(self.to_json())
        return parsed

    def row(self) -> dict[str, str]:
        """The fields as cells of the entities file."""
        return {n: v if isinstance(v, str) else ";".join(v) for n, v in self.fields.items()}

    def evidence_cells(self) -> list[str]:
        """The cells of `EVIDENCE_COLUMNS`, as JSON."""
        confidence = {}
        sources = {}
        rejected = {}
        for name, choice in self.choices.items():
            chosen = list(choice.having("chosen"))
            confidence[name] = min(one.confidence for one in chosen)
            named = sorted({source for one in chosen for source in one.sources})
            if named:
                sources[name] = named[:LISTED]
            if len(choice.candidates) > 1 and (wrong := _wrong(choice)):
                rejected[name] = wrong
        return [
            orjson.dumps(part).decode() if part else "" for part in (confidence, sources, rejected)
        ]


def _wrong(choice: Choice) -> list[dict[str, Any]]:
    return [
        {
            "value": one.value,
            "records": [{"source": source, "id": id} for source, id in one.records[:LISTED]],
        }
        for one in list(choice.having("wrong"))[:LISTED]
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

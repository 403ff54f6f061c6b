"""How one field of an entity was settled, and the values that were claimed for it."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

from streamer.domain.records import RecordId, Value

# A message lists this many of a value's sources or records, and of a field's wrong values.
LISTED = 100

# "unused" is a value that is not judged false: a rounding, or one that a rule passed over.
Verdict: TypeAlias = Literal["chosen", "wrong", "unused"]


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

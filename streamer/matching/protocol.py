"""What the stages need from a matcher."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from streamer.domain.records import Record
from streamer.domain.weights import Identity, Indexes, Weights
from streamer.matching.matcher import Evidence


class Matching(Protocol):
    """Pure functions of the records, the config and the model.

    No result may depend on what else is in the call, on order, or on the process.
    """

    # Gives a prepared profile's. None if no setting keeps records apart.
    identity: Callable[[Any], Identity] | None

    def clean(self, records: Sequence[Record]) -> list[Any]:
        """Each record's *profile*: all that scoring needs, as data that msgpack can hold.

        Records with equal profiles are interchangeable.
        """

    def prepare(self, profiles: Sequence[Any]) -> list[Any]:
        """Profiles, whose lists are now tuples, in the form that is quickest to score."""

    def keys(self, prepared: Any) -> bytes:
        """Blocking keys, packed as `matching.fragments` says."""

    def canonical(self, field: str, value: str) -> str:
        """A value's cleaned form, which its other spellings share."""

    def explain(self, a: Record, b: Record) -> Sequence[Evidence]:
        """The reasons for and against a match, with their weights."""

    def levels(
        self, prepared: Sequence[Any], left: Indexes, right: Indexes
    ) -> dict[str, list[str]]:
        """For each thing that is compared, how alike it is in each pair, in words."""

    def score(self, prepared: Sequence[Any], left: Indexes, right: Indexes) -> Weights:
        """The weight of each pair `prepared[left[i]]`, `prepared[right[i]]`. It is symmetric.

        A profile against itself says what two copies are: one entity if above the threshold, rivals
        if `APART`, and otherwise too vague to match anything.
        """

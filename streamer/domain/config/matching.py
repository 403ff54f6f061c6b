"""Settings for comparing records."""

from collections.abc import Sequence

from pydantic import Field, field_validator

from streamer.domain.config.section import Section
from streamer.domain.config.temporal import DateOrder


class FieldConfig(Section):
    """How one field is compared."""

    type: str
    """What the field holds, such as name, address or phone. "ignore" leaves it uncompared."""
    placeholders: tuple[str, ...] = ()
    """Values that stand for no value, beside the usual ones such as "n/a"."""
    date_order: DateOrder | None = None
    """How 03/04/2020 is read in this field. By default that is learned for each source."""
    synonyms: tuple[tuple[str, ...], ...] = ()
    """Groups of words or phrases that mean the same, such as [["IBM", "Big Blue"]]."""

    @field_validator("synonyms", mode="before")
    @classmethod
    def _are_groups(cls, groups: object) -> object:
        if not isinstance(groups, list | tuple) or any(isinstance(one, str) for one in groups):
            raise ValueError('write a list of groups, as in [["IBM", "Big Blue"]]')
        return groups

    @field_validator("synonyms")
    @classmethod
    def _each_has_one_meaning(cls, groups: Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
        seen: set[str] = set()
        for group in groups:
            terms = {" ".join(term.casefold().split()) for term in group}
            if len(terms) < 2 or "" in terms:
                raise ValueError(f"{list(group)} needs two or more different terms, and no blank")
            if terms & seen:
                raise ValueError(f"{min(terms & seen)!r} is in two groups; make them one")
            seen |= terms
        return groups


class MatchingConfig(Section):
    """Which records may match."""

    threshold: float = 0.5
    """A pair matches above this probability. Higher gives fewer false matches, and misses more."""
    one_per_source: bool = False
    """Keep two records of one source apart."""
    key: str | None = None
    """A trusted identifier that decides alone."""
    dedupe: bool = True
    """When false, each record is its own entity."""
    window: int = Field(default=32, ge=1, le=1000)
    """Under each blocking key, a record is compared with this many neighbours on either side."""
    candidates: int = Field(default=30, ge=1, le=1000)
    """Blocking keys are learned to give at most this many comparisons for each record."""

    @field_validator("threshold")
    @classmethod
    def _is_a_probability(cls, threshold: float) -> float:
        if not 0 < threshold < 1:
            raise ValueError(f"{threshold:g} is not above 0 and below 1; write 90% as 0.9")
        return threshold

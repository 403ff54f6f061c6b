"""Settings for comparing records."""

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

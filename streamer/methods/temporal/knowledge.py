"""All that temporal linkage learns, which is frozen as the model's "temporal" section.

Its tables of names and tokens are keyed by digest: see `matching/digests.pyx`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.methods.temporal.attributes import Attribute, plan
from streamer.methods.temporal.name_fields import name_fields


@dataclass
class Knowledge:
    # The field for the whole name or for each part, by type.
    name_fields: dict[str, str]
    attributes: list[Attribute]
    # The years in one step of a decay curve.
    unit: float = 1.0
    # The types that the name's fields had in the config.
    name_types: dict[str, str] = field(default_factory=dict)
    # The rarity of common given names and surnames, and that of all others, in quarter bits.
    given_names: dict[str, int] = field(default_factory=dict)
    surnames: dict[str, int] = field(default_factory=dict)
    rare_name: int = 44
    # The log2 odds that two records with one name of usual rarity match, and the gain for each
    # further bit of rarity.
    namesake: float = -1.5
    per_bit: float = 0.6
    # For names with enough records to tell: how many quarter bits the odds above are out by.
    corrections: dict[str, int] = field(default_factory=dict)
    # The bits for two records whose other fields are all missing, against the average pair.
    baseline: float = 0.0
    # The log2 odds that two records match when names say nothing.
    stranger: float = -10.0
    # The bits lost for each year between two records.
    per_year: float = 0.15
    # What it was learned from.
    entities: int = 0
    labelled: bool = False

    @classmethod
    def presumed(
        cls, config: Config, time: str | None, records: Sequence[Record] = (), unit: float = 1.0
    ) -> "Knowledge":
        named = name_fields(config, time, records)
        types = {name: config.fields[name].type for name in sorted(named.values())}
        return cls(named, plan(config, time, records, unit), unit, types)

    @classmethod
    def from_section(cls, section: Mapping[str, Any]) -> "Knowledge":
        return cls(**{**section, "attributes": [Attribute(**a) for a in section["attributes"]]})

    @classmethod
    def of(cls, section: Mapping[str, Any] | None, config: Config, time: str | None) -> "Knowledge":
        """What was learned, with defaults for any field whose type has been edited since."""
        presumed = cls.presumed(config, time)
        if section is None:
            return presumed
        known = cls.from_section(section)
        types = {name: settings.type for name, settings in config.fields.items()}
        if any(types.get(name) != kind for name, kind in known.name_types.items()):
            return presumed
        kept = [a for a in known.attributes if a.kind == "surname" or types.get(a.name) == a.type]
        covered = {*known.name_fields.values(), *(a.name for a in kept)}
        added = plan(config, time, (), known.unit)
        known.attributes = kept + [
            a for a in added if a.name not in covered and a.kind != "surname"
        ]
        return known

    def to_section(self) -> dict[str, Any]:
        section = asdict(self)
        for attribute in section["attributes"]:
            attribute["weighing"] = list(attribute["weighing"])
        return section

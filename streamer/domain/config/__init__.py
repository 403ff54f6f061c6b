"""The config: what a person may edit. What is learned from data is in the model."""

from collections.abc import Mapping
from typing import Any, Literal, get_args

from pydantic import Field, ValidationError, field_validator
from pydantic_core import ErrorDetails

from streamer.domain.config.clustering import ClusteringConfig
from streamer.domain.config.fusion import FusionConfig
from streamer.domain.config.groups import GroupsConfig
from streamer.domain.config.inputs import EventsConfig, InputConfig, RecordsConfig
from streamer.domain.config.matching import FieldConfig, MatchingConfig
from streamer.domain.config.relations import RelationsConfig
from streamer.domain.config.rules import RuleConfig
from streamer.domain.config.section import Section
from streamer.domain.config.service import KafkaConfig, StoreConfig
from streamer.domain.config.temporal import DateOrder, TemporalConfig
from streamer.domain.errors import InputError
from streamer.domain.suggestions import suggestion

# Tables that say where data travels. All the others decide which records share a cluster.
_PLUMBING = {"name", "model", "records", "kafka", "store", "inputs", "events"}


class Config(Section):
    """The settings of one data set."""

    format: Literal[1] = 1
    """The version of this file's format."""
    name: str = Field(default="streamer", pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,199}$")
    """Names the data set's topics and Redis keys."""
    model: str | None = None
    """The learned model's file, relative to this one."""
    records: RecordsConfig = RecordsConfig()
    fields: dict[str, FieldConfig] = Field(default_factory=dict)
    """The fields that are compared. Others are stored and otherwise ignored."""
    matching: MatchingConfig = MatchingConfig()
    rules: tuple[RuleConfig, ...] = ()
    """What must hold of every cluster, and blocking keys of your own."""
    clustering: ClusteringConfig = ClusteringConfig()
    inputs: dict[str, InputConfig] = Field(default_factory=dict)
    """What is particular to each source, by its name."""
    events: EventsConfig = EventsConfig()
    temporal: TemporalConfig = TemporalConfig()
    fusion: FusionConfig = FusionConfig()
    groups: GroupsConfig = GroupsConfig()
    relations: RelationsConfig = RelationsConfig()
    kafka: KafkaConfig = KafkaConfig()
    store: StoreConfig = StoreConfig()

    @field_validator("rules", mode="before")
    @classmethod
    def _several_tables(cls, rules: object) -> object:
        if isinstance(rules, Mapping):
            raise ValueError("write [[rules]], with two brackets, above each rule")
        return rules

    @field_validator("inputs")
    @classmethod
    def _one_input_a_topic(cls, inputs: dict[str, InputConfig]) -> dict[str, InputConfig]:
        topics = [one.topic for one in inputs.values() if one.topic]
        for topic in topics:
            if topics.count(topic) > 1:
                raise ValueError(f"two inputs read the topic {topic}; remove one")
        return inputs

    @classmethod
    def parse(cls, tables: Mapping[str, Any]) -> "Config":
        """Validate plain data. A mistake raises `InputError`, naming the key and the fix."""
        try:
            return cls.model_validate(tables)
        except ValidationError as error:
            raise InputError("; ".join(map(_describe, error.errors()))) from None

    def changed(self, changes: Mapping[str, Any]) -> "Config":
        """A copy with dotted keys set, such as `{"matching.key": "vat"}`. None leaves a key be.

        `rules` are added to those that it has.
        """
        tables = self.model_dump(exclude_unset=True)
        for path, value in changes.items():
            if path == "rules" and value:
                tables[path] = tuple(dict.fromkeys((*self.rules, *self.parse({path: value}).rules)))
            elif value is not None:
                *parents, key = path.split(".")
                if len(parents) > 2 and parents[0] == "inputs":
                    # A source's name may have dots of its own.
                    parents = ["inputs", ".".join(parents[1:])]
                table = tables
                for parent in parents:
                    table = table.setdefault(parent, {})
                table[key] = value
        return self.parse(tables)

    def known_fields(self) -> list[str]:
        """The fields that have a type, and the key."""
        return [*self.fields, *filter(None, [self.matching.key])]

    def compared_fields(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.type != "ignore"]

    def trusted_fields(self) -> list[str]:
        """The fields that the user says identify an entity: the key, and the unique ones."""
        return [*filter(None, [self.matching.key]), *self.fusion.unique]

    def record_time(self) -> str | None:
        """The column that dates every record, if one is named."""
        return self.temporal.time

    def time_orders(self) -> dict[str, DateOrder | None]:
        """For each of `time_columns`, whether the config puts its day or its month first."""
        return dict.fromkeys(self.time_columns(), self.temporal.date_order)

    def time_columns(self) -> dict[str, str]:
        """The columns that date a record, each with the first setting that names it."""
        columns = {self.temporal.time: "--time"} if self.temporal.time else {}
        for name, rule in self.fusion.fields.items():
            if rule.by:
                columns.setdefault(rule.by, f"fusion.fields.{name}.by")
        return columns

    def deciding(self) -> dict[str, Any]:
        """The settings that decide the clusters. A store is tied to them and to the model.

        Defaults are left out, so that a setting added later does not disown existing stores.
        """
        tables = self.model_dump(mode="json", exclude=_PLUMBING, exclude_defaults=True)
        declared = self.declared_distinct()
        if declared:
            tables["inputs"] = {name: {"distinct": distinct} for name, distinct in declared.items()}
        return tables

    def declared_distinct(self) -> dict[str, bool]:
        """The sources that are said to have no duplicates of their own, or to have some."""
        inputs = sorted(self.inputs.items())
        return {name: one.distinct for name, one in inputs if one.distinct is not None}


def _describe(error: ErrorDetails) -> str:
    path = ".".join(map(str, error["loc"]))
    if error["type"] == "missing":
        return f"{path} is missing; add it"
    if error["type"] == "string_pattern_mismatch":
        return (
            f"{path}: {error['input']!r:.60} cannot name a topic; write up to 200 of A-Z, a-z, "
            "0-9, '.', '_' and '-', starting with a letter or a digit"
        )
    if path == "format":
        return f"format: this streamer reads format 1, not {error['input']!r:.60}; upgrade streamer"
    if error["type"] == "literal_error":
        return f"{path} cannot be {error['input']!r:.60}; choose {error['ctx']['expected']}"
    if error["type"] != "extra_forbidden":
        return f"{path}: {error['msg'].removeprefix('Value error, ')}"
    known = _keys_at(error["loc"][:-1])
    fix = suggestion(str(error["loc"][-1]), known, "the keys here are")
    return f"{path} is not a setting; {fix}"


def _keys_at(path: tuple[int | str, ...]) -> list[str]:
    section: type[Section] = Config
    for step in path:
        field = section.model_fields.get(str(step))
        for kind in (field.annotation, *get_args(field.annotation)) if field else ():
            if isinstance(kind, type) and issubclass(kind, Section):
                section = kind
    return list(section.model_fields)

"""Where fusion plugs into learning and the engine."""

from collections.abc import Callable, Mapping, Sequence
from hashlib import blake2b
from typing import Any, TypeAlias

from streamer.domain.config import Config
from streamer.domain.config.fusion import FusionConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Record, RecordId
from streamer.matching.model import Model
from streamer.methods.fusion.accu_copy import learn_trust
from streamer.methods.fusion.claims import readings_of
from streamer.methods.fusion.entity import EVIDENCE_COLUMNS, Entity
from streamer.methods.fusion.explain import explain
from streamer.methods.fusion.fuser import Fuser
from streamer.methods.uniqueness import learning
from streamer.methods.uniqueness.linkage import Constraints
from streamer.methods.uniqueness.listings import ListingMatcher
from streamer.methods.uniqueness.solver import UniquenessSolver

__all__ = [
    "EVIDENCE_COLUMNS",
    "Entity",
    "Fuser",
    "describe",
    "explain",
    "learn",
    "matcher",
    "solver",
]

Section: TypeAlias = Mapping[str, Any]

# Between two sources, nothing tells which is right.
_FEWEST_SOURCES = 3
_NAMED = 3


def learn(
    settings: FusionConfig,
    config: Config,
    model: Model,
    records: Sequence[Record],
    resolve: Callable[[Section | None], list[list[Record]]],
    labels: Mapping[RecordId, str],
) -> tuple[FusionConfig, dict[str, Any]]:
    """The sources' accuracy and copying, and what `unique` needs. Labels say who is who."""
    section: dict[str, Any] = {}
    sourced = len({record.id.source for record in records} - {""}) >= _FEWEST_SOURCES
    if settings.unique:
        settings = learning.with_identifier(settings, config, records)
        listings = matcher(settings, None, config, model)
        section["identifier"] = settings.identifier
        section["common_names"] = learning.common_names(listings, records)
    elif not sourced:
        return settings, section
    clusters = _relabelled(resolve(section if settings.unique else None), labels)
    if settings.unique:
        section["smoothing"] = learning.smoothings(listings, settings.unique, clusters)
    if sourced:
        # What made the clusters agrees within them, which says nothing about a source.
        decisive = (config.matching.key or "", *section.get("identifier", ()))
        # Nor is a record's own date, an outdated value or one of several a mistake.
        rules = settings.fields.items()
        unvoted = (name for name, rule in rules if rule.rule in ("all", "newest"))
        skipped = frozenset((*decisive, *unvoted, *config.time_columns()))
        section |= learn_trust(clusters, readings_of(config, model), skipped)
    return settings, section


def _relabelled(
    clusters: Sequence[Sequence[Record]], labels: Mapping[RecordId, str]
) -> list[list[Record]]:
    """The clusters as the labels correct them, in an order that is as good as random."""
    groups: dict[int | str, list[Record]] = {}
    for number, records in enumerate(clusters):
        for record in records:
            groups.setdefault(labels.get(record.id, number), []).append(record)
    ordered = (sorted(records, key=lambda record: record.id) for records in groups.values())
    return sorted(ordered, key=lambda records: blake2b(records[0].id.key.encode()).digest())


def describe(settings: FusionConfig, section: Section | None) -> list[str]:
    """What `init` prints."""
    lines = []
    if settings.unique:
        lines.append(
            f"Unique: {', '.join(settings.unique)}. "
            f"An entity is named by {' and '.join(settings.identifier)}."
        )
    if accuracy := (section or {}).get("accuracy"):
        ranked = sorted(accuracy, key=lambda source: (-accuracy[source], source))
        shown = [f"{source} {accuracy[source]:.0%}" for source in ranked]
        if len(shown) > 2 * _NAMED + 1:
            shown[_NAMED:-_NAMED] = [f"{len(shown) - 2 * _NAMED:,} more"]
        lines.append(f"Source accuracy: {', '.join(shown)}.")
    if copying := sorted((section or {}).get("copying", ()), key=lambda pair: -pair[2]):
        pairs = ", ".join(f"{one} and {other}" for one, other, _ in copying[:_NAMED])
        more = f", and {len(copying) - _NAMED:,} more pairs" if len(copying) > _NAMED else ""
        lines.append(f"Sources that seem to copy, and so share a vote: {pairs}{more}.")
    return lines


def matcher(
    settings: FusionConfig, section: Section | None, config: Config, model: Model
) -> ListingMatcher:
    """The matcher for `unique`, whose edges decide what the solver sees together."""
    if config.matching.key or not config.matching.dedupe:
        flag = "--key" if config.matching.key else "--no-dedupe"
        raise InputError(f"{flag} and --unique each decide the clusters; drop one of them")
    common = (section or {}).get("common_names", ())
    return ListingMatcher(learning.completed(settings, section, config), common, config, model)


def solver(
    settings: FusionConfig, section: Section | None, matcher: ListingMatcher
) -> UniquenessSolver:
    """The solver for `unique`."""
    rates = Constraints(settings.several_values, settings.shared_values, settings.source_violations)
    return UniquenessSolver(rates, matcher.exact, matcher.one_per_source)

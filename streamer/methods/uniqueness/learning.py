"""What `init` learns for linkage under uniqueness constraints."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from streamer.domain.config import Config
from streamer.domain.config.fusion import FusionConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Record
from streamer.matching.digests import listed
from streamer.methods.fusion.claims import as_text
from streamer.methods.uniqueness.listings import ListingMatcher
from streamer.methods.uniqueness.match import smoothing

_NAMING_TYPES = (("company",), ("name",), ("given_name", "surname"), ("title",))
# A name with this many values of every unique column is a chain, or a common name.
_COMMON = 8
_MAX_COMMON = 10_000


def with_identifier(
    settings: FusionConfig, config: Config, records: Sequence[Record]
) -> FusionConfig:
    """The settings, checked against the data, with an identifier chosen if they name none."""
    columns = sorted({name for record in records for name in record.fields})
    for name in (*settings.unique, *settings.identifier):
        if records and name not in columns:
            raise InputError(
                f"no record has the column {name!r} that --unique or the config's fusion table "
                f"names; the columns are {', '.join(columns[:30])}"
            )
    if settings.identifier or not records:
        return settings
    free = [name for name in columns if name not in settings.unique]
    if not free:
        raise InputError("--unique names every column; leave out the one that names an entity")

    def variety(name: str) -> int:
        texts = {as_text(record.fields.get(name, "")) for record in records}
        return sum(any(map(str.isalpha, text)) for text in texts)

    return settings.model_copy(
        update={"identifier": _identifier_among(sorted(free, key=variety, reverse=True), config)}
    )


def completed(
    settings: FusionConfig, section: Mapping[str, Any] | None, config: Config
) -> FusionConfig:
    """The settings with an identifier, for a config in which `init` wrote none."""
    if settings.identifier or not settings.unique:
        return settings
    free = sorted(config.fields.keys() - {*settings.unique})
    identifier = (section or {}).get("identifier") or _identifier_among(free, config)
    return settings.model_copy(update={"identifier": identifier})


def _identifier_among(columns: Sequence[str], config: Config) -> list[str]:
    """The first columns of a type that names things, or else the first that is compared."""
    types = {name: config.fields[name].type for name in columns if name in config.fields}
    for kinds in _NAMING_TYPES:
        found = ([name for name in types if types[name] == kind] for kind in kinds)
        identifier = [names[0] for names in found if names]
        if identifier:
            return identifier
    return ([name for name in types if types[name] != "ignore"] or list(columns))[:1]


def common_names(matcher: ListingMatcher, records: Sequence[Record]) -> list[str]:
    """The digests of the identifiers that stand for many entities."""
    seen = {
        (name, column, value)
        for _, fields in records
        if (name := matcher.name_of(fields))
        for column, values in enumerate(matcher.values_of(fields))
        for value in values
    }
    counts = Counter((name, column) for name, column, _ in seen)
    fewest = {name: count for (name, _), count in counts.most_common()}
    common = sorted((-count, name) for name, count in fewest.items() if count >= _COMMON)
    return listed([name for _, name in common[:_MAX_COMMON]])


def smoothings(
    matcher: ListingMatcher, unique: Sequence[str], clusters: Sequence[Sequence[Record]]
) -> dict[str, float]:
    """MATCH's α for each unique column, over the entities that have a choice of values."""
    sources: list[dict[tuple[int, str], set[object]]] = [{} for _ in unique]
    for entity, records in enumerate(clusters):
        several = len({id.source for id, _ in records}) > 1
        for id, fields in records:
            for edges, values in zip(sources, matcher.values_of(fields), strict=True):
                for value in values:
                    edges.setdefault((entity, value), set()).add((several and id.source) or id)
    alphas = {}
    for name, edges in zip(unique, sources, strict=True):
        degrees = Counter(entity for entity, _ in edges)
        numbers = {value: -i for i, value in enumerate(sorted({v for _, v in edges}), 1)}
        weights = {(e, numbers[v]): len(s) for (e, v), s in edges.items() if degrees[e] > 1}
        if weights:
            alphas[name] = max(1.0, round(smoothing(weights), 3))
    return alphas

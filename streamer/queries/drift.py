"""Says how the latest records differ from those that the model was learned from.

Each test asks for a tenfold change among enough records, so that chance and the order of a load
raise no alarm.
"""

from collections.abc import Iterator

from streamer.domain.caveats import Caveat
from streamer.matching.census import Census
from streamer.matching.health import RETRAIN
from streamer.stages.match.recent import recent_ids
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.state.store import Store
from streamer.state.tables import SOURCES

_FAR = 10
# A count says something once it is expected to be this high.
_ENOUGH = 20


def drift_warnings(store: Store, setup: Setup) -> list[Caveat]:
    learned = setup.model.census
    if not learned.records:
        return []
    reader = Reader(store)
    stored = reader.cluster_state().records
    recent = _recent_census(reader, setup)
    return [
        *_new_sources(store, learned, stored),
        *_blank_fields(learned, recent),
        *(_match_rate(learned, recent, stored) if setup.model.matches else ()),
    ]


def _recent_census(reader: Reader, setup: Setup) -> Census:
    records = reader.records(recent_ids(reader.store))
    homes = reader.clusters_of([record.id for record in records])
    # A record that is not yet clustered would pass for one with no match.
    clustered = {record.id: home for record, home in zip(records, homes, strict=True) if home}
    sizes = reader.sizes(list(clustered.values()))
    records = [record for record in records if record.id in clustered]
    return Census.of(records, setup.config.compared_fields(), sum(size > 1 for size in sizes))


def _new_sources(store: Store, learned: Census, stored: int) -> Iterator[Caveat]:
    if not learned.sources:
        return
    counts = {key.decode(): int(row) for page in store.scan(SOURCES) for key, row in page}
    # Learning sees a sample, which may miss a small source.
    sampled = min(1, learned.records / max(stored, 1))
    new = [
        repr(source)
        for source, count in sorted(counts.items())
        if source and source not in learned.sources and count * sampled >= _ENOUGH
    ]
    if new:
        text = f"the model was not learned from these sources: {', '.join(new)}; {RETRAIN}"
        yield Caveat("new-source", text)


def _blank_fields(learned: Census, recent: Census) -> Iterator[Caveat]:
    for source, count in sorted(recent.sources.items()):
        for name, filled in sorted(learned.filled.get(source, {}).items()):
            share = filled / learned.sources[source]
            now = recent.filled[source].get(name, 0)
            if share * count >= max(_ENOUGH, _FAR * now):
                where = f" of the source {source!r}" if source else ""
                yield Caveat(
                    "blank-field",
                    f"the field {name!r}{where} has gone blank: {now / count:.0%} of recent "
                    f"records have it, and {share:.0%} did at learning; check its producer and its "
                    f"mapping, or if it is gone for good, {RETRAIN}",
                )


def _match_rate(learned: Census, recent: Census, stored: int) -> Iterator[Caveat]:
    # A record's chance of a match grows with the number of others: at most in proportion, and
    # hardly at all if entities are large or arrive whole.
    share = learned.matched / learned.records
    lowest, highest = sorted((share, min(1, share * stored / learned.records)))
    alone = recent.records - recent.matched
    too_few = lowest * recent.records >= max(_ENOUGH, _FAR * recent.matched)
    too_many = recent.matched >= max(_ENOUGH, _FAR * highest * recent.records)
    # Where matches were common, they cannot grow tenfold, but their absence can shrink.
    too_few_alone = (1 - highest) * recent.records >= max(_ENOUGH, _FAR * alone)
    if too_few or too_many or too_few_alone:
        yield Caveat(
            "match-rate",
            f"{recent.matched / recent.records:.0%} of recent records match another, and "
            f"{share:.0%} did at learning; `streamer explain` some of them, and if the data has "
            f"changed, {RETRAIN}",
        )

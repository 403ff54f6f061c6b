"""A cluster over time: its values, its records and words, and its merges and splits."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from pydantic import BaseModel, Field

from streamer.domain.records import Fields
from streamer.methods.fusion.values.pooling import pool
from streamer.methods.fusion.values.texts import bag_of, unmatched
from streamer.state.tables import StoredCluster
from streamer.values.text import plain
from streamer.web.api.overview import Change
from streamer.web.api.reading import ids_of, live_cluster
from streamer.web.api.shapes import Count, OneCluster
from streamer.web.dataset import View, items
from streamer.web.site import Call

_SOURCES = 12
_VALUES_PER_FIELD = 500
_CURRENT_VALUES = 4
_SPELLINGS = 10
_FEWEST_SHARED_WORDS = 3
_WORDS = 30
_CLOUD_YEARS = 5
_MOST_CLOUDS = 6
_WORD = re.compile(r"[^\W\d_][\w&'’]{2,29}")
_COMMON_WORDS = frozenset({"and", "are", "for", "from", "its", "that", "the", "this", "with"})
_ORGANISATIONS = ("company", "employer")
# In other types, such as a phone or a list of people, a near spelling is another value.
_POOLED = (*_ORGANISATIONS, "title", "text", "address", "place")
_NOT_PROSE = ("email", "url", "identifier", "official_id", "phone", "postcode")


class Span(BaseModel):
    """A value, and the records that hold it in each year."""

    value: str
    spellings: list[str] = Field(description="A few of the others that are counted with it.")
    years: dict[int, int]


class Track(BaseModel):
    field: str
    values: int = Field(description="How many values it has had, with like spellings as one.")
    spans: list[Span] = Field(description="The commonest of its latest year, then of all years.")
    distinct: dict[int, int] = Field(description="How many values it has in each year.")


class Cloud(BaseModel):
    years: tuple[int, int] | None
    words: list[Count]


class History(BaseModel):
    time: str | None = Field(description="The field that dates a record.")
    years: dict[int, int] = Field(description="Records in each year.")
    undated: int
    timeline: list[Track]
    clouds: list[Cloud]
    sources: list[Count]
    moves: list[Change] = Field(description="Merges and splits, oldest first.")


def history(call: Call, ask: OneCluster) -> History:
    """Get a cluster's values, records and words over time, and its merges and splits."""
    view = call.view
    stored = live_cluster(view, ask.cluster)
    records = view.reader.records(ids_of(stored))
    dated: defaultdict[int, list[Fields]] = defaultdict(list)
    for record in records:
        time = view.time_of(record)
        if time is not None:
            dated[int(time)].append(record.fields)
    by_year = dict(sorted(dated.items()))
    columns = [name for name in view.reader.match_state().columns if name != view.time]
    tracks = (_track(view, name, by_year) for name in columns)
    sources = Counter(record.id.source for record in records)
    return History(
        time=view.time,
        years={year: len(rows) for year, rows in by_year.items()},
        undated=len(records) - sum(map(len, by_year.values())),
        timeline=[track for track in tracks if track.spans],
        clouds=list(_clouds(view, by_year)) or [_cloud(view, [r.fields for r in records], None)],
        sources=[Count(label=name, count=count) for name, count in sources.most_common(_SOURCES)],
        moves=_moves(call, ask.cluster, stored),
    )


def _track(view: View, field: str, by_year: Mapping[int, Sequence[Fields]]) -> Track:
    spelled: defaultdict[str, Counter[int]] = defaultdict(Counter)
    # A change of case or punctuation is no change, so a value goes by its first spelling.
    firsts: dict[str, str] = {}
    for year, rows in by_year.items():
        for fields in rows:
            for value in view.listed(field, fields.get(field)):
                spelled[firsts.setdefault(plain(value) or value, value)][year] += 1
    pools = _pools(spelled, view.types.get(field))
    held = {value: sum(map(spelled.__getitem__, pools[value]), Counter[int]()) for value in pools}
    commonest = sorted(held, key=lambda value: -held[value].total())
    last_year = max(map(max, held.values()), default=0)
    current = sorted(commonest, key=lambda value: -held[value][last_year])[:_CURRENT_VALUES]
    commonest.sort(key=lambda value: not (value in current and held[value][last_year]))
    return Track(
        field=field,
        values=len(held),
        spans=[
            Span(value=value, spellings=pools[value][1:_SPELLINGS], years=held[value])
            for value in commonest[:_VALUES_PER_FIELD]
        ],
        distinct=Counter(year for years in held.values() for year in years),
    )


def _pools(spelled: Mapping[str, Counter[int]], kind: str | None) -> dict[str, list[str]]:
    """The spellings of each value, under the commonest, which is also the first of them."""
    if kind not in _POOLED:
        return {spelling: [spelling] for spelling in spelled}
    found = pool({spelling: years.total() for spelling, years in spelled.items()}).spellings
    pools = {same[0]: same for same in found}
    if kind not in _ORGANISATIONS:
        return pools
    # An organisation is written with or without its department and its town. Each form joins only
    # a commoner one that stands for itself, so that a short form cannot chain two organisations.
    leaders: dict[str, tuple[str, ...]] = {}
    by_use = sorted(pools, key=lambda value: -sum(spelled[one].total() for one in pools[value]))
    for value in by_use[:_VALUES_PER_FIELD]:
        words = bag_of(value)
        leader = next((one for one in leaders if _one_holds_the_other(words, leaders[one])), None)
        if leader:
            pools[leader] += pools.pop(value)
        else:
            leaders[value] = words
    return pools


def _one_holds_the_other(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    return min(len(a), len(b)) >= _FEWEST_SHARED_WORDS and min(unmatched(a, b)) == 0


def _clouds(view: View, by_year: Mapping[int, Sequence[Fields]]) -> Iterator[Cloud]:
    step = _CLOUD_YEARS
    while len({year // step for year in by_year}) > _MOST_CLOUDS:
        step *= 2
    for period in sorted({year // step for year in by_year}):
        years = [year for year in by_year if year // step == period]
        yield _cloud(view, [row for year in years for row in by_year[year]], (years[0], years[-1]))


def _cloud(view: View, rows: Sequence[Fields], years: tuple[int, int] | None) -> Cloud:
    """The entity's own name would drown every other word, so it is left out."""
    values: Counter[str] = Counter()
    for fields in rows:
        skipped = (view.time, *view.naming(fields)) if len(fields) > 2 else (view.time,)
        for name, value in fields.items():
            if name not in skipped and view.types.get(name) not in _NOT_PROSE:
                values.update(items(value))
    counts: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for text, count in values.items():
        for word in _WORD.findall(text):
            if word.lower() not in _COMMON_WORDS:
                counts[spellings.setdefault(word.lower(), word)] += count
    return Cloud(
        years=years, words=[Count(label=w, count=n) for w, n in counts.most_common(_WORDS)]
    )


def _moves(call: Call, cluster: str, stored: StoredCluster) -> list[Change]:
    """The store remembers the merges that still stand. Only events tell of the rest."""
    heard = call.site.feed.moves(cluster)
    told = {origin for notice in heard for origin in notice.origins}
    earlier = [
        Change(type="merged", cluster=cluster, size=None, origins=[f"c{merge.lost}"])
        for merge in stored.lineage.merges[-50:]
        if f"c{merge.lost}" not in told
    ]
    return earlier + [Change(**notice._asdict()) for notice in heard]

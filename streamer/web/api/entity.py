"""A cluster with its golden record, and a group with its clusters."""

from collections import Counter
from itertools import islice

from pydantic import BaseModel, Field

from streamer.domain.records import Fields, Record
from streamer.methods.fusion.choice import Choice, Verdict
from streamer.methods.groups.method import Groups
from streamer.stages.group import tables as group_tables
from streamer.stages.group.reader import GroupReader, number_of
from streamer.state.tables import number_key
from streamer.web.api.reading import ids_of, in_order, live_cluster, summaries
from streamer.web.api.shapes import Member, Name, OneCluster, Page, Paged, Summary
from streamer.web.dataset import View, items
from streamer.web.errors import RefusedError, RetiredError
from streamer.web.site import Call

_LISTED = 20


class ClusterPage(Paged, OneCluster):
    limit: int = Field(default=100, ge=1, le=1000)


class Claim(BaseModel):
    """A value that some records give. "unused" is passed over without being judged false."""

    value: str
    verdict: Verdict
    confidence: float
    count: int = Field(description="How many records give it. The first are in `records`.")
    source_count: int
    sources: list[str]
    records: list[Name]


class Settled(BaseModel):
    """How one field of the golden record was chosen."""

    reason: str
    values: int = Field(description="How many values are claimed. The first are in `claims`.")
    claims: list[Claim]


class Compared(Member):
    differs: list[str] = Field(description="Fields in which it is unlike the golden record.")


class Cluster(Page):
    cluster: str
    title: str
    size: int
    group: str | None
    columns: list[str]
    fields: Fields = Field(description="The golden record.")
    evidence: dict[str, Settled]
    records: list[Compared]


def cluster(call: Call, ask: ClusterPage) -> Cluster:
    """Get a cluster's golden record, and a page of its members."""
    view = call.view
    records = in_order(view, view.reader.records(ids_of(live_cluster(view, ask.cluster))))
    entity = view.entity(records)
    golden = entity.fields
    present = dict.fromkeys(name for record in records for name in record.fields)
    known = [name for name in view.reader.match_state().columns if name in present]
    grouped = Groups().is_on(view.config)
    return Cluster(
        cluster=ask.cluster,
        title=view.title(golden),
        size=len(records),
        group=GroupReader(view.store).groups_of([ask.cluster])[0] if grouped else None,
        columns=list(dict.fromkeys([*known, *present])),
        fields=golden,
        evidence={name: _settled(choice) for name, choice in entity.choices.items()},
        records=[
            Compared(**dict(Member.of(r, ask.cluster)), differs=_differences(view, r, golden))
            for r in ask.cut(records)
        ],
        next=ask.next(len(records)),
    )


def _settled(choice: Choice) -> Settled:
    claims = [
        Claim(
            value=one.value,
            verdict=one.verdict,
            confidence=one.confidence,
            count=len(one.records),
            source_count=len(one.sources),
            sources=one.sources[:_LISTED],
            records=list(map(Name.of, one.records[:_LISTED])),
        )
        for one in islice(choice.candidates, _LISTED)
    ]
    return Settled(reason=choice.reason, values=len(choice.candidates), claims=claims)


def _differences(view: View, record: Record, golden: Fields) -> list[str]:
    return [
        name
        for name, value in record.fields.items()
        if name != view.time and not {*items(value)} <= {*items(golden.get(name))}
    ]


class GroupPage(Paged):
    group: str = Field(max_length=100, examples=["g1"])


class Group(Page):
    group: str
    size: int = Field(description="How many records it has.")
    total: int = Field(description="How many clusters it has.")
    clusters: list[Summary]


def group(call: Call, ask: GroupPage) -> Group:
    """Get a page of a group's clusters, the largest first."""
    store = call.view.store
    reader = GroupReader(store)
    successor = reader.successor(ask.group)
    if successor is None:
        if store.get(group_tables.RETIRED, [number_key(number_of(ask.group, "g"))])[0]:
            raise RefusedError(410, f"{ask.group} is retired, and its records were deleted")
        raise RefusedError(404, f"there is no group {ask.group}; a cluster names its own")
    if successor != ask.group:
        raise RetiredError(successor)
    members = reader.members(ask.group)
    sizes = Counter(int(home[1:]) for home in call.view.reader.clusters_of(members) if home)
    numbers = sorted(sizes, key=lambda number: (-sizes[number], number))
    return Group(
        group=ask.group,
        size=len(members),
        total=len(numbers),
        clusters=summaries(call, ask.cut(numbers)),
        next=ask.next(len(numbers)),
    )

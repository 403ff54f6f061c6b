"""Keeps the published clusters of components whose clusters depend on history."""

from collections.abc import Mapping
from dataclasses import replace

from streamer.clustering.components import components
from streamer.clustering.history import overlaps
from streamer.clustering.lineage import Lineage
from streamer.domain.records import RecordId
from streamer.kafka.replay.build import Build
from streamer.queries.scratch import graph_of
from streamer.stages.engine import Engine
from streamer.stages.levels import ClusterLevel
from streamer.stages.reader import Reader


def adopt_published(build: Build, engine: Engine, published: Mapping[int, Lineage]) -> None:
    """The space must hold just the records and decisions behind `published`, and the same model.

    Other components keep the new build's clusters, which is how a replay corrects a wrong result.
    """
    level, reader = ClusterLevel(build.store), Reader(build.store)
    built = dict(level.partition())
    for olds, news in overlaps(published, built):
        wanted = [published[cluster].members for cluster in olds]
        members = [member for cluster in news for member in built[cluster]]
        if len(olds) == len(news) == 1 or set(members) != {m for part in wanted for m in part}:
            continue
        stored = reader.stored(list(map(RecordId.from_key, members)))
        node_of = {member: row.node or b"" for member, row in zip(members, stored, strict=True)}
        nodes = sorted(set(node_of.values()))
        splits_copies = sum(len({node_of[m] for m in part}) for part in wanted) > len(nodes)
        if splits_copies or not _depends_on_history(engine, nodes):
            continue
        state = reader.cluster_state()
        regrouped = {state.last_cluster + n: Lineage(part) for n, part in enumerate(wanted, 1)}
        count = state.clusters + len(wanted) - len(news)
        after = replace(state, last_cluster=max(regrouped), clusters=count)
        writes = dict(level.regroup(news, regrouped))
        if groups := engine.cluster.groups:
            ids = {c: list(map(RecordId.from_key, part.members)) for c, part in regrouped.items()}
            contents = {cluster: reader.records(members) for cluster, members in ids.items()}
            writes.update(groups.update({**dict.fromkeys(news), **contents})[0])
        build.commit(writes, after)


def _depends_on_history(engine: Engine, nodes: list[bytes]) -> bool:
    settings = engine.setup.config.clustering
    if settings.algorithm != "connected":
        return True
    return bool(components(graph_of(engine), nodes, settings.exact_limit)[1])

"""The best clusters for a record that is not stored."""

import json
import secrets
from collections.abc import Mapping

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Change, Record
from streamer.domain.weights import Node
from streamer.formats.wire.mapping import CallersMapping
from streamer.queries.answers import Match
from streamer.queries.pairs import LEAST_WEIGHT
from streamer.queries.scratch import Trial, caught_up, graph_of, retried, trial
from streamer.queries.witness import Witness, probability
from streamer.stages.engine import Engine
from streamer.stages.jobs import Batch


def parse_record(text: str | bytes, config: Config) -> tuple[dict[str, object], str]:
    """The fields and the source of a flat row or of `{"fields": …}`. Any id is left out."""
    try:
        row = json.loads(text)
    except (ValueError, RecursionError):
        row = None
    if not isinstance(row, dict):
        raise InputError("""the record is not a JSON object; write it as '{"name": "Mara"}'""")
    if isinstance(row.get("fields"), dict):
        return row["fields"], row.get("source", "")
    row.pop(config.records.id, None)
    return row, row.pop(config.records.source, "")


def best_matches(
    engine: Engine, fields: Mapping[str, object], source: str = "", limit: int = 5
) -> list[Match]:
    """The clusters that the record would join first, then others by their best pair."""
    if limit < 1:
        raise InputError(f"the limit is {limit}; give a whole number of 1 or more")
    fields = CallersMapping(engine.setup.config).fields(source, fields)
    change = Change.upsert(f"match-{secrets.token_hex(8)}", fields, source=source)
    known = engine.setup.config.known_fields()
    if not change.fields or (known and change.fields.keys().isdisjoint(known)):
        raise InputError(f"the record has no field that is compared; give {', '.join(known)}")
    given = Record(change.record, change.fields)
    return retried(lambda: _matches(engine, given, trial(engine, Batch([change])), limit))


def _matches(engine: Engine, given: Record, tried: Trial, limit: int) -> list[Match]:
    before = Witness(caught_up(engine))
    after = graph_of(tried.after)
    node = tried.job.moves[0].new or b""
    rivals = sorted(_compared(tried, node).union(after.neighbours(node)))
    if after.size(node) > 1:
        rivals.insert(0, node)
    if not rivals:
        return []
    witness = Witness(tried.after)
    weights = dict(zip(rivals, witness.weights([node], rivals)[0].tolist(), strict=True))
    least = min(LEAST_WEIGHT, engine.scorer.threshold.weight)
    likely = [rival for rival in rivals if weights[rival] >= least]
    after.load(likely)
    # If the record makes a value over-shared, its other holders are on new nodes.
    moved = {move.new: move.old for move in tried.job.moves[1:]}
    was = {rival: moved.get(rival) or rival for rival in likely}
    before.graph.load(list(was.values()))
    joins = {rival: after.cluster_of(rival) == after.cluster_of(node) for rival in likely}
    best: dict[int, Node] = {}
    for rival in sorted(likely, key=lambda rival: (not joins[rival], -weights[rival])):
        best.setdefault(before.graph.cluster_of(was[rival]), rival)
    matches = []
    for cluster, rival in list(best.items())[:limit]:
        members = before.members(cluster)
        record, _ = before.stored(members[was[rival]][0])
        size = sum(map(len, members.values()))
        chance = probability(weights[rival])
        evidence = witness.evidence(given, record)
        matches.append(Match(f"c{cluster}", size, joins[rival], chance, record.id, evidence))
    return matches


def _compared(tried: Trial, node: Node) -> set[Node]:
    nodes, left, right, _ = tried.job.candidates
    if node not in nodes:
        return set()
    place = nodes.index(node)
    return {nodes[other] for other in (*right[left == place], *left[right == place])}

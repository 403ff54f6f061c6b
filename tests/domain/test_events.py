import json
from itertools import permutations

import pytest

from streamer import Clusters, Event, InputError, RecordId

A, B = RecordId("crm", "a"), RecordId("", "b")
MERGE_THEN_SPLIT = [
    Event(1, "created", "c1", (A,), (), 1),
    Event(2, "created", "c2", (B,), (), 1),
    Event(3, "merged", "c1", (B,), (), 2, from_=("c2",)),
    Event(4, "retired", "c2", (), (B,), 0, into=("c1",)),
    Event(5, "split", "c1", (), (B,), 1, into=("c2",)),
    Event(6, "created", "c2", (B,), (), 1, from_=("c1",), batch=3),
]


@pytest.mark.parametrize("event", MERGE_THEN_SPLIT)
def test_an_event_survives_json_with_keys_added_later(event):
    assert Event.from_dict(json.loads(json.dumps(event.to_dict())) | {"new": 1}) == event


def test_the_published_form_is_read():
    message = """{"v": 1, "seq": 41, "type": "merged", "cluster": "c17", "size": 3, "removed": [],
        "added": [{"source": "crm", "id": "a"}], "from": ["c9"], "into": []}"""
    assert Event.from_dict(json.loads(message)) == Event(41, "merged", "c17", (A,), (), 3, ("c9",))


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ({"v": 2}, "upgrade streamer"),
        ({"v": 1}, "not a cluster event"),
        ([], "not a cluster event"),
    ],
)
def test_another_message_is_refused(message, cause):
    with pytest.raises(InputError, match=cause):
        Event.from_dict(message)


@pytest.mark.parametrize(
    ("count", "members", "home"), [(4, {"c1": {A, B}}, "c1"), (6, {"c1": {A}, "c2": {B}}, "c2")]
)
def test_the_fold_needs_order_only_within_each_cluster(count, members, home):
    events = MERGE_THEN_SPLIT[:count]
    for turns in set(permutations(event.cluster for event in events)):
        queues = {name: [event for event in events if event.cluster == name] for name in turns}
        clusters = Clusters(queues[name].pop(0) for name in turns)
        assert dict(clusters) == members
        assert (clusters.cluster_of(A), clusters.cluster_of(B)) == ("c1", home)


def test_a_deleted_record_has_no_cluster():
    clusters = Clusters(MERGE_THEN_SPLIT[:1])
    clusters.apply([Event(2, "retired", "c1", (), (A,), 0)])
    assert (len(clusters), clusters.cluster_of(A)) == (0, None)

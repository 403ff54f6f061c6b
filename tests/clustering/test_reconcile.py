"""Ids, lineages and events, with one letter for each record."""

import json
import random
from collections import Counter

import pytest

from streamer import Clusters, Event
from streamer.clustering.reconcile import Counters, advance, reconcile


class Ledger:
    """Keeps what the cluster stage keeps, and shows `reconcile` every cluster."""

    def __init__(self):
        self.lineages, self.successors, self.counters = {}, {}, Counters()

    def become(self, *parts):
        self.counters.batch += 1
        ids, transition, self.events = reconcile(self.lineages, parts, self.counters)
        self.take(transition)
        return ids

    def take(self, transition):
        for cluster in transition.retired:
            del self.lineages[cluster]
        for cluster in transition.revived:
            del self.successors[cluster]
        self.lineages.update(transition.changed)
        self.successors.update(transition.retired | transition.redirected)

    def follow(self, cluster):
        return self.follow(self.successors[cluster]) if cluster in self.successors else cluster

    def members(self):
        return {cluster: set(lineage.members) for cluster, lineage in self.lineages.items()}


@pytest.mark.parametrize(
    ("story", "ids"),
    [
        pytest.param(["abc", "a bc"], [2, 1], id="most members keep the id"),
        pytest.param(["b", "ab", "a b"], [2, 1], id="a tie goes to the longest-standing member"),
        pytest.param(["a bcd", "abcd"], [1], id="the oldest id wins a merge"),
        pytest.param(["a bcd", "abcdx", "a bcd"], [1, 2], id="an undone merge returns both ids"),
        pytest.param(["a bc", "abc", "abcde", "a bcde"], [1, 2], id="even after growth"),
        pytest.param(["a b c", "a bc", "abc", "a b c"], [1, 2, 3], id="nested merges at once"),
        pytest.param(["a b c", "a bc", "abc", "a bc", "a b c"], [1, 2, 3], id="or in turn"),
        pytest.param(["a b c", "ab c", "abc", "ac b"], [1, 2], id="or out of turn"),
        pytest.param(["a b c", "abc", "a bc", "a b c"], [1, 2, 3], id="or regrouped on the way"),
        pytest.param(["a bcd", "abc d", "a bcd"], [1, 2], id="a merge that left some behind"),
        pytest.param(["a b c", "ab c", "a bc"], [1, 2], id="leaving for a younger cluster"),
        pytest.param(["a b c", "a bc", "ac b", "a b c"], [1, 2, 3], id="or for an older one"),
        pytest.param(["a b", "ab", "a", "a b"], [1, 3], id="a deleted entity's id is not reused"),
        pytest.param(["a b", "ab", "abc", "ab c"], [1, 3], id="a stranger gets no lost id"),
    ],
)
def test_ids_follow_the_rules(story, ids):
    ledger = Ledger()
    assert [ledger.become(*step.split()) for step in story][-1] == ids


@pytest.mark.parametrize(
    ("story", "successor"),
    [
        (["a b c", "abc", "a bc"], 2),
        (["a b c", "a bc", "ac b"], 1),
        (["a b c", "a bc", "abc", "ac b"], 1),
    ],
)
def test_a_retired_id_follows_its_members_when_they_move_on(story, successor):
    ledger = Ledger()
    for step in story:
        ledger.become(*step.split())
    assert ledger.follow(3) == successor


def test_events_say_what_happened():
    ledger, told = Ledger(), []
    for step in ["a b", "ab", "abc", "ac b", "ac"]:
        ledger.become(*step.split())
        told.append([(e.type, e.cluster, e.size, e.from_, e.into) for e in ledger.events])
    assert told == [
        [("created", "c1", 1, (), ()), ("created", "c2", 1, (), ())],
        [("retired", "c2", 0, (), ("c1",)), ("merged", "c1", 2, ("c2",), ())],
        [("updated", "c1", 3, (), ())],
        [("split", "c1", 2, (), ("c2",)), ("split", "c2", 1, ("c1",), ())],
        [("retired", "c2", 0, (), ())],
    ]


def rearranged(rng, clusters, alphabet="abcdefghijklmnop"):
    parts = [sorted(members) for _, members in sorted(clusters.items())]
    for _ in range(rng.choice([1, 1, 2, 4])):
        rng.shuffle(parts)
        absent = sorted(set(alphabet).difference(*parts))
        action = rng.choice(["add", "add", "merge", "merge", "split", "move", "delete"])
        if action == "add" and absent:
            parts.append([rng.choice(absent)])
        elif action == "merge" and len(parts) > 1:
            parts.append(parts.pop() + parts.pop())
        elif parts:
            some = rng.sample(parts[0], rng.randint(1, len(parts[0])))[
                : 1 if action == "delete" else 9
            ]
            parts[0] = [member for member in parts[0] if member not in some]
            if action != "delete":
                parts.append(some + (parts.pop() if action == "move" else []))
        parts = [part for part in parts if part]
    return parts


@pytest.mark.parametrize("seed", range(15))
def test_any_history_keeps_ids_with_their_records_and_can_be_rebuilt_from_events(seed):
    rng, ledger, rebuilt, folded, last_held = (
        random.Random(seed),
        Ledger(),
        Ledger(),
        Clusters(),
        {},
    )
    for _ in range(250):
        before = ledger.members()
        last_held.update(before)
        parts = rearranged(rng, before)
        ids = ledger.become(*parts)
        after = ledger.members()
        assert len(set(ids)) == len(ids)
        assert after == dict(zip(ids, map(set, parts), strict=True))
        assert all(after[id] & last_held[id] for id in after if id in last_held)
        assert set(range(1, ledger.counters.cluster + 1)) == after.keys() ^ ledger.successors.keys()
        for id, members in before.items():
            for part in filter(members.issubset, parts):
                if all(other >= id for other in before if before[other].intersection(part)):
                    assert after[id] == set(part)
        remembered = Counter(m.lost for one in ledger.lineages.values() for m in one.merges)
        assert all(count == 1 and id in ledger.successors for id, count in remembered.items())
        for id, lineage in ledger.lineages.items():
            for lost, _, start, end in lineage.merges:
                assert ledger.follow(lost) == id
                assert set(lineage.members[start:end]) <= last_held[lost]

        folded.apply(ledger.events)
        assert all(len(folded.get(event.cluster, ())) == event.size for event in ledger.events)
        named = {int(event.cluster[1:]) for event in ledger.events}
        assert named == {id for id in {*before, *after} if before.get(id) != after.get(id)}
        old = {id: rebuilt.lineages[id] for id in named if id in rebuilt.lineages}
        new = {id: [m.id for m in folded[f"c{id}"]] for id in named if f"c{id}" in folded}
        rebuilt.take(advance(old, new))
        assert (rebuilt.lineages, rebuilt.successors) == (ledger.lineages, ledger.successors)


@pytest.mark.parametrize("seed", range(10))
def test_any_run_of_merges_undone_in_reverse_returns_every_id(seed):
    rng, ledger = random.Random(seed), Ledger()
    parts = [[f"{i}.{j}" for j in range(rng.randint(1, 5))] for i in range(12)]
    steps = [(parts, ledger.become(*parts))]
    while len(parts) > 1:
        shuffled, count = rng.sample(parts, len(parts)), rng.choice([2, 2, 3])
        parts = [[member for part in shuffled[:count] for member in part], *shuffled[count:]]
        steps.append((parts, ledger.become(*parts)))
    for parts, ids in reversed(steps):
        assert ledger.become(*parts) == ids


def test_a_huge_change_takes_several_events_that_each_fit_a_message():
    ledger, folded = Ledger(), Clusters()
    one, other = ([f"{side}{'é' * 200}{i}" for i in range(3000)] for side in "ab")
    for parts in [(one, other), (one + other,)]:
        ledger.become(*parts)
        for event in ledger.events:
            message = json.dumps(event.to_dict())
            assert len(message) < 900_000
            folded.apply([Event.from_dict(json.loads(message))])
            assert len(folded.get(event.cluster, ())) == event.size
    kinds = [event.type for event in ledger.events]
    assert [kind for kind in kinds if kind != "updated"] == ["retired", "merged"]
    assert len(kinds) > 10
    assert {id: len(members) for id, members in folded.items()} == {"c1": 6000}

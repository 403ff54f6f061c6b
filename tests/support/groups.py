"""Drives the group stage alone, and holds its events to the promises on the way."""

from collections import Counter
from random import Random

from benchmarks.baselines.groups import group_all
from streamer.domain.config import Config
from streamer.domain.config.groups import GroupsConfig
from streamer.domain.records import Record, RecordId
from streamer.matching.model import Model
from streamer.methods.groups import method
from streamer.methods.method import Training
from streamer.stages.group.reader import GroupReader
from streamer.stages.group.stage import GroupStage
from streamer.stores.memory import MemoryStore
from tests.support.service import fold

CONFIG = Config.parse({"matching": {"dedupe": False}})
COLUMNS = ("name", "phone", "url", "category")
SETTINGS = GroupsConfig(
    enabled=True, common=["name"], dominant=["phone", "url"], multi=["category"]
)

# The paper's Table 2.
PAPER = {
    f"r{number}": dict(zip((*COLUMNS, "location"), line.split("|"), strict=True))
    for number, line in enumerate(
        """Home Depot, The|808||furniture|NJ
Home Depot, The|808||furniture|NY
Home Depot, The|808|homedepot|furniture|MD
Home Depot, The|808|homedepot|furniture|AK
Home Depot, The|808|homedepot|furniture|MI
Home Depot, The|101|homedepot|furniture|IN
Home Depot, The|102|homedepot|furniture|NY
Home Depot, USA|103|homedepot|furniture|WV
Home Depot USA|808||furniture|SD
Home Depot - Tools|808||furniture|FL
Taco Casa||tacocasa|restaurant|AL
Taco Casa|900|tacocasa|restaurant|AL
Taco Casa|900|tacocasa;tacocasatexas|restaurant|AL
Taco Casa|900||restaurant|AL
Taco Casa|900||restaurant|AL
Taco Casa|701|tacocasatexas|restaurant|TX
Taco Casa|702|tacocasatexas|restaurant|TX
Taco Casa|703|tacocasatexas|restaurant|TX
Taco Casa|704||food store|NY
Taco Casa||tacodelmar|restaurant|AK""".splitlines(),
        1,
    )
}


def span(first, last):
    return frozenset(f"r{number}" for number in range(first, last + 1))


PAPER_GROUPS = {span(1, 10), span(11, 15), span(16, 18), span(19, 19), span(20, 20)}


def listing(name, phone="", url="", category=""):
    return dict(zip(COLUMNS, (name, phone, url, category), strict=True))


def branches(prefix, count, name, url="", phone=None, category="food"):
    """Each has a phone of its own unless one is given. "{}" in the url is the branch's id."""
    ids = [f"{prefix}{number}" for number in range(count)]
    own = {id: str(Random(id).randrange(10**9, 10**10)) for id in ids}
    return {id: listing(name, phone or own[id], url.format(id), category) for id in ids}


def records_of(rows):
    return sorted(Record(RecordId("", id), fields) for id, fields in rows.items())


def learned(rows, config=CONFIG, **settings):
    config = config.changed({"groups": {"enabled": True, **settings}})
    training = Training(config, Model(), records_of(rows), None)
    config, section = method.Groups().learn(config.groups, training)
    return config.groups, section


def from_scratch(clusters, settings=SETTINGS, section=None, config=CONFIG):
    """The groups of clusters, each {id: fields}, with no store."""
    describer = method.describer(settings, section, config)
    members = [describer.describe(cluster.values()) for cluster in clusters]
    groups = group_all(members, method.solver(settings, section, config))
    return {frozenset(id for place in group for id in clusters[place]) for group in groups}


def grouped(rows, **settings):
    """What `run --groups --no-dedupe` makes of {id: fields}."""
    return from_scratch([{id: fields} for id, fields in rows.items()], *learned(rows, **settings))


def pairwise_f1(groups, truth):
    def pairs(counts):
        return sum(count * (count - 1) // 2 for count in counts)

    right = sum(pairs(Counter(map(truth.get, group)).values()) for group in groups)
    return 2 * right / (pairs(map(len, groups)) + pairs(Counter(truth.values()).values()))


class Driver:
    def __init__(self, store=None, settings=SETTINGS, section=None, config=CONFIG):
        self.store = store or MemoryStore()
        self.stage = GroupStage(self.store, settings, section, config)
        self.reader = GroupReader(self.store)
        self.clusters = {}
        self.events = []

    def commit(self, writes):
        self.store.commit("test", self.store.head("test"), b"", writes)

    def apply(self, clusters):
        """`clusters` maps a number to {id: fields}, or to None."""
        self.writes, events = self.stage.update(
            {number: rows and records_of(rows) for number, rows in clusters.items()}
        )
        self.commit(self.writes)
        self.clusters = {n: rows for n, rows in {**self.clusters, **clusters}.items() if rows}
        self.events += events
        return events

    def groups(self):
        """{group id: record ids}, on which the events and every table must agree."""
        stored = {f"g{group}": frozenset(records) for group, records in self.reader.partition()}
        folded = fold([event.to_dict() for event in self.events])
        assert {group: {id for _, id in members} for group, members in folded.items()} == stored
        homes = self.reader.groups_of([f"c{number}" for number in self.clusters])
        for rows, group in zip(self.clusters.values(), homes, strict=True):
            assert stored[group] >= rows.keys()
        assert self.reader.state().groups == len(stored)
        return stored

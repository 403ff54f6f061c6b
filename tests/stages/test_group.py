"""The group stage gives the batch result, with lasting ids, exact events and bounded work."""

from itertools import islice
from random import Random

import pytest

from benchmarks.groups_directory import Directory
from streamer.clustering.reconcile import Counters, reconcile
from streamer.domain.records import RecordId
from streamer.stages.group import tables
from streamer.stages.group.level import GroupLevel
from streamer.stages.group.roster import Roster
from streamer.stores.memory import MemoryStore
from tests.support.groups import PAPER, PAPER_GROUPS, Driver, from_scratch, learned, listing

DATA_TABLES = (tables.MEMBERS, tables.LINKS, tables.KINDS, tables.KIND_PAGES)
DATA_TABLES += (tables.GROUPS, tables.GROUP_PAGES)


@pytest.fixture
def small_pages(monkeypatch):
    monkeypatch.setattr(tables, "PAGE_SIZE", 2)


def tangled_listing(random):
    """Few values, so that cores form, split and dissolve all the time."""
    return listing(
        random.choice(["Taco Casa", "Taco Casa", "Taco Casa - Troy", "Taco Casa Dos", "Zed", ""]),
        random.choice(["", "", str(random.randrange(100, 108))]),
        random.choice(["", "", "tacocasa.com", "casatx.com", f"own{random.randrange(9)}.com"]),
        random.choice(["", "food", "food", "bar"]),
    )


def some_changes(random, clusters, ids=24):
    """Inserts, edits, deletes, and records that move between clusters."""
    after = {number: dict(rows) for number, rows in clusters.items()}
    for _ in range(random.choice([1, 1, 2, 8])):
        id = f"r{random.randrange(ids)}"
        fields = next((rows.pop(id) for rows in after.values() if id in rows), None)
        if random.random() < 0.8:
            fields = fields if fields and random.random() < 0.4 else tangled_listing(random)
            after.setdefault(random.randrange(1, 3 * ids), {})[id] = fields
    return {n: rows or None for n, rows in after.items() if rows != clusters.get(n, {})}


def rows_in(store):
    return [row for table in DATA_TABLES for page in store.scan(table) for row in page]


@pytest.mark.parametrize("seed", range(25))
def test_any_history_gives_the_batch_result_and_leaves_no_trace(seed, small_pages):
    random, driver = Random(seed), Driver()
    for _ in range(60):
        driver.apply(some_changes(random, driver.clusters))
        assert set(driver.groups().values()) == from_scratch(list(driver.clusters.values()))
    driver.apply(dict.fromkeys(driver.clusters))
    assert driver.groups() == {}
    assert rows_in(driver.store) == []


@pytest.mark.parametrize("seed", range(15))
def test_ids_and_lineages_are_those_of_reconciling_whole_groups(seed, small_pages):
    random, driver, roster = Random(seed), Driver(), {}
    for _ in range(60):
        last = driver.reader.state().last_group
        driver.apply(some_changes(random, driver.clusters))
        groups = sorted((int(id[1:]), sorted(records)) for id, records in driver.groups().items())
        ids, transition, _ = reconcile(roster, [records for _, records in groups], Counters(last))
        assert ids == [group for group, _ in groups]
        expected = {group: transition.changed.get(group) or roster[group] for group in ids}
        roster = Roster(driver.store).lineages(ids)
        assert roster == expected


def test_every_store_keeps_the_same_groups(new_store, small_pages):
    random, driver, reference = Random(1), Driver(new_store()), Driver()
    for _ in range(40):
        changes = some_changes(random, driver.clusters)
        assert driver.apply(changes) == reference.apply(changes)
    assert driver.groups() == reference.groups()


@pytest.mark.parametrize("seed", range(10))
def test_the_papers_listings_give_its_groups_in_any_order(seed):
    driver = Driver()
    for number, id in enumerate(Random(seed).sample(list(PAPER), len(PAPER)), 1):
        driver.apply({number: {id: PAPER[id]}})
    assert set(driver.groups().values()) == PAPER_GROUPS


def test_duplicates_in_one_cluster_are_not_evidence_of_a_chain():
    shop = listing("Zed Cafe", "555 0101", "zedcafe.com")
    driver = Driver()
    driver.apply({1: {"a": shop, "b": shop, "c": shop}, 2: {"d": listing("Zed Cafe")}})
    assert driver.groups() == {"g1": {"a", "b", "c"}, "g2": {"d"}}


def test_a_change_that_alters_nothing_writes_and_emits_nothing():
    driver = Driver()
    driver.apply({1: {"a": listing("Zed", url="zed.com")}, 2: {"b": listing("Zed", url="zed.com")}})
    assert driver.apply({1: {"a": listing("ZED - Leeds", url="https://zed.com/leeds")}}) == []
    assert driver.writes == {}
    assert driver.apply({1: {"a": listing("Zed", "555", "zed.com")}}) == []


def test_a_member_that_leaves_gets_its_id_back_and_a_retired_id_leads_on():
    driver, linked = Driver(), listing("Zed", url="zed.com")
    driver.apply({1: {"a": linked}})
    driver.apply({2: {"b": listing("Zed")}})
    retired, merged = driver.apply({2: {"b": linked}})
    assert (retired.type, merged.type, merged.from_) == ("retired", "merged", ("g2",))
    assert merged.cause.records == (RecordId("", "b"),)
    assert [driver.reader.successor(id) for id in ("g2", "g9", "c1", "g")] == ["g1", *[None] * 3]
    assert driver.reader.members("g1") == [("", "a"), ("", "b")]
    driver.apply({2: {"b": listing("Zed")}})
    assert driver.groups() == {"g1": {"a"}, "g2": {"b"}}


class CountingStore(MemoryStore):
    read = 0

    def get(self, table, keys):
        rows = super().get(table, keys)
        self.read += sum(map(len, filter(None, rows)))
        return rows


def chain_costs(size):
    """Bytes stored for a chain, and bytes read and written to add a branch."""
    directory = Directory(size, largest=size)
    rows = {one.id: one.fields for one in directory}
    driver = Driver(CountingStore(), *learned(dict(islice(rows.items(), 200))))
    driver.apply({n: {id: fields} for n, (id, fields) in enumerate(rows.items(), 1)})
    driver.store.read = 0
    (event,) = driver.apply({size + 1: {"new": directory.branch(directory.chains[0]).fields}})
    assert event.size > 0.99 * size
    written = sum(len(row or b"") for rows in driver.writes.values() for row in rows.values())
    return sum(len(k) + len(v) for k, v in rows_in(driver.store)), driver.store.read + written


def test_a_chain_costs_space_by_its_size_and_one_more_branch_costs_no_more():
    (small, _), (large, work) = chain_costs(1000), chain_costs(8000)
    assert large < 9 * small
    assert work < 12_000


def test_a_replay_can_rename_groups_and_clusters(small_pages):
    random, driver = Random(5), Driver()
    for _ in range(40):
        driver.apply(some_changes(random, driver.clusters))
    level, before = GroupLevel(driver.store), driver.groups()
    lineages = Roster(driver.store).lineages(group for group, _ in level.partition())
    driver.commit(level.rename({g: (g + 1000, lineage) for g, lineage in lineages.items()}))
    rotated = dict(zip(driver.clusters, [*list(driver.clusters)[1:], 999], strict=True))
    driver.commit(level.renumber(rotated))
    driver.commit(level.retire(dict.fromkeys(level.retired())))
    driver.commit(level.count_from(Counters(2000, 70, 7)))
    driver.clusters = {rotated[number]: rows for number, rows in driver.clusters.items()}
    assert {f"g{g - 1000}": set(records) for g, records in level.partition()} == before
    assert list(level.retired()) == []

    (event,) = driver.apply({500: {"new": listing("Unheard Of")}})
    assert (event.cluster, event.seq, event.batch) == ("g2001", 71, 8)
    for _ in range(40):
        driver.apply(some_changes(random, driver.clusters))
        groups = {frozenset(records) for _, records in level.partition()}
        assert groups == from_scratch(list(driver.clusters.values()))

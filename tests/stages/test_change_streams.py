"""Debezium's messages, through the batcher and both stages, leave the table's own rows."""

import json
import random
from collections import Counter
from itertools import count
from types import SimpleNamespace

import pytest

from streamer.domain.config import Config
from streamer.domain.erasure import Erasure
from streamer.domain.records import Change, RecordId
from streamer.formats.messages import encode_change
from streamer.kafka.inputs import Batcher
from streamer.kafka.outbox import current_message
from streamer.kafka.receipts import letters_of
from streamer.queries.verify import stored_records
from streamer.state.tables import StoredRecord
from tests.support.debezium import Message, encoded, saved
from tests.support.matchers import FunctionMatcher, engine_with

UNAVAILABLE = "__debezium_unavailable_value"
PARTITIONS = 3
MARA = {"name": "Mara Voss", "city": "Leeds"}
ACME = {"name": "Acme Ltd", "city": "Hull"}
CASES = {line["case"]: line for line in saved("ids-and-types")}


class Strangers(FunctionMatcher):
    """Reads any fields, and matches no records."""

    def __init__(self):
        super().__init__(lambda a, b: 0, blocks=lambda value: [])

    def clean(self, records):
        return [json.dumps(record.fields) for record in records]


class DataSet:
    """Reads "records", and "own" as the input "crm"."""

    def __init__(self, **settings):
        self._settings = settings
        config = {"records": settings, "inputs": {"crm": {"topic": "own", **settings}}}
        kinds = ("records", "decisions", "current")
        self._clients = SimpleNamespace(config=Config.parse(config), topics={k: k for k in kinds})
        self._offsets = Counter()
        self._clock = count(1)
        self._batchers = {}
        self._current = []
        self.engine = engine_with(Strangers())
        self.letters = []
        self.events = []

    def message(self, key, value, topic="records", partition=0, timestamp=None):
        self._offsets[topic, partition] += 1
        offset = self._offsets[topic, partition] - 1
        timestamp = timestamp or next(self._clock)
        return Message(topic, partition, offset, encoded(key), encoded(value), timestamp)

    def send(self, pairs, topic="records"):
        for key, value in pairs:
            self.read([self.message(key, value, topic)])

    def read(self, messages):
        topic = messages[0].topic()
        if topic not in self._batchers:
            names = {(topic, n): f"{topic}:{n}" for n in range(PARTITIONS)}
            streams = SimpleNamespace(names=names, wanted=[topic])
            self._batchers[topic] = Batcher(self._clients, streams, self.engine.store)
        for batch in self._batchers[topic].batches(messages):
            job, _ = self.engine.match.index(batch)
            self.events += self.engine.drain()
            self.letters += [json.loads(letter)["cause"] for letter in letters_of(job)]
            for move in job.moves:
                record = RecordId.from_key(move.record)
                self._current.append(current_message(record, StoredRecord.unpack(move.row))[1:])

    def rebuilt(self):
        """A new store, filled from the compacted `current` topic alone."""
        other = DataSet(**self._settings)
        other.send(dict(self._current).items(), "current")
        other.letters = self.letters
        return other

    def records(self):
        stored = stored_records(self.engine.store)
        return {str(id): row.fields for id, row in stored if row.fields is not None}


def pairs(name):
    return [(line["key"], line["value"]) for line in saved(name)]


def event(op, id, row=None, /, *, lsn=None, time=None, table="customers", **source):
    source = {"schema": "public", "table": table, "lsn": lsn, "ts_ms": time} | source
    value = {"op": op, "before": None, "after": row and {"id": id, **row}, "source": source}
    return None if op == "t" else {"id": id}, value


def deletion(id, **source):
    return [event("d", id, **source), ({"id": id}, None)]


@pytest.fixture
def data():
    return DataSet()


@pytest.fixture(params=["records", "own"])
def topic(request):
    return request.param


def named(topic, id):
    return f"crm/{id}" if topic == "own" else str(id)


def test_a_transaction_that_was_open_during_the_snapshot_is_applied(data, topic):
    messages = pairs("open-transaction")
    data.send(messages, topic)
    records = data.records()
    assert records[named(topic, 1)]["name"] == "CHANGED NAME"
    assert set(records) == {named(topic, id) for id in (1, 2, 3, 5)}
    data = data.rebuilt()
    data.send(messages[:5], topic)
    assert (data.records(), data.letters) == (records, [])


def test_a_streamed_change_beats_a_snapshot_with_no_times(data):
    lines = [CASES["pg snapshot"], CASES["pg first txn open during snapshot"]]
    data.send((line["key"], line["value"]) for line in lines)
    assert data.records() == {"1": {"name": "new"}}


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0)])
@pytest.mark.parametrize("versions", [True, False])
def test_a_truncate_reaches_every_partition_whichever_is_read_first(topic, order, versions):
    data = DataSet(versions=versions)
    later = event("c", 40, MARA, lsn=600, table=None)
    lines = [*saved("truncate"), {"key": later[0], "value": later[1], "partition": 1}]
    sent = [(n, line["key"], line["value"], line["partition"]) for n, line in enumerate(lines, 1)]
    for partition in order:
        mine = [(n, key, value) for n, key, value, its in sent if its == partition]
        data.read([data.message(key, value, topic, partition, n) for n, key, value in mine])
        data = data.rebuilt()
    assert (data.records(), data.letters) == ({named(topic, 40): MARA}, [])


def test_a_truncate_of_one_source_reads_no_other_record(data, monkeypatch):
    data.send([(b"9", ACME), event("c", 1, ACME, lsn=10)])
    data.send([event("c", n, MARA, lsn=20 + n) for n in (1, 2)], "own")
    store = data.engine.store
    scan = store.scan
    with monkeypatch.context() as patch:
        patch.setattr(store, "scan", lambda table: None if table == "records" else scan(table))
        data.send([event("t", None, lsn=30)], "own")
    assert (data.records(), data.letters) == ({"1": ACME, "9": ACME}, [])


def test_a_change_touches_only_its_own_tables_records(data):
    data.send([event("c", 1, MARA, lsn=10), event("c", 1, ACME, lsn=20, table="suppliers")])
    data.send([(b"9", {"name": "By hand"}), event("t", None, lsn=30, table="audit")])
    both = {"1": MARA, "9": {"name": "By hand"}, "public.suppliers/1": ACME}
    assert data.records() == both
    data = data.rebuilt()
    data.send([event("c", 2, ACME, lsn=35, table="suppliers"), event("c", 2, MARA, lsn=36)])
    data.send([*deletion(1, lsn=40, table="suppliers"), *deletion(2, lsn=41)])
    assert set(data.records()) == {"1", "9", "public.suppliers/2"}
    data.send([event("t", None, lsn=50, table="suppliers")])
    assert (set(data.records()), data.letters) == ({"1", "9"}, [])


def test_a_tombstone_that_fits_two_tables_is_dead_lettered(data):
    data.send([event("c", 1, MARA, lsn=10), event("c", 1, ACME, lsn=20, table="suppliers")])
    data.send([({"id": 1}, None)])
    assert len(data.records()) == 2
    assert "another table's" in data.letters[0]


def test_a_second_table_on_an_inputs_topic_replaces_nothing(data):
    data.send([event("c", 1, MARA, lsn=10), event("c", 1, ACME, lsn=20, table="suppliers")], "own")
    data.send([*deletion(1, lsn=30, table="suppliers"), event("t", 0, lsn=40, table="x")], "own")
    assert data.records() == {"crm/1": MARA}
    assert ["an input of its own" in cause for cause in data.letters] == [True, True]


def test_a_table_of_the_same_name_in_another_schema_is_another_table(data):
    data.send([event("c", 1, MARA, lsn=10), event("c", 1, ACME, lsn=20, schema="old")], "own")
    data.send([event("t", None, lsn=30, schema="old")], "own")
    assert (data.records(), len(data.letters)) == ({"crm/1": MARA}, 2)


def test_a_truncate_reports_the_records_that_it_cannot_place(data):
    data.send([(b"9", MARA), event("t", None, lsn=30, table="audit")])
    assert data.records() == {"9": MARA}
    assert "left 1 records" in data.letters[0]


def postgres(n):
    return {"lsn": 1000 + n}


def mysql(n):
    return {"file": f"binlog.{9 + n // 8:06}", "pos": 4 + n % 8, "row": 0}


def oracle(n):
    return {"scn": str(1000 + n), "commit_scn": str(1003 + n // 4 * 4)}


def sql_server(n):
    commit = f"00000027:{n // 4:08x}:000f"
    return {"commit_lsn": commit, "change_lsn": f"00000027:{n // 4:08x}:{n % 4:04x}"}


def mongodb(n):
    return {"ord": 1 + n % 3}


def history(dice, position, table, start=0):
    """A table's messages, from a snapshot on, and the rows that it ends with."""
    rows = {id: {"name": f"Snap {id}", "notes": f"Long {id}"} for id in range(3)}

    def source(n):
        return {"time": start + 10_000 + n // 3 * 1000, "table": table, **position(n)}

    snapshot = source(0) | {"time": start + 5000}
    messages = [event("r", id, row, **snapshot) for id, row in rows.items()]
    for n in range(1, 25):
        id = dice.randrange(4)
        if id not in rows:
            rows[id] = {"name": f"New {n}", "notes": f"Long {n}"}
            messages.append(event("c", id, rows[id], **source(n)))
        elif dice.random() < 0.08:
            rows.clear()
            messages.append(event("t", None, **source(n)))
        elif dice.random() < 0.4:
            del rows[id]
            messages += deletion(id, **source(n))
        else:
            rows[id] = rows[id] | {"name": f"Changed {n}"}
            messages.append(event("u", id, rows[id] | {"notes": UNAVAILABLE}, **source(n)))
    return messages, {str(id): row for id, row in rows.items()}


@pytest.mark.parametrize("position", [postgres, mysql, oracle, sql_server, mongodb])
@pytest.mark.parametrize("seed", range(6))
def test_any_interleaving_gives_the_table_and_any_redelivery_changes_nothing(position, seed):
    dice = random.Random(seed)
    messages, rows = history(dice, position, "customers")
    data = DataSet()
    lanes = [[] for _ in range(PARTITIONS)]
    for key, value in messages:
        partition = key["id"] % PARTITIONS if key else dice.randrange(PARTITIONS)
        lanes[partition].append(data.message(key, value, partition=partition))
    while lanes := [lane for lane in lanes if lane]:
        lane = dice.choice(lanes)
        data.read([lane.pop(0) for _ in range(dice.randint(1, min(len(lane), 6)))])
    assert data.records() == rows
    data = data.rebuilt()
    data.events.clear()
    for _ in range(3):
        again = messages[dice.randrange(len(messages)) :]
        for key, value in again:
            partition = key["id"] % PARTITIONS if key else 0
            data.read([data.message(key, value, partition=partition, timestamp=1000)])
            assert data.records() == rows
    assert data.events == []
    # A redelivery may start between a delete and its tombstone.
    assert [cause for cause in data.letters if "follows no delete" not in cause] == []


@pytest.mark.parametrize("position", [postgres, mysql, oracle, sql_server])
def test_positions_may_start_again(data, position):
    def change(op, id, name, n, time):
        return event(op, id, {"name": name}, time=time, **position(n))

    before = [change("c", 1, "Old", 50, 1000), event("t", 0, time=1500, **position(55))]
    before += [change("c", id, "Old", 60 + id, 2000) for id in (1, 2, 3)]
    after = [change("u", 1, "New", 5, 9000), *deletion(2, time=9000, **position(6))]
    after += [change("r", 3, "Snapshot", 7, 9500), change("c", 4, "Born", 8, 9600)]
    expected = {"1": {"name": "New"}, "3": {"name": "Snapshot"}, "4": {"name": "Born"}}
    for messages in (before + after, before, after):
        data.send(messages)
        assert (data.records(), data.letters) == (expected, [])
        data = data.rebuilt()
    data.send([event("t", 0, time=9900, **position(9))])
    assert data.records() == {}


def test_with_no_times_a_restart_is_dead_lettered_and_a_repeat_is_not(data):
    rows = [({"id": 1}, {"name": f"At {lsn}", "__lsn": lsn}) for lsn in (500, 600, 500, 100)]
    data.send(rows)
    assert data.records() == {"1": {"name": "At 600"}}
    (cause,) = data.letters
    assert "versions = false" in cause
    unversioned = DataSet(versions=False)
    unversioned.send(rows)
    assert unversioned.records() == {"1": {"name": "At 100"}}


def test_a_lower_position_at_the_same_time_is_a_repeat_only_if_it_was_seen(data):
    changes = [event("u", 1, {"name": f"At {n}"}, lsn=n, time=7) for n in (500, 600, 500, 100)]
    data.send(changes[:3])
    assert data.letters == []
    data.send(changes[3:])
    assert (data.records(), len(data.letters)) == ({"1": {"name": "At 600"}}, 1)


@pytest.mark.parametrize("time", [None, 7])
def test_a_change_that_was_overtaken_on_another_partition_is_no_restart(data, time):
    older = data.message(*event("c", 1, ACME, lsn=10, time=time), partition=0)
    newer = data.message(*event("u", 1, MARA, lsn=20, time=time), partition=1)
    data.read([newer, older])
    assert (data.records(), data.letters) == ({"1": MARA}, [])


def test_with_no_times_a_restart_is_noticed_however_often_the_row_has_changed(data):
    rows = [({"id": 1}, {"name": f"At {lsn}", "__lsn": lsn}) for lsn in range(500, 600)]
    data.send([*rows, *rows[-5:], *(({"id": 1}, {"name": "New", "__lsn": n}) for n in (1, 2, 3))])
    assert (data.records(), len(data.letters)) == ({"1": {"name": "At 599"}}, 3)


def test_a_redelivered_tombstone_changes_nothing(data, topic):
    messages = pairs("redelivered-tombstone")
    data.send(messages, topic)
    records = data.records()
    assert records[named(topic, 1)]["address"] == "18 Quarry Lane"
    data.events.clear()
    for message in messages:
        data.send([message], topic)
        assert data.records() == records
    assert (data.events, data.letters) == ([], [])


def test_unwrapped_tombstones_delete_once_each(data):
    def row(lsn):
        return {"id": 1}, {"name": f"At {lsn}", "__lsn": lsn, "__source_ts_ms": lsn}

    messages = [row(100), ({"id": 1}, None), row(200), row(300)]
    for start in (0, 0, 1, 2):
        data.send(messages[start:])
        assert data.records() == {"1": {"name": "At 300"}}
    data.send([({"id": 1}, None)])
    assert (data.records(), data.letters) == ({}, [])


def test_a_deleted_record_comes_back_only_by_a_newer_change(data):
    snapshot = event("r", 1, MARA, lsn=10, time=1000)
    incremental = event("r", 2, MARA, time=1000, snapshot="incremental")
    messages = [snapshot, incremental, event("c", 3, MARA, lsn=20, time=2000)]
    data.send(messages)
    data.send((str(id).encode(), {"op": "delete"}) for id in (1, 2, 3))
    data = data.rebuilt()
    data.send([*messages, event("u", 3, ACME, lsn=30, time=3000)])
    assert data.records() == {"3": ACME}


@pytest.mark.parametrize("position", [postgres, mysql, oracle, sql_server, mongodb])
def test_an_erased_record_comes_back_only_by_a_change_made_since(data, topic, position):
    def change(op, row, n):
        return event(op, 1, row, time=1000 * n, **position(n))

    history = [change("c", ACME, 1), *deletion(1, time=2000, **position(2)), change("c", MARA, 3)]
    data.send(history, topic)
    in_flight = change("u", MARA | {"city": "York"}, 4)
    unread = data.message(*in_flight, topic, partition=1)
    record = RecordId("crm" if topic == "own" else "", "1")
    data.send([(record.key.encode(), encode_change(Erasure.of(record, MARA, None)))])
    data.read([unread])
    data = data.rebuilt()
    for message in [*history, in_flight]:
        data.read([data.message(*message, topic, timestamp=1000)])
        assert (data.records(), data.letters) == ({}, [])
    data.read([data.message(*change("u", MARA, 5), topic, timestamp=1001)])
    assert data.records() == {named(topic, 1): MARA}


def test_a_compressed_mysql_transaction_is_applied_whole(data):
    place = {"file": "binlog.000003", "pos": 500, "time": 1000}
    data.send([event("c", 1, ACME, row=7, **place), event("u", 1, MARA, row=0, **place)])
    assert data.records() == {"1": MARA}


def test_a_value_that_a_changed_key_loses_is_reported_with_the_remedy(data):
    data.send(pairs("changed-key"))
    assert data.records() == {"30": {"name": "Petra Lind", "city": "Hull"}}
    (cause,) = data.letters
    assert "'address'" in cause
    assert "REPLICA IDENTITY FULL" in cause


@pytest.mark.parametrize(
    ("case", "id", "own"),
    [
        ("mongo string _id", "u-1004", {}),
        ("mongo oid", "596e275826f08b2730779e1f", {}),
        ("mongo uuid _id relaxed", "73ffd264-44b3-4c69-90e8-e7d1dfc035d4", {}),
        ("mongo uuid _id strict", "a2Fma2E=", {}),
        ("mongo own id", "596e275826f08b2730779e1f", {"id": "C-17"}),
    ],
)
@pytest.mark.parametrize("delete", [None, {"op": "d", "before": None, "source": {}}])
def test_a_mongodb_id_of_any_type_is_read(data, case, id, own, delete):
    key, value = CASES[case]["key"], CASES[case]["value"]
    data.send([(key, value), (None, value)])
    assert data.records() == {id: {"name": "Mara", **own}}
    data.send([(key, delete)])
    assert (data.records(), data.letters) == ({}, [])


def test_a_tables_own_quotes_stay_in_its_id(data):
    data.send([event("c", '"a"', MARA, lsn=1)])
    assert data.records() == {'"a"': MARA}
    data.send([({"id": '"a"'}, None)])
    assert data.records() == {}


# What a store of format 1 holds for each position: its version, and nothing else.
EARLIER = [
    ({"lsn": 50, "sequence": '["60","50"]'}, 60, {"lsn": 61}),
    ({"file": "b.000002", "pos": 4}, 2 * 2**40 + 4, {"file": "b.000002", "pos": 90}),
    ({"scn": "70", "commit_scn": "77"}, 77, {"scn": "71", "commit_scn": "78"}),
    (sql_server(1), None, sql_server(2)),
]


@pytest.mark.parametrize(("position", "version", "later"), EARLIER)
def test_a_record_with_a_bare_version_takes_its_next_change(data, position, version, later):
    data.engine.apply([Change.upsert(1, MARA, version=version)])
    data.send([event("c", 1, MARA, time=1000, **position), event("u", 1, ACME, time=2000, **later)])
    data.send([event("c", 1, MARA, time=1000, **position)])
    assert (data.records(), data.letters) == ({"1": ACME}, [])


def test_records_with_no_table_are_neither_doubled_nor_replaced(data):
    data.engine.apply([Change.upsert(id, MARA, version=10) for id in (1, 2, "s1")])
    data.engine.apply([Change.upsert('"u-1004"', {"name": "M"})])
    data.send([event("c", 1, ACME, lsn=20, table="suppliers"), event("u", 1, MARA, lsn=21)])
    data.send([event("r", 2, ACME, lsn=22, table="suppliers")])
    data.send([event("u", "s1", MARA | {"tax": "7"}, lsn=23, table="suppliers")])
    data.send([(CASES["mongo string _id"]["key"], CASES["mongo string _id"]["value"])])
    assert data.records() == {
        "1": MARA,
        "2": MARA,
        "s1": MARA | {"tax": "7"},
        '"u-1004"': {"name": "Mara"},
        "public.suppliers/1": ACME,
        "public.suppliers/2": ACME,
    }


def test_a_lower_position_than_a_bare_version_is_never_dropped_in_silence(data):
    messages = pairs("open-transaction")
    data.engine.apply([Change.upsert(id, MARA, version=22200520) for id in (1, 4, 5)])
    data.send([*messages[5:], event("u", 5, ACME, lsn=7, time=1)])
    assert {id: row["name"] for id, row in data.records().items()} == {
        "1": "CHANGED NAME",
        "5": "Mara Voss",
    }
    assert "versions = false" in data.letters[0]

"""The Store protocol, held against every kind of store."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer.domain.errors import ConflictError
from streamer.state.store import Head

# An overlay serves one thread and never writes to its base, so it has no rivals to keep out.
shared_stores = pytest.mark.parametrize(
    "new_store", ["memory", "sqlite", "redis", "cluster"], indirect=True
)


@pytest.fixture(params=["memory", "overlay", "sqlite", "redis", "cluster"])
def new_store(request, stores_of):
    return stores_of(request.param)


@pytest.fixture
def store(new_store):
    return new_store()


def write(store, writes, log="log"):
    return store.commit(log, store.head(log), b"", writes)


def rows(store, table):
    return sorted(row for page in store.scan(table) for row in page)


def test_a_new_store_is_empty(store):
    assert store.head("log") == Head()
    assert store.get("t", [b"a"]) == [None]
    assert store.get("t", []) == []
    assert rows(store, "t") == []


def test_a_commit_writes_every_table_and_advances_only_its_log(store):
    head = store.commit("log", Head(), b"state", {"t": {b"a": b"1"}, "u": {b"a": b"2"}, "v": {}})
    assert (head.number, head.state) == (1, b"state")
    assert store.head("log") == head
    assert store.head("other") == Head()
    assert store.get("t", [b"b", b"a", b"a"]) == [None, b"1", b"1"]
    assert store.get("u", [b"a"]) == [b"2"]


def test_a_stale_commit_writes_nothing(store):
    head = write(store, {"t": {b"a": b"1"}})
    with pytest.raises(ConflictError):
        store.commit("log", Head(), b"late", {"t": {b"a": None, b"b": b"2"}})
    assert store.head("log") == head
    assert rows(store, "t") == [(b"a", b"1")]
    assert write(store, {}).number == 2


def test_a_store_that_lost_a_commit_is_noticed_even_at_the_same_number(store):
    lost = write(store, {})
    store.clear()
    with pytest.raises(ConflictError):
        store.commit("log", lost, b"", {})
    assert write(store, {}).number == lost.number
    with pytest.raises(ConflictError):
        store.commit("log", lost, b"", {})


def test_keys_and_values_are_any_bytes(store):
    keys = [
        b"",
        b"\0",
        b"\0\0",
        b"a",
        b"a\0",
        b"A",
        b"\xff\xfe",
        b"*",
        b"{x}",
        b"\r\n",
        b"7",
        b"07",
    ]
    table = {key: key[::-1] for key in keys} | {bytes(range(256)) * 20: bytes(3_000_000)}
    write(store, {"t": table})
    assert store.get("t", list(table)) == list(table.values())
    assert rows(store, "t") == sorted(table.items())


def test_big_batches_are_written_read_and_deleted_whole(store):
    table = {b"%d" % number: b"v%d" % number for number in range(25_001)}
    write(store, {"t": table})
    assert store.get("t", list(table)) == list(table.values())
    assert rows(store, "t") == sorted(table.items())
    write(store, {"t": dict.fromkeys(list(table)[1:])})
    assert rows(store, "t") == [(b"0", b"v0")]


def test_a_scan_gives_each_surviving_row_once_while_others_are_deleted(store):
    keys = [b"%d" % number for number in range(20_000)]
    write(store, {"t": dict.fromkeys(keys, b"v")})
    pages = store.scan("t")
    seen = [key for key, _ in next(pages)]
    write(store, {"t": dict.fromkeys(keys[500:])})
    seen += [key for page in pages for key, _ in page]
    assert len(seen) == len(set(seen))
    assert set(keys[:500]) <= set(seen)


def test_replace_never_revives_a_row(store):
    head = write(store, {"t": {b"kept": b"1", b"gone": None}})
    store.replace("t", b"kept", b"2")
    store.replace("t", b"gone", b"2")
    assert rows(store, "t") == [(b"kept", b"2")]
    assert store.head("log") == head


def test_clear_empties_one_store_only(new_store):
    cleared, other = new_store(), new_store()
    for store in (cleared, other):
        write(store, {"t": {b"a": b"1"}})
        store.lease("writer", "first", 60)
    cleared.clear()
    assert (cleared.head("log"), rows(cleared, "t")) == (Head(), [])
    assert cleared.lease("writer", "second", 60)
    assert (other.head("log").number, rows(other, "t")) == (1, [(b"a", b"1")])


TABLES = ["t", "t:u"]
KEYS = [b"", b"a", b"ab", b"\0"]
changes = st.dictionaries(st.sampled_from(KEYS), st.none() | st.binary(max_size=3))


@settings(max_examples=25)
@given(commits=st.lists(st.dictionaries(st.sampled_from(TABLES), changes), max_size=6))
def test_any_commits_leave_what_a_dict_would_hold(new_store, commits):
    store, expected = new_store(), {table: {} for table in TABLES}
    for writes in commits:
        write(store, writes)
        for table, held in expected.items():
            held.update(writes.get(table, {}))
            assert store.get(table, KEYS) == [held.get(key) for key in KEYS]
            assert rows(store, table) == sorted(r for r in held.items() if r[1] is not None)


@shared_stores
def test_racing_writers_lose_no_update(store):
    def add_one(_):
        while True:
            head = store.head("log")
            count = int(store.get("t", [b"count"])[0] or 0)
            time.sleep(0.0005)
            with suppress(ConflictError):
                return store.commit("log", head, b"", {"t": {b"count": b"%d" % (count + 1)}})

    with ThreadPoolExecutor(4) as pool:
        numbers = sorted(head.number for head in pool.map(add_one, range(100)))
    assert numbers == list(range(1, 101))
    assert store.get("t", [b"count"]) == [b"100"]


@shared_stores
def test_a_reader_that_sees_a_head_sees_all_its_writes(store):
    keys = [b"%d" % number for number in range(200)]

    def commit_all():
        for number in range(1, 41):
            write(store, {"t": dict.fromkeys(keys, b"%d" % number)})

    with ThreadPoolExecutor(1) as pool:
        writer, finished = pool.submit(commit_all), False
        while not finished:
            finished, number = writer.done(), store.head("log").number
            assert min(int(value or 0) for value in store.get("t", keys)) >= number
    assert number == 40


@shared_stores
def test_a_lease_has_one_holder_until_given_up(store):
    assert store.lease("writer", "first", 60)
    assert not store.lease("writer", "second", 60)
    assert not store.lease("writer", "second", 0)
    assert store.lease("another", "second", 60)
    assert store.lease("writer", "first", 60)
    store.lease("writer", "first", 0)
    assert store.lease("writer", "second", 60)


@shared_stores
def test_a_lease_that_is_not_renewed_passes_on(store):
    assert store.lease("writer", "first", 0.05)
    time.sleep(0.1)
    assert store.lease("writer", "second", 60)
    assert not store.lease("writer", "first", 60)

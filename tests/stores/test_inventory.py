"""A lost Redis key is noticed, on one server and on Redis Cluster."""

import uuid
from contextlib import closing

import pytest

from streamer.domain.errors import StaleStoreError
from streamer.state.store import Head
from streamer.stores.heads import pack_head, successor
from streamer.stores.open import ROOT, open_space
from streamer.stores.redis_client import Connection

ROWS = {b"%d" % number: b"row" for number in range(200)}


class Server:
    def __init__(self, url):
        self._url = url
        self._name = uuid.uuid4().hex
        self._connection = Connection(url)
        self.client = self._connection.client

    def open(self, space=""):
        return closing(open_space(self._url, self._name, space))

    def names(self, ending=""):
        keys = self._connection.keys(f"streamer:{self._name}:")
        return sorted(key for key in keys if key.endswith(ending))


@pytest.fixture(params=["redis", "cluster"])
def server(request, stack):
    on_cluster = request.param == "cluster"
    made = Server(request.getfixturevalue("cluster_url") if on_cluster else stack.store)
    with made.open() as store:
        write(store, {"kept": ROWS}, "setup")
        write(store, {"rows": ROWS})
    yield made
    made.client.close()


def write(store, writes, log="log"):
    return store.commit(log, store.head(log), b"", writes)


def test_a_reader_notices_the_loss_of_any_key(server):
    one_of_each = {key.rpartition("}")[2]: key for key in server.names() if "inventory" not in key}
    assert len(one_of_each) >= 4
    for key in one_of_each.values():
        saved = server.client.dump(key)
        server.client.delete(key)
        with server.open() as store, pytest.raises(StaleStoreError, match="lost all or part"):
            store.get("rows", [b"1"])
        server.client.restore(key, 0, saved)


@pytest.mark.parametrize("table", ["rows", "kept"])
def test_no_commit_succeeds_after_a_loss_or_hides_it(server, table):
    with server.open() as store:
        head = write(store, {})
        server.client.delete(server.names(f":{table}")[0])
        with pytest.raises(StaleStoreError, match=table):
            store.commit("log", head, b"", {"rows": ROWS})
    with server.open() as store, pytest.raises(StaleStoreError, match=table):
        store.head("log")


def test_a_lost_row_is_noticed_too(server):
    key = server.names(":rows")[0]
    server.client.hdel(key, server.client.hkeys(key)[0])
    with server.open() as store, pytest.raises(StaleStoreError):
        list(store.scan("rows"))


def test_a_table_that_a_commit_empties_is_not_lost(server):
    with server.open() as store:
        write(store, {"rows": dict.fromkeys(ROWS)})
    with server.open() as store:
        assert store.get("rows", [b"1"]) == [None]
        write(store, {"rows": ROWS})
        assert store.get("rows", [b"1"]) == [b"row"]


def test_a_store_with_no_inventory_works_and_gains_one_for_every_table(server):
    for key in server.names("inventory"):
        server.client.delete(key)
    with server.open() as store:
        assert store.get("kept", [b"1"]) == [b"row"]
        write(store, {})
    server.client.delete(server.names(":kept")[0])
    with server.open() as store, pytest.raises(StaleStoreError, match="kept"):
        store.head("log")


def test_a_commit_by_a_version_that_keeps_no_inventory_is_no_loss(server):
    with server.open() as store:
        head = successor(store.head("log"), b"")
        (head_key,) = server.names("head:log")
        if applied := server.names("applied:log"):
            server.client.hset(head_key, mapping={"token": head.token, "head": pack_head(head)})
            for key in applied:
                server.client.set(key, head.token)
        else:
            server.client.set(head_key, pack_head(head))
        for key in server.names(":rows"):
            server.client.delete(key)
        write(store, {"rows": {b"1": b"new"}})
    with server.open() as store:
        assert store.get("rows", [b"1", b"2"]) == [b"new", None]


def test_the_root_space_can_be_written_again_after_any_loss(server):
    with server.open(ROOT) as root:
        root.commit("live", Head(), b"first", {})
        for key in server.names(":live"):
            server.client.delete(key)
            root.commit("live", root.head("live"), key.encode(), {})
            assert root.head("live").state == key.encode()

"""What the Redis client makes of its server."""

from contextlib import closing

import pytest
import redis

from streamer.domain.errors import InputError
from streamer.stores.open import free_bytes
from streamer.stores.redis_client import Connection
from streamer.stores.resp import Packer


def report(monkeypatch, info):
    monkeypatch.setattr(redis.Redis, "info", lambda *_: info)


@pytest.mark.parametrize(
    ("info", "free"),
    [
        ({}, None),
        ({"used_memory": 300, "maxmemory_policy": "volatile-lru"}, None),
        ({"maxmemory": 1000}, 1000),
        ({"maxmemory": 1000, "used_memory": 300}, 700),
    ],
)
def test_a_hosted_redis_may_leave_any_key_out_of_its_info(stack, monkeypatch, info, free):
    report(monkeypatch, info)
    assert free_bytes(stack.store) == free


def test_one_that_evicts_is_refused_even_if_it_hides_its_limit(stack, monkeypatch):
    report(monkeypatch, {"maxmemory_policy": "allkeys-lru"})
    with pytest.raises(InputError, match="noeviction"):
        Connection(stack.store)


def test_every_server_is_spoken_to_through_the_fast_packer(stack, cluster_url):
    with closing(Connection(stack.store)) as single, closing(Connection(cluster_url)) as cluster:
        clients = [single.client, *(n.redis_connection for n in cluster.client.get_primaries())]
        assert len(clients) == 4
        for client in clients:
            assert isinstance(client.connection_pool.get_connection()._command_packer, Packer)

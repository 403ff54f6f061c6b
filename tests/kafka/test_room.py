"""Work is bounded in bytes, and a rebuild needs little more room than the data."""

import json
from functools import partial

from streamer.kafka.admin.status import wait
from streamer.kafka.client.sender import sending
from streamer.kafka.control import set_paused
from tests.support.commands import read_rows
from tests.support.debezium import encoded, envelope
from tests.support.service import eventually

# Redis takes no larger value or command, where by default it takes 512 MB.
LIMIT = "12mb"
HUGE_RECORDS = 20
NOTES = {f"note{n}": "x" * 219_000 for n in range(4)}


def test_no_commit_outgrows_redis_however_small_the_change(service, own_redis):
    own_redis.config_set("proto-max-bulk-len", LIMIT)
    rows = read_rows(service.generate(200, "--duplicates", 0))[:HUGE_RECORDS]
    rows = [row | {"city": "Nowhere"} for row in rows]
    clients = service.clients()
    drain = partial(wait, clients, 180, lambda _: None)
    service.start()
    service.send_rows([row | NOTES for row in rows])
    drain()

    def assert_whole_entities(size):
        drain()
        entities = service.latest("entities").values()
        assert [entity["size"] for entity in entities] == [size] * HUGE_RECORDS
        assert all(entity["fields"].keys() >= NOTES.keys() for entity in entities)

    # Small duplicates, in one job, change every huge entity.
    assert set_paused(clients, True)
    service.send_rows([row | {"id": f"copy-{row['id']}"} for row in rows])
    assert set_paused(clients, False)
    assert_whole_entities(2)
    assert any(json.loads(value)["deferred"] for _, value in service.read("checkpoints"))

    # Small updates from a database keep the huge values that they leave out.
    unchanged = dict.fromkeys(NOTES, "__debezium_unavailable_value")
    updates = [envelope("u", row | unchanged | {"tier": "gold"}, 1) for row in rows]
    assert set_paused(clients, True)
    service.send((encoded({"id": update["after"]["id"]}), update) for update in updates)
    assert set_paused(clients, False)
    assert_whole_entities(2)
    assert all("tier" in entity["fields"] for entity in service.latest("entities").values())

    # One decision moves every huge record.
    ignore = {"type": "ignore-value", "field": "city", "value": "Nowhere"}
    service.send([(None, ignore)], "decisions")
    assert_whole_entities(2)

    # A replay publishes every entity again.
    with sending(clients) as send:
        for cluster in service.latest("entities"):
            send(service.topic("entities"), cluster.encode(), None)
    service.run("replay")
    assert_whole_entities(2)
    service.run("verify")


def test_a_flushed_redis_with_twice_the_room_that_the_data_took_is_rebuilt(service, own_redis):
    people = service.generate(3000)
    worker = service.start()
    service.run("publish", people)
    before = service.wait()
    own_redis.config_set("maxmemory", 2 * own_redis.info("memory")["used_memory"])
    own_redis.flushall()
    eventually(lambda: worker.metric("streamer_rebuilds_total") == 1)
    assert service.wait() == before

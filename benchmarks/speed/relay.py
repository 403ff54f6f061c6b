"""The stream's peer: the least that any service on this stack does.

It consumes each message, parses it, stores it in Redis and produces one message in a transaction.
"""

import json
import time
from contextlib import closing
from itertools import cycle
from multiprocessing import get_context

import redis
from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, NewTopic

from benchmarks.speed.latency import RATE, delays, timetable

_LINGER_SECONDS = 0.02
_PARTITIONS = 3
_WARM_UP_SECONDS = 3


def relay(client, store_url, starts, topic):
    """Relay to `topic` from (topic, partition) pairs, giving the size of each batch when done."""
    producer = Producer(client | {"transactional.id": topic, "compression.type": "lz4"})
    producer.init_transactions(60)
    reading = {"group.id": "relay", "enable.auto.commit": False, "fetch.queue.backoff.ms": 20}
    with closing(Consumer(client | reading)) as consumer, redis.Redis.from_url(store_url) as store:
        consumer.assign([TopicPartition(*start, 0) for start in starts])
        try:
            while True:
                if batch := consumer.consume(2000, _LINGER_SECONDS):
                    store.hset(topic, mapping={one.key(): one.value() for one in batch})
                    producer.begin_transaction()
                    for one in batch:
                        producer.produce(topic, json.dumps(json.loads(one.value())), one.key())
                    producer.commit_transaction(60)
                yield len(batch)
        finally:
            store.delete(topic)


def _arguments(stack, data_set, topic):
    starts = [(end.topic, end.partition) for end in data_set.ends("records")]
    return data_set.service.client, stack.store, starts, topic


def relay_cost(stack, data_set, count):
    """CPU seconds a message, over about `count` of those in the data set's records topic."""
    with closing(relay(*_arguments(stack, data_set, "relay"))) as batches:
        started, done = time.process_time(), 0
        while done < count:
            done += next(batches)
        return (time.process_time() - started) / done


def relay_delays(bench, seconds):
    """The delays of the steady load, with a relay in the worker's place."""
    with closing(bench.data_set()) as peer:
        admin, kinds = AdminClient(peer.service.client), ("records", "current", "cluster-changes")
        topics = [NewTopic(peer.topic(kind), _PARTITIONS) for kind in kinds]
        for created in admin.create_topics(topics).values():
            created.result()
        context = get_context("spawn")
        stop, arguments = context.Event(), _arguments(bench.stack, peer, peer.topic("current"))
        process = context.Process(target=_relay_until, args=(stop, *arguments), daemon=True)
        process.start()
        peer.pid = process.pid
        try:
            messages = (one._replace(answered_on="current") for one in cycle(bench.people.messages))
            delays(peer, timetable("relay", messages, RATE, _WARM_UP_SECONDS))
            return delays(peer, timetable("relay", messages, RATE, seconds))["relay"]
        finally:
            stop.set()
            process.join(60)


def _relay_until(stop, *arguments):
    with closing(relay(*arguments)) as batches:
        while not stop.is_set():
            next(batches)

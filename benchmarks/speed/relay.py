"""The stream's peer: the least that any service on this stack does.

It consumes each message, parses it, stores it in Redis and produces one message in a transaction.
"""

import json
import time
from contextlib import closing

import redis
from confluent_kafka import Producer, TopicPartition


def relay_cost(stack, data_set, count):
    """CPU seconds a message, over about `count` of those in the data set's records topic."""
    starts = [TopicPartition(end.topic, end.partition, 0) for end in data_set.ends("records")]
    settings = {"transactional.id": "relay", "compression.type": "lz4"}
    producer = Producer(data_set.service.client | settings)
    producer.init_transactions(60)
    with (
        closing(data_set.subscriber(starts)) as consumer,
        redis.Redis.from_url(stack.store) as store,
    ):
        started, done = time.process_time(), 0
        while done < count:
            if batch := consumer.consume(2000, 0.05):
                store.hset("relay", mapping={one.key(): one.value() for one in batch})
                producer.begin_transaction()
                for one in batch:
                    producer.produce("relay", json.dumps(json.loads(one.value())), one.key())
                producer.commit_transaction(60)
                done += len(batch)
        seconds = time.process_time() - started
        store.delete("relay")
    return seconds / done

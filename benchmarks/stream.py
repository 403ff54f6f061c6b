"""Throughput, cost and latency through real Kafka and Redis.

The peer is the least that any service on this stack does, measured in the same run: a loop that
consumes each message, parses it, stores it in Redis and produces one message in a transaction.

  python -m benchmarks.stream --records 100000
"""

import argparse
import json
import os
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import redis
from confluent_kafka import Consumer, Producer, TopicPartition

from streamer.formats.messages import encode_change
from streamer.local.synthetic.sample import Sample
from tests.support.servers import Stack
from tests.support.service import Service

PARTITIONS = 6
STAGES = ("match", "cluster")


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(pid):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def reader(service, kind, offset):
    settings = {"group.id": "benchmark", "fetch.wait.max.ms": 50, "fetch.queue.backoff.ms": 20}
    consumer = Consumer({**service.client, **settings})
    consumer.assign([TopicPartition(service.topic(kind), p, offset) for p in range(PARTITIONS)])
    return consumer


def throughput(service, stack, worker, count):
    """Resume a paused worker on a full topic, and sample its progress."""
    pids = {"worker": worker.process.pid, "redis": stack.pid("redis"), "kafka": stack.pid("kafka")}
    before, started = {name: cpu_seconds(pid) for name, pid in pids.items()}, time.monotonic()
    service.run("resume")
    done, spent = [0], [before["worker"]]
    while done[-1] < count:
        time.sleep(0.5)
        matched = worker.metric("streamer_changes_total")
        batches = [worker.metric(f'streamer_batch_seconds_count{{stage="{s}"}}') for s in STAGES]
        # Matching runs a few batches ahead, and a change is half done until it is clustered.
        done.append(matched * (1 + batches[1] / batches[0]) / 2 if batches[0] else 0)
        spent.append(cpu_seconds(pids["worker"]))
    status = service.wait()
    seconds = time.monotonic() - started
    cost = {name: cpu_seconds(pid) - before[name] for name, pid in pids.items()}
    first, last = (
        np.ptp(np.interp([a * count, b * count], done, spent)) for a, b in ((0, 0.1), (0.9, 1))
    )
    held = redis.Redis.from_url(stack.store).info("memory")["used_memory"]
    print(
        f"{count:,} changes gave {status['clusters']:,} clusters of {status['records']:,} records"
    )
    print(f"  changes a second             {count / seconds:,.0f}")
    print(f"  changes a worker CPU second  {count / cost['worker']:,.0f}")
    print(
        "  CPU µs a change              "
        + ", ".join(f"{n} {c / count * 1e6:.0f}" for n, c in cost.items())
    )
    print(f"  last tenth against first     {last / first:.2f}")
    print(f"  Redis bytes a record         {held / status['records']:,.0f}")
    print(f"  worker's peak MB             {peak_megabytes(pids['worker']):,.0f}")
    return cost["worker"] / count


def peer(service, stack, count):
    consumer, store = reader(service, "records", 0), redis.Redis.from_url(stack.store)
    producer = Producer({**service.client, "transactional.id": "peer", "compression.type": "lz4"})
    producer.init_transactions()
    started, done = time.process_time(), 0
    while done < count:
        if rows := {
            m.offset() * PARTITIONS + m.partition(): m for m in consumer.consume(2000, 0.05)
        }:
            store.hset("peer", mapping={place: m.value() for place, m in rows.items()})
            producer.begin_transaction()
            for message in rows.values():
                producer.produce("peer", json.dumps(json.loads(message.value())), message.key())
            producer.commit_transaction()
            done += len(rows)
    consumer.close()
    store.delete("peer")
    return (time.process_time() - started) / done


def latency(service, changes, rate):
    """From producing a new record to the event that adds it, as a subscriber sees it."""
    consumer, producer = reader(service, "cluster-changes", -1), Producer(service.client)
    consumer.poll(2)
    sent, delays = {}, []

    def send():
        started = time.monotonic()
        for number, change in enumerate(changes):
            time.sleep(max(0, started + number / rate - time.monotonic()))
            sent[change.record.id] = time.monotonic()
            producer.produce(service.topic("records"), encode_change(change), change.record.key)
        producer.flush()

    threading.Thread(target=send).start()
    while len(delays) < len(changes):
        if message := consumer.poll(1):
            added = (member["id"] for member in json.loads(message.value())["added"])
            delays += [time.monotonic() - sent.pop(id) for id in added if id in sent]
    consumer.close()
    median, slow = np.percentile(delays, [50, 99]) * 1000
    print(f"  latency at {rate} a second      p50 {median:.0f} ms, p99 {slow:.0f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--rate", type=int, default=500, help="changes a second in the latency run")
    parser.add_argument("--seconds", type=int, default=20, help="the latency run's length")
    args = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        Stack(Path(scratch, "stack")) as stack,
        closing(Service(stack, Path(scratch))) as service,
    ):
        people = service.generate(args.records)
        service.configure("kafka", partitions=PARTITIONS)
        worker = service.start()
        service.run("pause")
        service.run("publish", people)
        count = json.loads(service.run("status", "--json").stdout)["lag"]
        ours = throughput(service, stack, worker, count)
        relay = peer(service, stack, min(count, 100_000))
        print(f"  CPU against a bare relay     {ours / relay:.1f} times")
        late = Sample(args.rate * args.seconds, seed=1, changes=0, deletes=0)
        renamed = [type(c).upsert(f"late{c.record.id}", c.fields) for c in late]
        latency(service, renamed, args.rate)
        assert worker.stop() == 0
        service.workers.clear()


if __name__ == "__main__":
    main()

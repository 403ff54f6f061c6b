"""The fault suite: two workers, a stream of changes, and one fault after another.

For the full size: python -m tests.kafka.faults --records 50000 --kills 20
"""

import argparse
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import redis

from tests.support.commands import read_rows
from tests.support.servers import Stack
from tests.support.service import Service, eventually

FAULTY_WORKER = [sys.executable, "-m", "tests.kafka.faulty_worker"]


class Faults:
    """Each public method but `run` is a fault. It calls `traffic` where changes should arrive."""

    def __init__(self, stack, service, seed):
        self.stack = stack
        self.service = service
        self.random = random.Random(seed)
        self.redis = redis.Redis.from_url(stack.store)
        self.takeovers = []

    def run(self, records, names):
        people = self.service.generate(records, "--changes", 0.1, "--deletes", 0.05)
        self.service.configure("kafka", partitions=4, batch_size=200)
        self._rows = read_rows(people)
        self._share = len(self._rows) // (2 * len(names) + 1)
        self.workers = [self._start(), self._start()]
        for name in names:
            self._replace_the_dead()
            print(f"{time.strftime('%X')} {name}", flush=True)
            getattr(self, name)()
        self._replace_the_dead()
        self.service.send_rows(self._rows)
        self.service.assert_consistent(people)

    def _traffic(self):
        self.service.send_rows(self._rows[: self._share])
        del self._rows[: self._share]

    def _start(self):
        return self.service.start(ready=False, command=FAULTY_WORKER)

    def _replace_the_dead(self):
        codes = [worker.process.poll() for worker in self.workers]
        assert set(codes) <= {None, -signal.SIGKILL}, "a worker ended by itself"
        self.workers = [
            w if code is None else self._start()
            for w, code in zip(self.workers, codes, strict=True)
        ]
        eventually(lambda: all(worker.get("/healthz")[0] == 200 for worker in self.workers))

    def _settled_writer(self):
        self.service.wait()
        return eventually(
            lambda: next((w for w in self.workers if w.metric("streamer_writer")), None)
        )

    def kill(self):
        victim = self.random.choice(self.workers)
        # Waiting until it has worked keeps the kills from all falling on start-up.
        work = victim.metric("streamer_batch_seconds_count")
        self._traffic()
        deadline = time.monotonic() + 10
        while victim.metric("streamer_batch_seconds_count") == work and time.monotonic() < deadline:
            time.sleep(0.02)
        self._traffic()
        time.sleep(self.random.uniform(0, 0.2))
        victim.kill()

    def kill_the_writer_before_it_publishes(self):
        writer = self._settled_writer()
        (standby,) = (worker for worker in self.workers if worker is not writer)
        eventually(lambda: standby.get("/readyz")[0] == 200)
        published = len(self.service.read("checkpoints"))
        writer.process.send_signal(signal.SIGUSR1)
        self._traffic()
        assert writer.process.wait(60) == -signal.SIGKILL
        died = time.monotonic()
        eventually(lambda: len(self.service.read("checkpoints")) > published)
        self.takeovers.append(time.monotonic() - died)
        self._traffic()

    def freeze_the_writer_until_it_is_replaced(self):
        writer = self._settled_writer()
        writer.process.send_signal(signal.SIGUSR2)
        self._traffic()
        assert os.WIFSTOPPED(os.waitpid(writer.process.pid, os.WUNTRACED)[1])
        self.service.wait()
        writer.process.send_signal(signal.SIGCONT)
        eventually(lambda: not writer.metric("streamer_writer"))
        self._traffic()

    def rebalance(self):
        self._traffic()
        third = self.service.start("match")
        eventually(lambda: '"matching"' in third.log.read_text())
        self._traffic()
        assert third.stop() == 0

    def restart_the_broker(self):
        self._traffic()
        self.stack.kill("kafka")
        self.stack.up()
        self._traffic()

    def restart_redis_without_its_last_writes(self):
        live, saved = self.stack.folder / "appendonlydir", self.stack.folder / "saved"
        self.service.wait()
        shutil.copytree(live, saved)
        self._traffic()
        self.service.wait()
        self._traffic()
        self.stack.kill("redis")
        shutil.rmtree(live)
        saved.rename(live)
        self.stack.up()
        self.redis = redis.Redis.from_url(self.stack.store)

    def fill_redis(self):
        self._traffic()
        self.redis.config_set("maxmemory", self.redis.info("memory")["used_memory"] * 3 // 4)
        self._traffic()
        eventually(lambda: any("is full" in worker.get("/readyz")[1] for worker in self.workers))
        self.redis.config_set("maxmemory", 0)

    def empty_redis(self):
        self._traffic()
        eventually(lambda: self.service.read("cluster-changes"))
        self.redis.flushall()
        self._traffic()


def run_suite(folder, records, kills, seed):
    names = [name for name in vars(Faults) if name[0] != "_" and name not in ("run", "kill")]
    names += ["kill"] * kills
    random.Random(seed).shuffle(names)
    with Stack(folder / "stack") as stack, closing(Service(stack, folder)) as service:
        faults = Faults(stack, service, seed)
        faults.run(records, names)
        return faults


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("--records", 50_000), ("--kills", 20), ("--seed", 1)):
        parser.add_argument(flag, type=int, default=default)
    with tempfile.TemporaryDirectory() as scratch:
        done = run_suite(Path(scratch), **vars(parser.parse_args()))
    print(f"Every promise held. A standby published {max(done.takeovers):.1f} s after a kill.")

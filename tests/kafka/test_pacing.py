"""A match worker's waits, on a clock that only waiting moves."""

from types import SimpleNamespace

import pytest

from streamer.kafka.worker.pacing import GATHER_SECONDS, JOBS_AHEAD, PACE_SECONDS, Pacer
from streamer.stages.jobs import Batch
from streamer.stages.reader import Reader
from tests.support.matchers import engine_with, graph_matcher

BATCH_SIZE = 10


class Worker:
    """A pacer on a real store. It stands in for the consumer too, with `waiting` messages."""

    def __init__(self, waiting, writer_wakes=float("inf")):
        self.now, self.waiting, self._writer_wakes = 0, waiting, writer_wakes
        self.engine = engine_with(graph_matcher([]))
        self.pacer = Pacer(Reader(self.engine.store), BATCH_SIZE, self._rest, lambda: self.now)

    def _rest(self, seconds):
        self.now += seconds
        if self.now >= self._writer_wakes:
            self.engine.drain()

    def consume(self, size, timeout):
        count = min(size, self.waiting)
        self.waiting -= count
        self.now += timeout if count < size else 0
        return [SimpleNamespace(error=lambda: None)] * count

    def step(self):
        if messages := self.pacer.take(self):
            self.pacer.after(self.engine.match.process(Batch())[0].number)
        return len(messages)


def test_a_backlog_is_taken_without_waiting_until_the_writer_is_too_far_behind():
    worker = Worker(waiting=1000)
    assert [worker.step() for _ in range(JOBS_AHEAD)] == [BATCH_SIZE] * JOBS_AHEAD
    assert worker.now == 0
    assert worker.step() == 0
    assert worker.now > 0
    worker.engine.drain()
    assert worker.step() == BATCH_SIZE


def test_a_trickle_makes_one_job_in_each_pace():
    worker, taken = Worker(waiting=0, writer_wakes=0), []
    for _ in range(3):
        worker.waiting = 1
        assert worker.step() == 1
        taken.append(worker.now)
    assert [taken[1] - taken[0], taken[2] - taken[1]] == pytest.approx([PACE_SECONDS] * 2)


def test_a_message_after_a_quiet_spell_is_taken_at_once():
    worker = Worker(waiting=1)
    worker.now = 5
    assert len(worker.pacer.take(worker)) == 1
    assert worker.now == 5


@pytest.mark.parametrize(("wakes", "resumes"), [(0.3, 0.3), (60, PACE_SECONDS + GATHER_SECONDS)])
def test_a_part_filled_job_waits_for_the_writer_but_not_for_ever(wakes, resumes):
    worker = Worker(waiting=1, writer_wakes=wakes)
    worker.step()
    assert worker.now == pytest.approx(resumes, abs=0.01)

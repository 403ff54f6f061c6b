"""Generated people as messages: those to store, and any number of later changes to them."""

import csv
from collections import deque
from functools import cached_property
from itertools import count
from random import Random
from typing import NamedTuple

from streamer import Change
from streamer.formats.messages import encode_change
from streamer.synthetic import people
from streamer.synthetic.sample import Sample
from streamer.synthetic.slips import spoil
from tests.support.commands import streamer

# Shares of the later changes. The rest are new records.
REWRITES, DELETES = 0.15, 0.05


class Message(NamedTuple):
    key: bytes
    value: bytes
    # A topic that is sure to answer it. A rewrite that moves no record causes no event.
    answered_on: str = "cluster-changes"


def message(id, fields, answered_on="cluster-changes"):
    """An upsert, or a delete if `fields` is None."""
    change = Change.delete(id) if fields is None else Change.upsert(id, fields)
    return Message(change.record.key.encode(), encode_change(change), answered_on)


def stranger():
    """All ten fields of someone who is in no sample."""
    return people.entity(Sample.seed + 1, 0, moved=False)


class People:
    """The output of `streamer generate`, encoded beforehand so that sending it costs little."""

    def __init__(self, folder, records):
        self.path, self._truth = folder / "people.csv", folder / "truth.csv"
        streamer("generate", "--records", records, "--out", self.path, "--truth", self._truth)
        self.messages = [message(id, fields) for id, fields in self.rows()]
        self._records, self._unsent = records, iter(self.messages)

    def rows(self):
        """Each change as (id, fields), with None for the fields of a delete."""
        with self.path.open(newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                yield row.pop("id"), None if row.pop("_op") == "delete" else row

    def entities(self):
        """How many people the live records truly are."""
        with self._truth.open(newline="") as file:
            return len({row["cluster"] for row in csv.DictReader(file)})

    def take(self):
        """The messages, unless they have been taken."""
        return list(self._unsent)

    @cached_property
    def later(self):
        """Endless changes, of which the usual share of new records repeat a stored person."""
        return self._later(Random(0))

    def _later(self, random):
        with self._truth.open(newline="") as file:
            stored = [(row["id"], int(row["cluster"][1:]) - 1) for row in csv.DictReader(file)]
        random.shuffle(stored)
        values = {one.key: one.value for one in self.messages}
        # A queue, so that a record's next change comes long after its last was answered.
        live = deque(stored)
        for number in count(self._records + 1):
            draw = random.random()
            if draw < DELETES:
                yield message(live.popleft()[0], None)
                continue
            if draw < DELETES + REWRITES:
                id, person = live.popleft()
                while True:
                    made = message(id, _written(person, 0.5, random), "current")
                    if made.value != values[made.key]:
                        break
            else:
                repeats = random.random() < Sample.duplicates
                id, person = number, random.choice(stored)[1] if repeats else number
                made = message(id, _written(person, 0.04, random))
            live.append((id, person))
            values[made.key] = made.value
            yield made


def steady(records):
    """Changes as (id, fields), with a sample's shares of repeats, rewrites and deletes throughout.

    A sample is shuffled, so nearly all its repeats, rewrites and deletes come late.
    """
    random, live = Random(0), []
    for number in range(records):
        repeats = live and random.random() < Sample.duplicates
        live.append((number, random.choice(live)[1] if repeats else number))
        yield number, _written(live[-1][1], 0.04, random)
        if (draw := random.random()) < Sample.changes + Sample.deletes:
            id, person = live[at := random.randrange(len(live))]
            if draw < Sample.deletes:
                live[at] = live[-1]
                live.pop()
            yield id, None if draw < Sample.deletes else _written(person, 0.5, random)


def _written(person, chance_of_moving, random):
    fields = people.entity(Sample.seed, person, random.random() < chance_of_moving)
    people.reword(fields, random, Sample.noise)
    spoil(fields, random, Sample.noise)
    return fields

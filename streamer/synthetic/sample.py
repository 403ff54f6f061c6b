"""A labelled stream of changes, of any size."""

import csv
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import TextIO

from streamer.domain.errors import InputError
from streamer.domain.records import Change, Fields, RecordId
from streamer.synthetic import businesses, inventors, people, residents
from streamer.synthetic.slips import spoil

# Each record of these kinds shows its entity at another time.
_CHANGING = {"residents": residents, "inventors": inventors}
KINDS = {"people": people, "businesses": businesses, **_CHANGING}
MAX_NOISE = 5

_DELETED = -1
_LARGEST_CLUSTER = 200
# The share of changes that give a record to another entity, as when an account changes hands.
_REASSIGNED = 0.1
_PROGRESS_STEP = 1000


@dataclass(frozen=True)
class Sample:
    """Iterate it for the changes, as often as needed, and call `truth` for the labels.

    `records` are inserted in random order, and a `duplicates` share of them repeat an entity.
    A `changes` share are later rewritten, and a `deletes` share later deleted. `noise` scales
    every kind of error. Only entity numbers are held in memory, never values.

    >>> sample = Sample(100, changes=0.1, deletes=0.05)
    >>> len(list(sample)), len(dict(sample.truth()))
    (115, 95)
    """

    records: int = 1000
    kind: str = "people"
    seed: int = 0
    duplicates: float = 0.4
    noise: float = 1.0
    changes: float = 0.02
    deletes: float = 0.01

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"there is no kind {self.kind!r}; choose {' or '.join(KINDS)}")
        limits = {"records": 2**31 - 1, "duplicates": 1, "changes": 1, "deletes": 1}
        for name, most in {**limits, "noise": MAX_NOISE}.items():
            if not 0 <= (value := getattr(self, name)) <= most:
                raise InputError(f"{name} is {value}; give a number from 0 to {most}")

    @property
    def columns(self) -> list[str]:
        return list(KINDS[self.kind].COLUMNS)

    def __len__(self) -> int:
        return self.records + len(self._revisions)

    def __iter__(self) -> Iterator[Change]:
        random = Random(f"{self.seed} values")
        revisions, done = self._revisions, 0
        for record, entity in enumerate(self._entities):
            moved = random.random() < 0.04 * self.noise
            yield Change(_identity(record), self._written(entity, moved, random))
            while done < len(revisions) and revisions[done][0] == record:
                _, _, revised, owner = revisions[done]
                done += 1
                if owner == _DELETED:
                    yield Change(_identity(revised), None)
                else:
                    moved = random.random() < 0.5
                    yield Change(_identity(revised), self._written(owner, moved, random))

    def truth(self) -> Iterator[tuple[RecordId, str]]:
        """Each record that is live at the end, with the label of its entity."""
        revised = {record: owner for _, _, record, owner in self._revisions}
        for record, entity in enumerate(self._entities):
            if (owner := revised.get(record, entity)) != _DELETED:
                yield _identity(record), f"e{owner + 1}"

    def write_records(self, file: TextIO, advance: Callable[[int], None] = lambda _: None) -> None:
        """Write the changes as CSV, with an `_op` column if any record is revised."""
        writer = csv.writer(file, lineterminator="\n")
        blank = [""] * len(self.columns)
        op, upsert = (["_op"], ["upsert"]) if self._revisions else ([], [])
        writer.writerow(["id", *self.columns, *op])
        for count, change in enumerate(self, 1):
            if change.fields is None:
                writer.writerow([change.record.id, *blank, "delete"])
            else:
                writer.writerow([change.record.id, *change.fields.values(), *upsert])
            if count % _PROGRESS_STEP == 0:
                advance(_PROGRESS_STEP)

    def write_truth(self, file: TextIO) -> None:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "cluster"])
        writer.writerows((record.id, label) for record, label in self.truth())

    def _written(self, entity: int, moved: bool, random: Random) -> Fields:
        kind = KINDS[self.kind]
        if self.kind in _CHANGING:
            fields = kind.sighting(self.seed, entity, random)
        else:
            fields = kind.entity(self.seed, entity, moved)
        kind.reword(fields, random, self.noise)
        spoil(fields, random, self.noise)
        return dict(fields)

    @cached_property
    def _entities(self) -> "array[int]":
        """Each record's first entity."""
        random = Random(f"{self.seed} entities")
        distinct = min(self.records, max(1, round(self.records * (1 - self.duplicates))))
        entities = array("i", range(distinct))
        sizes = array("i", [1]) * distinct
        while len(entities) < self.records:
            # Copying a random record favours entities that have many, which skews the sizes.
            entity = random.choice(entities)
            if sizes[entity] >= _LARGEST_CLUSTER:
                entity = random.randrange(distinct)
            sizes[entity] += 1
            entities.append(entity)
        random.shuffle(entities)
        return entities

    @cached_property
    def _revisions(self) -> list[tuple[int, bool, int, int]]:
        """(the insert that it follows, whether it deletes, record, new entity), in order."""
        random = Random(f"{self.seed} revisions")
        everyone = range(self.records)
        due, revisions = {}, []
        for record in random.sample(everyone, round(self.records * self.changes)):
            like = random.choice(everyone) if random.random() < _REASSIGNED else record
            due[record] = random.randrange(record, self.records)
            revisions.append((due[record], False, record, self._entities[like]))
        for record in random.sample(everyone, round(self.records * self.deletes)):
            after = random.randrange(due.get(record, record), self.records)
            revisions.append((after, True, record, _DELETED))
        return sorted(revisions)


def _identity(record: int) -> RecordId:
    return RecordId("", str(record + 1))

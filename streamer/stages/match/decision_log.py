"""The log of human decisions: which stand, which contradict, and what they ask of each record.

It never looks at a record's fields or asks whether it is live. So the same decisions in the same
order give the same log, however they were interleaved with changes.
"""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from hashlib import blake2b
from typing import NamedTuple

from streamer.clustering.constraints import UNCONSTRAINED, Constraint
from streamer.domain.decisions import Decision, Ruling, sides_of
from streamer.state import tables
from streamer.state.store import Store
from streamer.state.tables import pack, unpack

# The row that lists the active decisions of each type that is about a value.
_VALUE_ROWS = {"ignore-value": b"all", "count-value": b"counted"}
_DECISIONS_NAMED = 10


class _Standing(NamedTuple):
    """The active decisions that name a record: the other end of each link, and each side taken."""

    links: dict[str, str]
    sides: dict[str, int]


class DecisionLog:
    """Reads the store lazily, and gathers one commit's writes."""

    def __init__(self, store: Store, count: int = 0) -> None:
        """`count` is how many decisions the store has seen."""
        self._store = store
        self.count = count
        self._rulings: dict[str, tuple[int, Ruling] | None] = {}
        self._standings: dict[str, _Standing] = {}
        self._constraints: dict[str, Constraint] = {}
        self._values: dict[str, dict[str, tuple[str, str]]] = {}
        self._written: set[str] = set()
        # Records whose decisions or constraint changed, each with the last decision to do it.
        self.affected: dict[str, str] = {}
        # Values that a decision began or ceased to rule on, likewise.
        self.toggled: dict[tuple[str, str], str] = {}

    def ruling(self, id: str) -> Ruling | None:
        if id not in self._rulings:
            (row,) = self._store.get(tables.DECISIONS, [id.encode()])
            self._rulings[id] = unpack_ruling(row) if row else None
        found = self._rulings[id]
        return found[1] if found else None

    def constraints(self, keys: Sequence[str]) -> list[Constraint]:
        self._load(keys)
        return [self._constraints[key] for key in keys]

    def naming(self, keys: Sequence[str]) -> list[Decision]:
        """The active decisions that name any of some records."""
        self._load(keys)
        ids = (id for key in keys for named in self._standings[key] for id in named)
        return self.decisions(dict.fromkeys(ids))

    def ignored(self) -> dict[str, tuple[str, str]]:
        """The field and value of each active `ignore-value`, by its id."""
        return self._values_of("ignore-value")

    def counted(self) -> dict[str, tuple[str, str]]:
        """Likewise for `count-value`."""
        return self._values_of("count-value")

    def _values_of(self, type: str) -> dict[str, tuple[str, str]]:
        if not self._values:
            rows = self._store.get(tables.IGNORED, list(_VALUE_ROWS.values()))
            for each, row in zip(_VALUE_ROWS, rows, strict=True):
                self._values[each] = unpack(row) if row else {}
        return self._values[type]

    def linking(self, ones: Sequence[str], others: Sequence[str]) -> list[Decision]:
        """A chain of links from one of `ones` to one of `others`, if there is any."""
        group = self._group(ones)
        return next((self.decisions(_chain(group, key)) for key in others if key in group), [])

    def parting(self, one: str, other: str) -> list[Decision]:
        """A decision that keeps two records apart, then the links through which it does."""
        here, there = self._group([one]), self._group([other])
        taken = {item: key for key in here for item in self._standings[key].sides.items()}
        for key in there:
            for id, side in self._standings[key].sides.items():
                if (id, -side) in taken:
                    chains = (*_chain(here, taken[id, -side]), *_chain(there, key))
                    return self.decisions([id, *chains])
        return []

    def objection(self, decision: Decision) -> str | None:
        """Why the decision would be refused, if it would."""
        if seen := self.ruling(decision.id):
            if seen.decision != decision:
                return f"the id {decision.id} is taken by {seen.decision}; choose another"
            return seen.note if seen.status == "refused" else None
        if decision.type == "withdraw":
            target = self.ruling(decision.withdraws)
            if target is None:
                return f"there is no decision {decision.withdraws}; see `streamer decisions list`"
            if target.decision.type == "withdraw":
                return f"{target.decision} cannot be withdrawn; make the first decision again"
            return None if target.status == "active" else f"{target.decision} is {target.status}"
        ones, others = _keys(decision)
        against = (
            self.parting(*ones, *others) if decision.type == "link" else self.linking(ones, others)
        )
        if not against:
            return None
        more = len(against) - _DECISIONS_NAMED
        names = ", ".join(map(str, against[:_DECISIONS_NAMED])) + f" and {more} more" * (more > 0)
        remedy = "withdraw one of them first" if len(against) > 1 else "withdraw that first"
        return f"the {decision.type} contradicts {names}; {remedy}"

    def enter(self, decision: Decision) -> str | None:
        """Apply a decision, or return why not. One that was seen before changes nothing."""
        cause = self.objection(decision)
        if self.ruling(decision.id):
            return cause
        self.count += 1
        self._write(self.count, Ruling(decision, "refused" if cause else "active", cause or ""))
        if cause:
            return cause
        if decision.type == "withdraw" and (found := self._rulings[decision.withdraws]):
            serial, (target, *_) = found
            self._write(serial, Ruling(target, "withdrawn", f"withdrawn by {decision}"))
            self._set(target, False, decision.id)
        else:
            self._set(decision, True, decision.id)
        return None

    def writes(self) -> dict[str, Mapping[bytes, bytes | None]]:
        rulings = [found for id in self._written if (found := self._rulings[id])]
        values = {_VALUE_ROWS[type]: pack(listed) for type, listed in self._values.items()}
        return {
            tables.DECISIONS: {
                decision.id.encode(): pack((serial, decision.to_dict(), status, note))
                for serial, (decision, status, note) in rulings
            },
            tables.DECIDED: {key.encode(): self._row(key) for key in self.affected},
            tables.IGNORED: values if self.toggled else {},
        }

    def _row(self, key: str) -> bytes | None:
        standing = self._standings[key]
        return pack((*standing, *self._constraints[key])) if any(standing) else None

    def _write(self, serial: int, ruling: Ruling) -> None:
        self._rulings[ruling.decision.id] = (serial, ruling)
        self._written.add(ruling.decision.id)

    def _set(self, decision: Decision, active: bool, cause: str) -> None:
        id = decision.id
        if decision.type in _VALUE_ROWS:
            self.toggled[decision.field, decision.value] = cause
            if active:
                self._values_of(decision.type)[id] = (decision.field, decision.value)
            else:
                del self._values_of(decision.type)[id]
            return
        low, high = sorted(_keys(decision))
        side = int.from_bytes(blake2b(pack((low, high)), digest_size=7).digest()) + 1
        self._load([*low, *high])
        for keys, opposite, sign in ((low, high, 1), (high, low, -1)):
            for key in keys:
                links, sides = self._standings[key]
                if not active:
                    links.pop(id, None)
                    sides.pop(id, None)
                elif decision.type == "link":
                    links[id] = opposite[0]
                else:
                    sides[id] = sign * side
        self._update_constraints([*low, *high], cause)

    def _update_constraints(self, named: Sequence[str], cause: str) -> None:
        """Linked records share one constraint, which holds every side that any of them takes."""
        done: set[str] = set()
        for start in named:
            self.affected[start] = cause
            if start not in done:
                group = self._group([start])
                done.update(group)
                sides = {side for key in group for side in self._standings[key].sides.values()}
                constraint = Constraint(min(group) if len(group) > 1 else "", tuple(sorted(sides)))
                for key in group:
                    if self._constraints[key] != constraint:
                        self._constraints[key], self.affected[key] = constraint, cause

    def _group(self, starts: Sequence[str]) -> dict[str, tuple[str, str] | None]:
        """The records linked to `starts`, each with the link and the record that led to it."""
        group: dict[str, tuple[str, str] | None] = dict.fromkeys(starts)
        self._load(starts)
        queue = deque(starts)
        while queue:
            key = queue.popleft()
            links = self._standings[key].links
            self._load(links.values())
            for id, other in links.items():
                if other not in group:
                    group[other] = (id, key)
                    queue.append(other)
        return group

    def _load(self, keys: Iterable[str]) -> None:
        if missing := [key for key in keys if key not in self._standings]:
            rows = self._store.get(tables.DECIDED, [key.encode() for key in missing])
            for key, row in zip(missing, rows, strict=True):
                links, sides, *constraint = unpack(row) if row else ({}, {})
                self._standings[key] = _Standing(links, sides)
                self._constraints[key] = Constraint(*constraint) if row else UNCONSTRAINED

    def decisions(self, ids: Iterable[str]) -> list[Decision]:
        return [ruling.decision for ruling in map(self.ruling, ids) if ruling]


def unpack_ruling(row: bytes) -> tuple[int, Ruling]:
    """A ruling, with its place in the order of decisions."""
    serial, message, status, note = unpack(row)
    return serial, Ruling(Decision.from_dict(message), status, note)


def _keys(decision: Decision) -> list[list[str]]:
    return [sorted(record.key for record in side) for side in sides_of(decision)]


def _chain(group: Mapping[str, tuple[str, str] | None], key: str) -> list[str]:
    ids = []
    while step := group[key]:
        id, key = step
        ids.append(id)
    return ids[::-1]

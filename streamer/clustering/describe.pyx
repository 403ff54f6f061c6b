"""Describes a change of clusters as events, and says which of a batch's changes caused each.

The nearest changes are named: those among the records that the event moves, else those in the
clusters that it involves, else those with an edge into them. A change can also act from further
off, by shifting a window or through a chain of edges. Then the batch's first changes are named.
"""

cimport cython

from itertools import chain

from streamer.domain.events import Cause, Event
from streamer.domain.records import RecordId

cdef enum:
    CAUSES = 8
    # Keeps an event well under Kafka's default limit of a megabyte, even if JSON escapes every id.
    EVENT_CHARACTERS = 100_000
    MEMBER_OVERHEAD = 25

cdef object from_key = RecordId.from_key
cdef list NOBODY = []


@cython.final
cdef class Causes:
    cdef object changed, beside
    cdef dict within

    def __init__(self, changed, beside):
        """`changed` maps each changed record to the decision that moved it, or to "".

        `beside` gives the changed records that have, or had, an edge to any of some records.
        """
        self.changed = changed
        self.beside = beside
        # For each cluster that was asked about, the first changed records in it.
        self.within = {}

    cdef list _among(self, records):
        cdef list found = []
        for record in records:
            if record in self.changed and record not in found:
                found.append(record)
                if len(found) == CAUSES:
                    break
        return found

    cdef list _nearby(self, list clusters, members):
        for cluster in clusters:
            if cluster not in self.within:
                self.within[cluster] = self._among(members(cluster))
        return (
            self._among(chain.from_iterable(map(self.within.__getitem__, clusters)))
            or self._among(self.beside(chain.from_iterable(map(members, clusters))))
            or self._among(self.changed)
        )

    cdef _cause(self, list found):
        cdef list records = [], decisions = []
        for record in found:
            decision = self.changed[record]
            if not decision:
                records.append(from_key(record))
            elif decision not in decisions:
                decisions.append(decision)
        return tuple.__new__(Cause, (tuple(records), tuple(decisions)))


def describe(old, new, transition, counters, str prefix, Causes causes):
    """The events that take the `old` lineages to the `new` clusters. It advances `counters.seq`."""
    cdef dict added = {}, removed = {}, retired = transition.retired
    cdef list gained, lost, sources, targets, events = []
    cdef set before, after, successors = set(retired.values())
    cdef Py_ssize_t size, index, seq = counters.seq
    for cluster in retired:
        removed[cluster] = old[cluster].members
    for cluster, lineage in transition.changed.items():
        if cluster in old:
            before = set(old[cluster].members)
            after = set(new[cluster])
            added[cluster] = sorted(after - before)
            removed[cluster] = sorted(before - after)
        else:
            added[cluster] = lineage.members
    cdef dict came_from = _homes(removed), went_to = _homes(added)

    def everyone(cluster):
        return [*added.get(cluster, ()), *(old[cluster].members if cluster in old else ())]

    # Clusters that only lose members go first, so a record is seldom in two at once.
    order = sorted([cluster for cluster in removed if not added.get(cluster)])
    order += sorted([cluster for cluster in added if added[cluster]])
    for cluster in order:
        gained = added.get(cluster, NOBODY)
        lost = removed.get(cluster, NOBODY)
        kind = "updated"
        if cluster in retired:
            kind = "retired"
        elif cluster not in old:
            kind = "split" if _clusters_of(gained, came_from) else "created"
        elif cluster in successors:
            kind = "merged"
        elif [target for target in _clusters_of(lost, went_to) if target not in old]:
            kind = "split"
        size = len(old[cluster].members) if cluster in old else 0
        index = 0
        for gained, lost in _chunks(gained, lost):
            size += len(gained) - len(lost)
            seq += 1
            index += 1
            sources = _clusters_of(gained, came_from)
            targets = _clusters_of(lost, went_to)
            cause = Cause() if causes is None else causes._cause(
                causes._among(gained + lost)
                or causes._nearby([cluster, *sources, *targets], everyone)
            )
            events.append(Event(
                seq,
                # Of several messages, the last one retires a cluster and the first does the rest.
                kind if (size == 0 if kind == "retired" else index == 1) else "updated",
                f"{prefix}{cluster}",
                tuple([from_key(member) for member in gained]),
                tuple([from_key(member) for member in lost]),
                size,
                tuple([f"{prefix}{source}" for source in sources]),
                tuple([f"{prefix}{target}" for target in targets]),
                counters.batch,
                cause,
            ))
    counters.seq = seq
    return events


cdef dict _homes(dict clusters):
    return {member: cluster for cluster, members in clusters.items() for member in members}


cdef list _clusters_of(list members, dict homes):
    cdef list found = [homes[member] for member in members if member in homes]
    return sorted(set(found)) if len(found) > 1 else found


cdef list _chunks(list gained, list lost):
    cdef list chunks = []
    cdef Py_ssize_t side, room = 0
    for side in range(2):
        for member in lost if side else gained:
            if room <= 0:
                chunks.append(([], []))
                room = EVENT_CHARACTERS
            chunks[-1][side].append(member)
            room -= len(member) + MEMBER_OVERHEAD
    return chunks

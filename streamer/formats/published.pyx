"""The JSON of the messages that every change sends. `schemas/` describes each."""

from streamer.domain.json_text cimport Json

from streamer.domain.events import EVENT_FORMAT
from streamer.domain.weights import CERTAIN

assert CERTAIN == 1_000_000


cdef Json _begun(const char* start):
    cdef Json out = Json.__new__(Json)
    out.raw(start)
    return out


cdef int _texts(Json out, texts) except -1:
    out.raw(b"[")
    for text in texts:
        out.value(text)
        out.raw(b",")
    return out.close(b"]")


def event(event):
    """The same as that of `Event.to_dict`."""
    cdef Json out = _begun(b'{"v":')
    out.value(EVENT_FORMAT)
    out.raw(b',"seq":')
    out.value(event.seq)
    out.raw(b',"type":')
    out.value(event.type)
    out.raw(b',"cluster":')
    out.value(event.cluster)
    out.raw(b',"added":')
    out.identities(event.added)
    out.raw(b',"removed":')
    out.identities(event.removed)
    out.raw(b',"size":')
    out.value(event.size)
    out.raw(b',"from":')
    _texts(out, event.from_)
    out.raw(b',"into":')
    _texts(out, event.into)
    out.raw(b',"batch":')
    out.value(event.batch)
    out.raw(b',"cause":{"records":')
    out.identities(event.cause[0])
    out.raw(b',"decisions":')
    _texts(out, event.cause[1])
    out.raw(b"}}")
    return out.done()


def change(record, dict fields, version):
    """Our envelope, as `publish` sends it and the `current` topic holds it."""
    cdef Json out = _begun(b'{"v":1,"op":"delete",' if fields is None else b'{"v":1,"op":"upsert",')
    out.identity(record)
    if version is not None:
        out.raw(b',"version":')
        out.value(version)
    if fields is not None:
        out.raw(b',"fields":')
        out.fields(fields)
    out.raw(b"}")
    return out.done()


def assignment(record, cluster):
    cdef Json out = _begun(b'{"v":1,"cluster":')
    out.value(cluster)
    out.raw(b",")
    out.identity(record)
    out.raw(b"}")
    return out.done()


def member(record, bytes node not None):
    cdef Json out = _begun(b'{"v":1,')
    out.identity(record)
    out.raw(b',"node":')
    out.value(node.hex())
    out.raw(b"}")
    return out.done()


def node(bytes node not None, dict edges not None):
    cdef Json out = _begun(b'{"v":1,"node":')
    out.value(node.hex())
    out.raw(b',"edges":{')
    for other, weight in edges.items():
        out.value(other.hex())
        out.raw(b":")
        _probability(out, weight)
        out.raw(b",")
    out.close(b"}}")
    return out.done()


cdef int _probability(Json out, long millionths) except -1:
    cdef char digits[8]
    cdef int place, length = 3
    for place in range(7, 1, -1):
        digits[place], millionths = c"0" + millionths % 10, millionths // 10
        if digits[place] != c"0":
            length = max(length, place + 1)
    digits[0], digits[1] = c"0" + millionths, c"."
    return out.add(digits, length)

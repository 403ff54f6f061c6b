"""Writes an entity's message straight to JSON, with no dicts in between."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcpy, strlen

from orjson import dumps

from streamer.fusion import choice

cdef Py_ssize_t _LISTED = choice.LISTED
# A confidence has three decimals.
cdef list _CONFIDENCES = [dumps(thousandths / 1000.0) for thousandths in range(1001)]


@cython.final
cdef class _Json:
    cdef char *data
    cdef Py_ssize_t size, room

    def __dealloc__(self):
        PyMem_Free(self.data)

    cdef inline int reserve(self, Py_ssize_t size) except -1:
        cdef Py_ssize_t room = 2 * (self.size + size) + 4000
        cdef char *grown
        if self.size + size > self.room:
            grown = <char *>PyMem_Realloc(self.data, room)
            if grown == NULL:
                raise MemoryError
            self.data, self.room = grown, room
        return 0

    cdef inline int add(self, const char *data, Py_ssize_t size) except -1:
        self.reserve(size)
        memcpy(self.data + self.size, data, size)
        self.size += size
        return 0

    cdef int repeat(self, Py_ssize_t start, Py_ssize_t end) except -1:
        # Growing may move the data, so that comes first.
        self.reserve(end - start)
        return self.add(self.data + start, end - start)

    cdef inline int raw(self, const char *data) except -1:
        return self.add(data, strlen(data))

    cdef int close(self, const char *brackets) except -1:
        """Every item is written with a comma after it, which the last must lose."""
        self.size -= self.data[self.size - 1] == b","
        return self.raw(brackets)

    cdef int value(self, value) except -1:
        cdef Py_ssize_t size, i
        cdef const unsigned char *text
        if type(value) is str:
            text = <const unsigned char *>PyUnicode_AsUTF8AndSize(value, &size)
            for i in range(size):
                if text[i] < 32 or text[i] == b'"' or text[i] == b"\\":
                    break
            else:
                self.raw(b'"')
                self.add(<const char *>text, size)
                return self.raw(b'"')
        cdef bytes escaped = dumps(value)
        return self.add(escaped, len(escaped))


def message(size, sampled, dict fields, dict agreed, dict contested, trust):
    """`agreed` has the records behind each field that all give alike, and `contested` the rest."""
    cdef _Json out = _Json.__new__(_Json)
    out.raw(b'{"v":1,"size":')
    out.value(size)
    if sampled:
        out.raw(b',"sampled":')
        out.value(sampled)
    out.raw(b',"fields":{')
    for name, value in fields.items():
        out.value(name)
        out.raw(b":")
        out.value(value)
        out.raw(b",")
    out.close(b'},"evidence":{')
    cdef frozenset learned = trust.learned_fields
    cdef list ids, last_ids = None
    cdef Py_ssize_t start = 0, end = 0
    for name in fields:
        out.value(name)
        out.raw(b":[")
        if (ids := agreed.get(name)) is not None:
            # Most fields have the same records behind them, and so the same evidence.
            if ids == last_ids and name not in learned:
                out.repeat(start, end)
            else:
                sources, start = _sources(ids), out.size
                _evidence(out, trust.unopposed[sources, name], sources)
                end, last_ids = out.size - 1, None if name in learned else ids
        else:
            for one in contested[name].candidates:
                if one.verdict != "chosen":
                    break
                _evidence(out, one.confidence, _sources(one.records))
        out.close(b"],")
    out.close(b'},"rejected":{')
    for name in sorted(contested):
        if wrong := [one for one in contested[name].candidates if one.verdict == "wrong"]:
            out.value(name)
            out.raw(b":[")
            for one in wrong[:_LISTED]:
                _rejected(out, one.value, one.records)
            out.close(b"],")
    out.close(b"}}")
    return out.data[: out.size]


cdef tuple _sources(list ids):
    return tuple([(<tuple>id)[0] for id in ids])


cdef int _evidence(_Json out, double confidence, tuple sources) except -1:
    out.raw(b'{"confidence":')
    out.raw(_CONFIDENCES[<Py_ssize_t>(confidence * 1000 + 0.5)])
    out.raw(b',"sources":[')
    if any(sources):
        for source in sorted({source for source in sources if source})[:_LISTED]:
            out.value(source)
            out.raw(b",")
    return out.close(b"]},")


cdef int _rejected(_Json out, value, list ids) except -1:
    out.raw(b'{"value":')
    out.value(value)
    out.raw(b',"records":[')
    for id in ids[:_LISTED]:
        out.raw(b'{"source":')
        out.value((<tuple>id)[0])
        out.raw(b',"id":')
        out.value((<tuple>id)[1])
        out.raw(b"},")
    return out.close(b"]},")

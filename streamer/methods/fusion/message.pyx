"""Writes an entity's message straight to JSON, with no dicts in between."""

from streamer.domain.json_text cimport Json

from orjson import dumps

from streamer.methods.fusion import choice

cdef Py_ssize_t _LISTED = choice.LISTED
# A confidence has three decimals.
cdef list _CONFIDENCES = [dumps(thousandths / 1000.0) for thousandths in range(1001)]


def message(size, sampled, dict fields, dict agreed, dict contested, trust):
    """`agreed` has the records behind each field that all give alike, and `contested` the rest."""
    cdef Json out = Json.__new__(Json)
    out.raw(b'{"v":1,"size":')
    out.value(size)
    if sampled:
        out.raw(b',"sampled":')
        out.value(sampled)
    out.raw(b',"fields":')
    out.fields(fields)
    out.raw(b',"evidence":{')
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
    return out.done()


cdef tuple _sources(list ids):
    return tuple([(<tuple>id)[0] for id in ids])


cdef int _evidence(Json out, double confidence, tuple sources) except -1:
    out.raw(b'{"confidence":')
    out.raw(_CONFIDENCES[<Py_ssize_t>(confidence * 1000 + 0.5)])
    out.raw(b',"sources":[')
    if any(sources):
        for source in sorted({source for source in sources if source})[:_LISTED]:
            out.value(source)
            out.raw(b",")
    return out.close(b"]},")


cdef int _rejected(Json out, value, list ids) except -1:
    out.raw(b'{"value":')
    out.value(value)
    out.raw(b',"records":')
    out.identities(ids[:_LISTED])
    return out.raw(b"},")

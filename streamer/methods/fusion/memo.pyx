"""Remembers what a pure function returned, within a number of bytes."""

# A dict's share of an entry, just after it has grown.
cdef Py_ssize_t _SLOT_BYTES = 80


cdef class Memo:
    """`memo[key]` is `compute(key)`. Keys and results are text, numbers and tuples of them."""

    cdef object _compute
    cdef dict _results
    cdef Py_ssize_t _budget, _spent

    def __init__(self, compute, megabytes):
        self._compute, self._results, self._budget = compute, {}, int(megabytes * 1e6)

    def __getitem__(self, key):
        result = self._results.get(key, self)
        if result is not self:
            return result
        result = self._compute(key)
        cdef Py_ssize_t cost = _SLOT_BYTES + _bytes(key) + _bytes(result)
        # Starting afresh costs a few more misses than dropping the oldest, and far less a hit.
        if self._spent + cost > self._budget:
            self._results, self._spent = {}, 0
        if cost <= self._budget:
            self._results[key] = result
            self._spent += cost
        return result


cdef Py_ssize_t _bytes(value) except -1:
    """At least what the value takes."""
    cdef Py_ssize_t total = 64
    if isinstance(value, tuple):
        for item in <tuple>value:
            total += 8 + _bytes(item)
        return total
    if isinstance(value, str) and value:
        # Other text may keep its UTF-8 form beside its characters.
        return total + len(value) if value.isascii() else 2 * total + 8 * len(value)
    return 0 if value is None or value == "" else 32

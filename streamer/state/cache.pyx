"""A bounded cache with the speed of a dict."""


cdef class Cache:
    """Keeps two generations. Entries are only dropped by `age`, never in the middle of a batch."""

    cdef Py_ssize_t capacity, spent
    cdef readonly dict young
    cdef dict old

    def __init__(self, capacity):
        self.capacity = capacity
        self.clear()

    def revive(self, keys):
        """Make sure that `young` has what is cached of `keys`, and return the rest, once each."""
        cdef dict missing = {}
        for key in keys:
            if key not in self.young:
                value = self.old.pop(key, None)
                if value is None:
                    missing[key] = None
                else:
                    self.young[key] = value
        return list(missing)

    def charge(self, Py_ssize_t cost):
        """Count entries that are larger than usual as `cost` more."""
        self.spent += cost

    def discard(self, key):
        self.young.pop(key, None)
        self.old.pop(key, None)

    def age(self):
        if len(self.young) + self.spent > self.capacity // 2:
            self.old = self.young
            self.young = {}
            self.spent = 0

    def clear(self):
        self.old = {}
        self.young = {}
        self.spent = 0

    @classmethod
    def __class_getitem__(cls, _):
        return cls

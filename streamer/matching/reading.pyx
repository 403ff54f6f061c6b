"""Gets a column's cleaned value from a record. A *read* is a function of the record's fields."""

cimport cython

from streamer.matching.fields.people import STAND_INS
from streamer.matching.fields.places import COORDINATES

cdef enum:
    LONGEST = 1000
    MOST_VALUES = 8
    CACHED_VALUES = 8192
    LONGEST_CACHED = 100

LONGEST_VALUE = LONGEST


@cython.final
cdef class Field:
    """Cleans one field's values."""

    cdef readonly object name, type
    cdef object clean
    cdef bint lists
    cdef set blank
    cdef dict forms, splits

    def __init__(self, name, kind, placeholders):
        self.name, self.type, self.clean, self.lists = name, kind, kind.clean, kind.lists
        self.blank = {kind.clean(value) for value in placeholders}
        self.forms, self.splits = {}, {}

    cpdef canonical(self, value):
        form = self.forms.get(value)
        if form is None:
            if self.lists and ";" in value:
                form = _listed([self.canonical(item) for item in value.split(";")])
            else:
                form = self.clean(_clipped(value))
                if self.blank and form in self.blank:
                    form = ""
            _remember(self.forms, value, form, LONGEST_CACHED)
        return form

    cpdef bint is_listed(self, value) except -1:
        """Whether the config lists this value as a placeholder."""
        return len(self.blank) > 0 and self.clean(value) in self.blank

    cdef _parts(self, value):
        parts = self.splits.get(value)
        if parts is None:
            if self.type.split is None or self.is_listed(value):
                parts = [""] * len(self.type.parts)
            else:
                parts = self.type.split(_clipped(value))
            _remember(self.splits, value, parts, 2 * LONGEST_CACHED)
        return parts

    def read(self, fields):
        value = fields.get(self.name)
        if not value:
            return ""
        if isinstance(value, str):
            return self.canonical(value)
        if self.type.compare is None:
            return self.canonical(" ".join(sorted(value)))
        if self.type is COORDINATES:
            return self.canonical(", ".join(value))
        return _listed([self.canonical(item) for item in value])

    def part(self, Py_ssize_t index):
        def read(fields):
            value = fields.get(self.name)
            if not value:
                return ""
            if isinstance(value, str):
                return self._parts(value)[index]
            cleaned = _listed([self._parts(item)[index] for item in value])
            return cleaned if self.type.parts[index][1].compare else cleaned.replace(";", " ")

        return read


cdef inline _clipped(value):
    return value if len(value) <= LONGEST else value[:LONGEST]


cdef inline _remember(dict cache, value, result, Py_ssize_t longest):
    if len(value) <= longest:
        if len(cache) >= CACHED_VALUES:
            cache.clear()
        cache[value] = result


cdef _listed(list values):
    return ";".join(sorted(set(filter(None, values)))[:MOST_VALUES])


def read_all(leading, list reads not None, fields):
    """`leading`, then what each read gives."""
    cdef list texts = list(leading)
    for read in reads:
        texts.append(read(fields))
    return tuple(texts)


def first_of(list reads not None):
    def read(fields):
        for each in reads:
            value = each(fields)
            if value:
                return value
        return ""

    return reads[0] if len(reads) == 1 else read


def completed(Py_ssize_t index, list own_reads not None, from_whole):
    """A name's part from its own field, or else what a full name adds to the parts given."""

    def read(fields):
        value = own_reads[index](fields)
        if value:
            return value
        value = from_whole(fields)
        if not value:
            return ""
        given = "|".join([each(fields) for each in own_reads])
        return " ".join([word for word in value.split() if len(word) == 1 or word not in given])

    return read


def unless_stand_in(part, list own_reads not None):
    cdef set suspects = {word for pair in STAND_INS for word in pair}

    def read(fields):
        value = part(fields)
        if value in suspects and (own_reads[0](fields), own_reads[-1](fields)) in STAND_INS:
            return ""
        return value

    return read

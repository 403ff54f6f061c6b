"""Gathers what a cluster's records say about each field."""

cimport cython


@cython.final
@cython.no_gc
cdef class _Column:
    # The first spelling, and the records that give it.
    cdef str text
    cdef list ids
    # Every spelling with its records, once there is a second.
    cdef dict claims


cpdef str as_text(value):
    return (value if isinstance(value, str) else ";".join(value)).strip()


def tally(records):
    """What the records say, as (fields, agreed, disputed, lists).

    `fields` has the first spelling of each field that is filled, in order of name. A field with
    no other spelling has its records in `agreed`, and the rest have their claims in `disputed`.
    `lists` names the fields that some record sent as a list.
    """
    cdef dict columns = {}, fields = {}, agreed = {}, disputed = {}
    cdef set lists = set()
    cdef _Column column
    cdef str text
    for record in records:
        id, values = record[0], record[1]
        for name, value in (<dict?>values).items():
            if type(value) is str and _is_trim(<str>value):
                text = <str>value
            elif not (text := as_text(value)):
                continue
            elif type(value) is list:
                lists.add(name)
            if (found := columns.get(name)) is None:
                columns[name] = column = _Column.__new__(_Column)
                column.text, column.ids = text, [id]
            else:
                _add(<_Column>found, text, id)
    for name in sorted(columns):
        column = <_Column>columns[name]
        fields[name] = column.text
        if column.claims is None:
            agreed[name] = column.ids
        else:
            disputed[name] = column.claims
    return fields, agreed, disputed, lists


def counted(dict claims):
    return {text: len(ids) for text, ids in claims.items()}


def one_record_has(tuple names, dict fields, records):
    """Whether some record has just the values that `fields` has under these names."""
    cdef dict own
    for record in records:
        own = record[1]
        for name in names:
            value = fields.get(name)
            if value is not None and own.get(name) != value:
                break
        else:
            return True
    return False


cdef inline bint _is_trim(str text):
    return len(text) > 0 and not text[0].isspace() and not text[len(text) - 1].isspace()


cdef inline int _add(_Column column, str text, id) except -1:
    if text == column.text:
        column.ids.append(id)
    elif column.claims is None:
        column.claims = {column.text: column.ids, text: [id]}
    elif (ids := column.claims.get(text)) is None:
        column.claims[text] = [id]
    else:
        (<list>ids).append(id)
    return 0

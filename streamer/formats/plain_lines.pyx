"""Writes the rows of a delimited file that need no quotes and no guard, which most rows are."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize


def plain_line(row, str separator not None):
    """The row as the `csv` module would write it, or None if any cell needs more than copying."""
    cdef list cells = []
    cdef char between = ord(separator)
    for cell in row:
        if isinstance(cell, str):
            if not _is_plain(cell, between):
                return None
            cells.append(cell)
        elif cell is None:
            cells.append("")
        elif type(cell) is float or type(cell) is int:
            cells.append(repr(cell))
        else:
            return None
    # A row of one empty cell is quoted, to tell it from a blank line.
    return separator.join(cells) + "\r\n" if len(cells) > 1 else None


cdef bint _is_plain(cell, char between) except -1:
    cdef Py_ssize_t place, length
    cdef const char* text = PyUnicode_AsUTF8AndSize(cell, &length)
    if not length:
        return True
    # No formula starts with a letter or a digit.
    cdef Py_UCS4 first = (<str>cell)[0]
    if not first.isalnum():
        return False
    for place in range(length):
        if text[place] == between or text[place] == c'"' or 0 <= text[place] < c" ":
            return False
    return True

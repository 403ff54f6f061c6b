"""Splits a street address into its parts."""

import re

from streamer.values.text import real_words, spellings, wordset

STREET_KINDS = spellings(
    "street st str strasse, road rd, avenue ave av avenida, boulevard blvd bd, drive dr, lane ln, "
    "court ct, place pl, square sq, terrace ter tce, crescent cres, circuit cct, circle cir, "
    "highway hwy, parkway pkwy, close cl, way wy, parade pde, plaza plz, trail trl, rue, calle, "
    "via, weg, platz, row"
)
cdef dict _STREET_WORDS = STREET_KINDS | spellings(
    "n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest, "
    "1 first, 2 second, 3 third, 4 fourth, 5 fifth, 6 sixth, 7 seventh, 8 eighth, 9 ninth, "
    "mount mt, fort ft, building bldg"
)
cdef frozenset _UNITS = wordset("apt apartment suite ste unit flat room rm floor fl")
cdef object _ORDINAL = re.compile(r"(\d+)(?:st|nd|rd|th)")
cdef object _DOOR = re.compile(r"\d+[a-z]?")


cpdef tuple split_address(str value):
    """The house number, the street with whatever follows it, and the unit."""
    cdef str word, number = "", unit = ""
    cdef list street = []
    cdef bint unit_follows = False
    for word in real_words(value.replace("#", " unit ") if "#" in value[1:] else value)[:30]:
        if word in _UNITS:
            unit_follows = True
        elif unit_follows:
            unit, unit_follows = word, False
        elif not word[0].isdigit():
            if len(word) > 5 and word.endswith(("str", "strasse")):
                street += word[: word.rindex("str")], "street"
            else:
                street.append(_STREET_WORDS.get(word, word))
        elif not number and (word.isdecimal() or _DOOR.fullmatch(word)):
            number = word.lstrip("0")
        else:
            street.append(ordinal[1] if (ordinal := _ORDINAL.fullmatch(word)) else word)
    return number, " ".join(street), unit


def clean_address(str value not None):
    return " ".join([part for part in split_address(value) if part])

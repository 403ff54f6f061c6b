"""Near-matches in a row: each matches its neighbours, and the far ends have nothing in common."""

import string
from random import Random

from benchmarks.speed.people import stranger


def chain(count):
    """The fields of `count` records, each one slip away from the last."""
    random, fields = Random(0), stranger()
    for _ in range(count):
        yield (fields := slipped(fields, random))


def slipped(fields, random):
    """A copy with one letter or digit replaced by another."""
    name = random.choice([name for name, value in fields.items() if len(value) > 3])
    value = fields[name]
    at = random.choice([at for at, letter in enumerate(value) if letter.isalnum()])
    letters = string.digits if value[at].isdigit() else string.ascii_lowercase
    letter = random.choice(letters.replace(value[at].lower(), ""))
    return fields | {name: value[:at] + letter + value[at + 1 :]}

"""People who have nothing in common."""

from random import Random

_SYLLABLES = [start + vowel for start in "bdfgklmnprstvz" for vowel in ("a", "el", "in", "or", "u")]


def strangers(count, seed=0):
    """The first of them are the same whatever the count."""
    dice = Random(seed)

    def word():
        return "".join(dice.choices(_SYLLABLES, k=3)).title()

    def code():
        return dice.randint(201, 989)

    return [
        {
            "name": f"{word()} {word()}",
            "dob": f"{dice.randint(1940, 2000)}-{dice.randint(1, 12):02}-{dice.randint(1, 28):02}",
            "address": f"{dice.randint(1, 999)} {word()} Street, {word()}",
            "phone": f"{code()}-{code()}-{dice.randint(0, 9999):04}",
        }
        for _ in range(count)
    ]

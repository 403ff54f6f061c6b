"""The compiled comparisons, against the same rules written plainly over rapidfuzz."""

import random
import string

import numpy as np
import pytest
from rapidfuzz.distance import OSA, Indel, JaroWinkler, LCSseq, Postfix, Prefix

from streamer.matching.fields import comparisons
from streamer.matching.fields.people import GIVEN_NAME, nicknames
from tests.matching.resolving import matcher_of, record

edits, start = OSA.distance, Prefix.similarity


def first(*conditions):
    return [*conditions, True].index(True) + 1


def least(a, b):
    return min(len(a), len(b))


def similar(a, b):
    return bool(np.float32(JaroWinkler.similarity(a, b)) >= np.float32(0.84))


def given_name(a, b):
    begins = start(a, b) == least(a, b)
    return first(
        edits(a, b) == 1 and least(a, b) > 2,
        b in nicknames().get(a, ()) or (begins and least(a, b) > 1),
        begins,
        similar(a, b) or (edits(a, b) == 2 and least(a, b) > 4),
    )


def surname(a, b):
    return first(
        edits(a, b) == 1 and least(a, b) > 2,
        (edits(a, b) == 2 and least(a, b) > 4) or ((a in b or b in a) and least(a, b) > 3),
        similar(a, b) or start(a, b) == least(a, b),
    )


def email(a, b):
    one, other = a.partition("@")[0], b.partition("@")[0]
    renumbered = one.rstrip(string.digits) == other.rstrip(string.digits)
    slip = edits(a, b) == 1 and least(one, other) > 4 and not renumbered
    return first(
        edits(a, b) <= 2 if one == other else slip,
        one == other and least(one, other) > 5,
        3 * edits(one, other) < min(least(one, other), 12),
    )


def postcode(a, b):
    return first(edits(a, b) == 1, start(a, b) >= max(least(a, b) - 2, 3), start(a, b) >= 2)


def phone(a, b):
    return first(Postfix.similarity(a, b) >= max(least(a, b) - 1, 7), edits(a, b) == 1)


def url(a, b):
    apart = edits(a.partition("/")[0], b.partition("/")[0])
    return first(apart == 0, apart == 1)


def identifier(a, b):
    return first(edits(a, b) == 1 and least(a, b) > 4, edits(a, b) == 2 and least(a, b) > 5)


def category(a, b):
    abridged = start(a, b) > 0 and LCSseq.similarity(a, b) == least(a, b)
    return first(4 * edits(a, b) <= min(least(a, b), 12), abridged)


def code(a, b):
    return first(a in b or b in a, start(a, b) >= max(least(a, b) - 1, 5), edits(a, b) <= 2)


def near_pairs(letters, longest, count):
    """Unequal texts, a few slips apart."""
    dice = random.Random(0)
    for _ in range(count):
        one = dice.choices(letters, k=dice.randint(1, longest))
        other = one[:]
        for _ in range(dice.randint(1, 5)):
            at = dice.randrange(len(other) + 1)
            cut = other[at : at + dice.randint(0, 2)]
            other[at : at + len(cut)] = dice.choice([cut[::-1], [], [dice.choice(letters)]])
        if other and other != one:
            yield "".join(one), "".join(other)


@pytest.mark.parametrize(
    ("compiled", "plain"),
    [
        (GIVEN_NAME.compare, given_name),
        (comparisons.surnames, surname),
        (comparisons.emails, email),
        (comparisons.postcodes, postcode),
        (comparisons.phones, phone),
        (comparisons.urls, url),
        (comparisons.identifiers, identifier),
        (comparisons.categories, category),
        (comparisons.codes, code),
    ],
    ids=lambda rule: getattr(rule, "__name__", ""),
)
def test_a_compiled_rule_gives_the_plain_rules_level(compiled, plain):
    pairs = [*near_pairs("aabbcn12@/林𠮷", 18, 4000), ("bill", "william"), ("x" * 9000, "y")]
    expected = [plain(a, b) for a, b in pairs]
    assert [compiled(a, b) for a, b in pairs] == expected
    assert set(expected) == set(range(1, max(expected) + 1))


def test_a_word_is_misspelt_when_few_letters_come_or_go():
    matcher, seen = matcher_of({"f": "text"}), set()
    for a, b in near_pairs("bcdfg林𠮷", 40, 1500):
        level = matcher.explain(record(f=a), record(f=b))[1].level
        if level not in ("nearly the same words", "most words shared"):
            close = 100 * Indel.distance(a, b) <= 12 * (len(a) + len(b))
            assert (level == "misspelt") == close, (a, b)
            seen.add(close)
    assert seen == {True, False}


def test_a_record_prepared_for_another_model_is_refused():
    one, other = matcher_of({"f": "text"}), matcher_of({"f": "text", "g": "phone"})
    profiles, pair = one.clean([record(f="a")]), np.array([0])
    with pytest.raises(TypeError, match="not prepared for this model"):
        other.score(one.prepare(profiles), pair, pair)
    with pytest.raises(ValueError, match="too few columns"):
        other.prepare(profiles)
    with pytest.raises(IndexError):
        one.score(one.prepare(profiles), pair, pair + 1)

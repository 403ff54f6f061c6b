"""The compiled comparisons, against the same rules written plainly over rapidfuzz."""

import random

import numpy as np
import pytest
from rapidfuzz.distance import OSA, Indel, LCSseq, Postfix, Prefix

from streamer.matching.fields import BUILT_IN, comparisons
from tests.matching.resolving import matcher_of, record

edits, start = OSA.distance, Prefix.similarity


def first(*conditions):
    return [*conditions, True].index(True) + 1


def least(a, b):
    return min(len(a), len(b))


def postcode(a, b):
    return first(edits(a, b) == 1, start(a, b) >= max(least(a, b) - 2, 3), start(a, b) >= 2)


def phone(a, b):
    end = Postfix.similarity(a, b)
    other_area = len(a) == len(b) and end >= 7
    return first(end == least(a, b) >= 7, edits(a, b) == 1 and not other_area)


def url(a, b):
    if "@" in (a[0], b[0]):
        return 3
    apart = edits(a.partition("/")[0], b.partition("/")[0])
    return first(apart == 0, apart == 1)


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
        (comparisons.postcodes, postcode),
        (comparisons.phones, phone),
        (comparisons.urls, url),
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


@pytest.mark.parametrize("kind", ["given_name", "surname", "email", "identifier", "house_number"])
def test_a_rule_gives_one_of_its_levels_whichever_value_comes_first(kind):
    compare, levels = BUILT_IN[kind].compare, BUILT_IN[kind].levels
    for a, b in [*near_pairs("aeiyjchsk12@/林", 12, 3000), ("x" * 9000, "x" * 8999 + "y")]:
        assert 0 < compare(a, b) == compare(b, a) < len(levels), (a, b)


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

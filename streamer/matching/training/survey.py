"""What each field's values look like, in a sample of rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from streamer.domain.records import Fields, Record
from streamer.matching.columns import as_text
from streamer.matching.organisations import is_organisation, may_be_organisation
from streamer.values.addresses import STREET_KINDS
from streamer.values.folding import repaired
from streamer.values.given_names import nicknames
from streamer.values.text import has_digit, real_words
from streamer.values.world_names import has_plain_word, is_given_name, is_persons_name, is_surname

_MOST_ROWS = 2000
_MOST_COPIES = 3
# Fewer values than this say nothing about how varied a field is.
ENOUGH = 30
# Tests that are slow are put to this many values.
_MOST_TESTED = 400


class Values:
    """A field's real values, and what share of them look a certain way."""

    def __init__(self, rows: Sequence[Fields], name: str, records: Sequence[Record]) -> None:
        """`rows` are a few of `records`, and enough for all but finding a value that repeats."""
        self._name = name
        self._records = records
        texts = {i: repaired(as_text(row.get(name)).strip()[:300]) for i, row in enumerate(rows)}
        self.by_row = {i: found for i, text in texts.items() if (found := real_words(text))}
        self.texts = [texts[i] for i in self.by_row]
        self.words = list(self.by_row.values())
        self.count = len(self.texts)
        self._counts = sorted(Counter(map(tuple, self.words)).values(), reverse=True)
        self.distinct = len(self._counts)
        self.mean_words = sum(map(len, self.words)) / max(self.count, 1)

    def like(self, pattern: str) -> float:
        return sum(map(bool, map(re.compile(pattern).fullmatch, self.texts))) / max(self.count, 1)

    def having(self, test: Callable[[list[str]], object]) -> float:
        return sum(map(bool, map(test, self.words))) / max(self.count, 1)

    def passing(self, test: Callable[[str], object]) -> float:
        """The share of the values that pass a slow test, judged by some of them."""
        tested = self.texts[:: self.count // _MOST_TESTED + 1]
        return sum(map(bool, map(test, tested))) / max(len(tested), 1)

    def common_given_names(self) -> float:
        """The share that begin or end with a name so common that it has a short form."""
        return self.having(lambda words: words[0] in nicknames() or words[-1] in nicknames())

    def given_names(self) -> float:
        return self.having(lambda words: is_given_name(words[0]))

    def surnames(self) -> float:
        return self.having(lambda words: is_surname(words[-1]))

    def people(self) -> float:
        """The share that read as a person's name, in any country."""
        return self.passing(_is_a_persons)

    def plain_words(self) -> float:
        return self.having(has_plain_word)

    def are_codes(self) -> bool:
        """Whether the values are numbers, times or codes, with hardly a word among them."""
        return self.having(_is_code) > 0.7

    def streets(self) -> float:
        return self.having(lambda words: STREET_KINDS.keys() & words)

    def trades(self) -> float:
        return self.passing(may_be_organisation)

    def organisations(self) -> float:
        return sum(map(is_organisation, self.texts)) / max(self.count, 1)

    def are_row_keys(self) -> bool:
        """Whether each value is one row's alone, or each source numbers its own rows."""
        held = [(id.source, as_text(fields.get(self._name))) for id, fields in self._records]
        held = [(source, text) for source, text in held if real_words(text)]
        texts = {text for _, text in held}
        if len(held) < 2 or len(set(held)) < len(held):
            return False
        if len(texts) == len(held):
            return True
        # Two sources that both count from 1 have numbers in common by chance.
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
        return len(numbers) == len(texts) and min(numbers) <= len(numbers)

    def beside(self, other: "Values") -> float:
        """The share of this field's rows that have a value in `other` too."""
        return len(self.by_row.keys() & other.by_row.keys()) / max(self.count, 1)

    def are_few(self, most: int) -> bool:
        """Whether a few values fill the field, typos and strays aside."""
        commonest = self._counts[: min(most, self.count // 8)]
        return self.count >= ENOUGH and sum(commonest) >= 0.85 * self.count

    def within(self, other: "Values") -> float:
        """The share of rows with both fields in which `other` has all of this one's words."""
        rows = [i for i in self.by_row if i in other.by_row]
        return sum(set(self.by_row[i]) <= set(other.by_row[i]) for i in rows) / max(len(rows), 1)


def _is_a_persons(text: str) -> bool:
    family, comma, given = text.partition(",")
    is_named = is_persons_name(real_words(text)) or (comma and is_persons_name(real_words(given)))
    return bool(is_named) and len(family.split()) < 6 and not is_organisation(text)


def _is_code(words: list[str]) -> bool:
    has_word = any(word.isalpha() and (len(word) > 3 or not word.isascii()) for word in words)
    return not has_word and any(map(has_digit, words))


def survey(records: Sequence[Record], names: Sequence[str]) -> dict[str, Values]:
    """Each field's values. Many copies of a row would make a name look like a category."""
    copies: Counter[tuple[str, ...]] = Counter()
    kept = []
    for _, row in records:
        texts = tuple([as_text(row.get(name)) for name in names])
        copies[texts] += 1
        if copies[texts] <= _MOST_COPIES:
            kept.append(row)
        if len(kept) == _MOST_ROWS:
            break
    return {name: Values(kept, name, records) for name in names}

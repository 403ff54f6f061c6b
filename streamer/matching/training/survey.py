"""What each field's values look like, in a sample of rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from streamer.domain.records import Fields
from streamer.matching.columns import as_text
from streamer.matching.fields.people import nicknames
from streamer.matching.fields.prose import LEGAL_FORMS
from streamer.matching.fields.streets import STREET_KINDS
from streamer.values.text import real_words, wordset

_MOST_ROWS = 2000
_MOST_COPIES = 3
# Fewer values than this say nothing about how varied a field is.
ENOUGH = 30
_TRADES = LEGAL_FORMS | wordset(
    "school academy college university institute center centre church hospital clinic bank hotel "
    "cafe coffee restaurant grill bar pizza bakery shop store market services group holdings "
    "association club systems solutions industries partners foundation trust depot"
)


class Values:
    """A field's real values, and what share of them look a certain way."""

    def __init__(self, rows: Sequence[Fields], name: str) -> None:
        texts = {i: as_text(row.get(name)).strip()[:300] for i, row in enumerate(rows)}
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

    def given_names(self) -> float:
        return self.having(lambda words: words[0] in nicknames() or words[-1] in nicknames())

    def streets(self) -> float:
        return self.having(lambda words: STREET_KINDS.keys() & words)

    def trades(self) -> float:
        return self.having(_TRADES.intersection)

    def are_few(self, most: int) -> bool:
        """Whether a few values fill the field, typos and strays aside."""
        commonest = self._counts[: min(most, self.count // 8)]
        return self.count >= ENOUGH and sum(commonest) >= 0.85 * self.count

    def within(self, other: "Values") -> float:
        """The share of rows with both fields in which `other` has all of this one's words."""
        rows = [i for i in self.by_row if i in other.by_row]
        return sum(set(self.by_row[i]) <= set(other.by_row[i]) for i in rows) / max(len(rows), 1)


def survey(rows: Sequence[Fields], names: Sequence[str]) -> dict[str, Values]:
    """Each field's values. Many copies of a row would make a name look like a category."""
    copies: Counter[tuple[str, ...]] = Counter()
    kept = []
    for row in rows:
        copies[texts := tuple([as_text(row.get(name)) for name in names])] += 1
        if copies[texts] <= _MOST_COPIES:
            kept.append(row)
        if len(kept) == _MOST_ROWS:
            break
    return {name: Values(kept, name) for name in names}

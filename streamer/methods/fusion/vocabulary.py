"""The words that the data uses in their own right, so that Iceland is not a slip for Ireland.

A slip is seldom made twice, so a word that several records have is taken for a real one. Where that
is mistaken, little is lost: the slip is called wrong, and still lends votes to what was meant.
"""

from collections import Counter
from collections.abc import Collection, Sequence

from streamer.domain.records import Record
from streamer.matching.digests import digests_of
from streamer.methods.fusion.tally import as_text
from streamer.methods.fusion.values.texts import words_of

_MOST_RECORDS = 50_000
_MOST_WORDS = 10_000
# No slip is forgiven in a shorter word.
_SHORTEST_WORD = 6
_LONGEST_VALUE = 200


def learn_vocabulary(records: Sequence[Record], skipped: Collection[str]) -> str:
    """The digests of the commonest such words, with spaces between. `skipped` names fields."""
    step = len(records) // _MOST_RECORDS + 1
    values = Counter(
        as_text(value)
        for _, fields in records[::step]
        for name, value in fields.items()
        if name not in skipped
    )
    counts: Counter[str] = Counter()
    for text, count in values.items():
        for word in words_of(text[:_LONGEST_VALUE]):
            if len(word) >= _SHORTEST_WORD and word.isalpha():
                counts[word] += count
    repeated = sorted((-count, word) for word, count in counts.items() if count > 1)
    return " ".join(sorted(digests_of([word for _, word in repeated[:_MOST_WORDS]])))

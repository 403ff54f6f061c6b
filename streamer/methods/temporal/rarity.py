"""Counts how common names and tokens are, without letting one busy entity inflate them."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from streamer.matching.digests import digested
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.names import QUARTERS
from streamer.methods.temporal.profiles import Profile

# Counts are smoothed as if so many more records had been seen, so that few rows prove little.
_UNSEEN = 2000
_MOST_COMMON = 20_000


def count_rarities(knowledge: Knowledge, profiles: Sequence[Profile]) -> None:
    """Fills the tables. Lists of names count too, for they show who else is in this population."""
    people = {(p.name.given, p.name.surname) for p in profiles if p.name.surname}
    for index, attribute in enumerate(knowledge.attributes):
        if attribute.kind == "surname":
            continue
        holders: dict[str, Counter[object]] = defaultdict(Counter)
        present = [(n, p) for n, p in enumerate(profiles) if p.values[index]]
        for number, profile in present:
            owner = (profile.name.given, profile.name.surname) if profile.name.surname else number
            for token in profile.values[index].split(";"):
                holders[token][owner] += 1
        # A name's commonest holder is probably one entity, so it counts once.
        counts = {token: by.total() - max(by.values()) + 1 for token, by in holders.items()}
        attribute.common, attribute.rare = _table(counts, len(present), attribute.kind == "value")
        if attribute.type in ("name", "names") and attribute.kind == "list":
            people.update(token.partition(" ")[::2] for token in holders if " " in token)
    knowledge.given_names, _ = _table(Counter(given for given, _ in people), len(people))
    knowledge.surnames, knowledge.rare_name = _table(Counter(s for _, s in people), len(people))


def _table(
    counts: Mapping[str, int], total: int, closed: bool = False
) -> tuple[dict[str, int], int]:
    def quarters(count: int) -> int:
        # Few values, each seen often, are all the values that there are.
        unseen = _UNSEEN * (len(counts) / max(total, 1) if closed else 1)
        return round(QUARTERS * math.log2((max(total, 1) + unseen) / count))

    ranked = sorted((-count, token) for token, count in counts.items() if count > 1)
    common = {token: quarters(-count) for count, token in ranked[:_MOST_COMMON]}
    return digested(common), quarters(1)

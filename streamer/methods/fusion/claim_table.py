"""Many clusters' claims as arrays, for learning."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from streamer.domain.records import Record
from streamer.domain.weights import Indexes
from streamer.methods.fusion.claims import claims_of
from streamer.methods.fusion.trust import FALSE_VALUES
from streamer.methods.fusion.values.pooling import pool_claims
from streamer.methods.fusion.values.pools import Reading

Floats: TypeAlias = NDArray[np.float64]

_MAX_CLAIMS = 400_000
_MAX_PAIRS = 3_000_000


class ClaimTable:
    """Claims as arrays. An *item* is one field of one entity, and has several values."""

    def __init__(
        self,
        clusters: Iterable[Sequence[Record]],
        sources: Mapping[str, int],
        readings: Mapping[str, Reading],
        skipped: frozenset[str],
    ) -> None:
        fields: dict[str, int] = {}
        seen: dict[str, set[str]] = {}
        claims: list[tuple[int, int, int, float]] = []
        support: list[tuple[int, int, float]] = []
        roundings: list[tuple[int, int]] = []
        items: list[int] = []
        pairs = 0
        for records in clusters:
            known = (record for record in records if record.id.source in sources)
            for name, said in sorted(claims_of(known).items()):
                if name in skipped:
                    continue
                pools = pool_claims(said, readings[name])
                votes = Counter(
                    (value, sources[id.source])
                    for value, spellings in enumerate(pools.spellings, len(items))
                    for text in spellings
                    for id in said[text]
                )
                totals = Counter(source for _, source in votes.elements())
                if len(totals) < 2:
                    continue
                field = fields.setdefault(name, len(fields))
                first = len(items)
                claims += [(v, s, field, n / totals[s]) for (v, s), n in sorted(votes.items())]
                support += [(first + i, first + j, share) for i, j, share in pools.support]
                roundings += [(first + i, first + j) for i, j in pools.roundings]
                items += [items[-1] + 1 if items else 0] * len(pools.spellings)
                seen.setdefault(name, set()).update(p[0] for p in pools.spellings)
                pairs += len(votes) ** 2 // 2
            if len(claims) > _MAX_CLAIMS or pairs > _MAX_PAIRS:
                break
        self.fields = list(fields)
        self.sources = len(sources)
        self.item = np.array(items, dtype=np.intp)
        rows = np.array(claims).reshape(-1, 4)
        lent = np.array(support).reshape(-1, 3)
        self.value, self.source, self.field = rows[:, :3].T.astype(np.intp)
        self.lender, self.taker = lent[:, :2].T.astype(np.intp)
        self._coarse, self._fine = np.array(roundings, dtype=np.intp).reshape(-1, 2).T
        self.share = rows[:, 3]
        self.lent = lent[:, 2]
        self.false_values = {name: min(FALSE_VALUES, len(seen[name])) for name in fields}

    def beliefs(self, votes: Floats) -> Floats:
        """For each claim, the chance that it is true, rounding aside."""
        scores = np.bincount(self.value, votes * self.share)
        scores = scores + np.bincount(self.taker, scores[self.lender] * self.lent, len(scores))
        starts = np.flatnonzero(np.diff(self.item, prepend=-1))
        odds = np.exp(scores - np.maximum.reduceat(scores, starts)[self.item])
        exact = odds / np.bincount(self.item, odds)[self.item]
        rounded = np.bincount(self._coarse, exact[self._fine], len(exact))
        refined = np.bincount(self._fine, exact[self._coarse], len(exact))
        chances: Floats = np.minimum(exact + rounded + refined, 1)[self.value]
        return chances

    def pairs(self) -> tuple[Indexes, Indexes]:
        """Every two claims about one item by different sources."""
        items = self.item[self.value]
        places = np.arange(len(self.value))
        later = np.searchsorted(items, items, side="right") - places - 1
        left = np.repeat(places, later)
        right = left + 1 + np.arange(len(left)) - np.repeat(np.cumsum(later) - later, later)
        different = self.source[left] != self.source[right]
        return left[different], right[different]

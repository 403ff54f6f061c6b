"""Weighs the claims about one field of one entity."""

import math
from collections.abc import Collection, Sequence
from itertools import chain

from rapidfuzz.distance import OSA

from streamer.domain.records import RecordId
from streamer.fusion.claims import Claims
from streamer.fusion.entity import Candidate, Verdict
from streamer.fusion.trust import Trust
from streamer.fusion.values.pools import Pools
from streamer.fusion.values.texts import words_of

_SPELLINGS_KEPT = 20
_COMPARED = 24
_LONGEST_ENDING = 1_000


class Ballot:
    """A source has one vote, shared among its records. A record with no source has its own.

    With `several`, the field may hold several values, so a source has a vote for each.
    """

    def __init__(
        self, field: str, claims: Claims, pools: Pools, trust: Trust, several: bool = False
    ) -> None:
        self._field, self._claims, self._trust, self._several = field, claims, trust, several
        self.pools = pools
        self.records = [
            claims[group[0]] if len(group) == 1 else sorted({i for t in group for i in claims[t]})
            for group in pools.spellings
        ]
        self._totals: dict[str, int] = {}
        for source, _ in chain.from_iterable(self.records):
            self._totals[source] = self._totals.get(source, 0) + 1
        self._weights = {source: trust.weight(source, field) for source in self._totals}
        self._own = [self._votes(ids) for ids in self.records]
        self.scores = [kept for _, kept in self._own]
        for lender, taker, share in pools.support:
            self.scores[taker] += share * self._own[lender][1]
        # Ties go to the value with more records, then to the fuller one.
        self.ranking = sorted(
            range(len(self.scores)),
            key=lambda v: (
                -round(self.scores[v], 9),
                -len(self.records[v]),
                -len(pools.spellings[v][0]),
                pools.spellings[v][0],
            ),
        )

    def _votes(self, ids: Sequence[RecordId]) -> tuple[float, float]:
        """The votes of these records, before and after the discount for copying."""
        if len(self._totals) == 1 and "" in self._totals:
            return (self._weights[""] * len(ids),) * 2
        counts: dict[str, int] = {}
        for source, _ in ids:
            counts[source] = counts.get(source, 0) + 1
        cast = kept = 0.0
        for source, count in counts.items():
            share = count if not source else 1 if self._several else count / self._totals[source]
            vote = self._weights[source] * share
            cast += vote
            kept += vote * self._trust.independence(source, counts)
        return cast, kept

    def voters(self, value: int) -> int:
        """How many sources give a value. In a cluster from one source, how many records do."""
        ids = self.records[value]
        return len(ids) if len(self._totals) == 1 else len({id.source or id for id in ids})

    def without_slips(self, values: Sequence[int]) -> list[int]:
        """Drop a value that one source gives instead of an earlier one that it looks like."""
        kept: list[int] = []
        for value in values:
            if self.voters(value) > 1 or not any(self._is_slip(value, v) for v in kept[:_COMPARED]):
                kept.append(value)
        return kept

    def _is_slip(self, value: int, meant: int) -> bool:
        a, b = ("".join(words_of(self.pools.spellings[v][0])) for v in (value, meant))
        # A prefix, such as a country code, may be left off.
        ending = min(len(a), len(b), _LONGEST_ENDING)
        alike = OSA.distance(a[-ending:], b[-ending:], score_cutoff=1) <= 1
        return alike and set(self.records[value]).isdisjoint(self.records[meant])

    def _compatible(self, values: Collection[int]) -> set[int]:
        """These values, and those that differ from one of them only by rounding."""
        pairs = (pair for pair in self.pools.roundings if pair[0] in values or pair[1] in values)
        return set(values).union(*pairs)

    def candidates(self, chosen: Sequence[int], judge: bool) -> list[Candidate]:
        """Every value, the chosen first. Only with `judge` are the others called wrong."""
        picked = set(chosen)
        compatible = self._compatible(picked)
        chances = self._chances(compatible)
        others = [value for value in self.ranking if value not in picked]
        return [self._candidate(value, "chosen", chances[value]) for value in chosen] + [
            self._candidate(
                value, "wrong" if judge and value not in compatible else "unused", chances[value]
            )
            for value in others
        ]

    def _chances(self, allies: Collection[int]) -> list[float]:
        """The chance that each value is true. `allies` can all be true at once."""
        top = self.scores[self.ranking[0]]
        odds = [math.exp(max(score - top, -500)) for score in self.scores]
        # The truth may be a value that nobody gave.
        unclaimed = max(1, self._trust.false_values(self._field) + 1 - len(odds)) * math.exp(-top)
        rivals = unclaimed + sum(one for value, one in enumerate(odds) if value not in allies)
        total = unclaimed + sum(odds)
        return [one / (one + rivals if v in allies else total) for v, one in enumerate(odds)]

    def _candidate(self, value: int, verdict: Verdict, chance: float) -> Candidate:
        spellings = self.pools.spellings[value]
        if len(spellings) > 1:
            spellings = sorted(spellings, key=self._spelling_order)[:_SPELLINGS_KEPT]
        cast, kept = self._own[value]
        return Candidate(
            spellings[0],
            verdict,
            round(chance, 3),
            self.records[value],
            spellings[1:],
            (cast, kept, self.scores[value] - kept),
        )

    def _spelling_order(self, text: str) -> tuple[float, int, bool, str]:
        """The most votes, then the fullest, then mixed case."""
        votes = self._votes(self._claims[text])[1]
        return -round(votes, 9), -len(text), text.isupper() or text.islower(), text

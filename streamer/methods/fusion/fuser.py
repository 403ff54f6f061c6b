"""Turns each cluster's records into a golden record."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any, TypeAlias

from streamer.domain.config import Config
from streamer.domain.config.fusion import FieldRule, FusionConfig
from streamer.domain.config.temporal import DateOrder
from streamer.domain.errors import InputError
from streamer.domain.records import Fields, Record, Value
from streamer.matching.model import Model
from streamer.methods.fusion.ballot import Ballot
from streamer.methods.fusion.choice import Choice
from streamer.methods.fusion.claims import Claims, itemised, readings_of
from streamer.methods.fusion.entity import Entity
from streamer.methods.fusion.sample import FUSED_IN_FULL, sample
from streamer.methods.fusion.tally import as_text, counted, tally
from streamer.methods.fusion.trust import Trust
from streamer.methods.fusion.values.pooling import pool
from streamer.methods.fusion.values.pools import UNTYPED, Pools
from streamer.methods.temporal.times import time_of
from streamer.methods.uniqueness.learning import completed
from streamer.methods.uniqueness.match import kept_values

# How highly a rule ranks a spelling, and the reason to give if that is the highest.
_Rank: TypeAlias = Callable[[str], tuple[float, str]]
_UNRANKED = (float("-inf"), "")
_ID = itemgetter(0)
_VOTE = FieldRule()
_NEWEST = FieldRule(rule="newest")


class Fuser:
    """An entity depends on its cluster's records alone, in whatever order they come."""

    def __init__(
        self,
        settings: FusionConfig,
        section: Mapping[str, Any] | None,
        config: Config,
        model: Model,
        time: str | None = None,
    ) -> None:
        for name, rule in settings.fields.items():
            if rule.rule == "newest" and not (rule.by or time):
                raise InputError(
                    f"fusion.fields.{name} takes the newest value, but nothing dates a record; "
                    'add by = "COLUMN" to it'
                )
        self._trust = Trust(section)
        self._settings, self._time = settings, time
        self._date_order = config.temporal.date_order
        self._default = _NEWEST if time else _VOTE
        self._readings = readings_of(config, model)
        self._smoothing: Mapping[str, float] = (section or {}).get("smoothing", {})
        self._names = frozenset(
            completed(settings, section, config).identifier if settings.unique else ()
        )
        listing = (name for name, rule in settings.fields.items() if rule.rule == "all")
        self._listed = frozenset({*settings.unique} - {*settings.fields} | {*listing})
        self._ruled = self._listed | self._names | {*settings.fields}
        # A vote comes out much the same in a sample. The newest or longest value may not be in it.
        rules = (self._default, *settings.fields.values())
        self._votes_only = all(rule.rule == "vote" for rule in rules)

    def fuse(self, clusters: Sequence[Sequence[Record]]) -> list[Entity]:
        return list(map(self.entity, clusters))

    def needed(self, keys: Sequence[str]) -> Sequence[str]:
        """Of a cluster's members, those from which its entity is made."""
        return sample(keys) if self._is_sampled(len(keys)) else keys

    def _is_sampled(self, size: int) -> bool:
        return size > FUSED_IN_FULL and self._votes_only

    def entity(self, records: Sequence[Record], size: int = 0) -> Entity:
        """Given the cluster's `size`, `records` may be just the `needed` ones."""
        size = size or len(records)
        if self._is_sampled(len(records)):
            by_key = {record.id.key: record for record in records}
            records = [by_key[key] for key in sample(list(by_key))]
        if size > 1:
            records = sorted(records, key=_ID)
        fields, agreed, disputed, lists = tally(records)
        for name in self._listed:
            if name in agreed and (";" in fields[name] or name in self._settings.fields):
                disputed[name] = {as_text(fields[name]): agreed.pop(name)}
        contested = {}
        for name, claims in disputed.items():
            if name in self._ruled or self._time:
                choice = contested[name] = self._by_rule(name, claims, records)
            else:
                choice = contested[name] = self._by_vote(name, claims)
            fields[name] = choice.value
        for name in lists:
            if name not in self._listed:
                fields[name] = _as_sent(name, fields[name], records)
        sampled = len(records) if self._is_sampled(size) else 0
        return Entity(size, sampled, fields, agreed, contested, self._trust)

    def _by_vote(self, name: str, claims: Claims) -> Choice:
        pools = pool(counted(claims), self._readings.get(name, UNTYPED))
        ballot = Ballot(name, claims, pools, self._trust)
        candidates = ballot.candidates(ballot.ranking[:1], True)
        # The tuple's own constructor runs no Python.
        return tuple.__new__(Choice, (candidates[0].value, candidates, ballot.reason()))

    def _by_rule(self, name: str, claims: Claims, records: Sequence[Record]) -> Choice:
        rule = self._settings.fields.get(name, self._default)
        several = name in self._listed
        if several:
            claims = itemised(claims)
        pools = pool(counted(claims), self._readings.get(name, UNTYPED))
        if name in self._names and rule is _VOTE:
            # The solver made these one value: see uniqueness/solver.py.
            pools = Pools([[text for group in pools.spellings for text in group]])
        ballot = Ballot(name, claims, pools, self._trust, several)
        rank = self._ranker(rule, claims, records)
        chosen, reason = self._decide(name, rule, ballot, rank)
        candidates = ballot.candidates(chosen, judge=rule.rule == "vote")
        if rank:
            # A rule picks the spelling too.
            first = candidates[0]
            spellings = [first.value, *first.spellings]
            text = max((*spellings, *pools.spellings[chosen[0]]), key=lambda text: rank(text)[0])
            candidates[0] = first._replace(
                value=text, spellings=[s for s in spellings if s != text]
            )
        if len(chosen) > 1 or rule.rule == "all":
            return Choice([one.value for one in candidates[: len(chosen)]], candidates, reason)
        return Choice(candidates[0].value, candidates, reason)

    def _ranker(self, rule: FieldRule, claims: Claims, records: Sequence[Record]) -> _Rank | None:
        if rule.rule == "longest":
            return lambda text: (len(text), "the config takes the longest value")
        if rule.rule == "sources":
            ranks = {
                source: (-place, f"{source} is the first listed source that has a value")
                for place, source in reversed(list(enumerate(rule.sources)))
            }
            return lambda text: max(ranks.get(id.source, _UNRANKED) for id in claims[text])
        if rule.rule == "newest":
            column = rule.by or self._time or ""
            times = {id: _dated(fields, column, self._date_order) for id, fields in records}
            return lambda text: max(map(times.__getitem__, claims[text]))
        return None

    def _decide(
        self, name: str, rule: FieldRule, ballot: Ballot, rank: _Rank | None
    ) -> tuple[list[int], str]:
        """The chosen values and why. Where a rule leaves several level, the vote decides."""
        ranking = ballot.ranking
        if rule.rule == "all":
            return ranking, "the config keeps all values"
        if rank:
            ranks = [max(map(rank, spellings)) for spellings in ballot.pools.spellings]
            top, reason = max(ranks)
            if reason:
                return [next(value for value in ranking if ranks[value][0] == top)], reason
        if len(ranking) > 1 and name in self._listed and self._settings.several_values:
            backed = sorted(ranking, key=ballot.voters, reverse=True)
            count = kept_values(list(map(ballot.voters, backed)), self._smoothing.get(name))
            if len(kept := ballot.without_slips(backed[:count])) > 1:
                return kept, "about as many sources give each, so it has several"
        return ranking[:1], ballot.reason()


def _dated(fields: Fields, column: str, order: DateOrder | None) -> tuple[float, str]:
    if (time := time_of(fields, column, order)) is None:
        return _UNRANKED
    return time, f"it is the newest, with {column} {as_text(fields[column])}"


def _as_sent(name: str, chosen: Value, records: Sequence[Record]) -> Value:
    """A value that came as a list leaves as one."""
    for _, fields in records:
        value = fields.get(name)
        if isinstance(value, list) and as_text(value) == chosen:
            return value
    return chosen

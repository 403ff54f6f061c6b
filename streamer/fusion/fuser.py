"""Turns each cluster's records into a golden record."""

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any, TypeAlias

from streamer.domain.config import Config
from streamer.domain.config.fusion import FieldRule, FusionConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Record, RecordId, Value
from streamer.fusion.ballot import Ballot
from streamer.fusion.claims import Claims, as_text, claims_of, counted, itemised, readings_of
from streamer.fusion.entity import Candidate, Choice, Entity, LoneEntity
from streamer.fusion.trust import Trust
from streamer.fusion.uniqueness.learning import completed
from streamer.fusion.uniqueness.match import kept_values
from streamer.fusion.values.pools import UNTYPED, Pools, pool
from streamer.matching.model import Model
from streamer.temporal.times import parse_time

# How highly a rule ranks a spelling, and the reason to give if that is the highest.
_Rank: TypeAlias = Callable[[str], tuple[float, str]]
_UNRANKED = (float("-inf"), "")
_SOURCE = itemgetter(0)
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
        self._default = _NEWEST if time else _VOTE
        self._readings = readings_of(config, model)
        self._smoothing: Mapping[str, float] = (section or {}).get("smoothing", {})
        self._names = frozenset(
            completed(settings, section, config).identifier if settings.unique else ()
        )
        listing = (name for name, rule in settings.fields.items() if rule.rule == "all")
        self._listed = frozenset({*settings.unique} - {*settings.fields} | {*listing})

    def fuse(self, clusters: Sequence[Sequence[Record]]) -> list[Entity]:
        return list(map(self._entity, clusters))

    def _entity(self, records: Sequence[Record]) -> Entity:
        if len(records) == 1 and not self._listed:
            return LoneEntity(records[0], self._trust)
        records = sorted(records, key=itemgetter(0))
        lists = {n for _, fields in records for n, value in fields.items() if type(value) is list}
        choices = {}
        for name, claims in sorted(claims_of(records).items()):
            if len(claims) == 1 and not self._is_list(name, next(iter(claims))):
                choice = self._unanimous(name, *next(iter(claims.items())))
            else:
                choice = self._contested(name, claims, records)
            if name in lists and name not in self._listed:
                choice = _as_sent(name, choice, records)
            choices[name] = choice
        return Entity(len(records), choices)

    def _is_list(self, name: str, text: str) -> bool:
        return name in self._listed and (";" in text or name in self._settings.fields)

    def _unanimous(self, name: str, text: str, ids: list[RecordId]) -> Choice:
        confidence = self._trust.unopposed(tuple(map(_SOURCE, ids)), name)
        return Choice(text, (Candidate(text, "chosen", confidence, ids),), "no record disagrees")

    def _contested(self, name: str, claims: Claims, records: Sequence[Record]) -> Choice:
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
        values = [candidate.value for candidate in candidates[: len(chosen)]]
        listed = len(values) > 1 or rule.rule == "all"
        return Choice(values if listed else values[0], candidates, reason)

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
            times = {id: _dated(column, fields.get(column, "")) for id, fields in records}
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
        if len(ranking) == 1:
            return ranking, "every record gives a spelling of it"
        if name in self._listed and self._settings.several_values:
            backed = sorted(ranking, key=ballot.voters, reverse=True)
            count = kept_values(list(map(ballot.voters, backed)), self._smoothing.get(name))
            if len(kept := ballot.without_slips(backed[:count])) > 1:
                return kept, "about as many sources give each, so it has several"
        best, second = (ballot.scores[value] for value in ranking[:2])
        if best - second < 1e-9:
            return ranking[:1], "the vote is tied, and it is the commoner or fuller value"
        return ranking[:1], "it has the most votes"


def _dated(column: str, value: Value) -> tuple[float, str]:
    text = as_text(value)
    time = parse_time(text)
    return _UNRANKED if time is None else (time, f"it is the newest, with {column} {text}")


def _as_sent(name: str, choice: Choice, records: Sequence[Record]) -> Choice:
    """A value that came as a list leaves as one."""
    for _, fields in records:
        value = fields.get(name)
        if isinstance(value, list) and as_text(value) == choice.value:
            return choice._replace(value=value)
    return choice

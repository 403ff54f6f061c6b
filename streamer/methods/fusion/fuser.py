"""Turns each cluster's records into a golden record.

1. Gather what the records claim of each field, less blanks and placeholders.
2. Settle each field on which they differ, by the vote or by the config's rule.
3. Make the fields fit each other: see `composites.py` and `siblings.py`.
4. Write each value in the config's format, if it names one.

An entity depends on its cluster's records alone, in whatever order they come. This runs at every
change, and most clusters have one record, so a step that has nothing to do must cost nothing.
"""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any

from streamer.domain.config import Config
from streamer.domain.config.fusion import FieldRule, FusionConfig
from streamer.domain.errors import InputError
from streamer.domain.records import Fields, Record
from streamer.matching.model import Model
from streamer.methods.fusion import layout
from streamer.methods.fusion.ballot import Ballot, vote
from streamer.methods.fusion.choice import Choice
from streamer.methods.fusion.claims import Claims, itemised, readings_of
from streamer.methods.fusion.composites import take_from_one_record
from streamer.methods.fusion.draft import Draft
from streamer.methods.fusion.entity import Entity
from streamer.methods.fusion.formatting import formatted, with_plain_date, writer_for
from streamer.methods.fusion.placeholders import screen_for
from streamer.methods.fusion.rules import Rank, ranker
from streamer.methods.fusion.sample import FUSED_IN_FULL, sample
from streamer.methods.fusion.screen import Screen
from streamer.methods.fusion.siblings import settle_siblings
from streamer.methods.fusion.tally import as_text, one_record_has, tally
from streamer.methods.fusion.trust import Trust
from streamer.methods.fusion.values.pooling import pool_claims
from streamer.methods.fusion.values.pools import Pools
from streamer.methods.uniqueness.learning import completed
from streamer.methods.uniqueness.match import kept_values
from streamer.values.date_orders import DateOrders

_ID = itemgetter(0)
_VOTE = FieldRule()


class Fuser:
    def __init__(
        self,
        settings: FusionConfig,
        section: Mapping[str, Any] | None,
        config: Config,
        model: Model,
        time: str | None = None,
    ) -> None:
        """`time` is the column that dates a record. With one, the newest value wins by default."""
        section = section or {}
        self._settings = settings
        self._trust = Trust(section)
        self._screen = screen_for(config, section.get("placeholders", {}))
        self._readings = readings_of(config, model, section.get("vocabulary", ""))
        self._smoothing: Mapping[str, float] = section.get("smoothing", {})
        self._date_orders = DateOrders(config, model.date_orders)
        self._default = FieldRule(rule="newest", by=time) if time else _VOTE
        self._rules = _given_rules(settings, time)
        # The fields that name an entity under `unique`, and those that may keep several values.
        self._identifier = frozenset(
            completed(settings, section, config).identifier if settings.unique else ()
        )
        self._listed = frozenset(
            [name for name in settings.unique if name not in self._rules]
            + [name for name, rule in self._rules.items() if rule.rule == "all"]
        )
        types = {name: field.type for name, field in config.fields.items()}
        single = {name: kind for name, kind in types.items() if name not in self._listed}
        self._composites = list(map(self._under_one_rule, layout.composites(single)))
        self._siblings = layout.siblings({n: single[n] for n in single if n not in self._rules})
        # A file writes a list of these as text, with ";" between its items.
        self._contacts = [name for name, kind in single.items() if kind in ("phone", "email")]
        self._formats = [
            (name, writer_for(name, rule, config, model))
            for name, rule in settings.fields.items()
            if rule.format
        ]
        self._ruled = self._listed | self._identifier | self._rules.keys()
        # A vote comes out much the same in a sample. The newest or longest value may not be in it.
        self._votes_only = all(
            rule.rule == "vote" for rule in (self._default, *self._rules.values())
        )

    def _under_one_rule(self, composite: layout.Composite) -> tuple[layout.Composite, bool]:
        """Give all its parts the first rule that any has. A part with another rule leaves it.

        Also returns whether that rule ranks the records.
        """
        ruled = [self._rules[name] for name in composite.fields if name in self._rules]
        if not ruled:
            return composite, self._default.rule != "vote"
        rule = ruled[0]
        ranks_records = rule.rule in ("newest", "sources")
        fields = tuple(name for name in composite.fields if self._rules.get(name, rule) == rule)
        if ranks_records:
            self._rules.update(dict.fromkeys(fields, rule))
        else:
            # The rule judges one part's values, so that part picks the record.
            first = next(name for name in fields if name in self._rules)
            if rule.rule != "vote":
                return layout.Composite(fields, frozenset([first])), False
        return composite._replace(fields=fields), ranks_records

    def fuse(self, clusters: Sequence[Sequence[Record]]) -> list[Entity]:
        return list(map(self.entity, clusters))

    def needed(self, keys: Sequence[str]) -> Sequence[str]:
        """Of a cluster's members, those from which its entity is made."""
        return sample(keys) if self._votes_only and len(keys) > FUSED_IN_FULL else keys

    def entity(self, records: Sequence[Record], size: int = 0) -> Entity:
        """Given the cluster's `size`, `records` may be just the `needed` ones."""
        size = size or len(records)
        sampled = 0
        if size > FUSED_IN_FULL and self._votes_only:
            by_key = {record.id.key: record for record in records}
            records = [by_key[key] for key in self.needed(list(by_key))]
            sampled = len(records)
        if size > 1:
            records = sorted(records, key=_ID)

        fields, agreed, disputed, lists = tally(records)
        self._screen.drop_placeholders(fields, agreed, disputed)
        for name in self._listed:
            if name in agreed and (";" in fields[name] or name in self._rules):
                disputed[name] = {as_text(fields[name]): agreed.pop(name)}

        contested = {}
        for name, claims in disputed.items():
            if name in self._ruled or self._default is not _VOTE:
                choice = self._by_rule(name, claims, records)
            else:
                choice = vote(name, claims, self._readings[name], self._trust)
            contested[name] = choice
            fields[name] = choice.value

        if size > 1:
            self._fit_together(Draft(fields, agreed, contested), records)
        for name in self._contacts:
            if name not in lists and ";" in fields.get(name, ""):
                items = as_text(fields[name]).split(";")
                fields[name] = ";".join(self._screen.real_items(name, items))
        for name in lists:
            if name in fields and name not in self._listed:
                _restore_list(name, fields, records, self._screen)
        for name, write in self._formats:
            if name in fields:
                value = with_plain_date(name, fields[name], records, self._readings[name])
                fields[name] = formatted(write, value, contested.get(name))
        return Entity(size, sampled, fields, agreed, contested, self._trust)

    def _fit_together(self, draft: Draft, records: Sequence[Record]) -> None:
        for composite, ruled in self._composites:
            if not one_record_has(composite.fields, draft.fields, records):
                take_from_one_record(composite, draft, records, ruled)
        for siblings in self._siblings:
            filled = [name for name in siblings if name in draft.fields]
            if len(filled) > 1:
                settle_siblings(filled, draft, self._cleaned)

    def _cleaned(self, name: str, text: str) -> str:
        canonical = self._readings[name].canonical
        return canonical(text) if canonical else text

    def _by_rule(self, name: str, claims: Claims, records: Sequence[Record]) -> Choice:
        rule = self._rules.get(name, self._default)
        several = name in self._listed
        if several:
            items = itemised(claims)
            real = {t: ids for t, ids in items.items() if not self._screen.is_placeholder(name, t)}
            claims = real or items
        pools = pool_claims(claims, self._readings[name])
        if name in self._identifier and rule is _VOTE:
            # The solver made these one value: see uniqueness/solver.py.
            pools = Pools([[text for group in pools.spellings for text in group]])
        if rule.rule == "prefer":
            # Pooling would leave out "unknown", which this rule may want.
            pooled = {text for group in pools.spellings for text in group}
            left_out = [[text] for text in sorted(claims) if text not in pooled]
            pools = pools._replace(spellings=pools.spellings + left_out)
        ballot = Ballot(name, claims, pools, self._trust, several)
        rank = ranker(rule, claims, records, self._date_orders)
        chosen, reason = self._decide(name, rule, ballot, rank)
        candidates = ballot.candidates(chosen, judge=rule.rule == "vote")
        if rank:
            # A rule picks the spelling too.
            first = candidates[0]
            spellings = [first.value, *first.spellings]
            text = max((*spellings, *pools.spellings[chosen[0]]), key=lambda text: rank(text)[0])
            others = [each for each in spellings if each != text]
            candidates[0] = first._replace(value=text, spellings=others)
        if len(chosen) > 1 or rule.rule == "all":
            return Choice([one.value for one in candidates[: len(chosen)]], candidates, reason)
        return Choice(candidates[0].value, candidates, reason)

    def _decide(
        self, name: str, rule: FieldRule, ballot: Ballot, rank: Rank | None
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
            kept = ballot.without_slips(backed[:count])
            if len(kept) > 1:
                return kept, "about as many sources give each, so it has several"
        return ranking[:1], ballot.reason()


def _given_rules(settings: FusionConfig, time: str | None) -> dict[str, FieldRule]:
    """The config's rules, each "newest" with the column that dates it, and without formats."""
    rules = {}
    for name, rule in settings.fields.items():
        if rule.only_formats():
            continue
        if rule.rule == "newest" and not (rule.by or time):
            raise InputError(
                f"fusion.fields.{name} takes the newest value, but nothing dates a record; "
                'add by = "COLUMN" to it'
            )
        by = (rule.by or time) if rule.rule == "newest" else None
        rules[name] = FieldRule(rule=rule.rule, sources=rule.sources, values=rule.values, by=by)
    return rules


def _restore_list(name: str, fields: Fields, records: Sequence[Record], screen: Screen) -> None:
    """A value that came as a list leaves as one, less its placeholders."""
    for record in records:
        value = record.fields.get(name)
        if isinstance(value, list) and as_text(value) == fields[name]:
            fields[name] = screen.real_items(name, value)
            return

"""Why two records share a cluster, or do not."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from streamer.clustering.components import components
from streamer.clustering.constraints import is_constrained
from streamer.domain.decisions import Decision
from streamer.domain.errors import InputError
from streamer.domain.records import Record, RecordId
from streamer.domain.weights import APART, EVEN, Node
from streamer.matching.fragments import unpacked_keys
from streamer.methods.groups.method import Groups
from streamer.queries import explain_rules
from streamer.queries.answers import PairExplanation, Reason, percent
from streamer.queries.references import Reference, live_record
from streamer.queries.scratch import caught_up, retried
from streamer.queries.witness import Witness, probability
from streamer.stages.engine import Engine
from streamer.stages.group.explain import explain_group
from streamer.stages.match.drafts import keys_of
from streamer.stages.match.postings import in_one_window

# A record is set against at most this many of a cluster's nodes.
_VOTERS = 200

_Verdict = tuple[Reason, str, Sequence[Decision]]


def explain_pair(engine: Engine, one: Reference, other: Reference) -> PairExplanation:
    def question() -> PairExplanation:
        a = live_record(engine.store, one)
        b = live_record(engine.store, other)
        if a == b:
            raise InputError(f"both names mean the record {a}; give two records, or a cluster")
        return _Pair(Witness(caught_up(engine)), a, b).explanation()

    return retried(question)


class _Pair:
    def __init__(self, witness: Witness, a: RecordId, b: RecordId) -> None:
        self._witness = witness
        self._a, self._node_a = witness.stored(a)
        self._b, self._node_b = witness.stored(b)
        self._here, self._there = map(witness.graph.cluster_of, (self._node_a, self._node_b))
        self._weight = int(witness.weights([self._node_a], [self._node_b])[0, 0])
        self._matches = self._weight > witness.engine.scorer.threshold.weight
        self._threshold = f"{100 * witness.engine.setup.config.matching.threshold:g}%"

    def explanation(self) -> PairExplanation:
        together = self._here == self._there
        reason, detail, decisions = self._why_together() if together else self._why_apart()
        return PairExplanation(
            (self._a.id, self._b.id),
            (f"c{self._here}", f"c{self._there}"),
            together,
            reason,
            detail,
            probability(self._weight),
            self._witness.evidence(self._a, self._b),
            [*decisions, *self._witness.ignoring([self._a, self._b])],
            self._groups(),
        )

    def _groups(self) -> list[str]:
        engine = self._witness.engine
        config = engine.setup.config
        settings = Groups().settings(config)
        if settings is None:
            return []
        learned = engine.setup.model.sections.get(Groups.name)
        records = (self._a.id, self._b.id)
        return explain_group(engine.store, settings, learned, config, *records)

    def _why_together(self) -> _Verdict:
        links = self._witness.decision_log.linking([self._a.id.key], [self._b.id.key])
        if links:
            return "linked", "A person decided that they are the same.", links
        nodes = self._node_a, self._node_b
        if rules := explain_rules.sharing(self._witness, nodes):
            return "joined by a rule", f"They are equal under the {explain_rules.named(rules)}.", ()
        if rules := explain_rules.chaining(self._witness, *nodes):
            detail = f"Other records connect them, under the {explain_rules.named(rules)}."
            return "joined by a rule", detail, ()
        if self._matches and self._weight > EVEN:
            return "matched", "The evidence makes a match more likely than not.", ()
        if self._matches:
            return "matched", f"A match needs only a probability above {self._threshold}.", ()
        fit = self._fit(self._node_a, self._here), self._fit(self._node_b, self._here)
        detail = (
            f"They do not match each other, but match the cluster {' and '.join(fit)} on average."
        )
        decisions = self._witness.deciding(self._witness.members(self._here))
        links = [one for one in decisions if one.type == "link"]
        if links:
            detail += " What matches one of two linked records counts as matching the other."
        return "held by the cluster", detail, links

    def _why_apart(self) -> _Verdict:
        parting = self._witness.decision_log.parting(self._a.id.key, self._b.id.key)
        if parting:
            return "overruled", "A person decided that they are different.", parting
        if found := explain_rules.parting(self._witness, [self._node_a], [self._node_b]):
            return "overruled", f"The rule {found[0]} keeps them apart.", ()
        if rules := explain_rules.sharing(self._witness, [self._node_a, self._node_b]):
            lead = f"They are equal under the {explain_rules.named(rules)}"
            setting = f"{lead}, but a trusted key or a distinct source keeps their clusters apart."
            return self._clusters_overruled(lead) or ("overruled", setting, ())
        if self._weight == APART:
            return "overruled", "A setting keeps them apart, whatever else they share.", ()
        if not self._witness.engine.setup.config.matching.dedupe:
            return "never compared", "Under --no-dedupe, only a link or a rule joins records.", ()
        missed = self._why_not_compared()
        if missed:
            would = "would match" if self._matches else "would not match anyway"
            return "never compared", f"{missed} Compared now, they {would}.", ()
        if not self._matches:
            return "scored too low", f"A match needs a probability above {self._threshold}.", ()
        if overruled := self._clusters_overruled("They match"):
            return overruled
        pair = self._apart_pair()
        if pair:
            return "overruled", f"They match, but a setting keeps {pair} apart.", ()
        fits = (
            f"{record.id} matches c{cluster} {self._fit(node, cluster)}"
            for record, node, cluster in self._crosswise()
        )
        return "outvoted by the cluster", f"They match, but on average {' and '.join(fits)}.", ()

    def _clusters_overruled(self, lead: str) -> _Verdict | None:
        """The decision or the rule that keeps the two clusters apart, if one does."""
        parting = self._parting_clusters()
        if parting:
            return "overruled", f"{lead}, but a decision keeps their clusters apart.", parting
        here, there = map(self._witness.members, (self._here, self._there))
        found = explain_rules.parting(self._witness, list(here), list(there))
        if found is None:
            return None
        rule, one, other = found
        pair = f"c{self._here}'s {here[one][0]} and c{self._there}'s {there[other][0]}"
        return "overruled", f"{lead}, but the rule {rule} keeps {pair} apart.", ()

    def _why_not_compared(self) -> str:
        engine = self._witness.engine
        a = self._node_a
        b = self._node_b
        config = engine.setup.config
        small, _ = components(self._witness.graph, [a], config.clustering.exact_limit)
        if b in self._witness.graph.neighbours(a) or any(b in nodes for nodes in small):
            return ""
        keys_a, keys_b = map(unpacked_keys, keys_of(engine.scorer, [a, b]))
        for record, keys in ((self._a, keys_a), (self._b, keys_b)):
            if not keys:
                return f"{record.id} says too little to match any record."
        shared = keys_a.keys() & keys_b.keys()
        window = config.matching.window
        if not shared:
            return "They share no blocking key."
        entries = ((key, keys_a[key] + a, keys_b[key] + b) for key in shared)
        if any(in_one_window(engine.store, *pair, window) for pair in entries):
            return ""
        return f"Each key that they share is so common that they are over {window} places apart."

    def _parting_clusters(self) -> list[Decision]:
        here, there = (
            [
                ids[0].key
                for node, ids in self._witness.members(cluster).items()
                if is_constrained(node)
            ]
            for cluster in (self._here, self._there)
        )
        decision_log = self._witness.decision_log
        ones, others = (
            dict(zip(decision_log.constraints(keys), keys, strict=True)) for keys in (here, there)
        )
        opposed = ((ones[a], others[b]) for a in ones for b in others if a.opposes(b))
        return next((decision_log.parting(*keys) for keys in opposed), [])

    def _apart_pair(self) -> str:
        """One of the pair, and a member of the other's cluster that it may never join."""
        for record, node, cluster in self._crosswise():
            members = self._witness.members(cluster)
            weights = self._witness.weights([node], list(members))[0]
            for ids in compress(members.values(), weights == APART):
                return f"{record.id} and c{cluster}'s {ids[0]}"
        return ""

    def _crosswise(self) -> list[tuple[Record, Node, int]]:
        """Each of the pair, with its node and the other's cluster."""
        return [(self._a, self._node_a, self._there), (self._b, self._node_b, self._here)]

    def _fit(self, node: Node, cluster: int) -> str:
        """The node's mean probability against a cluster's other records."""
        members = self._witness.members(cluster)
        voters = list(members)[:_VOTERS]
        votes = [len(members[voter]) - (voter == node) for voter in voters]
        weights = np.maximum(self._witness.weights([node], voters)[0], 0)
        return percent(probability(np.average(weights, weights=votes)))

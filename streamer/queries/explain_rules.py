"""Finds the rules that join records, or keep them apart."""

from collections import Counter
from collections.abc import Sequence

from streamer.clustering.constraints import is_constrained
from streamer.clustering.linked import LinkedGraph
from streamer.domain.config.rules import RuleConfig
from streamer.domain.weights import Node
from streamer.queries.witness import Witness


def sharing(witness: Witness, nodes: Sequence[Node]) -> list[RuleConfig]:
    """The rules under which two or more of the nodes are equal. Give a node once for each copy."""
    held = Counter(tie for one in witness.graph.constraints(nodes) for tie in one.ties)
    shared = sorted(tie for tie, count in held.items() if count > 1)
    return list(dict.fromkeys(map(witness.engine.scorer.rules.behind, shared)))


def chaining(witness: Witness, a: Node, b: Node) -> list[RuleConfig]:
    """The rules that hold two nodes together by way of others, if any do."""
    group = LinkedGraph(witness.graph).group(a)
    return sharing(witness, group) if b in group else []


def parting(
    witness: Witness, ones: Sequence[Node], others: Sequence[Node]
) -> tuple[RuleConfig, Node, Node] | None:
    """A rule under which one of `ones` differs from one of `others`, and those two."""
    here, there = (_holders(witness, nodes) for nodes in (ones, others))
    for number in sorted(here.keys() & there.keys()):
        for value, one in here[number].items():
            for other_value, other in there[number].items():
                if value != other_value:
                    return witness.engine.scorer.rules.each[number], one, other
    return None


def named(rules: Sequence[RuleConfig]) -> str:
    return f"rule{'s' * (len(rules) > 1)} {' and '.join(map(str, rules))}"


def _holders(witness: Witness, nodes: Sequence[Node]) -> dict[int, dict[int, Node]]:
    """For each rule and each value under it, the first node that has the value."""
    constrained = list(filter(is_constrained, nodes))
    holders: dict[int, dict[int, Node]] = {}
    for node, constraint in zip(constrained, witness.graph.constraints(constrained), strict=True):
        for number, value in constraint.values:
            holders.setdefault(number, {}).setdefault(value, node)
    return holders

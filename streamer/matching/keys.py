"""Blocking keys. A *rule* names fragments of a record, and records that share them all meet."""

from collections.abc import Callable, Sequence
from itertools import combinations
from zlib import crc32

from streamer.matching.comparer import Comparer, Prepared
from streamer.matching.model import Rule
from streamer.matching.signatures import RARE_WORD

Fragment = Callable[[Prepared], Sequence[str]]

WHOLE = "whole"
# Stands for a column in fragments that draw on the words of all columns.
ANY = "*"
# Views that give a value's rarest words, and how many.
WORD_COUNTS = {"word": 1, "3 words": 3, "8 words": 8}
NAMES = "names"

MOST_KEYS_PER_RULE = 9
_SELECTIVE = 1e-3
_NAMING = ("family", "given", "company", "title", "door", "birth")


def fragments(comparer: Comparer) -> dict[tuple[str, str], Fragment]:
    """Everything that a rule may name."""
    found: dict[tuple[str, str], Fragment] = {}
    weights = comparer.signer.weights

    def viewed(index: int, view: Callable[[str], str] | None) -> Fragment:
        def fragment(record: Prepared) -> Sequence[str]:
            value = record.values[index]
            if not value:
                return ()
            items = value.split(";") if record.has_lists else (value,)
            return list(map(view, items)) if view else items

        return fragment

    def rarest(indexes: Sequence[int], count: int) -> Fragment:
        def fragment(record: Prepared) -> Sequence[str]:
            words = {word for index in indexes for word in record.texts[index].split()}
            # Among equally rare words, a hash makes two records choose alike.
            ranked = sorted([(-weights.get(w, RARE_WORD), crc32(w.encode()), w) for w in words])
            return [word for _, _, word in ranked[:count]]

        return fragment

    for index, column in enumerate(comparer.columns):
        for name, view in ((WHOLE, None), *column.type.views.items()):
            found[column.name, name] = viewed(index, view)
        if index in comparer.worded:
            found.update({(column.name, v): rarest([index], n) for v, n in WORD_COUNTS.items()})
    if len(comparer.worded) > 1:
        found.update({(ANY, v): rarest(comparer.worded, n) for v, n in WORD_COUNTS.items()})
    named = [i for i, c in enumerate(comparer.columns) if c.type.role in ("given", "family")]
    if len(named) > 1:
        found[ANY, NAMES] = lambda record: [record.values[i] for i in named if record.values[i]]
    return found


def default_rules(comparer: Comparer) -> list[Rule]:
    """Rules for when there are no matches to learn from."""
    rules: list[Rule] = []
    weak: list[tuple[str, str]] = []
    for column in comparer.columns:
        kind = column.type
        if kind.levels[0].u <= _SELECTIVE and kind.role != "door":
            rules.append([(column.name, "end" if kind.role == "phone" else WHOLE)])
        if kind.role in ("company", "title"):
            rules.append([(column.name, "3 words")])
        if kind.role in ("given", "family", "door") or kind.name == "postcode":
            weak.append((column.name, "start" if "start" in kind.views else WHOLE))
    rules += list(combinations(weak, 2))[:6]
    if sum(column.type.role in ("given", "family") for column in comparer.columns) > 1:
        rules.append([(ANY, NAMES), (ANY, NAMES)])
    return rules or [[(column.name, WHOLE)] for column in comparer.columns]


class Blocker:
    """Gives a record's keys."""

    def __init__(self, comparer: Comparer, rules: Sequence[Rule]) -> None:
        known = fragments(comparer)
        usable = [rule for rule in rules if all(tuple(part) in known for part in rule)]
        if len(usable) < len(rules) or not rules:
            usable += default_rules(comparer)
        self.rules = [
            rule
            for rule in dict.fromkeys(tuple((c, v) for c, v in rule) for rule in usable)
            if all(part in known for part in rule)
        ]
        parts = list(dict.fromkeys(part for rule in self.rules for part in rule))
        self._fragments = [known[part] for part in parts]
        roles = [column.type.role for column in comparer.columns]
        naming = [roles.index(role) for role in _NAMING if role in roles] + list(range(len(roles)))
        self._plans = []
        for number, rule in enumerate(self.rules):
            used = {column for column, _ in rule}
            # An overfull key is sorted by what names the record, less what the key already says.
            order = [i for i in dict.fromkeys(naming) if comparer.columns[i].name not in used]
            order = (order + naming)[:2]
            self._plans.append((f"{number}:", [parts.index(part) for part in rule], order))

    def keys(self, record: Prepared) -> list[tuple[str, bytes]]:
        found = [fragment(record) for fragment in self._fragments]
        values, keys = record.values, []
        for prefix, parts, order in self._plans:
            texts = found[parts[0]]
            if len(parts) > 1 and parts[0] == parts[1]:
                texts = [f"{a}|{b}" for a, b in combinations(sorted(texts), 2)]
            elif len(parts) > 1:
                texts = [f"{a}|{b}" for a in texts for b in found[parts[1]]]
            if texts:
                place = (values[order[0]][:4] + values[order[-1]][:6]).encode()
                keys += [(prefix + text, place) for text in texts[:MOST_KEYS_PER_RULE]]
        return keys

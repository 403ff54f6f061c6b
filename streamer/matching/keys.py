"""Blocking keys. A *rule* names fragments of a record, and records that share them all meet."""

from collections.abc import Sequence
from itertools import combinations

from streamer.matching.comparer import Comparer
from streamer.matching.fragments import Fragment, KeyMaker
from streamer.matching.model import Rule

WHOLE = "whole"
# Stands for a column in fragments that draw on the words of all columns.
ANY = "*"
# Views that give a value's rarest words, and how many.
WORD_COUNTS = {"word": 1, "3 words": 3, "8 words": 8}
# Views that give the stems of a name's worthiest words, and how many.
STEM_COUNTS = {"stem": 1, "3 stems": 3, "6 stems": 6}
NAMES = "names"

_SELECTIVE = 1e-3
_NAMING = ("family", "given", "company", "title", "door", "birth")


def fragments(comparer: Comparer) -> dict[tuple[str, str], Fragment]:
    """Everything that a rule may name."""
    found: dict[tuple[str, str], Fragment] = {}
    preparer = comparer.preparer

    def rarest(name: str, indexes: Sequence[int]) -> None:
        for view, count in WORD_COUNTS.items():
            found[name, view] = Fragment(preparer, indexes, rarest=count)

    for index, column in enumerate(comparer.columns):
        for name, view in ((WHOLE, None), *column.type.views.items()):
            found[column.name, name] = Fragment(preparer, [index], view)
        if index in comparer.worded:
            rarest(column.name, [index])
        if column.type.role in ("company", "title"):
            for name, count in STEM_COUNTS.items():
                found[column.name, name] = Fragment(preparer, [index], rarest=count, stems=True)
    if len(comparer.worded) > 1:
        rarest(ANY, comparer.worded)
    named = [i for i, c in enumerate(comparer.columns) if c.type.role in ("given", "family")]
    if len(named) > 1:
        found[ANY, NAMES] = Fragment(preparer, named)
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
            rules.append([(column.name, "3 stems")])
        if kind.role in ("given", "family", "door") or kind.name == "postcode":
            weak.append((column.name, "start" if "start" in kind.views else WHOLE))
    rules += list(combinations(weak, 2))[:6]
    if sum(column.type.role in ("given", "family") for column in comparer.columns) > 1:
        rules.append([(ANY, NAMES), (ANY, NAMES)])
    return rules or [[(column.name, WHOLE)] for column in comparer.columns]


def usable_rules(comparer: Comparer, rules: Sequence[Rule]) -> list[tuple[tuple[str, str], ...]]:
    """A model's rules, with the defaults added if it has none or the config has outdated some."""
    known = fragments(comparer)
    usable = [rule for rule in rules if all(tuple(part) in known for part in rule)]
    if len(usable) < len(rules) or not rules:
        usable += default_rules(comparer)
    distinct = dict.fromkeys(tuple((column, view) for column, view in rule) for rule in usable)
    return [rule for rule in distinct if all(part in known for part in rule)]


def key_maker(comparer: Comparer, rules: Sequence[Sequence[tuple[str, str]]]) -> KeyMaker:
    parts = list(dict.fromkeys(part for rule in rules for part in rule))
    roles = [column.type.role for column in comparer.columns]
    naming = [roles.index(role) for role in _NAMING if role in roles] + list(range(len(roles)))
    plans = []
    for rule in rules:
        used = {column for column, _ in rule}
        # An overfull key is sorted by what names the record, less what the key already says.
        order = [i for i in dict.fromkeys(naming) if comparer.columns[i].name not in used]
        order = (order + naming)[:2]
        second = parts.index(rule[1]) if len(rule) > 1 else -1
        plans.append((parts.index(rule[0]), second, order[0], order[-1]))
    return KeyMaker(comparer.preparer, map(fragments(comparer).__getitem__, parts), plans)

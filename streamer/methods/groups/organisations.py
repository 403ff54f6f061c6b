"""Finds the organisations of one block of people. A pure function of the block.

The less alike two affiliations are, the more their people must share:

1. People with one spelling who share any contact are a team.
2. Teams merge: spellings of one name on any contact, a name and a part of it on more than an area
   code, and names with a word in common on a mail server. The contact must be usual in both teams,
   so one wrong value merges nothing. That stands in for the paper's k-robust cores, which would
   lose the many organisations that send two or three people.
3. Someone still alone joins the one organisation of that name, unless their contacts say otherwise.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations

from streamer.methods.groups.affiliations import Likeness, likeness
from streamer.methods.groups.shapes import AREA, BREAK, BUILDING, EXCHANGE, SITE, Shape
from streamer.methods.groups.solve import Solution

_NEEDED = {
    AREA: Likeness.SAME,
    EXCHANGE: Likeness.PART,
    BUILDING: Likeness.PART,
    SITE: Likeness.OVERLAP,
}
# A value is usual in a team from this share of the commonest of its sort up.
_USUAL = 0.5
# Under one link, only so many teams are compared, the largest first.
_MOST_TEAMS = 50


class _Team:
    def __init__(self, shapes: Iterable[Shape], block: Mapping[Shape, int]) -> None:
        self.shapes = sorted(shapes)
        self.size = sum(block[shape] for shape in self.shapes)
        self.spellings = {name for shape in self.shapes for name in shape.traits}
        counts: Counter[str] = Counter()
        for shape in self.shapes:
            counts.update(dict.fromkeys(map(_contact, shape.links), block[shape]))
        most: Counter[str] = Counter()
        for contact, count in counts.items():
            most[contact[0]] = max(most[contact[0]], count)
        self.usual = {c for c, count in counts.items() if count >= _USUAL * most[c[0]]}
        self.servers = {contact for contact in self.usual if contact[0] == SITE}

    def likeness(self, other: "_Team") -> Likeness:
        return max(likeness(a, b) for a in self.spellings for b in other.spellings)

    def has_other_server(self, other: "_Team") -> bool:
        return bool(self.servers and other.servers) and self.servers.isdisjoint(other.servers)


class _Partition:
    """Teams that can be merged, each known by any of its shapes."""

    def __init__(self, teams: Iterable[_Team], block: Mapping[Shape, int]) -> None:
        self._block = block
        self.team_of = {shape: team for team in teams for shape in team.shapes}

    def teams(self, shapes: Iterable[Shape]) -> list[_Team]:
        found = {self.team_of[shape] for shape in shapes}
        return sorted(found, key=lambda team: (-team.size, team.shapes[0]))

    def merge(self, shapes: Iterable[Shape]) -> None:
        teams = self.teams(shapes)
        if len(teams) > 1:
            merged = _Team([shape for team in teams for shape in team.shapes], self._block)
            self.team_of.update(dict.fromkeys(merged.shapes, merged))


@dataclass(frozen=True)
class Organisations:
    join_by_name: bool

    def solve(self, block: Mapping[Shape, int]) -> Solution:
        """`block` gives the number of members that have each shape."""
        holders: defaultdict[str, list[Shape]] = defaultdict(list)
        spelt: defaultdict[tuple[str, tuple[str, ...]], list[Shape]] = defaultdict(list)
        for shape in sorted(block):
            for link in (*shape.names, *shape.links):
                holders[link].append(shape)
            for link in shape.links:
                spelt[link, shape.traits].append(shape)
        partition = _Partition((_Team([shape], block) for shape in block), block)
        for shapes in spelt.values():
            partition.merge(shapes)
        _merge_teams(partition, holders)
        by_name = _join_by_name(partition, holders) if self.join_by_name else set()
        groups = [team.shapes for team in partition.teams(block) if _is_group(team)]
        return Solution(block, groups, [], [], by_name)


def _contact(link: str) -> str:
    return link.partition(BREAK)[0]


def _is_group(team: _Team) -> bool:
    """The members of a shape that has only a name share nothing else."""
    return team.size > 1 and bool(team.usual)


def _merge_teams(partition: _Partition, holders: Mapping[str, list[Shape]]) -> None:
    merges = set()
    for link, shapes in holders.items():
        if link[0] not in _NEEDED:
            continue
        teams = [team for team in partition.teams(shapes) if _contact(link) in team.usual]
        for one, other in combinations(teams[:_MOST_TEAMS], 2):
            alike = one.likeness(other)
            if alike >= _NEEDED[link[0]]:
                merges.add((link[0] != SITE, -alike, one.shapes[0], other.shapes[0]))
    # The surest first, so that a doubtful merge meets the mail servers of whole organisations.
    for *_, ours, theirs in sorted(merges):
        if not partition.team_of[ours].has_other_server(partition.team_of[theirs]):
            partition.merge([ours, theirs])


def _join_by_name(partition: _Partition, holders: Mapping[str, list[Shape]]) -> set[Shape]:
    groups = {
        name: list(filter(_is_group, partition.teams(shapes)))
        for name, shapes in holders.items()
        if name[0] not in _NEEDED
    }
    joins = {}
    for shape, team in partition.team_of.items():
        # Another server, or both another phone and another address, may be a namesake's.
        is_elsewhere = SITE in shape.sorts or {AREA, BUILDING} <= set(shape.sorts)
        if _is_group(team):
            continue
        fitting = {
            group
            for name in shape.names
            for group in groups[name]
            if team.likeness(group) == Likeness.SAME
        }
        if len(fitting) == 1:
            (group,) = fitting
            if not is_elsewhere or not group.usual.isdisjoint(team.usual):
                joins[shape] = group.shapes[0]
    for pair in sorted(joins.items()):
        partition.merge(pair)
    return set(joins)

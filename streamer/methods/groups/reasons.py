"""Puts a solved block into words."""

from collections.abc import Iterable
from typing import NamedTuple

from streamer.methods.groups.households import Households
from streamer.methods.groups.organisations import Organisations
from streamer.methods.groups.owners import claims
from streamer.methods.groups.shapes import AREA, BUILDING, DOOR, NAME, Shape, spell
from streamer.methods.groups.similarity import Signature, similarity
from streamer.methods.groups.solve import Solution, Solver

_VALUES_SHOWN = 3


class Standing(NamedTuple):
    """A member, with all its values, its shape if it has one, and its block."""

    label: str
    group: str
    values: Shape
    shape: Shape | None
    solution: Solution

    def among(self, sets: list[list[Shape]]) -> Signature | None:
        """The signature of the group or core that holds this member."""
        counts = self.solution.block
        found = (Signature((s, counts[s]) for s in some) for some in sets if self.shape in some)
        return next(found, None)


def reasons(a: Standing, b: Standing, solver: Solver | Households | Organisations) -> list[str]:
    if a.group == b.group:
        lines = [f"{a.label} and {b.label} share group {a.group}."]
    else:
        lines = [f"{a.label} is in group {a.group} and {b.label} is in group {b.group}."]
    common = [v for v in (*a.values.names, *a.values.links) if v in b.values.names + b.values.links]
    if isinstance(solver, Households):
        return lines + _of_households(common, a.group == b.group)
    if isinstance(solver, Organisations):
        return lines + _of_organisations(a, b, common)
    lines.append(
        f"Both have {_spelled(common)}."
        if common
        else "They have no name in common, and no phone or site under a like name."
    )
    lines += [_place(a, solver), _place(b, solver)]
    ours = a.among(a.solution.groups)
    theirs = b.among(b.solution.groups)
    if a.group != b.group and ours and theirs and b.shape in a.solution.block:
        lines.append(_between(ours, theirs, solver))
    return lines


def _of_households(common: list[str], together: bool) -> list[str]:
    sorts = {link[0] for link in common}
    if not common:
        through = " Another member of the household ties them." if together else ""
        return [f"They have no home, mailbox or family phone in common.{through}"]
    shown = [link for link in common if link[0] != BUILDING or DOOR not in sorts]
    lines = [f"Both have {_spelled(sorted(shown, key=lambda link: link[0] != DOOR))}."]
    if together:
        return lines
    if DOOR in sorts:
        return [*lines, "Several households have that address, and nothing puts these two in one."]
    if BUILDING in sorts:
        return [*lines, "They do not give the same unit there."]
    return [*lines, "That is too little: they live apart, or too many others have it too."]


def _of_organisations(a: Standing, b: Standing, common: list[str]) -> list[str]:
    contacts = sorted((v for v in common if v[0] != NAME), key=lambda link: link[0] == AREA)
    lines = [
        f"Both have {_spelled(contacts)}."
        if contacts
        else "They have no phone prefix, mail server or address in common under a like name."
    ]
    for member in (a, b):
        affiliations = " and ".join(member.values.traits) or "no affiliation"
        joined = ", and joined by that alone" if member.shape in member.solution.by_name else ""
        lines.append(f"{member.label} gives {affiliations}{joined}.")
    return lines


def _place(member: Standing, solver: Solver) -> str:
    label = member.label
    shape = member.shape
    solution = member.solution
    if shape is None:
        return f"{label} is alone: no other member has its name, or its values under a like name."
    group = member.among(solution.groups)
    if group is None:
        return f"{label} is alone: {_why_alone(shape, solution, solver)}."
    if shape in solution.by_name and not group.links:
        return f"{label} is one of {group.size:,} that bear a distinctive name and give few sites."
    if shape in solution.by_name:
        line = f"{label} joined by name: {_bearers(shape, solution)}."
        core = member.among(solution.cores)
        if core:
            line += f" It came with a core of {core.size:,}, on {_spelled(_chief(core), core)}."
        return line
    core = member.among(solution.cores)
    if core:
        held = _chief(core)
        return f"{label} is in a core of {core.size:,}, held together by {_spelled(held, core)}."
    score = similarity(Signature([(shape, 1)]), group, solver.weights, inside=True)
    held = [link for link in shape.links if group.links[link] > 1]
    return (
        f"{label} is a satellite with similarity {score:.2f} to its group of {group.size:,}, "
        f"through {_spelled(held, group)}."
    )


def _chief(core: Signature) -> list[str]:
    return sorted(core.links, key=lambda link: (-core.links[link], link))


def _why_alone(shape: Shape, solution: Solution, solver: Solver) -> str:
    groups = [party.signature for party in solution.parties if party.is_group]
    if not groups:
        return "others have its name, but no two of them share a phone or site"
    if shape.links:
        best = max(similarity(Signature([(shape, 1)]), group, solver.weights) for group in groups)
        return f"what it shares is not primary in any one group (similarity {best:.2f} at best)"
    if not solver.join_by_name:
        return "it shares only its name, and groups.join_by_name is off"
    standing = claims(solution.parties)
    if any(standing[name].is_distinct for name in shape.names if name in standing):
        return f"{_bearers(shape, solution)}, but its own phone, site or trade differs too much"
    return f"it shares only its name, which is not distinct: {_bearers(shape, solution)}"


def _bearers(shape: Shape, solution: Solution) -> str:
    standing = claims(solution.parties)
    borne = [name for name in shape.names if name in standing]
    if not borne:
        return "no group bears its name"
    name = max(borne, key=lambda name: standing[name].held)
    claim = standing[name]
    return (
        f"{spell(name)} is borne by {claim.held:,} in one group, {claim.rivals:,} in other groups "
        f"and {claim.doubters:,} with values of their own"
    )


def _between(ours: Signature, theirs: Signature, solver: Solver) -> str:
    bridges = sorted(ours.links.keys() & theirs.links.keys())
    if not bridges:
        return "The two groups share no phone or site, and neither passes for a part of the other."
    small, large = sorted((ours, theirs), key=lambda signature: signature.size)
    link = max(bridges, key=lambda link: min(ours.links[link], theirs.links[link]))
    return (
        f"The groups meet at {spell(link)}, held by {ours.links[link]:,} of {ours.size:,} and "
        f"{theirs.links[link]:,} of {theirs.size:,}. With similarity "
        f"{similarity(small, large, solver.weights):.2f}, that is too little to merge them."
    )


def _spelled(links: Iterable[str], within: Signature | None = None) -> str:
    # A site may be linked twice, under the brand and under none.
    shown: dict[str, str] = {}
    for link in links:
        count = f" ({within.links[link]:,} of {within.size:,})" if within else ""
        shown.setdefault(spell(link), spell(link) + count)
    return ", ".join(list(shown.values())[:_VALUES_SHOWN])

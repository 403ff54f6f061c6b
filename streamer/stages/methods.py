"""Builds the matcher, solver, group stage and fuser that a setup asks for."""

from streamer.clustering.graph import Solver
from streamer.matching.matcher import Matcher
from streamer.matching.protocol import Matching
from streamer.methods.fusion.fuser import Fuser
from streamer.methods.fusion.method import Fusion
from streamer.methods.groups.method import Groups
from streamer.methods.registry import linkage_in_use
from streamer.stages.group.stage import GroupStage
from streamer.state.setup import Setup
from streamer.state.store import Store


def matcher_for(setup: Setup) -> Matching:
    linkage = linkage_in_use(setup.config)
    if linkage is None:
        return Matcher(setup.config, setup.model)
    settings = linkage.settings(setup.config)
    learned = setup.model.sections.get(linkage.name)
    matcher: Matching = linkage.matcher(settings, learned, setup.config, setup.model)
    return matcher


def solver_for(setup: Setup, matcher: Matching) -> Solver | None:
    """None means the objective's own."""
    linkage = linkage_in_use(setup.config)
    if linkage is None:
        return None
    settings = linkage.settings(setup.config)
    return linkage.solver(settings, setup.model.sections.get(linkage.name), matcher)


def groups_for(setup: Setup, store: Store) -> GroupStage | None:
    settings = Groups().settings(setup.config)
    if settings is None:
        return None
    return GroupStage(store, settings, setup.model.sections.get(Groups.name), setup.config)


def fuser_for(setup: Setup) -> Fuser:
    return Fusion().fuser(setup.config, setup.model)

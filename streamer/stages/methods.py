"""Builds the matcher, solver, group stage and fuser that a setup asks for.

Each optional method is imported only when it is used.
"""

from typing import TYPE_CHECKING, Any

from streamer.clustering.graph import Solver
from streamer.domain.caveats import Caveat
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.matching.matcher import Matcher
from streamer.stages.matcher import Matching
from streamer.state.setup import Setup
from streamer.state.store import Store

if TYPE_CHECKING:
    from streamer.methods.fusion.fuser import Fuser
    from streamer.stages.group.stage import GroupStage


def _linkage(setup: Setup) -> tuple[Any, Any, Any] | None:
    """The method that replaces plain matching, with its settings and what it has learned."""
    config, sections = setup.config, setup.model.sections
    if config.temporal.time and config.fusion.unique:
        raise InputError("--time and --unique each decide the clusters; drop one of them")
    if config.temporal.time:
        from streamer.methods.temporal import method as temporal

        return temporal, config.temporal, sections.get("temporal")
    if config.fusion.unique:
        from streamer.methods.fusion import method as fusion

        return fusion, config.fusion, sections.get("fusion")
    return None


def matcher_for(setup: Setup) -> Matching:
    if found := _linkage(setup):
        method, settings, section = found
        matcher: Matching = method.matcher(settings, section, setup.config, setup.model)
        return matcher
    return Matcher(setup.config, setup.model)


def solver_for(setup: Setup, matcher: Matching) -> Solver | None:
    """None means the objective's own."""
    if found := _linkage(setup):
        method, settings, section = found
        solver: Solver = method.solver(settings, section, matcher)
        return solver
    return None


def solver_warnings(config: Config) -> list[Caveat]:
    """A line if the solver of --time or --unique goes unused, or displaces the objective."""
    if not (config.temporal.time or config.fusion.unique):
        return []
    flag, solver = ("--time", "binding") if config.temporal.time else ("--unique", "solver")
    clustering = config.clustering
    if not clustering.takes_a_solver():
        text = (
            f"the {clustering.algorithm} algorithm does not use the {solver} of {flag}, which "
            "then only scores pairs; to use it, choose connected, monoconnected or iterative"
        )
        return [Caveat("solver-unused", text)]
    if clustering.objective != "correlation":
        text = (
            f"the {clustering.objective} objective is not used, since the {solver} of {flag} "
            "takes its place; drop one of them"
        )
        return [Caveat("objective-unused", text)]
    return []


def groups_for(setup: Setup, store: Store) -> "GroupStage | None":
    config, model = setup.config, setup.model
    if not config.groups.enabled:
        return None
    from streamer.stages.group.stage import GroupStage

    return GroupStage(store, config.groups, model.sections.get("groups"), config)


def fuser_for(setup: Setup) -> "Fuser":
    from streamer.methods.fusion.fuser import Fuser

    config, model = setup.config, setup.model
    return Fuser(config.fusion, model.sections.get("fusion"), config, model, config.temporal.time)

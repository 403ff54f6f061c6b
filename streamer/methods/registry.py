"""The methods that exist, and those that a config turns on."""

from typing import Any

from streamer.domain.caveats import Caveat
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.methods.fusion.method import Fusion
from streamer.methods.groups.method import Groups
from streamer.methods.method import Linkage, Method
from streamer.methods.temporal.method import Temporal

# In the order that they learn: each works on the clusters that those before it give.
_methods: list[Method[Any, Any]] = [Temporal(), Fusion(), Groups()]


def register(method: Method[Any, Any]) -> None:
    """Add a method. One that links learns first, since the others work on its clusters."""
    if any(known.name == method.name for known in _methods):
        raise ValueError(f"a method is already named {method.name!r}; choose another name")
    _methods.insert(0 if isinstance(method, Linkage) else len(_methods), method)


def unregister(method: Method[Any, Any]) -> None:
    _methods.remove(method)


def methods_in_use(config: Config) -> list[Method[Any, Any]]:
    return [method for method in _methods if method.is_on(config)]


def linkage_in_use(config: Config) -> Linkage[Any, Any, Any] | None:
    """The method that takes the place of plain matching, if one does."""
    linking = [
        method
        for method in methods_in_use(config)
        if isinstance(method, Linkage) and method.links(method.settings(config))
    ]
    if len(linking) > 1:
        flags = " and ".join(method.flag for method in linking)
        raise InputError(f"{flags} each decide the clusters; drop one of them")
    return linking[0] if linking else None


def uses_plain_model(config: Config) -> bool:
    """Whether the weights and keys that matching learned have any effect."""
    linkage = linkage_in_use(config)
    return linkage is None or not linkage.has_own_model


def solver_warnings(config: Config) -> list[Caveat]:
    """A warning if a linkage's solver goes unused, or displaces the objective."""
    linkage = linkage_in_use(config)
    if linkage is None:
        return []
    solver = f"{linkage.solver_name} of {linkage.flag}"
    clustering = config.clustering
    if not clustering.takes_a_solver():
        text = (
            f"the {clustering.algorithm} algorithm does not use the {solver}, which "
            "then only scores pairs; to use it, choose connected, monoconnected or iterative"
        )
        return [Caveat("solver-unused", text)]
    if clustering.objective != "correlation":
        text = (
            f"the {clustering.objective} objective is not used, since the {solver} "
            "takes its place; drop one of them"
        )
        return [Caveat("objective-unused", text)]
    return []

"""Picks the algorithm that a config names. A new objective needs only a `Solver` here."""

from streamer.clustering.cautious import solve_cautious
from streamer.clustering.closure import Closure
from streamer.clustering.connected import Connected
from streamer.clustering.correlation import solve_correlation
from streamer.clustering.db_index import DbIndex
from streamer.clustering.graph import Algorithm, Solver
from streamer.clustering.greedy_corr import greedy_corr
from streamer.clustering.greedy_general import GeneralGreedy
from streamer.clustering.iterative import Iterative
from streamer.clustering.monoconnected import MonoConnected
from streamer.clustering.naive import naive
from streamer.domain.config.clustering import ClusteringConfig

_SOLVERS: dict[str, Solver] = {"correlation": solve_correlation, "db-index": DbIndex().solve}


def algorithm_for(config: ClusteringConfig, solver: Solver | None = None) -> Algorithm:
    """`solver` takes the place of the objective's own, in the algorithms that use one."""
    solver = solver or _SOLVERS[config.objective]
    limit = config.exact_limit
    general = config.objective == "db-index"
    algorithms: dict[str, Algorithm] = {
        "connected": Connected(solver, limit),
        "monoconnected": MonoConnected(solver, limit),
        "iterative": Iterative(solver, limit),
        "greedy": GeneralGreedy(DbIndex(), limit) if general else greedy_corr,
        "naive": naive,
        "cautious": Connected(solve_cautious, limit),
        "closure": Closure(limit),
    }
    return algorithms[config.algorithm]

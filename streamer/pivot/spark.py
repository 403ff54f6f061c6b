"""ParallelPivot's rounds as MapReduce jobs on Apache Spark (section 4.3 of the paper).

The executors hold the remaining edges, as blocks of rows. The driver holds only values for each
node, and broadcasts the active and the removed nodes. A round is three jobs: find the active nodes
in conflict; give each neighbour of a pivot its first pivot; drop the removed nodes' edges and
measure the rest.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from streamer.bulk.spark import spark_context
from streamer.pivot import spark_tasks as tasks
from streamer.pivot.adjacency import Adjacency
from streamer.pivot.edges import Nodes

_BLOCKS_PER_PARTITION = 8


class SparkEngine:
    place = "on Spark"

    def __init__(self, context: Any, files: list[str], ranks: Nodes) -> None:
        self._context = context
        self._ranks = ranks
        self._partitions = max(1, len(files) // _BLOCKS_PER_PARTITION)
        self._partitions = max(self._partitions, min(len(files), context.defaultParallelism))
        self._edges: Any = None
        self._keep(context.parallelize(files, self._partitions).map(tasks.load))

    def measure(self) -> tuple[int, int]:
        return self._entries // 2, self._max_degree

    def play(self, active: Nodes) -> tuple[Nodes, Nodes]:
        awake = self._context.broadcast(active)
        found = self._edges.map(lambda block: tasks.unopposed(block, awake.value)).collect()
        awake.destroy()
        pivots = np.sort(np.concatenate(found))
        if not len(pivots):
            return pivots, pivots

        ranked = self._context.broadcast(np.stack([pivots, self._ranks[pivots]]))
        shares = self._partitions
        claims = self._edges.flatMap(lambda block: tasks.claims(block, ranked.value, shares))
        settled = claims.reduceByKey(tasks.first_claims, shares).values().collect()
        removed, ranks = np.concatenate(settled, axis=1)
        ranked.unpersist()

        gone = self._context.broadcast(removed)
        self._keep(self._edges.map(lambda block: tasks.without(block, gone.value)))
        gone.unpersist()
        return removed, ranks

    def _keep(self, edges: Any) -> None:
        # Without a checkpoint, each round's lineage would hold all the rounds before it.
        edges.localCheckpoint()
        measures = edges.map(tasks.measure).collect()
        self._entries = sum(entries for entries, _ in measures)
        self._max_degree = max((degree for _, degree in measures), default=0)
        if self._edges is not None:
            self._edges.unpersist()
        self._edges = edges


@contextmanager
def spark_engine(positive: Adjacency, ranks: Nodes, master: str | None) -> Iterator[SparkEngine]:
    """Executors read the blocks from the spool's folder, so on a cluster it must be shared."""
    from pyspark import cloudpickle

    # The tasks travel with each job, so executors need numpy and not streamer.
    cloudpickle.register_pickle_by_value(tasks)  # type: ignore[no-untyped-call]
    with positive.spool.writing():
        folder = tempfile.TemporaryDirectory(prefix="streamer-", dir=positive.spool.folder)
    with folder:
        files = []
        with positive.spool.writing():
            for block in positive.blocks():
                files.append(str(Path(folder.name, f"{block.first}.edges").resolve()))
                Path(files[-1]).write_bytes(np.stack([block.owners(), block.entries]).tobytes())
        with spark_context(master, folder.name, "numpy") as context:
            yield SparkEngine(context, files, ranks)

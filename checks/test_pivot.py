"""`pivot` against published figures. Run with -s to see the measurements."""

import itertools
import json
import re
from collections import defaultdict
from contextlib import closing

import numpy as np
import pytest

from streamer.domain.records import RecordId
from streamer.formats.edge_file import EdgeFile
from streamer.local.pivot import load_graph
from streamer.local.stores import open_with
from streamer.pivot.solve import Method, solve
from streamer.pivot.spool import Spool
from streamer.stages import tables
from tests.pivot.graphs import build, planted, write_edges
from tests.support.commands import streamer
from tests.support.servers import ROOT

SHARED = ROOT.parent / "shared"


@pytest.fixture
def spool(tmp_path):
    with Spool(tmp_path) as opened:
        yield opened


def unrefined(graph, seeds, **method):
    return [solve(graph, Method(seed=seed, refine=False, **method)) for seed in seeds]


@pytest.mark.parametrize("case", range(5))
def test_round_counts(spool, case):
    examples = json.loads((SHARED / "examples" / "parallel-pivot.json").read_text())
    example = examples["round_counts"]["value"][case]
    shape = [example[name] for name in ("clusters", "size", "p_in", "p_out")]
    graphs = [build(spool, planted(*shape, seed), 2000) for seed in range(5)]
    for epsilon, expected in example["eps"].items():
        runs = [
            run
            for n, graph in enumerate(graphs)
            for run in unrefined(graph, range(20 * n, 20 * n + 20), epsilon=float(epsilon))
        ]
        rounds = np.mean([run.rounds for run in runs])
        print(f"{shape} at {epsilon}: {rounds:.1f} rounds, against {expected['mean']}")
        # Four standard errors of the difference between means of 100 and of 300 runs.
        assert rounds == pytest.approx(expected["mean"], abs=0.46 * expected["sd"])
        assert np.mean([run.cost.total for run in runs]) == pytest.approx(
            expected["cost"], rel=0.05
        )


def matched_edges(records, folder):
    """Writes the positive edges that the matcher finds, between records."""
    streamer("run", records, "--out", folder / "out.csv", "--store", folder / "state.db")
    with closing(open_with(str(folder / "state.db"), None)[0]) as store:
        copies = defaultdict(list)
        for key, row in itertools.chain.from_iterable(store.scan(tables.RECORDS)):
            copies[tables.StoredRecord.unpack(row).node].append(RecordId.from_key(key.decode()))
        edges = []
        for node, row in itertools.chain.from_iterable(store.scan(tables.VERTICES)):
            for other in [node, *tables.Vertex.unpack(row).edges]:
                edges += itertools.product(copies[node], copies[other])
    return write_edges(folder / "edges.tsv", edges)


# A few large clusters make single runs on cora_1879 vary by over a third.
@pytest.mark.timeout(900)
@pytest.mark.parametrize(("name", "runs"), [("ca-grqc", 100), ("cora_1879", 1200)])
def test_unrefined_it_is_within_5_percent_of_sequential_pivot(tmp_path, spool, name, runs):
    path = SHARED / "data" / name / "edges.tsv.gz"
    if not path.exists():
        path = matched_edges(path.with_name("records.csv"), tmp_path)
    graph = load_graph(EdgeFile(path), spool).graph
    baseline = np.mean([run.cost.total for run in unrefined(graph, range(runs), sequential=True)])
    for epsilon in (0.1, 0.3, 0.5, 0.7, 0.9):
        mean = np.mean([run.cost.total for run in unrefined(graph, range(runs), epsilon=epsilon)])
        print(f"{name} at {epsilon}: {mean:,.0f}, against {baseline:,.0f}")
        assert mean == pytest.approx(baseline, rel=0.05)


@pytest.mark.parametrize(("name", "louvain"), [("ca-grqc", 6_699), ("email-enron", 156_038)])
def test_refined_it_beats_louvain_with_and_without_numba(tmp_path, name, louvain):
    path = SHARED / "data" / name / "edges.tsv.gz"
    done = streamer("pivot", path)
    cost = int(re.search(r"([\d,]+) disagreements", done.stderr)[1].replace(",", ""))
    print(f"{name}: {cost:,}, against {louvain:,}")
    assert cost <= louvain
    for extra in ("numba", "pyarrow"):
        (tmp_path / f"{extra}.py").write_text("raise ImportError")
    assert streamer("pivot", path, env={"PYTHONPATH": f"{tmp_path}:{ROOT}"}).stdout == done.stdout

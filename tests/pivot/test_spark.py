from streamer.pivot.solve import PivotOptions, solve
from streamer.pivot.spool import Spool
from tests.pivot.graphs import build, planted


def test_spark_plays_the_same_rounds_as_the_stream_engine(tmp_path):
    results = []
    with Spool(tmp_path, block=100) as spool:
        graph = build(spool, planted(6, 10, 0.8, 0.12, seed=0), nodes=62)
        for engine in ({}, {"spark": True, "master": "local[2]"}):
            rounds = []
            solution = solve(
                graph, PivotOptions(0.7, seed=1, refine=False, **engine), rounds.append
            )
            results.append((solution.labels.tolist(), [round[:3] for round in rounds]))
    assert rounds[0].place == "on Spark"
    assert results[0] == results[1]
    assert not list(tmp_path.iterdir())

"""`streamer run` on historical_50k, learning included, beside Splink's whole job."""

from statistics import median

from benchmarks.shared_sets import pairwise, resolved
from benchmarks.speed.report import note
from benchmarks.speed.splink_peer import RECORDS, SET, require_splink, splink_cost

_RUNS = 3


def run(bench, report):
    require_splink()
    out, ours, theirs = bench.folder / "splink.csv", [], []
    for number in range(1, _RUNS + 1):
        score, cost = resolved(SET, [RECORDS], bench.folder)
        ours.append(_noted(f"streamer, run {number}", cost, score))
        theirs.append(_noted(f"Splink,   run {number}", splink_cost(out), pairwise(out, SET)))
    wall, memory, f1 = map(median, zip(*ours, strict=True))
    peer_wall, peer_memory, peer_f1 = map(median, zip(*theirs, strict=True))
    note(f"The figures are medians of {_RUNS}, and the targets are Splink's.")
    report.figure("wall time", wall, "at most", peer_wall, form="{:.1f} s")
    report.figure("peak memory", memory, "at most", peer_memory, form="{:,.0f} MB")
    splink_cost(out, 0.5)
    lenient = pairwise(out, SET).f1
    peer = f"Splink has {peer_f1:.3f} at its threshold of 0.9, and {lenient:.3f} at 0.5"
    report.figure("pairwise F1", f1, "over", max(peer_f1, lenient), form="{:.3f}", peer=peer)


def _noted(label, cost, score):
    note(
        f"{label}: {cost.wall:.1f} s, {cost.seconds:.1f} s of CPU, {cost.megabytes:,.0f} MB, "
        f"F1 {score.f1:.3f}"
    )
    return cost.wall, cost.megabytes, score.f1

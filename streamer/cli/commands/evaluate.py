"""Score resolved records against their true clusters, pairwise and by B-cubed.

OUT has the columns id and cluster_id, and TRUTH has id and cluster. Either may have source.
Only the records in both are scored, so the truth may be partial.

Example:
  streamer evaluate resolved.csv sample-truth.csv
"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from streamer.cli.arguments import column
from streamer.cli.console import say


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("out", type=Path, metavar="OUT", help="the output of `run` or `export`")
    add("truth", type=Path, metavar="TRUTH", help="the true clusters")
    add("--groups", action="store_true", help="score group_id instead of cluster_id")
    add("--id", default="id", type=column, metavar="COL", help="the id column (default: id)")
    add(
        "--source",
        default="source",
        type=column,
        metavar="COL",
        help="the source column (default: source)",
    )
    add("--truth-column", type=column, metavar="COL", help="the labels in TRUTH (default: cluster)")
    add("--json", action="store_true", help="print one JSON object")


def run(args: Namespace) -> None:
    from streamer.app.evaluate import evaluate

    options = {name: getattr(args, name) for name in ("groups", "truth_column", "id", "source")}
    result = evaluate(args.out, args.truth, **options)
    if result.missing:
        say(f"warning: {args.out} lacks {result.missing:,} of the labelled records")
    if result.unlabelled:
        say(f"{args.truth} has no label for {result.unlabelled:,} of the records")
    records, pairwise, b_cubed = result.accuracy
    if args.json:
        scores = {"pairwise": pairwise, "b_cubed": b_cubed}
        report = {name: {**score._asdict(), "f1": score.f1} for name, score in scores.items()}
        counts = {name: value for name, value in result._asdict().items() if name != "accuracy"}
        print(json.dumps({"records": records, **counts, **report}))
        return
    found, true = result.found_clusters, result.true_clusters
    unit = "groups" if args.groups else "clusters"
    print(f"{records:,} records: {found:,} found and {true:,} true {unit}")
    for name, score in (("Pairwise", pairwise), ("B-cubed", b_cubed)):
        print(
            f"{name:<9} precision {score.precision:.4f}  recall {score.recall:.4f}  "
            f"F1 {score.f1:.4f}"
        )

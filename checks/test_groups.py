"""Group linkage on the paper's listings, ipeds and customer360, by the console command."""

import csv
from random import Random

from streamer.domain.accuracy import accuracy
from tests.support.commands import clusters_in, partition, read_rows, streamer
from tests.support.servers import ROOT

SHARED = ROOT.parent / "shared"
IPEDS = SHARED / "data" / "ipeds"


def run(records, out, *flags):
    streamer("run", records, "--groups", "--no-dedupe", "--out", out, *flags)
    return clusters_in(out, "group_id")


def test_the_papers_listings_give_its_five_groups(tmp_path):
    truth = clusters_in(SHARED / "examples" / "chains-truth.csv", "cluster")
    groups = run(SHARED / "examples" / "chains.csv", tmp_path / "out.csv")
    assert partition(groups) == partition(truth)


def test_ipeds_beats_a_shared_phone_or_domain_in_any_order(tmp_path):
    groups = run(IPEDS / "records.csv", tmp_path / "out.csv")
    found = {record: group for group, records in groups.items() for record in records}
    truth = clusters_in(IPEDS / "truth.csv", "cluster")
    f1 = accuracy((found[r], id) for id, records in truth.items() for r in records).pairwise.f1
    print(f"pairwise F1 {f1:.4f}")
    # That baseline has .821. docs/groups.md says what keeps the figure down.
    assert f1 > 0.833

    rows = read_rows(IPEDS / "records.csv")
    Random(0).shuffle(rows)
    with (tmp_path / "shuffled.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    again = run(tmp_path / "shuffled.csv", tmp_path / "again.csv", "--batch-size", 37)
    assert partition(again) == partition(groups)


def test_customers_are_put_in_their_households(tmp_path):
    customers = SHARED / "data" / "customer360"
    out = tmp_path / "out.csv"
    streamer("run", *sorted((customers / "sources").iterdir()), "--households", "--out", out)
    found = {row["id"]: row["group_id"] for row in read_rows(out)}
    truth = read_rows(customers / "households.csv")
    f1 = accuracy((found[row["id"]], row["cluster"]) for row in truth).pairwise.f1
    print(f"pairwise F1 {f1:.4f}")
    assert f1 >= 0.88

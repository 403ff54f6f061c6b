"""Screening and relations on watchlist, by the console command."""

import pytest

from tests.support.commands import read_rows, streamer
from tests.support.servers import ROOT

WATCHLIST = ROOT.parent / "shared" / "data" / "watchlist"
CUSTOMERS = WATCHLIST / "sources" / "customers.csv"
LIST = WATCHLIST / "sources" / "list.csv"


def screened(folder):
    out = folder / "alerts.csv"
    streamer("screen", CUSTOMERS, "--against", LIST, "--distinct", "list", "--out", out)
    return [(row["id"], row["entry"], row["kind"]) for row in read_rows(out)]


def related(folder):
    outputs = ("--out", folder / "out.csv", "--relations", folder / "relations.csv")
    streamer("run", CUSTOMERS, LIST, "--distinct", "list", *outputs)
    customers = {}
    entries = {}
    for row in read_rows(folder / "out.csv"):
        side = entries if row["source"] == "list" else customers
        side.setdefault(row["cluster_id"], []).append(row["id"])
    links = [(cluster, cluster, "match") for cluster in entries]
    for row in read_rows(folder / "relations.csv"):
        a, b, kind = row["cluster_a"], row["cluster_b"], row["kind"]
        links += [(a, b, kind), (b, a, kind)]
    return [
        (customer, entry, kind)
        for a, b, kind in links
        for customer in customers.get(a, ())
        for entry in entries.get(b, ())
    ]


@pytest.mark.parametrize("find", [screened, related])
def test_hits_are_flagged_and_associates_related(find, tmp_path):
    truth = {row["id"]: row["cluster"] for row in read_rows(WATCHLIST / "truth.csv")}
    entries = {truth[row["id"]]: row["id"] for row in read_rows(LIST)}
    customers = [row["id"] for row in read_rows(CUSTOMERS)]
    hits = {(id, entries[truth[id]]) for id in customers if truth[id] in entries}
    associates = {(row["id_a"], row["id_b"]) for row in read_rows(WATCHLIST / "associates.csv")}

    found = find(tmp_path)
    flagged = {(customer, entry) for customer, entry, kind in found if kind != "shared"}
    recall = len(flagged & hits) / len(hits)
    precision = len(flagged & hits) / len({customer for customer, _ in flagged})
    reached = len(associates & {row[:2] for row in found}) / len(associates)
    print(f"hits {recall:.3f}, true among flagged {precision:.3f}, associates {reached:.3f}")
    assert recall >= 0.96
    assert precision >= 0.8
    assert reached >= 0.95

"""Golden records on public data, and the paper's example from its own file."""

import json
import re
from collections import Counter, defaultdict
from statistics import mean

from tests.support.commands import clusters_in, read_rows, streamer
from tests.support.servers import ROOT

SHARED = ROOT.parent / "shared"
NO_ADDRESS = ("", "", "")


def clock(text):
    found = re.search(r"(\d+):(\d\d) ?([ap])", text.lower())
    return (int(found[1]), found[2], found[3]) if found else text


def test_fused_flight_times_are_right(tmp_path):
    flights, out, entities = SHARED / "data/flights", tmp_path / "o.csv", tmp_path / "e.csv"
    streamer(
        "run", flights / "records.csv", "--key", "flight", "--out", out, "--entities", entities
    )
    flight_of = {row["id"]: row["cluster"] for row in read_rows(flights / "truth.csv")}
    fused = {row["cluster_id"]: row for row in read_rows(entities)}
    found = {flight_of[row["id"]]: fused[row["cluster_id"]] for row in read_rows(out)}
    gold = {row.pop("cluster"): row for row in read_rows(flights / "gold.csv")}
    right = mean(clock(found[f][name]) == clock(gold[f][name]) for f in gold for name in gold[f])
    print(f"flights: {right:.3f} of the values are right")
    assert right >= 0.93


def test_microsoft_is_told_from_macrosoft(tmp_path):
    examples, out, entities = SHARED / "examples", tmp_path / "o.csv", tmp_path / "e.csv"
    flags = ["--unique", "phone,address", "--out", out, "--entities", entities]
    streamer("run", examples / "microsoft.csv", *flags)
    found, truth = (
        sorted(sorted(id for _, id in members) for members in clusters.values())
        for clusters in (clusters_in(out), clusters_in(examples / "microsoft-truth.csv", "cluster"))
    )
    assert found == truth
    rows = {row["name"]: row for row in read_rows(entities)}
    phones = {name: row["phone"] for name, row in rows.items()}
    assert phones == {"Microsoft Corp.": "xxx-1255;xxx-9400", "Macrosoft Inc.": "xxx-0500"}
    assert json.loads(rows["Microsoft Corp."]["_rejected"]).keys() == {"phone", "address"}


def address_of(row):
    return row.get("street") or row.get("address", ""), row.get("city", ""), row.get("zip", "")


def test_customers_get_a_real_address_and_no_placeholder(tmp_path):
    sources = sorted((SHARED / "data/customer360/sources").iterdir())
    out, entities = tmp_path / "o.csv", tmp_path / "e.csv"
    streamer("run", *sources, "--out", out, "--entities", entities)
    given = {
        (path.stem, row["id"]): address_of(row)
        for path in sources
        if path.suffix == ".csv"
        for row in read_rows(path)
    }
    addresses = defaultdict(set)
    for row in read_rows(out):
        addresses[row["cluster_id"]].add(given.get((row["source"], row["id"]), NO_ADDRESS))
    golden = read_rows(entities)
    assert len(golden) == len(addresses)
    for entity in golden:
        own = addresses[entity["cluster_id"]] - {NO_ADDRESS}
        assert address_of(entity) in (own or {NO_ADDRESS}), entity
    # No real email or phone here belongs to more than a household or a small firm.
    for column in filter(re.compile("email|phone|mobile").search, golden[0]):
        holders = Counter(entity[column] for entity in golden if entity[column])
        print(f"{column}: the commonest is {holders.most_common(1)[0]}")
        assert "noemail@none.com" not in holders
        assert max(holders.values()) < 20
